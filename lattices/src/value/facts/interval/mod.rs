//! Intervals of unbounded integers, and their order.

mod arithmetic;

use std::fmt;

use crate::term::{Cond, Op, Rel, Var};
use crate::value::{Facts, Value};
use crate::{Domain, Int, Lattice, Thresholds};

/// The integers between two bounds, inclusive. A missing bound is infinite.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Interval {
    low: Option<Int>,
    high: Option<Int>,
}

/// The one form of the empty interval, so that derived equality is equality of sets.
const EMPTY: Interval = Interval { low: Some(Int::ONE), high: Some(Int::ZERO) };

impl Interval {
    /// The integers from `low` to `high`. There are none if the bounds cross.
    #[inline]
    pub fn new(low: Option<Int>, high: Option<Int>) -> Interval {
        let interval = Interval { low, high };
        if interval.is_bottom() { EMPTY } else { interval }
    }

    /// The integers from `low` up.
    pub fn at_least(low: Int) -> Interval {
        Interval { low: Some(low), high: None }
    }

    /// The integers up to `high`.
    pub fn at_most(high: Int) -> Interval {
        Interval { low: None, high: Some(high) }
    }

    /// The lower bound, if it is finite. That of the empty interval is above its upper bound.
    #[inline]
    pub fn low(&self) -> Option<&Int> {
        self.low.as_ref()
    }

    /// The upper bound, if it is finite.
    #[inline]
    pub fn high(&self) -> Option<&Int> {
        self.high.as_ref()
    }

    /// The integer described, if there is exactly one.
    #[inline]
    pub fn as_constant(&self) -> Option<&Int> {
        self.low().filter(|low| Some(*low) == self.high())
    }

    /// Takes `n` out if it is at an end.
    pub(super) fn trim(&mut self, n: &Int) {
        if self.low() == Some(n) {
            self.meet_with(&Interval::at_least(n + Int::ONE));
        } else if self.high() == Some(n) {
            self.meet_with(&Interval::at_most(n - Int::ONE));
        }
    }

    #[inline]
    fn starts_within(&self, other: &Interval) -> bool {
        other.low().is_none_or(|limit| self.low().is_some_and(|low| low >= limit))
    }

    #[inline]
    fn ends_within(&self, other: &Interval) -> bool {
        other.high().is_none_or(|limit| self.high().is_some_and(|high| high <= limit))
    }

    /// Keeps the pairs in which `lesser + gap <= greater`.
    fn order(lesser: &mut Interval, gap: &Int, greater: &mut Interval) {
        lesser.meet_with(&Interval { low: None, high: greater.high().map(|high| high - gap) });
        greater.meet_with(&Interval { low: lesser.low().map(|low| low + gap), high: None });
    }
}

impl Lattice for Interval {
    fn bottom() -> Interval {
        EMPTY
    }

    #[inline]
    fn is_bottom(&self) -> bool {
        matches!((&self.low, &self.high), (Some(low), Some(high)) if low > high)
    }

    #[inline]
    fn leq(&self, other: &Interval) -> bool {
        (self.starts_within(other) && self.ends_within(other)) || self.is_bottom()
    }

    fn join_with(&mut self, other: &Interval) {
        if self.is_bottom() {
            self.clone_from(other);
        } else if !other.is_bottom() {
            if !other.starts_within(self) {
                self.low.clone_from(&other.low);
            }
            if !other.ends_within(self) {
                self.high.clone_from(&other.high);
            }
        }
    }
}

impl Domain for Interval {
    #[inline]
    fn top() -> Interval {
        Interval { low: None, high: None }
    }

    fn meet_with(&mut self, other: &Interval) {
        if !self.starts_within(other) {
            self.low.clone_from(&other.low);
        }
        if !self.ends_within(other) {
            self.high.clone_from(&other.high);
        }
        if self.is_bottom() {
            *self = EMPTY;
        }
    }

    fn widen_with(&mut self, next: &Interval, thresholds: &Thresholds) {
        if self.is_bottom() || next.is_bottom() {
            return self.join_with(next);
        }
        if !next.starts_within(self) {
            self.low = next.low().and_then(|low| thresholds.below(low)).cloned();
        }
        if !next.ends_within(self) {
            self.high = next.high().and_then(|high| thresholds.above(high)).cloned();
        }
    }

    /// Also improves finite bounds, since widening may have stopped at a distant threshold. The
    /// caller limits the number of rounds.
    fn narrow_with(&mut self, next: &Interval) {
        self.meet_with(next);
    }
}

impl Value for Interval {
    #[inline]
    fn constant(n: &Int) -> Interval {
        Interval { low: Some(n.clone()), high: Some(n.clone()) }
    }

    fn from_facts(facts: &Facts) -> Interval {
        facts.interval().clone()
    }

    fn to_facts(&self) -> Facts {
        self.clone().into()
    }

    #[inline]
    fn apply(op: Op, left: &Interval, right: &Interval) -> Interval {
        arithmetic::apply(op, left, right)
    }

    #[inline]
    fn contains(&self, n: &Int) -> bool {
        self.low().is_none_or(|low| low <= n) && self.high().is_none_or(|high| n <= high)
    }

    fn to_cond(&self, var: Var) -> Cond {
        let bound = |rel, n: Option<&Int>| n.map(|n| Cond::compare(var, rel, n.clone()));
        if self.is_bottom() {
            return Cond::FALSE;
        }
        bound(Rel::Eq, self.as_constant()).unwrap_or_else(|| {
            Cond::all(bound(Rel::Ge, self.low()).into_iter().chain(bound(Rel::Le, self.high())))
        })
    }

    #[inline]
    fn is_top(&self) -> bool {
        self.low.is_none() && self.high.is_none()
    }

    fn square(&self) -> Interval {
        let size = arithmetic::magnitude(self);
        Interval::apply(Op::Mul, &size, &size)
    }

    fn refine_operands(op: Op, result: &Interval, left: &mut Interval, right: &mut Interval) {
        arithmetic::refine_operands(op, result, left, right);
    }

    fn refine_comparison(rel: Rel, left: &mut Interval, right: &mut Interval) {
        match rel {
            Rel::Eq => {
                left.meet_with(right);
                right.clone_from(left);
            }
            Rel::Ne => {
                if let Some(n) = right.as_constant() {
                    left.trim(n);
                }
                if let Some(n) = left.as_constant() {
                    right.trim(n);
                }
            }
            Rel::Lt => Interval::order(left, &Int::ONE, right),
            Rel::Le => Interval::order(left, &Int::ZERO, right),
            Rel::Gt => Interval::order(right, &Int::ONE, left),
            Rel::Ge => Interval::order(right, &Int::ZERO, left),
        }
    }
}

impl fmt::Display for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.low(), self.high()) {
            _ if self.is_bottom() => f.write_str("none"),
            (Some(low), Some(high)) => write!(f, "[{low}, {high}]"),
            (Some(low), None) => write!(f, "[{low}, +inf]"),
            (None, Some(high)) => write!(f, "[-inf, {high}]"),
            (None, None) => f.write_str("[-inf, +inf]"),
        }
    }
}
