//! The variables that some checks depend on.

use std::ops::Range;

use implint_ir::{Action, Cfg, NodeId};
use implint_lattices::term::{Cond, Var};
use rustc_hash::FxHashSet;

use super::scale::Scale;
use crate::analysis::{Slice, tested};

const ROUNDS: usize = 4;

/// All of `nodes`, of which nothing is known yet at its start.
pub fn whole(cfg: &Cfg, nodes: Range<usize>) -> Slice {
    let mut variables = FxHashSet::default();
    for action in cfg.actions(nodes.clone()) {
        cfg.for_each_read(action, &mut |var| _ = variables.insert(var));
    }
    Slice { nodes, start: Cond::TRUE, variables }
}

/// The part of that on which `goals` depend.
pub fn of(scale: Scale, cfg: &Cfg, nodes: Range<usize>, goals: &[NodeId]) -> Slice {
    let variables = goals.iter().flat_map(|goal| tested(cfg, *goal)).collect();
    let mut found = Dependencies { cfg, most: scale.most_variables, variables };
    for round in 0..ROUNDS {
        let before = found.variables.len();
        found.scan(nodes.clone());
        if found.variables.len() == before && round > 0 || found.variables.len() >= found.most {
            break;
        }
    }
    Slice { nodes, start: Cond::TRUE, variables: found.variables }
}

/// The `goals` whose tests read what numbers alone cannot describe: a cell, a pure function, a
/// quantifier, or a variable that was computed from one.
pub fn beyond_numbers(cfg: &Cfg, goals: impl Iterator<Item = NodeId>) -> FxHashSet<NodeId> {
    if cfg.is_numeric {
        return FxHashSet::default();
    }
    let mut opaque = FxHashSet::default();
    for _ in 0..ROUNDS {
        for action in cfg.actions(0..cfg.graph.node_count()) {
            let mut is_opaque = matches!(action, Action::Define(..));
            if let Action::Assign(_, value) = action {
                value.for_each_var(&mut |var| is_opaque |= opaque.contains(&var));
            }
            if is_opaque {
                cfg.for_each_write(action, &mut |var| _ = opaque.insert(var));
            }
        }
    }
    let is_beyond = |goal: &NodeId| {
        cfg.incoming(*goal).any(|(edge, _)| matches!(cfg[edge].action, Action::Require(_)))
            || tested(cfg, *goal).iter().any(|var| opaque.contains(var))
    };
    goals.filter(is_beyond).collect()
}

struct Dependencies<'a> {
    cfg: &'a Cfg,
    most: usize,
    variables: FxHashSet<Var>,
}

impl Dependencies<'_> {
    /// Goes backward. An action matters if it writes or tests a variable of the slice, and so does
    /// a test that decides whether such a write happens.
    fn scan(&mut self, nodes: Range<usize>) {
        let cfg = self.cfg;
        let mut next_write = usize::MAX;
        for node in nodes.rev().map(NodeId::new) {
            let skips_write = cfg.outgoing(node).any(|(_, target)| target.index() > next_write);
            for (edge, _) in cfg.outgoing(node) {
                let action = &cfg[edge].action;
                let mut matters = false;
                if let Action::Assume(cond) = action {
                    matters = skips_write;
                    cond.for_each_var(&mut |var| matters |= self.variables.contains(&var));
                } else {
                    cfg.for_each_write(action, &mut |var| matters |= self.variables.contains(&var));
                    next_write = if matters { node.index() } else { next_write };
                }
                if matters {
                    cfg.for_each_read(action, &mut |var| {
                        if self.variables.len() < self.most {
                            self.variables.insert(var);
                        }
                    });
                }
            }
        }
    }
}
