//! The forward and backward operators of intervals.
//!
//! Products and quotients split an operand by sign. On each part they are monotone, so their
//! extremes lie at the corners.

use std::sync::LazyLock;

use crate::term::Op;
use crate::value::{Interval, MAX_BITS, Value, join, meet, refine_terms};
use crate::{Domain, Int, Lattice};

/// A division of integers with one way of rounding.
type Rounding = fn(&Int, &Int) -> Option<Int>;

pub(super) fn apply(op: Op, left: &Interval, right: &Interval) -> Interval {
    if left.is_bottom() || right.is_bottom() {
        return Interval::bottom();
    }
    let sum = |a: Option<&Int>, b: Option<&Int>| Some(a? + b?);
    let difference = |a: Option<&Int>, b: Option<&Int>| Some(a? - b?);
    capped(match op {
        Op::Add => Interval::new(sum(left.low(), right.low()), sum(left.high(), right.high())),
        Op::Sub => Interval::new(
            difference(left.low(), right.high()),
            difference(left.high(), right.low()),
        ),
        Op::Mul => {
            let nonzero = by_sign(right, |factor| product(left, factor));
            if right.contains(&Int::ZERO) { join(nonzero, &zero()) } else { nonzero }
        }
        Op::Quot => by_sign(right, |d| quotient(left, d, Int::div_trunc, Int::div_trunc)),
        Op::Div => by_sign(right, |d| quotient(left, d, Int::div_floor, Int::div_floor)),
        Op::Rem => {
            let divisor = magnitude(right);
            let of_negative = negated(&modulo(&meet(negated(left), &naturals()), &divisor));
            join(modulo(&meet(naturals(), left), &divisor), &of_negative)
        }
        Op::Mod => modulo(left, &magnitude(right)),
    })
}

pub(super) fn refine_operands(
    op: Op,
    result: &Interval,
    left: &mut Interval,
    right: &mut Interval,
) {
    if op.divides() {
        right.trim(&Int::ZERO);
    }
    match op {
        Op::Add | Op::Sub => refine_terms(op, result, left, right),
        Op::Mul => {
            refine_factor(left, result, right);
            refine_factor(right, result, left);
        }
        Op::Quot | Op::Div => {
            let rest = apply(if op == Op::Quot { Op::Rem } else { Op::Mod }, left, right);
            left.meet_with(&apply(Op::Add, &apply(Op::Mul, result, right), &rest));
        }
        // A remainder has the sign of the dividend, and is no larger.
        Op::Rem => left.meet_with(&Interval::new(
            result.low().filter(|low| low.is_positive()).cloned(),
            result.high().filter(|high| high.is_negative()).cloned(),
        )),
        Op::Mod => {}
    }
}

/// The absolute values.
pub(super) fn magnitude(values: &Interval) -> Interval {
    meet(join(negated(values), values), &at_least_distance_from_zero(values))
}

fn at_least_distance_from_zero(values: &Interval) -> Interval {
    let distances = [Some(Int::ZERO), values.low().cloned(), values.high().map(|high| -high)];
    Interval::new(distances.into_iter().flatten().max(), None)
}

fn zero() -> Interval {
    Interval::constant(&Int::ZERO)
}

fn naturals() -> Interval {
    Interval::at_least(Int::ZERO)
}

fn positive_part(values: &Interval) -> Interval {
    meet(Interval::at_least(Int::ONE), values)
}

fn negated(values: &Interval) -> Interval {
    Interval::new(values.high().map(|high| -high), values.low().map(|low| -low))
}

/// Extends an operation from positive operands to all but zero, by `f(-n) = -f(n)`.
fn by_sign(operand: &Interval, on_positive: impl Fn(&Interval) -> Interval) -> Interval {
    let on = |part: Interval| if part.is_bottom() { part } else { on_positive(&part) };
    if operand.low().is_some_and(Int::is_positive) {
        return on_positive(operand);
    }
    join(on(positive_part(operand)), &negated(&on(positive_part(&negated(operand)))))
}

/// `values * factor`, for a positive factor.
fn product(values: &Interval, factor: &Interval) -> Interval {
    let corner = |n: Option<&Int>, outward: fn(&Int) -> bool| {
        let n = n?;
        Some(n * if outward(n) { factor.high()? } else { factor.low()? })
    };
    Interval::new(corner(values.low(), Int::is_negative), corner(values.high(), Int::is_positive))
}

/// `values / divisor`, for a positive divisor, with a rounding for each bound.
fn quotient(values: &Interval, divisor: &Interval, low: Rounding, high: Rounding) -> Interval {
    let corner = |n: Option<&Int>, outward: fn(&Int) -> bool, round: Rounding| {
        let n = n?;
        match if outward(n) { divisor.low() } else { divisor.high() } {
            Some(d) => round(n, d),
            // Every divisor beyond the dividend gives the same quotient.
            None => round(n, &(n.abs() + Int::ONE)),
        }
    };
    Interval::new(
        corner(values.low(), Int::is_negative, low),
        corner(values.high(), Int::is_positive, high),
    )
}

/// `values mod divisor`, for a divisor that is not negative.
fn modulo(values: &Interval, divisor: &Interval) -> Interval {
    let divisor = positive_part(divisor);
    if values.is_bottom() || divisor.is_bottom() {
        return Interval::bottom();
    }
    let remainders = Interval::new(Some(Int::ZERO), divisor.high().map(|d| d - Int::ONE));
    let quotients = quotient(values, &divisor, Int::div_floor, Int::div_floor);
    if quotients.as_constant().is_some() {
        meet(remainders, &apply(Op::Sub, values, &product(&quotients, &divisor)))
    } else if values.leq(&naturals()) {
        meet(remainders, &Interval::new(None, values.high().cloned()))
    } else {
        remainders
    }
}

fn refine_factor(factor: &mut Interval, product: &Interval, other: &Interval) {
    if !product.contains(&Int::ZERO) {
        factor.trim(&Int::ZERO);
    } else if other.contains(&Int::ZERO) {
        return;
    }
    factor.meet_with(&by_sign(other, |d| quotient(product, d, Int::div_ceil, Int::div_floor)));
}

/// Moves huge bounds outward: to the limit if that lies outward, or else to infinity.
#[inline]
fn capped(values: Interval) -> Interval {
    static LIMIT: LazyLock<Int> = LazyLock::new(|| Int::from(2).pow(MAX_BITS as u32));
    let is_huge = |n: &Int| n.bits() > MAX_BITS;
    if !values.low().is_some_and(is_huge) && !values.high().is_some_and(is_huge) {
        return values;
    }
    let lowered =
        |n: Int| if is_huge(&n) { n.is_positive().then(|| LIMIT.clone()) } else { Some(n) };
    let high = values.high().and_then(|high| lowered(-high)).map(|n| -n);
    Interval::new(values.low().cloned().and_then(lowered), high)
}
