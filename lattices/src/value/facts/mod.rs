//! The common language of domains: an interval, a congruence, and whether zero is possible.

mod congruence;
mod interval;

pub use congruence::Congruence;
pub use interval::Interval;

use std::fmt;

use super::{Value, meet};
use crate::term::{Cond, Op, Rel, Var};
use crate::{Domain, Int, Lattice, Thresholds};

/// What domains tell each other of one integer. It is a domain too: the reduced product of
/// intervals and congruences, which can also leave out zero.
///
/// Each part is sharpened by the others, except in the result of widening or narrowing, where that
/// could keep a sequence from stopping.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Facts {
    interval: Interval,
    congruence: Congruence,
    /// Set only if both other parts contain zero.
    has_zero: bool,
}

impl Facts {
    /// The integers that are in both.
    pub fn new(interval: Interval, congruence: Congruence) -> Facts {
        Facts::reduced(interval, congruence, true)
    }

    /// The bounds.
    pub fn interval(&self) -> &Interval {
        &self.interval
    }

    /// The residue class.
    pub fn congruence(&self) -> &Congruence {
        &self.congruence
    }

    /// The integer described, if there is exactly one.
    pub fn as_constant(&self) -> Option<&Int> {
        self.interval.as_constant()
    }

    /// The same integers but 0.
    pub fn without_zero(self) -> Facts {
        Facts::reduced(self.interval, self.congruence, false)
    }

    fn reduced(mut interval: Interval, mut congruence: Congruence, allows_zero: bool) -> Facts {
        let Some((modulus, residue)) = congruence.parts() else { return Facts::bottom() };
        if modulus.is_zero() {
            interval.meet_with(&Interval::constant(residue));
        }
        interval = aligned(interval, modulus, residue);
        if !allows_zero {
            interval.trim(&Int::ZERO);
            interval = aligned(interval, modulus, residue);
        }
        if interval.is_bottom() {
            return Facts::bottom();
        }
        if let Some(n) = interval.as_constant() {
            congruence = Congruence::constant(n);
        }
        let has_zero =
            allows_zero && interval.contains(&Int::ZERO) && congruence.contains(&Int::ZERO);
        Facts { interval, congruence, has_zero }
    }

    /// Whether only the flag keeps zero out.
    fn has_hole(&self) -> bool {
        !self.has_zero && self.interval.contains(&Int::ZERO) && self.congruence.contains(&Int::ZERO)
    }

    fn reduce(&mut self) {
        let Facts { interval, congruence, has_zero } = std::mem::replace(self, Facts::bottom());
        *self = Facts::reduced(interval, congruence, has_zero);
    }
}

/// Moves each bound inward to the nearest member of the residue class.
fn aligned(interval: Interval, modulus: &Int, residue: &Int) -> Interval {
    if modulus.is_zero() || modulus.is_one() || interval.is_bottom() {
        return interval;
    }
    Interval::new(
        interval.low().and_then(|low| Some(low + (residue - low).rem_euclid(modulus)?)),
        interval.high().and_then(|high| Some(high - (high - residue).rem_euclid(modulus)?)),
    )
}

impl From<Interval> for Facts {
    fn from(interval: Interval) -> Facts {
        Facts::new(interval, Congruence::top())
    }
}

impl From<Congruence> for Facts {
    fn from(congruence: Congruence) -> Facts {
        Facts::new(Interval::top(), congruence)
    }
}

impl Lattice for Facts {
    fn bottom() -> Facts {
        Facts { interval: Interval::bottom(), congruence: Congruence::bottom(), has_zero: false }
    }

    fn is_bottom(&self) -> bool {
        self.congruence.is_bottom()
    }

    fn leq(&self, other: &Facts) -> bool {
        self.has_zero <= other.has_zero
            && self.interval.leq(&other.interval)
            && self.congruence.leq(&other.congruence)
    }

    fn join_with(&mut self, other: &Facts) {
        self.interval.join_with(&other.interval);
        self.congruence.join_with(&other.congruence);
        self.has_zero |= other.has_zero;
    }
}

impl Domain for Facts {
    fn top() -> Facts {
        Facts { interval: Interval::top(), congruence: Congruence::top(), has_zero: true }
    }

    fn meet_with(&mut self, other: &Facts) {
        self.narrow_with(other);
        self.reduce();
    }

    fn widen_with(&mut self, next: &Facts, thresholds: &Thresholds) {
        self.interval.widen_with(&next.interval, thresholds);
        self.congruence.widen_with(&next.congruence, thresholds);
        self.has_zero |= next.has_zero;
    }

    fn narrow_with(&mut self, next: &Facts) {
        self.interval.meet_with(&next.interval);
        self.congruence.meet_with(&next.congruence);
        self.has_zero &= next.has_zero;
        if self.interval.is_bottom() || self.congruence.is_bottom() {
            *self = Facts::bottom();
        }
    }
}

impl Value for Facts {
    fn constant(n: &Int) -> Facts {
        let (interval, congruence) = (Interval::constant(n), Congruence::constant(n));
        Facts { interval, congruence, has_zero: n.is_zero() }
    }

    fn from_facts(facts: &Facts) -> Facts {
        facts.clone()
    }

    fn to_facts(&self) -> Facts {
        Facts::reduced(self.interval.clone(), self.congruence.clone(), self.has_zero)
    }

    fn apply(op: Op, left: &Facts, right: &Facts) -> Facts {
        let is_zero = |facts: &Facts| facts.as_constant().is_some_and(Int::is_zero);
        let allows_zero = match op {
            Op::Mul => left.has_zero || right.has_zero,
            Op::Add | Op::Sub if is_zero(left) => right.has_zero,
            Op::Add | Op::Sub if is_zero(right) => left.has_zero,
            _ => true,
        };
        // The two roundings agree on natural numbers, and congruences know more of this one.
        let op = match op {
            Op::Quot if left.interval.low().is_some_and(|low| !low.is_negative()) => Op::Div,
            op => op,
        };
        Facts::reduced(
            Interval::apply(op, &left.interval, &right.interval),
            Congruence::apply(op, &left.congruence, &right.congruence),
            allows_zero,
        )
    }

    fn contains(&self, n: &Int) -> bool {
        (self.has_zero || !n.is_zero()) && self.interval.contains(n) && self.congruence.contains(n)
    }

    fn to_cond(&self, var: Var) -> Cond {
        let facts = self.to_facts();
        let bounds = facts.interval.to_cond(var);
        if facts.as_constant().is_some() {
            return bounds;
        }
        let hole = facts.has_hole().then(|| Cond::compare(var, Rel::Ne, 0));
        Cond::all([bounds, facts.congruence.to_cond(var)].into_iter().chain(hole))
    }

    fn square(&self) -> Facts {
        Facts::reduced(self.interval.square(), self.congruence.square(), self.has_zero)
    }

    fn refine_operands(op: Op, result: &Facts, left: &mut Facts, right: &mut Facts) {
        Interval::refine_operands(op, &result.interval, &mut left.interval, &mut right.interval);
        let classes = (&mut left.congruence, &mut right.congruence);
        Congruence::refine_operands(op, &result.congruence, classes.0, classes.1);
        left.has_zero &= result.has_zero || matches!(op, Op::Add | Op::Sub);
        right.has_zero &= !op.divides() && (result.has_zero || op != Op::Mul);
        left.reduce();
        right.reduce();
    }

    fn refine_comparison(rel: Rel, left: &mut Facts, right: &mut Facts) {
        if rel == Rel::Eq {
            *left = meet(left.clone(), right);
            return right.clone_from(left);
        }
        Interval::refine_comparison(rel, &mut left.interval, &mut right.interval);
        if rel == Rel::Ne {
            left.has_zero &= !right.as_constant().is_some_and(Int::is_zero);
            right.has_zero &= !left.as_constant().is_some_and(Int::is_zero);
        }
        left.reduce();
        right.reduce();
    }
}

impl fmt::Display for Facts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let facts = self.to_facts();
        write!(f, "{}", facts.interval)?;
        if facts.congruence.parts().is_some_and(|(modulus, _)| *modulus > Int::ONE) {
            write!(f, ", {}", facts.congruence)?;
        }
        if facts.has_hole() {
            f.write_str(", not 0")?;
        }
        Ok(())
    }
}
