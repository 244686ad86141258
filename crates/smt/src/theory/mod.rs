//! A solver for [`Formula`](crate::term::Formula)s, by reduction to the solver for integers.
//!
//! `reduction` gives a name to each term that is not arithmetic. `refinement` asks for a model of
//! what is left, and adds the facts that it breaks: congruence, the `lemmas` about functions and
//! sums, and instances of `quantifiers`. A model counts only once `evaluation` has confirmed it.

mod binders;
mod evaluation;
mod interpretation;
mod justification;
pub mod lemmas;
mod prover;
mod quantifiers;
mod reduction;
mod refinement;
pub mod smtlib;
mod suggestions;
#[cfg(test)]
mod tests;
mod walk;

pub use binders::RESERVED;
pub use interpretation::{Answer, Cells, Interpretation};
pub use justification::{Ground, Instance, Instances};
pub use prover::Prover;
