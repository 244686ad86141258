//! The record of a proof, from which a certificate can be written.

use std::ops::Range;

use implint_ir::NodeId;
use implint_lattices::term::Cond;

use crate::analysis::Job;

/// Inductive invariants, in layers. Each may rest on the analyses before it.
#[derive(Clone, Debug, Default)]
pub struct Proof {
    /// Running one again gives its invariant at any node.
    pub analyses: Vec<Job>,
    pub lemmas: Vec<Lemma>,
    /// Invariants of the whole program, which rest on the analyses.
    pub clauses: Option<crate::horn::Invariants>,
}

/// Invariants at the cut points of a range of nodes that runs enter only at the first.
#[derive(Clone, Debug)]
pub struct Lemma {
    pub nodes: Range<usize>,
    /// Sorted. `false` at a `Fail` node proves it unreachable, and a node that is left out has `true`.
    pub invariants: Vec<(NodeId, Cond)>,
}
