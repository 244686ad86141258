//! Analysis, proofs, witnesses, termination and equivalence, all on the IR.

pub mod analysis;
mod budgets;
pub mod certify;
pub mod equiv;
mod houdini;
mod options;
mod parallel;
pub mod prove;
mod simulate;
pub mod termination;
mod verdicts;
pub mod witness;

pub use options::*;
pub use verdicts::*;
