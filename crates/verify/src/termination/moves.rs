//! The paths of a region, in a form where the state and the `?`s determine which is taken.
//!
//! What the integers do not settle, such as a cell or a quantifier, is a variable that nothing
//! constrains. What is proved for all its values holds of the real run.

use std::collections::BTreeMap;

use implint_ir::paths::Transition;
use implint_ir::{Action, Cfg, EdgeId, NodeId, Variables};
use implint_lattices::term::{Cond, Expr, Rel, Var};
use implint_smt::term::{Array, Term};

use super::Kind;
use super::region::{Region, distinct, is_determined};
use super::runs::choice_at;

pub struct Moves {
    /// Sorted by source.
    paths: Vec<Transition>,
    /// The variable of [`choice_at`] for each `?`.
    pub choices: Vec<Var>,
}

impl Moves {
    /// A call is a move only in a loop, and only if `calls_are_harmless`: whether it returns or
    /// not, the run is then still in the loop. The arrays `zeros` have 0 in every cell.
    pub fn of(region: &Region, calls_are_harmless: bool, zeros: &[Var]) -> Moves {
        let cfg = region.cfg;
        let may_call = calls_are_harmless && region.extent.kind == Kind::Loop;
        let is_move = |path: &Transition| match path.edges.is_empty() {
            true => is_determined(cfg, path.from),
            false => may_call || path.call.is_none(),
        };
        let (mut paths, mut choices) = (Vec::new(), Vec::new());
        for path in region.paths.iter().filter(|path| is_move(path)) {
            let (mut renamed, mut guards) = (BTreeMap::new(), Vec::new());
            let (mut made, mut source) = (path.choices.iter(), path.from);
            for &edge in &path.edges {
                let choice = choice_at(&cfg.variables, source);
                if matches!(cfg[edge].action, Action::Input(_) | Action::Choose(_)) {
                    choices.push(choice);
                    match made.next() {
                        Some(Expr::Var(fresh)) => _ = renamed.insert(*fresh, Expr::Var(choice)),
                        truth => guards.push(is_true(choice, truth != Some(&0.into()))),
                    }
                } else if !is_determined(cfg, source) {
                    guards.push(picks(cfg, source, edge));
                }
                source = cfg.graph.edge_endpoints(edge).map_or(source, |ends| ends.1);
            }
            for (name, term) in &path.definitions {
                if matches!(term, Term::Select(it) if matches!(it.0, Array::Var(var) if zeros.contains(&var)))
                {
                    renamed.insert(*name, 0.into());
                }
            }
            let mut rename = |var| renamed.get(&var).cloned().unwrap_or(Expr::Var(var));
            guards.extend(path.guards.iter().map(|guard| guard.substitute(&mut rename)));
            let updates =
                path.updates.iter().map(|(var, value)| (*var, value.substitute(&mut rename)));
            let (from, to, fresh, updates) = (path.from, path.to, path.fresh, updates.collect());
            paths.push(Transition { from, to, guards, updates, fresh, ..Transition::default() });
        }
        Moves { paths, choices: distinct(choices, usize::MAX) }
    }

    pub fn all(&self) -> &[Transition] {
        &self.paths
    }

    pub fn leaving(&self, cut: NodeId) -> &[Transition] {
        let rest = &self.paths[self.paths.partition_point(|path| path.from < cut)..];
        &rest[..rest.partition_point(|path| path.from == cut)]
    }
}

/// The global arrays that nothing writes, not even `--init`. A lasso's input fills them with 0.
pub fn untouched_arrays(cfg: &Cfg) -> Vec<Var> {
    let mut arrays: Vec<Var> = cfg.variables.arrays.iter().copied().map(Variables::named).collect();
    for action in cfg.actions(0..if arrays.is_empty() { 0 } else { cfg.graph.node_count() }) {
        cfg.for_each_write(action, &mut |written| arrays.retain(|array| *array != written));
    }
    arrays
}

fn is_true(var: Var, truth: bool) -> Cond {
    Cond::compare(var, if truth { Rel::Ne } else { Rel::Eq }, 0)
}

/// That the run takes `edge`, where the integers do not say so. Only two edges cover all cases.
fn picks(cfg: &Cfg, source: NodeId, edge: EdgeId) -> Cond {
    let unknown = choice_at(&cfg.variables, source);
    let position = cfg.outgoing(source).take_while(|(other, _)| *other != edge).count();
    match cfg.outgoing(source).count() {
        2 => is_true(unknown, position == 1),
        _ => Cond::compare(unknown, Rel::Eq, position as i64),
    }
}
