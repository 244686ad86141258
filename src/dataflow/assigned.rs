//! Which variables are assigned on some or on all paths, back edges aside. This is reaching
//! definitions with only two questions asked, which takes a single pass.

use implint_ir::{Action, Cfg, EdgeId, NodeId};
use implint_lattices::Lattice;
use implint_lattices::fixpoint::{Graph, Problem};
use implint_lattices::term::Var;

use super::access::{Change, change, for_each_use};
use super::bits::Bits;

/// On which of the paths to a read its variable is assigned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Paths {
    None,
    Some,
}

/// Shows `visit` each read in the main program whose variable may still have its first value.
/// Paths take only the edges that are `open`.
pub fn for_each_early_read(
    cfg: &Cfg,
    open: &dyn Fn(EdgeId) -> bool,
    visit: impl FnMut(NodeId, Var, Paths),
) {
    let initial = Assigned(Some(Sets::default()));
    super::solve(&Forward(cfg, open), cfg.main(), initial, &mut Equations { cfg, visit });
}

#[derive(Clone)]
struct Assigned(Option<Sets>);

#[derive(Clone, Default)]
struct Sets {
    on_some: Bits,
    on_all: Bits,
}

impl Sets {
    fn assign(&mut self, var: Var) {
        self.on_some.set(var.0, true);
        self.on_all.set(var.0, true);
    }
}

impl Lattice for Assigned {
    fn bottom() -> Assigned {
        Assigned(None)
    }

    fn is_bottom(&self) -> bool {
        self.0.is_none()
    }

    fn leq(&self, other: &Assigned) -> bool {
        match (&self.0, &other.0) {
            (Some(a), Some(b)) => a.on_some.is_subset(&b.on_some) && b.on_all.is_subset(&a.on_all),
            (a, _) => a.is_none(),
        }
    }

    fn join_with(&mut self, other: &Assigned) {
        match (&mut self.0, &other.0) {
            (_, None) => {}
            (None, _) => self.clone_from(other),
            (Some(a), Some(b)) => {
                a.on_some.union_with(&b.on_some);
                a.on_all.intersect_with(&b.on_all);
            }
        }
    }
}

/// The graph without its back edges, and without those that are not open.
struct Forward<'a>(&'a Cfg, &'a dyn Fn(EdgeId) -> bool);

impl Graph for Forward<'_> {
    type Edge = EdgeId;

    fn node_count(&self) -> usize {
        self.0.node_count()
    }

    fn successors(&self, node: usize) -> impl Iterator<Item = (EdgeId, usize)> {
        self.0.successors(node).filter(move |(edge, target)| *target > node && self.1(*edge))
    }
}

struct Equations<'a, F> {
    cfg: &'a Cfg,
    visit: F,
}

impl<F: FnMut(NodeId, Var, Paths)> Problem<EdgeId> for Equations<'_, F> {
    type State = Assigned;

    fn transfer(&mut self, edge: EdgeId, state: &mut Assigned) {
        let (Some(sets), action) = (&mut state.0, &self.cfg[edge].action) else { return };
        match (change(self.cfg, action), action) {
            (Change::Write(var) | Change::Forget(var), _) => sets.assign(var),
            (Change::Move { from, to }, _) => {
                for bits in [&mut sets.on_some, &mut sets.on_all] {
                    bits.set(to.0, bits.contains(from.0));
                }
            }
            // A procedure gets the benefit of the doubt.
            (_, Action::Call(callee)) => {
                self.cfg[*callee].writes.iter().for_each(|v| sets.assign(*v))
            }
            (Change::None, _) => {}
        }
    }

    fn visit(&mut self, node: usize, state: &Assigned) {
        let (Some(sets), node) = (&state.0, NodeId::new(node)) else { return };
        // The two edges of a test read the same variables.
        let Some((edge, _)) = self.cfg.outgoing(node).next() else { return };
        let action = &self.cfg[edge].action;
        for_each_use(self.cfg, action, &mut |var| {
            let may_write_first = matches!(action, Action::Call(callee)
                if self.cfg[*callee].writes.binary_search(&var).is_ok());
            if !sets.on_some.contains(var.0) {
                (self.visit)(node, var, Paths::None);
            } else if !sets.on_all.contains(var.0) && !may_write_first {
                (self.visit)(node, var, Paths::Some);
            }
        });
    }
}
