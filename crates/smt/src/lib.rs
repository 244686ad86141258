//! A decision procedure for conditions over the integers, made for many small queries.
//!
//! [`Answer::Unsat`] is a proof, and the model of an [`Answer::Sat`] has been checked by evaluating
//! the conditions. A division by zero has an unconstrained result in proofs, and is never evaluated
//! in a model. A step of the budget is about 20 ns of work.
//!
//! `constraint` turns conditions into polynomial atoms. `context` solves the equalities exactly and
//! keeps the rest as ranges, which `relaxation` hands to `simplex`. `search` splits cases where the
//! relaxation's point is not a model, and `nonlinear` adds lemmas about products.
//!
//! [`theory`] decides the formulas of [`term`], which have arrays, functions and quantifiers too.

mod constraint;
mod context;
mod linear_program;
mod model;
mod nonlinear;
mod reasons;
mod relaxation;
mod rewrite;
mod search;
mod simplex;
mod solver;
pub mod term;
#[cfg(test)]
mod tests;
pub mod theory;

pub use linear_program::{LinearProgram, Solution};
pub use model::{Answer, Model};
pub use solver::{Solver, solve};
