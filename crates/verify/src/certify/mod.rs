//! Proofs and programs as SMT-LIB.

mod clauses;
mod horn;
mod relations;
mod safety;
mod script;
mod smt;
mod termination;

pub use horn::horn;
pub use safety::safety;
pub use termination::termination;
