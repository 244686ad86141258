//! The comparisons that every path has passed, with none of their variables written since.
//!
//! This sees that `x = 0` and `x != 0` exclude each other, which no convex domain can.

use implint_ir::{Action, Cfg, EdgeId, NodeId};
use implint_lattices::fixpoint::{self, Problem};
use implint_lattices::term::Cond;
use implint_lattices::{Budget, Lattice};

/// The most comparisons that are remembered at one node.
const MOST_KEPT: usize = 32;

/// Keeps those of the main program's `nodes` that a path may reach without taking an edge that
/// `blocks` and without passing two opposite tests.
pub fn keep_reachable(
    cfg: &Cfg,
    nodes: &mut Vec<NodeId>,
    blocks: impl Fn(&Action) -> bool,
    budget: &mut Budget,
) {
    let mut paths = Paths { cfg, blocks, is_reached: vec![false; cfg.graph.node_count()] };
    if fixpoint::solve(cfg, cfg.main(), Passed(Some(Vec::new())), &mut paths, budget).is_ok() {
        nodes.retain(|node| paths.is_reached[node.index()]);
    }
}

/// `None` where no path arrives.
#[derive(Clone)]
struct Passed(Option<Vec<Cond>>);

impl Lattice for Passed {
    fn bottom() -> Passed {
        Passed(None)
    }

    fn is_bottom(&self) -> bool {
        self.0.is_none()
    }

    fn leq(&self, other: &Passed) -> bool {
        match (&self.0, &other.0) {
            (Some(mine), Some(theirs)) => theirs.iter().all(|test| mine.contains(test)),
            (mine, _) => mine.is_none(),
        }
    }

    fn join_with(&mut self, other: &Passed) {
        match (&mut self.0, &other.0) {
            (_, None) => {}
            (None, _) => self.clone_from(other),
            (Some(mine), Some(theirs)) => mine.retain(|test| theirs.contains(test)),
        }
    }
}

fn contradicts(cond: &Cond, passed: &[Cond]) -> bool {
    match cond {
        Cond::Compare(..) => passed.contains(&!cond),
        Cond::And(parts) => parts.iter().any(|part| contradicts(part, passed)),
        Cond::Or(parts) => parts.iter().all(|part| contradicts(part, passed)),
    }
}

struct Paths<'a, F> {
    cfg: &'a Cfg,
    blocks: F,
    is_reached: Vec<bool>,
}

impl<F: Fn(&Action) -> bool> Problem<EdgeId> for Paths<'_, F> {
    type State = Passed;

    fn transfer(&mut self, edge: EdgeId, state: &mut Passed) {
        let Some(passed) = &mut state.0 else { return };
        match &self.cfg[edge].action {
            action if (self.blocks)(action) => state.0 = None,
            Action::Assume(cond) if contradicts(cond, passed) => state.0 = None,
            Action::Assume(cond) => {
                let tests = cond.conjuncts().iter().filter(|it| matches!(it, Cond::Compare(..)));
                passed.extend(tests.take(MOST_KEPT - passed.len()).cloned());
            }
            action => self.cfg.for_each_write(action, &mut |written| {
                passed.retain(|test| {
                    let mut is_stale = false;
                    test.for_each_var(&mut |var| is_stale |= var == written);
                    !is_stale
                });
            }),
        }
    }

    fn visit(&mut self, node: usize, state: &Passed) {
        self.is_reached[node] |= !state.is_bottom();
    }
}
