//! What the strategies have learned of the whole program so far.

use std::collections::BTreeSet;

use implint_ir::{Cfg, CheckId, NodeId, NodeKind};
use implint_lattices::Budget;
use implint_lattices::term::Cond;
use implint_syntax::Ast;

use super::attempt::Attempt;
use super::decisions::{Decision, Settled};
use super::known::{Keep, KnownStates};
use super::proof::Proof;
use super::scale::Scale;
use crate::analysis::{Job, States};
use crate::{DomainName, Options, budgets};

pub struct Progress<'a> {
    pub scale: Scale,
    pub ast: &'a Ast,
    pub cfg: &'a Cfg,
    pub options: &'a Options,
    pub known: KnownStates,
    /// The `Fail` nodes that are not proved unreachable, of checks that have no witness. A strategy
    /// removes those that it decides.
    pub open: BTreeSet<NodeId>,
    /// `Proved` for each check that has no witness yet.
    pub checks: Vec<Decision>,
    pub proof: Proof,
    /// The tasks that have an open goal.
    pub attempts: Vec<Attempt>,
    /// Each goal with the start of each window that it has had.
    pub windows: BTreeSet<(NodeId, usize)>,
    /// What all tasks together may still spend.
    pub task_budget: Budget,
}

impl<'a> Progress<'a> {
    /// What the analysis in `domain` leaves open.
    pub fn new(
        scale: Scale,
        ast: &'a Ast,
        cfg: &'a Cfg,
        options: &'a Options,
        domain: DomainName,
        cost: &mut Budget,
    ) -> Progress<'a> {
        let is_auto = options.domain == DomainName::Auto;
        let keep = if is_auto { Keep::Trails { spacing: scale.spacing } } else { Keep::NoOthers };
        let job = Job::new(domain);
        let known = KnownStates::of(cfg, &job, keep, cost);
        let known = known.unwrap_or_else(|| KnownStates::ignorant(cfg));
        Progress {
            scale,
            ast,
            cfg,
            options,
            open: known.failures.iter().copied().collect(),
            known,
            checks: vec![Decision::Proved; cfg.checks.len()],
            proof: Proof { analyses: vec![job], ..Proof::default() },
            attempts: Vec::new(),
            windows: BTreeSet::new(),
            task_budget: Budget::new(budgets::at(options.effort, budgets::ALL_TASKS.of(cfg))),
        }
    }

    pub fn is_small(&self) -> bool {
        self.cfg.graph.node_count() <= self.scale.small
    }

    pub fn check_at(&self, node: NodeId) -> Option<CheckId> {
        if let NodeKind::Fail(check) = self.cfg[node].kind { Some(check) } else { None }
    }

    /// Takes the goals of the `settled` checks out of the open ones, and gives those of the unknown.
    pub fn set_aside(&mut self, settled: &[Option<Settled>]) -> Vec<NodeId> {
        let mut unknown = Vec::new();
        for goal in std::mem::take(&mut self.open) {
            match self.check_at(goal).and_then(|check| *settled.get(check.index())?) {
                Some(Settled::Proved) => {}
                Some(Settled::Unknown) => unknown.push(goal),
                None => _ = self.open.insert(goal),
            }
        }
        unknown
    }

    /// The polyhedral invariant at each of `nodes`, which are sorted. The proof may rest on them.
    pub fn polyhedra_at(&mut self, nodes: &[NodeId]) -> Vec<Cond> {
        if self.is_small() {
            return nodes.iter().map(|node| self.known.at(*node)).collect();
        }
        let job = Job::new(DomainName::Auto);
        let states = States::of(self.cfg, &job, |node| nodes.binary_search(&node).is_ok());
        self.proof.analyses.push(job);
        nodes.iter().map(|node| states.cond_at(*node)).collect()
    }
}
