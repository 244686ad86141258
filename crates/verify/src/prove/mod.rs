//! The verdict on each check.
//!
//! A named domain runs alone. Under `auto` the `driver` goes down the `schedule`, and each of
//! the `strategies` works only on what those before it left open. Some see the whole program, as
//! a `progress::Progress`. The others see an `attempt` at one `task`: the `slice` of a
//! `window` that some checks depend on.
//!
//! Every proof ends in inductive invariants, which a [`Proof`] records.

mod attempt;
mod candidates;
mod decisions;
mod driver;
mod flags;
mod image;
mod known;
mod partition;
mod progress;
mod proof;
mod samples;
mod scale;
mod schedule;
mod slice;
mod splits;
mod strategies;
mod task;
#[cfg(test)]
mod tests;
mod window;
mod wrapping;

pub use decisions::{Cost, Decision, Decisions, Settled};
pub use driver::decide;
pub(crate) use driver::decide_rest;
pub use proof::Proof;
