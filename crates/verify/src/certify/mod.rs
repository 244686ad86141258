//! Proofs and programs as SMT-LIB.

mod horn;
mod safety;
mod script;
mod smt;
mod termination;

pub use horn::horn;
pub use safety::safety;
pub use termination::termination;
