//! The expressions and conditions that domains interpret.

mod cond;
mod expr;
mod linear;
mod polynomial;

pub use cond::{Cond, Rel};
pub use expr::{Expr, Op, Var};
pub use linear::Linear;
pub use polynomial::{Monomial, Polynomial};
