//! Linear stand-ins for products, quotients and remainders.
//!
//! Each such operation becomes a temporary dimension, with the linear facts that hold of it.

use super::pack::Pack;
use crate::Int;
use crate::relational::shape::{Constraint, Empty, Shape};
use crate::term::{Expr, Linear, Op, Var};
use crate::value::{Interval, Value};
use crate::{Domain, Lattice};

/// The most temporaries for one expression.
const MAX_TEMPORARIES: usize = 6;

/// The most bits in a bound that becomes a coefficient.
const MAX_FACTOR_BITS: usize = 64;

/// A pack with temporaries after its variables.
pub struct Workspace<S> {
    pub pack: Pack<S>,
    /// The operation for which each temporary stands.
    temporaries: Vec<(Op, Linear, Linear, Var)>,
    is_empty: bool,
}

impl<S: Shape> Workspace<S> {
    pub fn new(pack: Pack<S>) -> Workspace<S> {
        Workspace { pack, temporaries: Vec::new(), is_empty: false }
    }

    /// A form that equals `expr`, all of whose variables are in the pack. `None` is past the limits.
    pub fn linearize(&mut self, expr: &Expr) -> Result<Option<Linear>, Empty> {
        let form = Linear::of_with(expr, &mut |op, left, right| self.operation(op, left, right));
        if self.is_empty { Err(Empty) } else { Ok(form) }
    }

    /// The projection on the variables that `keep` accepts, without the temporaries.
    pub fn finish(self, keep: impl Fn(Var) -> bool) -> Option<Pack<S>> {
        self.pack.filter(|var| keep(var) && self.temporaries.iter().all(|entry| entry.3 != var))
    }

    /// A name that no dimension has.
    pub fn fresh(&self) -> Var {
        (0..=u32::MAX).rev().map(Var).find(|var| !self.pack.vars.contains(var)).unwrap_or(Var(0))
    }

    fn range(&self, form: &Linear) -> Interval {
        self.pack.shape.range(&self.pack.row(form))
    }

    fn operation(&mut self, op: Op, left: Linear, right: Linear) -> Option<Linear> {
        let (first, second) = (self.range(&left), self.range(&right));
        let exact = |range: &Interval| range.as_constant().filter(|n| is_small(n)).cloned();
        match (op, exact(&first), exact(&second)) {
            (Op::Mul, Some(factor), _) => Some(right.times(&factor)),
            (Op::Mul, _, Some(factor)) => Some(left.times(&factor)),
            (Op::Mul, ..) => self.product(left, right),
            (_, _, Some(divisor)) => {
                // Both roundings agree on a dividend that is not negative.
                let euclidean = matches!(op, Op::Div | Op::Mod) || is_at_least(&first, 0);
                let quotient = self.quotient(euclidean, &left, &divisor)?;
                let is_quotient = matches!(op, Op::Quot | Op::Div);
                Some(if is_quotient { quotient } else { left.plus(&-divisor, &quotient) })
            }
            _ => self.division(op, left, right),
        }
    }

    /// The temporary for `left op right`. If it is new, `facts` gives forms that are not negative.
    fn temporary(
        &mut self,
        (op, left, right): (Op, &Linear, &Linear),
        facts: impl FnOnce(Linear, &Interval, &Interval) -> Vec<Linear>,
    ) -> Option<Linear> {
        let mut known = self.temporaries.iter();
        if let Some((.., var)) = known.find(|(o, l, r, _)| (*o, l, r) == (op, left, right)) {
            return Some((*var).into());
        }
        if self.temporaries.len() == MAX_TEMPORARIES {
            return None;
        }
        let (first, second) = (self.range(left), self.range(right));
        let var = self.fresh();
        self.temporaries.push((op, left.clone(), right.clone(), var));
        self.pack = self.pack.product(&Pack::single(var, Interval::top()));
        let range = Interval::apply(op, &first, &second);
        let facts = facts(var.into(), &first, &second);
        let rows = facts.into_iter().map(|fact| self.pack.row(&fact.tightened()));
        let mut constraints: Vec<Constraint> = rows.map(Constraint::non_negative).collect();
        let dims = self.pack.vars.len();
        constraints.extend(Constraint::bounds(dims - 1, dims, &range, &Interval::top()));
        self.is_empty = range.is_bottom() || self.pack.shape.constrain(&constraints).is_err();
        (!self.is_empty).then(|| var.into())
    }

    fn product(&mut self, left: Linear, right: Linear) -> Option<Linear> {
        let (left, right) = if left <= right { (left, right) } else { (right, left) };
        self.temporary((Op::Mul, &left, &right), |product, first, second| {
            // `(left - a) * (right - b)`, multiplied out.
            let shifted = |a: &Int, b: &Int| {
                product.clone().plus(&-b, &left).plus(&-a, &right).plus(&(a * b), &Int::ONE.into())
            };
            let mut facts = Vec::new();
            // McCormick's envelope: the distances from two bounds have a product of known sign.
            for (a, a_side) in small_bounds(first) {
                for (b, b_side) in small_bounds(second) {
                    facts.push(shifted(a, b).times(&(&a_side * b_side)));
                }
            }
            // No integer lies strictly between two neighbours, so `n * (n - 1) >= 0`.
            if let Some(gap) = difference(&right, &left).as_constant() {
                let starts = [Int::MINUS_ONE, Int::ZERO].into_iter();
                let near = starts.chain(first.low().filter(|n| is_small(n)).cloned());
                facts.extend(near.map(|start| shifted(&start, &(&start + gap + Int::ONE))));
            }
            facts
        })
    }

    /// The quotient by a constant, with `dividend = divisor * quotient + remainder`.
    fn quotient(&mut self, euclidean: bool, dividend: &Linear, divisor: &Int) -> Option<Linear> {
        let remainders = Interval::new(Some(Int::ZERO), Some(divisor.abs() - Int::ONE));
        let is_quotient =
            |form: &Linear| self.range(&dividend.clone().plus(&-divisor, form)).leq(&remainders);
        if euclidean
            && let Some(known) =
                self.pack.vars.iter().map(|&var| Linear::from(var)).find(is_quotient)
        {
            return Some(known);
        }
        let op = if euclidean { Op::Div } else { Op::Quot };
        self.temporary((op, dividend, &divisor.clone().into()), |quotient, range, _| {
            let remainder = dividend.clone().plus(&-divisor, &quotient);
            let most = divisor.abs() - Int::ONE;
            let least = if euclidean { Int::ZERO } else { -&most };
            let most = if !euclidean && is_at_most(range, 0) { Int::ZERO } else { most };
            vec![difference(&remainder, &least.into()), difference(&most.into(), &remainder)]
        })
    }

    /// A quotient or remainder whose divisor varies.
    fn division(&mut self, op: Op, dividend: Linear, divisor: Linear) -> Option<Linear> {
        let is_remainder = matches!(op, Op::Rem | Op::Mod);
        let gap = self.range(&difference(&divisor, &dividend));
        if is_at_least(&self.range(&dividend), 0) && is_at_least(&gap, 1) {
            return Some(if is_remainder { dividend } else { Int::ZERO.into() });
        }
        self.temporary((op, &dividend, &divisor), |result, first, second| {
            let mut facts = Vec::new();
            let negated = result.clone().times(&Int::MINUS_ONE);
            if let Some(size) = absolute(&divisor, second).filter(|_| is_remainder) {
                let most = difference(&size, &Int::ONE.into());
                facts.extend([difference(&most, &result), difference(&most, &negated)]);
            }
            // Only a Euclidean remainder of a negative number can be larger than its dividend.
            if let Some(size) = absolute(&dividend, first)
                && (op != Op::Mod || is_at_least(first, 0))
            {
                facts.extend([difference(&size, &result), difference(&size, &negated)]);
            }
            if let Some(least) = second.low().filter(|least| least.is_positive() && is_small(least))
                && is_at_least(first, 0)
            {
                if !is_remainder {
                    facts.push(dividend.clone().plus(&-least, &result));
                } else if is_at_most(&gap, 0) {
                    facts.push(difference(&difference(&dividend, &divisor), &result));
                }
            }
            facts
        })
    }
}

pub fn difference(left: &Linear, right: &Linear) -> Linear {
    left.clone().plus(&Int::MINUS_ONE, right)
}

/// The absolute value of `form`, if `range` gives its sign.
fn absolute(form: &Linear, range: &Interval) -> Option<Linear> {
    if is_at_least(range, 0) {
        Some(form.clone())
    } else {
        is_at_most(range, 0).then(|| form.clone().times(&Int::MINUS_ONE))
    }
}

/// The bounds that may become coefficients, each with the sign of a value's distance from it.
fn small_bounds(range: &Interval) -> impl Iterator<Item = (&Int, Int)> {
    let bounds = [range.low().zip(Some(Int::ONE)), range.high().zip(Some(Int::MINUS_ONE))];
    bounds.into_iter().flatten().filter(|(bound, _)| is_small(bound))
}

fn is_small(number: &Int) -> bool {
    number.bits() <= MAX_FACTOR_BITS
}

pub fn is_at_least(range: &Interval, least: i64) -> bool {
    range.low().is_some_and(|lower| *lower >= least.into())
}

pub fn is_at_most(range: &Interval, most: i64) -> bool {
    range.high().is_some_and(|upper| *upper <= most.into())
}
