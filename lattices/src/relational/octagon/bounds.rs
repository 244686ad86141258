//! Difference-bound matrices over signed dimensions, and their closure on the integers.
//!
//! Node `2d` stands for dimension `d` and node `2d + 1` for its negation, so `node ^ 1` negates.
//! See Bagnara, Hill and Zaffanella, "An improved tight closure algorithm for integer octagonal
//! constraints" (2008).

use crate::Int;
use crate::relational::shape::{Empty, MAX_BITS};

/// An upper bound, or `None` for infinity.
pub type Bound = Option<Int>;

/// For each two nodes, a bound on the first less the second.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bounds {
    nodes: usize,
    cells: Vec<Bound>,
}

impl Bounds {
    pub fn from_fn(nodes: usize, mut bound: impl FnMut(usize, usize) -> Bound) -> Bounds {
        let mut cells = Vec::with_capacity(nodes * nodes);
        for from in 0..nodes {
            cells.extend(
                (0..nodes).map(|to| if from == to { Some(Int::ZERO) } else { bound(from, to) }),
            );
        }
        Bounds { nodes, cells }
    }

    pub fn nodes(&self) -> usize {
        self.nodes
    }

    #[inline]
    pub fn get(&self, from: usize, to: usize) -> &Bound {
        &self.cells[from * self.nodes + to]
    }

    /// The bound on `node` alone.
    pub fn single(&self, node: usize) -> Bound {
        let twice = self.get(node, node ^ 1).as_ref()?;
        twice.to_i64().map(|small| (small >> 1).into()).or_else(|| twice.div_floor(&2.into()))
    }

    /// Whether the bound on `from - to` says more than those on each of them.
    pub fn relates(&self, from: usize, to: usize) -> bool {
        from / 2 != to / 2
            && self.get(from, to).is_some()
            && !is_within(&sum(&self.single(from), &self.single(to ^ 1)), self.get(from, to))
    }

    /// Whether each bound is within that of `other`.
    pub fn is_within(&self, other: &Bounds) -> bool {
        self.cells.iter().zip(&other.cells).all(|(mine, theirs)| is_within(mine, theirs))
    }

    /// Records `from - to <= bound`, and tells whether that is news. The matrix is left unclosed.
    pub fn record(&mut self, from: usize, to: usize, bound: &Bound) -> bool {
        let news = bound.as_ref().is_some_and(|bound| bound.bits() <= MAX_BITS)
            && self.lower(from, to, bound.clone());
        if news {
            self.lower(to ^ 1, from ^ 1, bound.clone());
        }
        news
    }

    /// Adds `from - to <= bound` to a closed matrix, and closes it again in quadratic time.
    pub fn add(&mut self, from: usize, to: usize, bound: &Bound) -> Result<(), Empty> {
        if self.record(from, to, bound) {
            // Every path that became shorter goes through these nodes.
            self.close_through([from, to, from ^ 1, to ^ 1])?;
        }
        Ok(())
    }

    /// Makes every bound the least that holds of the integer points.
    pub fn close(&mut self) -> Result<(), Empty> {
        self.close_through(0..self.nodes)
    }

    fn close_through(&mut self, middles: impl IntoIterator<Item = usize>) -> Result<(), Empty> {
        let nodes = self.nodes;
        for middle in middles {
            for from in 0..nodes {
                let first = self.get(from, middle).clone();
                for to in (0..nodes).take_while(|_| first.is_some()) {
                    self.lower(from, to, sum(&first, self.get(middle, to)));
                }
            }
        }
        let singles: Vec<Bound> = (0..nodes).map(|node| self.single(node)).collect();
        for from in (0..nodes).filter(|&from| singles[from].is_some()) {
            for to in 0..nodes {
                self.lower(from, to, sum(&singles[from], &singles[to ^ 1]));
            }
        }
        let conflict = |node| self.get(node, node).as_ref().is_some_and(Int::is_negative);
        if (0..nodes).any(conflict) { Err(Empty) } else { Ok(()) }
    }

    #[inline]
    fn lower(&mut self, from: usize, to: usize, bound: Bound) -> bool {
        let cell = &mut self.cells[from * self.nodes + to];
        let lowers = !is_within(cell, &bound);
        if lowers {
            *cell = bound;
        }
        lowers
    }
}

#[inline]
pub fn sum(first: &Bound, second: &Bound) -> Bound {
    Some(first.as_ref()? + second.as_ref()?)
}

/// Whether `bound` is at most `limit`.
#[inline]
pub fn is_within(bound: &Bound, limit: &Bound) -> bool {
    limit.as_ref().is_none_or(|limit| bound.as_ref().is_some_and(|bound| bound <= limit))
}
