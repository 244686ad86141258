//! Domains that describe one integer.
//!
//! [`NonRelational`](crate::state::NonRelational) turns any of them into a domain of stores.

mod constant;
mod facts;
mod sign;
mod truth;

use std::fmt::{Debug, Display};

pub use constant::Constant;
pub use facts::{Congruence, Facts, Interval};
pub use sign::Sign;
pub use truth::Truth;

use crate::term::{Cond, Op, Rel, Var};
use crate::{Domain, Int};

/// Results with more bits than this are given up, so that repeated squaring stays cheap.
const MAX_BITS: usize = 2048;

/// A domain whose elements describe sets of integers.
///
/// The backward operators, named `refine_…`, may do nothing. They only add precision to guards.
pub trait Value: Domain + PartialEq + Debug + Display {
    /// An element that contains `n`.
    fn constant(n: &Int) -> Self;

    /// An element that contains whatever `facts` allow.
    fn from_facts(facts: &Facts) -> Self;

    /// Facts that hold of every integer described.
    fn to_facts(&self) -> Facts;

    /// An element that contains `a op b` for each `a` in `left` and `b` in `right`. A zero divisor
    /// gives no result.
    fn apply(op: Op, left: &Self, right: &Self) -> Self;

    /// Whether `n` is described. The default is right if [`Value::to_facts`] loses nothing.
    fn contains(&self, n: &Int) -> bool {
        self.to_facts().contains(n)
    }

    /// A condition that holds exactly when the value of `var` is described. The default is right if
    /// [`Value::to_facts`] loses nothing.
    fn to_cond(&self, var: Var) -> Cond {
        self.to_facts().to_cond(var)
    }

    /// Whether every integer is described.
    fn is_top(&self) -> bool {
        *self == Self::top()
    }

    /// An element that contains `a * a` for each `a` described.
    fn square(&self) -> Self {
        let non_negative = Self::from_facts(&Interval::at_least(Int::ZERO).into());
        meet(Self::apply(Op::Mul, self, self), &non_negative)
    }

    /// The truth values that `a rel b` may have for `a` in `left` and `b` in `right`.
    fn compare(rel: Rel, left: &Self, right: &Self) -> Truth {
        let may_hold = |rel| {
            let (mut left, mut right) = (left.clone(), right.clone());
            Self::refine_comparison(rel, &mut left, &mut right);
            !left.is_bottom() && !right.is_bottom()
        };
        Truth::new(may_hold(rel), may_hold(rel.negated()))
    }

    /// Shrinks the operands, keeping each pair `a`, `b` for which `a op b` is in `result`.
    fn refine_operands(_op: Op, _result: &Self, _left: &mut Self, _right: &mut Self) {}

    /// Shrinks the operands, keeping each pair `a`, `b` for which `a rel b` holds.
    fn refine_comparison(_rel: Rel, _left: &mut Self, _right: &mut Self) {}

    /// Shrinks, keeping each `a` for which `a rel n` holds. A domain in which constants are not
    /// exact can do better than the default.
    fn refine_by_constant(&mut self, rel: Rel, n: &Int) {
        let mut constant = Self::constant(n);
        Self::refine_comparison(rel, self, &mut constant);
        if constant.is_bottom() {
            *self = constant;
        }
    }
}

fn meet<V: Domain>(mut left: V, right: &V) -> V {
    left.meet_with(right);
    left
}

fn join<V: Domain>(mut left: V, right: &V) -> V {
    left.join_with(right);
    left
}

/// The backward operator of a sum or a difference, which is the same in every domain.
fn refine_terms<V: Value>(op: Op, result: &V, left: &mut V, right: &mut V) {
    if op == Op::Add {
        left.meet_with(&V::apply(Op::Sub, result, right));
        right.meet_with(&V::apply(Op::Sub, result, left));
    } else {
        left.meet_with(&V::apply(Op::Add, result, right));
        right.meet_with(&V::apply(Op::Sub, left, result));
    }
}
