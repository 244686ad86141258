//! Invariants and summaries with cases, pure functions and quantifiers, by guessing and checking.
//!
//! The whole program becomes Horn `clauses`. Its text gives `hints`, and runs give `samples`. From
//! those, `equations`, `applications`, `cells` and `segments` make guesses for one `site` at a time,
//! and `slices` makes some without any run. `induction` keeps the ones that are proved. Only that
//! last step has to be right.

mod applications;
mod cells;
mod clauses;
mod equations;
mod hints;
mod induction;
mod rounds;
mod samples;
mod segments;
mod site;
mod slices;
mod terms;

pub use clauses::{Clause, Clauses};
pub use rounds::{Inference, Invariants, contents};
pub use terms::{rewrite, rewrite_array, rewrite_in, tidy, tidy_term, within_bounds};
