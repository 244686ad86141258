//! Analysis, proofs, witnesses, termination and equivalence, all on the IR.

pub mod analysis;
pub mod certify;
pub mod equiv;
mod options;
pub mod prove;
pub mod termination;
mod verdicts;
pub mod witness;

pub use options::{DomainName, Options};
pub use verdicts::{Termination, Witness};
