//! Checks the author's own Hoare proof, by Floyd's method of inductive assertions ("Assigning
//! meanings to programs", 1967).
//!
//! The `outline` of a graph has a place at each annotation. The `routes` between places, with what
//! is known in the `background`, give `obligations`, and those about one annotation or check are a
//! [`Condition`]. The solver proves them, and a `counterexample` counts once `replay` confirms it.
//! `infer` finds what an outline lacks.

mod background;
mod checker;
mod conditions;
mod continuation;
mod counterexample;
mod definedness;
mod infer;
mod obligations;
mod outline;
mod replay;
mod routes;
mod solving;
mod spelling;

pub use checker::check;
pub use conditions::*;
pub use infer::{Addition, Inferred, Wanted, infer};
