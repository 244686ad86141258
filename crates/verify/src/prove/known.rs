//! One analysis of the whole program, and the few states of it that later strategies need.

use std::collections::{BTreeMap, VecDeque};

use implint_ir::{Cfg, EdgeId, NodeId, NodeKind};
use implint_lattices::Budget;
use implint_lattices::term::{Cond, Var};

use crate::analysis::{self, Job, Observer, Reach, View};

/// How many states that a window could start from are kept before a check that may fail.
const TRAIL: usize = 48;

/// Which states to keep, besides those just before a check that may fail.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Keep {
    NoOthers,
    /// Those of procedures' summaries, and a trail that leads to each such check.
    Trails {
        spacing: usize,
    },
    All,
}

pub struct KnownStates {
    pub reach: Reach,
    /// The `Fail` nodes that may be reached, in order.
    pub failures: Vec<NodeId>,
    states: BTreeMap<NodeId, Box<dyn View>>,
}

impl KnownStates {
    /// The result of `job`, unless it ran out of its own budget. `cost` is only charged.
    pub fn of(cfg: &Cfg, job: &Job, keep: Keep, cost: &mut Budget) -> Option<KnownStates> {
        let known = KnownStates {
            reach: Reach::uniform(cfg, false),
            failures: Vec::new(),
            states: BTreeMap::new(),
        };
        let mut collector =
            Collector { cfg, cost, keep, known, trail: VecDeque::new(), next_mark: 0, test: None };
        analysis::run(cfg, job, &mut collector).ok().map(|()| collector.known)
    }

    /// What is known with no analysis.
    pub fn ignorant(cfg: &Cfg) -> KnownStates {
        let failures =
            cfg.graph.node_indices().filter(|node| matches!(cfg[*node].kind, NodeKind::Fail(_)));
        KnownStates {
            reach: Reach::uniform(cfg, true),
            failures: failures.collect(),
            states: BTreeMap::new(),
        }
    }

    /// The state at `node`, if it was kept.
    pub fn at(&self, node: NodeId) -> Cond {
        self.states.get(&node).map_or(self.reach.has_node(node).into(), |state| state.to_cond())
    }

    /// What the state at `node` says about `vars`, if it was kept.
    pub fn about(&self, node: NodeId, vars: &[Var]) -> Cond {
        match self.states.get(&node) {
            Some(state) => state.to_cond_about(vars),
            None => self.reach.has_node(node).into(),
        }
    }

    /// The nodes up to `last` whose states were kept, latest first.
    pub fn kept_before(&self, last: NodeId) -> impl Iterator<Item = NodeId> {
        self.states.range(..=last).rev().map(|(node, _)| *node)
    }
}

struct Collector<'a> {
    cfg: &'a Cfg,
    cost: &'a mut Budget,
    keep: Keep,
    known: KnownStates,
    trail: VecDeque<(NodeId, Box<dyn View>)>,
    next_mark: usize,
    /// The latest node with an edge to a `Fail` node.
    test: Option<(NodeId, Box<dyn View>)>,
}

impl Observer for Collector<'_> {
    fn node(&mut self, node: NodeId, state: &dyn View) {
        let (cfg, known) = (self.cfg, &mut self.known);
        known.reach.node(node, state);
        let kind = cfg[node].kind;
        if let NodeKind::Fail(_) = kind {
            known.failures.push(node);
            known.states.extend(self.trail.drain(..).chain(self.test.take()));
            return;
        }
        let is_summary = matches!(kind, NodeKind::Entry | NodeKind::Exit) && node > cfg.exit;
        if self.keep == Keep::All || self.keep != Keep::NoOthers && is_summary {
            known.states.insert(node, state.keep());
            return;
        }
        let is_test = cfg.outgoing(node).any(|(_, to)| matches!(cfg[to].kind, NodeKind::Fail(_)));
        // A kept state must be copied when it next changes, so it is let go early.
        self.test = is_test.then(|| (node, state.keep()));
        if let Keep::Trails { spacing } = self.keep
            && kind == NodeKind::Statement
            && node.index() >= self.next_mark
        {
            self.next_mark = node.index() + spacing;
            if self.trail.len() == TRAIL {
                self.trail.pop_front();
            }
            self.trail.push_back((node, state.keep()));
        }
    }

    fn spent(&mut self, steps: u64) {
        self.cost.spend(steps);
    }

    fn edge(&mut self, edge: EdgeId) {
        self.known.reach.edge(edge);
    }
}
