//! Which variables no later test depends on. A relational domain is much cheaper without them.

use implint_ir::{Action, Cfg, EdgeId};
use implint_lattices::term::Var;

/// A set of variables. Those past its width are never counted as dead.
type Set = u128;

/// For each edge, the variables that die on it.
pub struct Deaths(Vec<Set>);

impl Deaths {
    /// Nothing dies in a program with procedures, whose summaries serve all their callers.
    pub fn of(cfg: &Cfg) -> Deaths {
        let mut deaths = vec![0; cfg.graph.edge_count()];
        let mut live: Vec<Set> = vec![0; cfg.graph.node_count()];
        let mut grew = cfg.procedures.is_empty();
        while std::mem::take(&mut grew) {
            for node in cfg.graph.node_indices().rev() {
                let before = live[node.index()];
                for (edge, target) in cfg.outgoing(node) {
                    let (action, after) = (&cfg[edge].action, live[target.index()]);
                    let (mut reads, mut writes) = (0, 0);
                    cfg.for_each_write(action, &mut |var| writes |= only(var));
                    let is_idle = matches!(action, Action::Print(_))
                        || matches!(action, Action::Assign(..)) && writes & !after != 0;
                    if !is_idle {
                        cfg.for_each_read(action, &mut |var| reads |= only(var));
                    }
                    live[node.index()] |= after & !writes | reads;
                    deaths[edge.index()] = (before | writes) & !after;
                }
                grew |= live[node.index()] != before;
            }
        }
        Deaths(deaths)
    }

    pub fn on(&self, edge: EdgeId) -> impl Iterator<Item = Var> + use<> {
        let rest = |set: &Set| Some(set & (set - 1)).filter(|rest| *rest != 0);
        let first = Some(self.0[edge.index()]).filter(|set| *set != 0);
        std::iter::successors(first, rest).map(|set| Var(set.trailing_zeros()))
    }
}

fn only(var: Var) -> Set {
    Set::from(true).checked_shl(var.0).unwrap_or(0)
}
