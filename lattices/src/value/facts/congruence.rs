//! Residue classes: the sets `{modulus * k + residue}`, for all integers `k`.

use std::fmt;

use crate::term::{Cond, Expr, Op, Rel, Var};
use crate::value::{Facts, MAX_BITS, Value, meet, refine_terms};
use crate::{Domain, Int, Lattice};

/// A residue class. The modulus 0 gives a single integer, and the modulus 1 gives all.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Congruence(Option<Class>);

/// The modulus is not negative. Unless it is 0, the residue is in `0..modulus`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Class {
    modulus: Int,
    residue: Int,
}

impl Congruence {
    /// The integers that differ from `residue` by a multiple of `modulus`.
    pub fn new(modulus: Int, residue: Int) -> Congruence {
        let residue = residue.rem_euclid(&modulus).unwrap_or(residue);
        Congruence(Some(Class { modulus: modulus.abs(), residue }))
    }

    /// The modulus and the residue, unless the set is empty.
    pub fn parts(&self) -> Option<(&Int, &Int)> {
        self.0.as_ref().map(|class| (&class.modulus, &class.residue))
    }

    /// The integer described, if there is exactly one.
    pub fn as_constant(&self) -> Option<&Int> {
        self.parts().and_then(|(modulus, residue)| modulus.is_zero().then_some(residue))
    }

    fn capped(modulus: Int, residue: Int) -> Congruence {
        let class = Congruence::new(modulus, residue);
        match class.parts() {
            Some((m, r)) if m.bits().max(r.bits()) > MAX_BITS => Congruence::top(),
            _ => class,
        }
    }

    fn multiples(&self) -> Congruence {
        Congruence::apply(Op::Mul, self, &Congruence::top())
    }

    /// Keeps the integers whose product with one in `factor` may be in `product`.
    fn refine_factor(&mut self, product: &Congruence, factor: &Congruence) {
        if factor.as_constant().is_some_and(|n| !n.is_zero()) {
            let divisible = meet(factor.multiples(), product);
            self.meet_with(&Congruence::apply(Op::Div, &divisible, factor));
        }
    }
}

impl Class {
    fn contains(&self, n: &Int) -> bool {
        (n - &self.residue).is_multiple_of(&self.modulus)
    }

    fn leq(&self, other: &Class) -> bool {
        self.modulus.is_multiple_of(&other.modulus) && other.contains(&self.residue)
    }

    /// The Chinese remainder theorem, for two moduli other than 0.
    fn intersection(&self, other: &Class) -> Option<Congruence> {
        // Euclid's algorithm keeps `gcd ≡ factor * self.modulus`, modulo `other.modulus`.
        let (mut gcd, mut factor) = (self.modulus.clone(), Int::ONE);
        let (mut rest, mut rest_factor) = (other.modulus.clone(), Int::ZERO);
        while let Some(quotient) = gcd.div_trunc(&rest) {
            let next = (gcd - &quotient * &rest, factor - &quotient * &rest_factor);
            (gcd, factor) = (rest, rest_factor);
            (rest, rest_factor) = next;
        }
        let gap = &other.residue - &self.residue;
        if !gap.is_multiple_of(&gcd) {
            return None;
        }
        let residue = &self.residue + gap.div_trunc(&gcd)? * factor * &self.modulus;
        Some(Congruence::new(self.modulus.div_trunc(&gcd)? * &other.modulus, residue))
    }

    /// The result of a division, or `None` if the divisor can only be 0.
    fn divide(&self, op: Op, divisor: &Class) -> Option<Congruence> {
        let (d, is_constant) = (&divisor.residue, divisor.modulus.is_zero());
        if is_constant && self.modulus.is_zero() {
            return Some(Congruence::capped(Int::ZERO, op.apply(&self.residue, d)?));
        }
        if is_constant && d.is_zero() {
            return None;
        }
        if self.modulus.is_zero() && self.residue.is_zero() {
            return Some(Congruence::constant(&Int::ZERO));
        }
        // Truncation depends on the dividend's sign, unless nothing is left over.
        let same_remainder = is_constant
            && self.modulus.is_multiple_of(d)
            && (matches!(op, Op::Div | Op::Mod) || self.residue.is_multiple_of(d));
        Some(match (matches!(op, Op::Quot | Op::Div), same_remainder) {
            (true, true) => {
                Congruence::new(self.modulus.div_trunc(d)?, self.residue.div_euclid(d)?)
            }
            (true, false) => Congruence::top(),
            (false, true) => Congruence::constant(&self.residue.rem_euclid(d)?),
            (false, false) => {
                Congruence::new(self.modulus.gcd(&divisor.modulus).gcd(d), self.residue.clone())
            }
        })
    }
}

impl Lattice for Congruence {
    fn bottom() -> Congruence {
        Congruence(None)
    }

    fn is_bottom(&self) -> bool {
        self.0.is_none()
    }

    fn leq(&self, other: &Congruence) -> bool {
        self.0.as_ref().is_none_or(|a| other.0.as_ref().is_some_and(|b| a.leq(b)))
    }

    fn join_with(&mut self, other: &Congruence) {
        match (&self.0, &other.0) {
            (_, None) => {}
            (None, _) => self.clone_from(other),
            (Some(a), Some(b)) => {
                let modulus = a.modulus.gcd(&b.modulus).gcd(&(&a.residue - &b.residue));
                *self = Congruence::new(modulus, a.residue.clone());
            }
        }
    }
}

// A modulus has finitely many divisors, so the join serves as the widening.
impl Domain for Congruence {
    fn top() -> Congruence {
        Congruence(Some(Class { modulus: Int::ONE, residue: Int::ZERO }))
    }

    fn meet_with(&mut self, other: &Congruence) {
        if other.is_top() || self.leq(other) {
            return;
        }
        *self = match (&self.0, &other.0) {
            (Some(a), Some(b)) if b.leq(a) => other.clone(),
            (Some(a), Some(b)) if !a.modulus.is_zero() && !b.modulus.is_zero() => {
                if a.modulus.bits() + b.modulus.bits() > MAX_BITS {
                    return;
                }
                a.intersection(b).unwrap_or(Congruence(None))
            }
            _ => Congruence(None),
        };
    }

    fn narrow_with(&mut self, next: &Congruence) {
        self.meet_with(next);
    }
}

impl Value for Congruence {
    fn constant(n: &Int) -> Congruence {
        Congruence(Some(Class { modulus: Int::ZERO, residue: n.clone() }))
    }

    fn from_facts(facts: &Facts) -> Congruence {
        facts.congruence().clone()
    }

    fn to_facts(&self) -> Facts {
        self.clone().into()
    }

    fn apply(op: Op, left: &Congruence, right: &Congruence) -> Congruence {
        let (Some(a), Some(b)) = (&left.0, &right.0) else { return Congruence(None) };
        match op {
            Op::Add => Congruence::capped(a.modulus.gcd(&b.modulus), &a.residue + &b.residue),
            Op::Sub => Congruence::capped(a.modulus.gcd(&b.modulus), &a.residue - &b.residue),
            Op::Mul => {
                let modulus = &a.modulus * b.modulus.gcd(&b.residue);
                Congruence::capped(modulus.gcd(&(&b.modulus * &a.residue)), &a.residue * &b.residue)
            }
            Op::Quot | Op::Rem | Op::Div | Op::Mod => a.divide(op, b).unwrap_or(Congruence(None)),
        }
    }

    fn contains(&self, n: &Int) -> bool {
        self.0.as_ref().is_some_and(|class| class.contains(n))
    }

    fn to_cond(&self, var: Var) -> Cond {
        match self.parts() {
            None => Cond::FALSE,
            Some((modulus, _)) if modulus.is_one() => Cond::TRUE,
            Some((modulus, n)) if modulus.is_zero() => Cond::compare(var, Rel::Eq, n.clone()),
            Some((modulus, residue)) => {
                let remainder = Expr::binary(Op::Mod, var.into(), modulus.clone().into());
                Cond::compare(remainder, Rel::Eq, residue.clone())
            }
        }
    }

    fn square(&self) -> Congruence {
        let Some((m, r)) = self.parts() else { return Congruence(None) };
        // (mk + r)² = r² + (m² + 2mr)k + m²(k² - k), and k² - k is even.
        let step = m * (m + r + r);
        Congruence::capped(step.gcd(&(m * (m + m))), r * r)
    }

    fn refine_operands(op: Op, result: &Congruence, left: &mut Congruence, right: &mut Congruence) {
        match op {
            Op::Add | Op::Sub => refine_terms(op, result, left, right),
            Op::Mul => {
                left.refine_factor(result, right);
                right.refine_factor(result, left);
            }
            Op::Rem | Op::Mod => {
                left.meet_with(&Congruence::apply(Op::Add, &right.multiples(), result));
            }
            Op::Quot | Op::Div => {}
        }
    }

    fn refine_comparison(rel: Rel, left: &mut Congruence, right: &mut Congruence) {
        if rel == Rel::Eq {
            left.meet_with(right);
            right.meet_with(left);
        } else if let (Some(a), Some(b)) = (left.as_constant(), right.as_constant())
            && !rel.holds(a.cmp(b))
        {
            (*left, *right) = (Congruence(None), Congruence(None));
        }
    }
}

impl fmt::Display for Congruence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.parts() {
            None => f.write_str("none"),
            Some((modulus, _)) if modulus.is_one() => f.write_str("any"),
            Some((modulus, n)) if modulus.is_zero() => write!(f, "{n}"),
            Some((modulus, residue)) => write!(f, "{residue} (mod {modulus})"),
        }
    }
}
