//! The verdict on each check.

mod proof;

use implint_lattices::term::Cond;
pub use proof::{Lemma, Proof};

use crate::analysis::{Job, Reach};
use crate::cfg::{Cfg, NodeId, NodeKind};
use crate::options::{DomainName, Options};
use crate::report::Witness;
use crate::syntax::{Ast, Span};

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
    /// One for each of [`Cfg::checks`].
    pub checks: Vec<Decision>,
    pub reach: Reach,
    pub proof: Proof,
}

pub fn decide(_ast: &Ast, cfg: &Cfg, options: &Options) -> Decisions {
    let reach = Reach::of(cfg, &Job::new(options.domain));
    let mut checks = vec![Decision::Proved; cfg.checks.len()];
    for node in cfg.graph.node_indices().filter(|node| reach.has_node(*node)) {
        if let NodeKind::Fail(check) = cfg[node].kind {
            checks[check.index()] = Decision::Unknown { node, known: Cond::TRUE };
        }
    }
    Decisions {
        checks,
        reach,
        proof: Proof { analyses: vec![Job::new(options.domain)], lemmas: Vec::new() },
    }
}
