//! States that wait at nodes.

use smallvec::SmallVec;

use crate::Lattice;

/// At most one state for each node. The list is sorted with the lowest node last, where nearly all
/// of the traffic is.
#[derive(Clone)]
pub struct Worklist<S>(SmallVec<[(usize, S); 4]>);

impl<S: Lattice> Worklist<S> {
    pub fn new() -> Self {
        Worklist(SmallVec::new())
    }

    /// Joins `state` to what waits at `node`.
    pub fn add(&mut self, node: usize, state: S) {
        let place = self.0.iter().rposition(|(other, _)| *other >= node);
        match place {
            Some(index) if self.0[index].0 == node => self.0[index].1.join_with(&state),
            _ => self.0.insert(place.map_or(0, |index| index + 1), (node, state)),
        }
    }

    pub fn lowest(&self) -> Option<usize> {
        self.0.last().map(|(node, _)| *node)
    }

    pub fn pop(&mut self) -> Option<(usize, S)> {
        self.0.pop()
    }

    /// Removes what waits at `node`.
    pub fn take(&mut self, node: usize) -> S {
        let place = self.0.iter().position(|(other, _)| *other == node);
        place.map_or_else(S::bottom, |index| self.0.remove(index).1)
    }

    /// Removes all that waits below `end`.
    pub fn split_below(&mut self, end: usize) -> Self {
        let kept = self.0.partition_point(|(node, _)| *node >= end);
        Worklist(self.0.drain(kept..).collect())
    }

    pub fn absorb(&mut self, other: Self) {
        other.0.into_iter().for_each(|(node, state)| self.add(node, state));
    }
}
