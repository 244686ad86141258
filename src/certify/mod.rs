//! Proofs and programs as SMT-LIB.
