//! What the prover answers.

use implint_ir::NodeId;
use implint_lattices::term::Cond;
use implint_syntax::Span;

use super::proof::Proof;
use crate::Witness;
use crate::analysis::Reach;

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

/// A verdict that is known before the strategies start.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum Settled {
    Proved,
    Unknown,
}

pub struct Decisions {
    /// One for each of [`Cfg::checks`](implint_ir::Cfg::checks).
    pub checks: Vec<Decision>,
    /// The same.
    pub costs: Vec<Cost>,
    /// The steps of each strategy that ran, in the order of their first use.
    pub spent: Vec<(&'static str, u64)>,
    pub reach: Reach,
    pub proof: Proof,
}

/// What it took to decide a check, or to give up.
#[derive(Clone, Copy, Debug)]
pub struct Cost {
    /// The strategy that decided it, unless it is unknown.
    pub strategy: Option<&'static str>,
    /// The steps of all strategies that worked on it. Shared work counts for each check.
    pub steps: u64,
}
