//! What the solver and the combinators ask of a domain, in grades.

use crate::Int;

/// An ordered set with a least element and upper bounds. This is enough for dataflow analysis.
pub trait Lattice: Clone {
    /// The element that describes nothing.
    fn bottom() -> Self;

    /// Whether this is known to describe nothing.
    fn is_bottom(&self) -> bool;

    /// Whether `other` describes all that `self` does. It may miss an inclusion, never invent one.
    fn leq(&self, other: &Self) -> bool;

    /// Grows to an upper bound of both, which need not be the least.
    fn join_with(&mut self, other: &Self);
}

/// A lattice whose ascending chains may be infinite, with the means to cut them short.
pub trait Domain: Lattice {
    /// The element that describes everything.
    fn top() -> Self;

    /// Shrinks to an element that still describes whatever both describe.
    fn meet_with(&mut self, other: &Self);

    /// Grows to an upper bound of both, so that any sequence of calls stops growing.
    ///
    /// `next` must be the join of `self` and something else. The default suits finite heights.
    fn widen_with(&mut self, next: &Self, _thresholds: &Thresholds) {
        self.join_with(next);
    }

    /// Shrinks toward `next`, keeping whatever both describe. The default changes nothing.
    fn narrow_with(&mut self, _next: &Self) {}
}

/// The values at which widening pauses before it gives up a bound.
#[derive(Clone, Debug, Default)]
pub struct Thresholds(Vec<Int>);

impl Thresholds {
    /// The least threshold that is at least `value`.
    pub fn above(&self, value: &Int) -> Option<&Int> {
        self.0.get(self.0.partition_point(|threshold| threshold < value))
    }

    /// The greatest threshold that is at most `value`.
    pub fn below(&self, value: &Int) -> Option<&Int> {
        self.0[..self.0.partition_point(|threshold| threshold <= value)].last()
    }
}

impl FromIterator<Int> for Thresholds {
    fn from_iter<I: IntoIterator<Item = Int>>(values: I) -> Thresholds {
        let mut values: Vec<Int> = values.into_iter().collect();
        values.sort_unstable();
        values.dedup();
        Thresholds(values)
    }
}
