//! Equivalence of two programs.
