//! Polynomials with integer coefficients.

use std::cmp::Ordering;
use std::ops::{Add, Mul, Neg, Sub};

use smallvec::SmallVec;

use super::{Cond, Expr, Linear, Op, Rel, Var};
use crate::Int;

/// A product of variables. The default is the empty product, 1.
///
/// The order is graded: by degree, then by the greatest variables. Multiplication preserves it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Monomial(SmallVec<[Var; 4]>);

impl Monomial {
    /// The product of `factors`, which may repeat and come in any order.
    pub fn new(factors: impl IntoIterator<Item = Var>) -> Monomial {
        let mut factors: SmallVec<[Var; 4]> = factors.into_iter().collect();
        factors.sort_unstable();
        Monomial(factors)
    }

    /// The factors in ascending order, each as often as its exponent says.
    #[inline]
    pub fn factors(&self) -> &[Var] {
        &self.0
    }

    /// The number of factors.
    #[inline]
    pub fn degree(&self) -> usize {
        self.0.len()
    }

    /// The product of both.
    pub fn times(&self, other: &Monomial) -> Monomial {
        Monomial::new(self.0.iter().chain(&other.0).copied())
    }

    /// The factors that are left when those shared with `other` are cancelled.
    pub fn without(&self, other: &Monomial) -> Monomial {
        let mut cancelled = other.0.iter().peekable();
        let kept = self.0.iter().filter(|var| {
            while cancelled.next_if(|other| other < var).is_some() {}
            cancelled.next_if_eq(var).is_none()
        });
        Monomial(kept.copied().collect())
    }

    /// Whether `multiple` has all these factors.
    #[inline]
    pub fn divides(&self, multiple: &Monomial) -> bool {
        let mut rest = multiple.0.iter();
        self.0.iter().all(|var| rest.any(|other| other == var))
    }

    /// The value in `store`.
    pub fn eval(&self, store: &impl Fn(Var) -> Int) -> Int {
        self.0.iter().fold(Int::ONE, |product, var| product * store(*var))
    }
}

impl Ord for Monomial {
    #[inline]
    fn cmp(&self, other: &Monomial) -> Ordering {
        let by_degree = self.degree().cmp(&other.degree());
        by_degree.then_with(|| self.0.iter().rev().cmp(other.0.iter().rev()))
    }
}

impl PartialOrd for Monomial {
    #[inline]
    fn partial_cmp(&self, other: &Monomial) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl From<Var> for Monomial {
    fn from(var: Var) -> Monomial {
        Monomial::new([var])
    }
}

/// A sum of monomials with integer coefficients. The default is 0.
///
/// The terms descend and none is zero, so equal polynomials compare equal.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Polynomial(Vec<(Monomial, Int)>);

impl Polynomial {
    /// The greatest degree that the size-capped operations give.
    pub const MAX_DEGREE: usize = 24;
    /// The most terms, before like ones are collected, in a product of the size-capped operations.
    pub const MAX_TERMS: usize = 4096;
    /// The most bits in a coefficient of such a product.
    pub const MAX_BITS: usize = 4096;

    /// The sum of `terms`, which may repeat and come in any order.
    pub fn new(terms: impl IntoIterator<Item = (Monomial, Int)>) -> Polynomial {
        let mut terms: Vec<_> = terms.into_iter().collect();
        terms.sort_by(|a, b| b.0.cmp(&a.0));
        terms.dedup_by(|later, earlier| {
            let same = later.0 == earlier.0;
            if same {
                earlier.1 += &later.1;
            }
            same
        });
        terms.retain(|(_, coefficient)| !coefficient.is_zero());
        Polynomial(terms)
    }

    /// The polynomial of `expr`, unless it divides by or into a variable, or passes a size cap.
    pub fn of(expr: &Expr) -> Option<Polynomial> {
        let mut terms = Vec::new();
        collect(expr, &Int::ONE, &mut terms)?;
        Some(Polynomial::new(terms))
    }

    /// The polynomial of `left - right`, under the conditions of [`Polynomial::of`].
    pub fn difference(left: &Expr, right: &Expr) -> Option<Polynomial> {
        Some(&Polynomial::of(left)? - &Polynomial::of(right)?)
    }

    /// The monomials with their coefficients, the greatest first.
    #[inline]
    pub fn terms(&self) -> &[(Monomial, Int)] {
        &self.0
    }

    /// Whether this is 0.
    #[inline]
    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    /// The greatest degree of a term, or 0 if there is none.
    #[inline]
    pub fn degree(&self) -> usize {
        self.0.first().map_or(0, |(monomial, _)| monomial.degree())
    }

    /// The coefficient of `monomial`.
    pub fn coefficient(&self, monomial: &Monomial) -> Int {
        let found = self.0.binary_search_by(|(other, _)| monomial.cmp(other));
        found.map_or(Int::ZERO, |index| self.0[index].1.clone())
    }

    /// The constant term.
    pub fn constant(&self) -> Int {
        self.0.last().filter(|(last, _)| last.degree() == 0).map_or(Int::ZERO, |(_, n)| n.clone())
    }

    /// The value, if no variable occurs.
    pub fn as_constant(&self) -> Option<Int> {
        (self.degree() == 0).then(|| self.constant())
    }

    /// The same sum as a linear form, if its degree is at most 1.
    pub fn to_linear(&self) -> Option<Linear> {
        let terms = self.0.iter().filter_map(|(m, a)| Some((*m.0.first()?, a.clone())));
        (self.degree() <= 1).then(|| Linear::new(terms, self.constant()))
    }

    /// The variables, with repeats.
    pub fn vars(&self) -> impl Iterator<Item = Var> + '_ {
        self.0.iter().flat_map(|(monomial, _)| monomial.0.iter().copied())
    }

    /// `factor * self`.
    pub fn times(mut self, factor: &Int) -> Polynomial {
        if factor.is_zero() {
            self.0.clear();
        }
        self.0.iter_mut().for_each(|(_, coefficient)| *coefficient *= factor);
        self
    }

    /// `self + factor * monomial * other`.
    pub fn plus(&self, factor: &Int, monomial: &Monomial, other: &Polynomial) -> Polynomial {
        let mut sum = Vec::with_capacity(self.0.len() + other.0.len());
        let mut mine = self.0.iter().peekable();
        for (theirs, coefficient) in &other.0 {
            let (product, mut coefficient) = (theirs.times(monomial), factor * coefficient);
            while let Some(term) = mine.next_if(|(greater, _)| *greater > product) {
                sum.push(term.clone());
            }
            if let Some((_, same)) = mine.next_if(|(same, _)| *same == product) {
                coefficient += same;
            }
            if !coefficient.is_zero() {
                sum.push((product, coefficient));
            }
        }
        sum.extend(mine.cloned());
        Polynomial(sum)
    }

    /// The product, unless it passes a size cap. Scaling by a constant is capped in bits only.
    pub fn checked_mul(&self, other: &Polynomial) -> Option<Polynomial> {
        let scales = self.degree() == 0 || other.degree() == 0;
        let small = self.degree() + other.degree() <= Polynomial::MAX_DEGREE
            && self.0.len().saturating_mul(other.0.len()) <= Polynomial::MAX_TERMS;
        ((scales || small) && self.bits() + other.bits() <= Polynomial::MAX_BITS)
            .then(|| self * other)
    }

    /// The most bits in a coefficient.
    pub fn bits(&self) -> usize {
        self.0.iter().map(|(_, coefficient)| coefficient.bits()).max().unwrap_or(0)
    }

    /// This polynomial with every variable replaced at once, unless that passes a size cap.
    pub fn substitute(
        &self,
        replacement: &mut impl FnMut(Var) -> Polynomial,
    ) -> Option<Polynomial> {
        let mut terms = Vec::new();
        for (monomial, coefficient) in &self.0 {
            let mut product = Polynomial::from(coefficient.clone());
            for var in &monomial.0 {
                product = product.checked_mul(&replacement(*var))?;
            }
            terms.extend(product.0);
        }
        Some(Polynomial::new(terms))
    }

    /// The greatest common divisor of all coefficients, or 0 if there is none.
    pub fn content(&self) -> Int {
        self.0.iter().fold(Int::ZERO, |gcd, (_, coefficient)| gcd.gcd(coefficient))
    }

    /// The polynomial with the same zeros whose coefficients are coprime and start positive.
    pub fn primitive(self) -> Polynomial {
        let content = self.content();
        let negative = self.0.first().is_some_and(|(_, first)| first.is_negative());
        self.floor_divided(&if negative { -content } else { content })
    }

    /// The polynomial `p` whose variable terms are coprime such that, on integers, `p >= 0` means
    /// `self >= 0`.
    pub fn tightened(self) -> Polynomial {
        let varying = self.0.iter().filter(|(monomial, _)| monomial.degree() > 0);
        let content = varying.fold(Int::ZERO, |gcd, (_, coefficient)| gcd.gcd(coefficient));
        self.floor_divided(&content)
    }

    fn floor_divided(mut self, divisor: &Int) -> Polynomial {
        if !divisor.is_zero() && !divisor.is_one() {
            self.0.retain_mut(|(_, coefficient)| {
                *coefficient = coefficient.div_floor(divisor).unwrap_or_default();
                !coefficient.is_zero()
            });
        }
        self
    }

    /// The value in `store`.
    pub fn eval(&self, store: &impl Fn(Var) -> Int) -> Int {
        self.0.iter().fold(Int::ZERO, |sum, (monomial, a)| sum + a * monomial.eval(store))
    }

    /// The polynomial as a person would write it: `2 * x * x - y + 1`.
    pub fn to_expr(&self) -> Expr {
        let mut terms: Vec<_> = self.0.iter().filter(|(m, _)| m.degree() > 0).collect();
        terms.sort_by_key(|(m, a)| (a.is_negative(), std::cmp::Reverse(m.degree()), m.factors()));
        let constant = (Monomial::default(), self.constant());
        if terms.first().is_none_or(|(_, first)| first.is_negative()) {
            let start = Expr::Const(constant.1);
            return terms.into_iter().fold(start, |sum, term| sum - magnitude(term));
        }
        terms.extend((!constant.1.is_zero()).then_some(&constant));
        terms[1..].iter().fold(magnitude(terms[0]), |sum, term| {
            Expr::binary(if term.1.is_negative() { Op::Sub } else { Op::Add }, sum, magnitude(term))
        })
    }

    /// `self rel 0` as a person would write it: `x * x <= y + 1`, with no negative coefficient.
    pub fn to_cond(&self, rel: Rel) -> Cond {
        if let Some(linear) = self.to_linear() {
            return linear.to_cond(rel);
        }
        if self.0[0].1.is_negative() {
            return (-self).to_cond(rel.flipped());
        }
        let positive = self.0.iter().filter(|(m, a)| m.degree() > 0 && a.is_positive());
        let left = Polynomial(positive.cloned().collect());
        Cond::Compare(rel, left.to_expr(), (&left - self).to_expr())
    }
}

/// Appends the terms of `sign * expr`, so that a long sum is sorted once.
fn collect(expr: &Expr, sign: &Int, terms: &mut Vec<(Monomial, Int)>) -> Option<()> {
    match expr {
        Expr::Const(n) => terms.push((Monomial::default(), sign * n)),
        Expr::Var(var) => terms.push(((*var).into(), sign.clone())),
        Expr::Binary(op @ (Op::Add | Op::Sub), operands) => {
            collect(&operands[0], sign, terms)?;
            collect(&operands[1], &if *op == Op::Sub { -sign } else { sign.clone() }, terms)?;
        }
        Expr::Binary(op, operands) => {
            let (left, right) = (Polynomial::of(&operands[0])?, Polynomial::of(&operands[1])?);
            let result = match op {
                Op::Mul => left.checked_mul(&right)?,
                _ => op.apply(&left.as_constant()?, &right.as_constant()?)?.into(),
            };
            terms.extend(result.times(sign).0);
        }
    }
    Some(())
}

/// A term without its sign.
fn magnitude((monomial, coefficient): &(Monomial, Int)) -> Expr {
    let size = Some(coefficient.abs()).filter(|size| !size.is_one()).map(Expr::Const);
    let factors = size.into_iter().chain(monomial.0.iter().map(|var| Expr::Var(*var)));
    factors.reduce(|product, next| product * next).unwrap_or_else(|| 1.into())
}

impl Add for &Polynomial {
    type Output = Polynomial;

    fn add(self, other: &Polynomial) -> Polynomial {
        self.plus(&Int::ONE, &Monomial::default(), other)
    }
}

impl Sub for &Polynomial {
    type Output = Polynomial;

    fn sub(self, other: &Polynomial) -> Polynomial {
        self.plus(&Int::MINUS_ONE, &Monomial::default(), other)
    }
}

impl Mul for &Polynomial {
    type Output = Polynomial;

    fn mul(self, other: &Polynomial) -> Polynomial {
        let pairs = self.0.iter().flat_map(|mine| other.0.iter().map(move |theirs| (mine, theirs)));
        Polynomial::new(pairs.map(|((m, a), (n, b))| (m.times(n), a * b)))
    }
}

impl Neg for &Polynomial {
    type Output = Polynomial;

    fn neg(self) -> Polynomial {
        self.clone().times(&Int::MINUS_ONE)
    }
}

impl From<Int> for Polynomial {
    fn from(constant: Int) -> Polynomial {
        Polynomial::new([(Monomial::default(), constant)])
    }
}

impl From<Monomial> for Polynomial {
    fn from(monomial: Monomial) -> Polynomial {
        Polynomial(vec![(monomial, Int::ONE)])
    }
}

impl From<Var> for Polynomial {
    fn from(var: Var) -> Polynomial {
        Monomial::from(var).into()
    }
}

impl From<&Linear> for Polynomial {
    fn from(form: &Linear) -> Polynomial {
        let terms = form.terms().iter().rev().map(|(var, a)| (Monomial::from(*var), a.clone()));
        Polynomial::new(terms.chain([(Monomial::default(), form.constant().clone())]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const X: Var = Var(0);
    const Y: Var = Var(1);

    #[test]
    fn every_operation_keeps_the_meaning() {
        let (x, y) = (Expr::from(X), Expr::from(Y));
        let samples = [
            Expr::from(0),
            x.clone() * 4 - 6,
            (x.clone() - Y) * (x.clone() + Y) * 2 + 3,
            Expr::from(1) - y.clone() * Y * X,
            -(x * Y) + y * 3,
        ];
        for (a, b) in samples.iter().flat_map(|a| samples.iter().map(move |b| (a, b))) {
            let (p, q) = (Polynomial::of(a).unwrap(), Polynomial::of(b).unwrap());
            let nested = p.substitute(&mut |var| if var == X { q.clone() } else { var.into() });
            for point in 0..49i64 {
                let store = |var| Int::from(if var == X { point / 7 - 3 } else { point % 7 - 3 });
                let (m, n) = (a.eval(&store).unwrap(), b.eval(&store).unwrap());
                assert_eq!((&p + &q).eval(&store), &m + &n);
                assert_eq!((&p * &q).to_expr().eval(&store), Some(&m * &n));
                assert_eq!(p.clone().primitive().eval(&store).is_zero(), m.is_zero());
                assert_eq!(p.clone().tightened().eval(&store).is_negative(), m.is_negative());
                let inner = |var| if var == X { n.clone() } else { store(var) };
                assert_eq!(nested.as_ref().map(|nested| nested.eval(&store)), a.eval(&inner));
                for rel in Rel::ALL {
                    assert_eq!((&p - &q).to_cond(rel).eval(&store), Some(rel.holds(m.cmp(&n))));
                }
            }
        }
    }

    #[test]
    fn monomials_cancel_and_are_ordered_by_degree_first() {
        let (xxy, xyy) = (Monomial::new([X, Y, X]), Monomial::new([Y, Y, X]));
        assert_eq!(xxy.without(&xyy), X.into());
        assert!(Monomial::new([X, Y]).divides(&xxy) && !xxy.divides(&xyy));
        assert!(Monomial::new([Y, Y]) < xxy && xxy < xyy);
    }

    #[test]
    fn repeated_squaring_hits_the_cap() {
        let power = (0..200).fold(Expr::from(X), |power, _| power.clone() * power);
        assert_eq!(Polynomial::of(&power), None);
    }
}
