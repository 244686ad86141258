//! Analysis, proofs, witnesses, termination and equivalence, all on the IR.

pub mod analysis;
mod budgets;
pub mod certify;
pub mod contracts;
pub mod equiv;
pub mod hoare;
pub mod horn;
mod houdini;
pub mod incremental;
mod options;
mod parallel;
mod program;
pub mod prove;
mod simulate;
pub mod termination;
mod verdicts;
pub mod witness;

pub use options::*;
pub use program::{lower, lower_with};
pub use verdicts::*;
