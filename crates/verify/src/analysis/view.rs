//! States as their readers see them, so that no reader is compiled once for each domain.

use implint_ir::{EdgeId, NodeId};
use implint_lattices::State;
use implint_lattices::term::{Cond, Expr, Var};
use implint_lattices::value::Facts;

/// A state of any domain, to read. The methods are those of [`State`].
pub trait View {
    fn facts(&self, expr: &Expr) -> Facts;
    fn to_cond(&self) -> Cond;
    fn to_cond_about(&self, vars: &[Var]) -> Cond;
    /// A copy to keep, which shares its memory with the original.
    fn keep(&self) -> Box<dyn View>;
}

pub(super) struct Viewed<'a, S>(pub &'a S);

struct Kept<S>(S);

macro_rules! view {
    ($holder:ty) => {
        impl<S: State + 'static> View for $holder {
            fn facts(&self, expr: &Expr) -> Facts {
                self.0.facts(expr)
            }

            fn to_cond(&self) -> Cond {
                self.0.to_cond()
            }

            fn to_cond_about(&self, vars: &[Var]) -> Cond {
                self.0.to_cond_about(vars)
            }

            fn keep(&self) -> Box<dyn View> {
                Box::new(Kept::<S>(S::clone(&self.0)))
            }
        }
    };
}

view!(Viewed<'_, S>);
view!(Kept<S>);

/// What the solver did to the state at a loop's head.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    /// The state with which runs enter the loop.
    Start,
    Join,
    Widen,
    Narrow,
}

/// Whoever wants the result of an analysis.
pub trait Observer {
    /// The invariant of a node that may be reached. At a procedure's exit this is its summary, which
    /// mentions only what it touches and their values at its entry.
    fn node(&mut self, node: NodeId, state: &dyn View);

    /// An edge that may be taken.
    fn edge(&mut self, _edge: EdgeId) {}

    /// The state that the solver has just sent along an edge, on its way to the fixpoint.
    fn transferred(&mut self, _edge: EdgeId, _state: &dyn View) {}

    /// What the analysis has cost, told once at its end, even if it failed.
    fn spent(&mut self, _steps: u64) {}

    /// A step on the way to a loop's invariant.
    fn iterate(&mut self, _head: NodeId, _phase: Phase, _state: &dyn View) {}
}
