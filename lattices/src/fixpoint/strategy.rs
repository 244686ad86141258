//! When to widen and narrow, and the solver packaged for a [`Domain`].

use super::{Graph, Problem, Round, solve};
use crate::{Budget, Domain, Thresholds};

/// The settings of an iteration.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Strategy {
    /// The rounds of each loop that only join.
    pub delay: u32,
    /// Where widening pauses.
    pub thresholds: Thresholds,
    /// The rounds after the delay that heed the thresholds, since each one may cost a round.
    pub threshold_rounds: u32,
    /// The most rounds of narrowing.
    pub descents: u32,
}

impl Default for Strategy {
    fn default() -> Strategy {
        Strategy { delay: 1, thresholds: Thresholds::default(), threshold_rounds: 8, descents: 2 }
    }
}

impl Strategy {
    /// [`Problem::widen`] under these settings.
    pub fn widen<D: Domain>(&self, round: &Round, state: &mut D, next: D) {
        match round.number.checked_sub(self.delay) {
            None => *state = next,
            Some(late) if late < self.threshold_rounds => state.widen_with(&next, &self.thresholds),
            Some(_) => state.widen_with(&next, &Thresholds::default()),
        }
    }

    /// [`Problem::narrow`] under these settings. The first round takes `next` whole, because
    /// narrowing leaves alone a bound that stopped at a threshold.
    pub fn narrow<D: Domain>(&self, round: &Round, state: &D, next: D) -> Option<D> {
        match round.number {
            number if number >= self.descents => None,
            0 => Some(next),
            _ => {
                let mut smaller = state.clone();
                smaller.narrow_with(&next);
                Some(smaller)
            }
        }
    }
}

/// The state at each node of `graph`, when runs start at node 0 in `initial`.
///
/// If `budget` runs out, which [`Budget::is_spent`] then tells, every state is top.
pub fn invariants<G: Graph, D: Domain>(
    graph: &G,
    initial: D,
    strategy: &Strategy,
    budget: &mut Budget,
    transfer: impl FnMut(G::Edge, &mut D),
) -> Vec<D> {
    let count = graph.node_count();
    let mut recorder = Recorder { strategy, transfer, states: vec![D::bottom(); count] };
    match solve(graph, 0..count, initial, &mut recorder, budget) {
        Ok(()) => recorder.states,
        Err(_) => vec![D::top(); count],
    }
}

struct Recorder<'a, D, F> {
    strategy: &'a Strategy,
    transfer: F,
    states: Vec<D>,
}

impl<E, D: Domain, F: FnMut(E, &mut D)> Problem<E> for Recorder<'_, D, F> {
    type State = D;

    fn transfer(&mut self, edge: E, state: &mut D) {
        (self.transfer)(edge, state);
    }

    fn widen(&mut self, round: &Round, state: &mut D, next: D) {
        self.strategy.widen(round, state, next);
    }

    fn narrow(&mut self, round: &Round, state: &D, next: D) -> Option<D> {
        self.strategy.narrow(round, state, next)
    }

    fn visit(&mut self, node: usize, state: &D) {
        self.states[node] = state.clone();
    }
}
