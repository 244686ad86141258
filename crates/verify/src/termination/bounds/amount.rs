//! Symbolic numbers that are never negative, and that only grow when a linear form in them does.
//! So a form may be replaced by anything that bounds it.

use std::collections::BTreeMap;

use implint_lattices::Int;
use implint_lattices::term::{Linear, Var};

use super::growth::Growth;

/// A sum of products, each with a positive coefficient.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Amount(pub(super) BTreeMap<Vec<Factor>, Int>);

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Factor {
    /// The form, or 0 if that is negative.
    Positive(Linear),
    Max(Amount, Amount),
    Applied(Curve, Amount),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Curve {
    /// To the base 2, rounded down, and 0 at 0.
    Log,
    /// The square root, rounded down.
    Root,
    /// 1 + 2 + ... + n.
    Triangle,
    /// The quotient by this positive number, rounded up.
    Share(Int),
}

impl Curve {
    fn at(&self, n: &Int) -> Int {
        match self {
            Curve::Log => (n.bits().saturating_sub(1) as i64).into(),
            Curve::Root => (0..n.bits().div_ceil(2) as u32).rev().fold(Int::ZERO, |root, bit| {
                let next = &root + Int::from(2).pow(bit);
                if &next * &next <= *n { next } else { root }
            }),
            Curve::Triangle => (n * (n + Int::ONE)).div_floor(&2.into()).unwrap_or_default(),
            Curve::Share(divisor) => n.div_ceil(divisor).unwrap_or_default(),
        }
    }
}

impl From<Int> for Amount {
    fn from(n: Int) -> Amount {
        Amount(n.is_positive().then(|| (Vec::new(), n)).into_iter().collect())
    }
}

impl From<Factor> for Amount {
    fn from(factor: Factor) -> Amount {
        Amount([(vec![factor], Int::ONE)].into())
    }
}

impl From<Linear> for Amount {
    fn from(form: Linear) -> Amount {
        form.as_constant().cloned().map_or_else(|| Factor::Positive(form).into(), Amount::from)
    }
}

impl Amount {
    pub fn one() -> Amount {
        Int::ONE.into()
    }

    pub fn plus(mut self, other: Amount) -> Amount {
        for (factors, coefficient) in other.0 {
            *self.0.entry(factors).or_default() += coefficient;
        }
        self
    }

    pub fn times(&self, other: &Amount) -> Amount {
        let pairs = self.0.iter().flat_map(|left| other.0.iter().map(move |right| (left, right)));
        pairs.fold(Amount::default(), |sum, (left, right)| {
            let mut factors = [&left.0[..], right.0].concat();
            factors.sort();
            sum.plus(Amount([(factors, left.1 * right.1)].into()))
        })
    }

    pub fn or_more(self, other: Amount) -> Amount {
        match (self.is_within(&other), other.is_within(&self)) {
            (true, _) => other,
            (_, true) => self,
            _ => Factor::Max(self, other).into(),
        }
    }

    pub fn through(self, curve: Curve) -> Amount {
        match self.growth() {
            _ if curve == Curve::Share(Int::ONE) => self,
            Growth::CONSTANT => curve.at(&self.eval(&|_| Int::ZERO)).into(),
            _ => Factor::Applied(curve, self).into(),
        }
    }

    /// The one factor that this is.
    pub fn as_factor(&self) -> Option<&Factor> {
        let (factors, coefficient) = self.0.first_key_value().filter(|_| self.0.len() == 1)?;
        factors.first().filter(|_| factors.len() == 1 && coefficient.is_one())
    }

    /// Whether it is plain to see that this never exceeds `other`.
    fn is_within(&self, other: &Amount) -> bool {
        match (self.as_factor(), other.as_factor()) {
            (Some(Factor::Positive(a)), Some(Factor::Positive(b))) => {
                a.terms() == b.terms() && a.constant() <= b.constant()
            }
            (_, Some(Factor::Max(a, b))) if self.is_within(a) || self.is_within(b) => true,
            _ => self.0.iter().all(|(factors, n)| other.0.get(factors).is_some_and(|m| n <= m)),
        }
    }

    /// The value, given that of each linear form.
    pub fn eval(&self, value: &dyn Fn(&Linear) -> Int) -> Int {
        let of = |factor: &Factor| match factor {
            Factor::Positive(form) => value(form).max(Int::ZERO),
            Factor::Max(a, b) => a.eval(value).max(b.eval(value)),
            Factor::Applied(curve, inner) => curve.at(&inner.eval(value)),
        };
        let products = self.0.iter().map(|(all, n)| all.iter().fold(n.clone(), |n, it| n * of(it)));
        products.fold(Int::ZERO, |sum, product| sum + product)
    }

    /// This with a `bound` in place of each linear form.
    pub fn substitute(&self, bound: &mut dyn FnMut(&Linear) -> Option<Amount>) -> Option<Amount> {
        let mut sum = Amount::default();
        for (factors, coefficient) in &self.0 {
            let mut product = Amount::from(coefficient.clone());
            for factor in factors {
                let factor = match factor {
                    Factor::Positive(form) => bound(form)?,
                    Factor::Max(a, b) => a.substitute(bound)?.or_more(b.substitute(bound)?),
                    Factor::Applied(curve, it) => it.substitute(bound)?.through(curve.clone()),
                };
                product = product.times(&factor).if_readable()?;
            }
            sum = sum.plus(product);
        }
        sum.if_readable()
    }

    /// Its variables, once for each time that they are written.
    pub fn vars(&self) -> Vec<Var> {
        let of = |factor: &Factor| match factor {
            Factor::Positive(form) => form.terms().iter().map(|(var, _)| *var).collect(),
            Factor::Max(a, b) => [a.vars(), b.vars()].concat(),
            Factor::Applied(_, inner) => inner.vars(),
        };
        self.0.keys().flatten().flat_map(of).collect()
    }

    /// This, unless it is too long to be of use. Products of such would take long to make.
    pub fn if_readable(self) -> Option<Amount> {
        (self.vars().len() <= 200 && self.0.values().all(|n| n.bits() <= 512)).then_some(self)
    }

    pub fn growth(&self) -> Growth {
        let of = |factor: &Factor| match factor {
            Factor::Positive(_) => Growth::LINEAR,
            Factor::Max(a, b) => a.growth().max(b.growth()),
            Factor::Applied(Curve::Log, _) => Growth::LOGARITHMIC,
            Factor::Applied(Curve::Root, inner) => inner.growth().root(),
            Factor::Applied(Curve::Triangle, inner) => inner.growth() * inner.growth(),
            Factor::Applied(Curve::Share(_), inner) => inner.growth(),
        };
        let product = |all: &Vec<Factor>| all.iter().map(of).fold(Growth::CONSTANT, |a, b| a * b);
        self.0.keys().map(product).max().unwrap_or_default()
    }

    /// The one of `all` that grows least, and of those the least for large inputs.
    pub fn best(all: impl IntoIterator<Item = Amount>) -> Option<Amount> {
        let large = |form: &Linear| {
            let terms = form.terms().iter().map(|(_, a)| a.abs() * Int::from(1_000_000));
            terms.fold(form.constant().clone(), |sum, term| sum + term)
        };
        all.into_iter().min_by_key(|it| (it.growth(), it.eval(&large)))
    }
}
