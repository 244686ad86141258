//! The solver for FIX over a graph.
//!
//! [`invariants`] is the short way in: a [`Graph`], a [`Domain`](crate::Domain), a transfer
//! function and a [`Strategy`] give a state for every node. [`solve`] is the same solver for any
//! [`Lattice`]. It keeps states only at loop heads, and shows the others to a
//! [`Problem`] as it passes them, so its memory does not grow with the graph.
//!
//! The worklist always yields its lowest node, and a loop is stable before anything after it is
//! looked at. Any numbering of the nodes gives a sound result. Source order, in which each loop is
//! a range of nodes that starts with its head, gives the best. For a backward analysis, reverse
//! both the edges and the numbering.
//!
//! [`solve_partitioned`] keeps several states at a node, for invariants that are disjunctions.

mod loops;
mod partitioned;
mod solver;
mod strategy;
mod worklist;

use std::ops::Range;

pub use partitioned::{Partition, Partitioning, solve_partitioned};
pub use solver::solve;
pub use strategy::{Strategy, invariants};

use crate::Lattice;

/// A directed graph whose nodes are numbered from 0.
pub trait Graph {
    /// What tells the transfer function which edge it is on.
    type Edge: Copy;

    /// The number of nodes.
    fn node_count(&self) -> usize;

    /// The edges that leave `node`, each with its target.
    fn successors(&self, node: usize) -> impl Iterator<Item = (Self::Edge, usize)>;
}

/// Adjacency lists: for each node, its edges with their targets.
impl<E: Copy> Graph for Vec<Vec<(E, usize)>> {
    type Edge = E;

    fn node_count(&self) -> usize {
        self.len()
    }

    fn successors(&self, node: usize) -> impl Iterator<Item = (E, usize)> {
        self[node].iter().copied()
    }
}

/// The equations to solve. Only `transfer` is needed for a lattice of finite height.
pub trait Problem<Edge> {
    /// What is computed for each node.
    type State: Lattice;

    /// Whether [`Problem::overestimate`] is written. With it, each loop of a deep nest is solved
    /// once. Without it, such a nest is swept as a whole until nothing changes, and not narrowed.
    const OVERESTIMATES: bool = false;

    /// Carries `state` along `edge`. It must give the same result when it is asked again.
    fn transfer(&mut self, edge: Edge, state: &mut Self::State);

    /// Grows the state at a loop's head to at least `next`, which is above it.
    fn widen(&mut self, _round: &Round, state: &mut Self::State, next: Self::State) {
        *state = next;
    }

    /// A smaller state to try at a loop's head, given that one more round from the stable `state`
    /// gives `next`. The solver keeps it only if it is stable too.
    fn narrow(
        &mut self,
        _round: &Round,
        _state: &Self::State,
        _next: Self::State,
    ) -> Option<Self::State> {
        None
    }

    /// Grows `state` until no edge that starts in `nodes` and stays there leads out of it, without
    /// iterating: by forgetting whatever those edges assign, for instance.
    fn overestimate(&mut self, _nodes: Range<usize>, _state: &mut Self::State) {}

    /// Sees the final state of each node that is not bottom, once, in order.
    fn visit(&mut self, _node: usize, _state: &Self::State) {}

    /// Sees each edge along which the final state does not become bottom, once.
    fn visit_edge(&mut self, _edge: Edge) {}
}

/// How far the iteration of one loop has come.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Round {
    /// The loop. Its head is the first.
    pub nodes: Range<usize>,
    /// The number of earlier calls in this ascent or descent.
    pub number: u32,
}

/// Why there is no solution. Whatever the problem has been shown must then be thrown away.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unsolved {
    /// The budget ran out.
    OutOfBudget,
    /// The recheck found a state that flows to this loop head and is not below the result there.
    NotStable(usize),
}

#[cfg(test)]
mod tests;
