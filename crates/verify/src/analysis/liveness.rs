//! Which variables no later test depends on. A relational domain is much cheaper without them.

use implint_ir::{Action, Cfg, EdgeId, NodeId, NodeKind};
use implint_lattices::term::Var;

/// A set of variables. Those past its width are never counted as dead.
type Set = u128;

/// For each edge, the variables that die on it.
pub struct Deaths(Vec<Set>);

impl Deaths {
    /// Nothing dies in a program with procedures, whose summaries serve all their callers.
    pub fn of(cfg: &Cfg) -> Deaths {
        let mut deaths = vec![0; cfg.graph.edge_count()];
        // A check that stays unknown is reported with what is known of these.
        let reported = |node: NodeId| match cfg[node].kind {
            NodeKind::Fail(_) => tested(cfg, node).into_iter().fold(0, |set, var| set | only(var)),
            _ => 0,
        };
        let mut live: Vec<Set> = cfg.graph.node_indices().map(reported).collect();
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

/// The variables of the test that fails at `goal`, or, for an `abort` or an `assert false`, of the
/// tests that lead there.
pub fn tested(cfg: &Cfg, goal: NodeId) -> Vec<Var> {
    const FARTHEST: usize = 8;
    let (mut vars, mut node) = (Vec::new(), goal);
    for step in 0..FARTHEST {
        for (edge, _) in cfg.incoming(node) {
            if let Action::Assume(cond) = &cfg[edge].action {
                cond.for_each_var(&mut |var| vars.push(var));
            }
        }
        let mut sources = cfg.incoming(node).map(|(_, source)| source);
        match (sources.next(), sources.next()) {
            (Some(only), None) if step > 0 || vars.is_empty() => node = only,
            _ => break,
        }
    }
    vars.sort_unstable();
    vars.dedup();
    vars
}

fn only(var: Var) -> Set {
    Set::from(true).checked_shl(var.0).unwrap_or(0)
}
