//! The verdict on each check.
//!
//! A named domain runs alone. Under `auto` each stage works only on what those before it left open:
//!
//! 1. [`survey`]: intervals on the whole program, and polyhedra too if it is small.
//! 2. [`attempt`]: on a [`task`], the slice of a [`window`] that some checks depend on, first
//!    [`partition`]ed polyhedra, and then [`candidates`] of which [`induction`] keeps the true ones.
//! 3. The search for a failing run, and last every other domain, so that `auto` is never weaker.
//!
//! Every stage ends in inductive invariants, which a [`Proof`] records.

mod attempt;
mod candidates;
mod image;
mod induction;
mod partition;
mod proof;
mod samples;
mod scale;
mod slice;
mod splits;
mod stages;
mod survey;
mod task;
#[cfg(test)]
mod tests;
mod window;

use implint_lattices::term::Cond;
pub use proof::Proof;
pub use stages::decide;

use crate::Witness;
use crate::analysis::Reach;
use implint_ir::NodeId;
use implint_syntax::Span;

/// What became of a check.
#[derive(Clone, Debug)]
pub enum Decision {
    Proved,
    /// The run that fails, and the statements that it executes.
    Violated {
        witness: Witness,
        trace: Vec<Span>,
    },
    /// What is known, of the variables that the check depends on, before `node`: one of its copies.
    Unknown {
        node: NodeId,
        known: Cond,
    },
}

pub struct Decisions {
    /// One for each of [`Cfg::checks`](implint_ir::Cfg::checks).
    pub checks: Vec<Decision>,
    pub reach: Reach,
    pub proof: Proof,
}
