//! Derivations, as a student would write them.
