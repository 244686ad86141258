//! Equalities as rewriting rules: solved variables, and polynomials that reduce their multiples.

use std::rc::Rc;

use implint_lattices::term::{Monomial, Polynomial, Var};
use implint_lattices::{Budget, Int};

use super::reasons::{Reasons, charge};
use super::simplex::exact;

/// The most steps in one reduction. A polynomial that is reduced only in part is still equivalent.
const MAX_REDUCTIONS: usize = 200;

/// A polynomial that is part of a fact, and what that fact rests on.
#[derive(Clone, Debug)]
pub struct Fact {
    pub polynomial: Rc<Polynomial>,
    pub why: Reasons,
}

impl Fact {
    pub fn new(polynomial: Polynomial, why: Reasons) -> Fact {
        Fact { polynomial: Rc::new(polynomial), why }
    }
}

/// The known equalities.
#[derive(Clone, Default)]
pub struct Rules {
    /// The value of each solved variable, in terms of unsolved ones.
    solved: Vec<Option<Fact>>,
    /// Non-linear polynomials that are 0, each with a positive leading coefficient.
    pub equations: Vec<Fact>,
}

impl Rules {
    /// The solved variables, with their values.
    pub fn solved(&self) -> impl Iterator<Item = (usize, &Polynomial)> {
        let values = self.solved.iter().enumerate();
        values.filter_map(|(index, value)| Some((index, &*value.as_ref()?.polynomial)))
    }

    fn value(&self, var: Var) -> Option<&Fact> {
        self.solved.get(var.index())?.as_ref()
    }

    /// Records `var = value`. If `var` may occur in other values, they are brought up to date, and
    /// any that grows too large is forgotten.
    pub fn solve(&mut self, var: Var, value: Fact, may_occur: bool, budget: &mut Budget) {
        self.solved.resize(self.solved.len().max(var.index() + 1), None);
        self.solved[var.index()] = Some(value);
        if may_occur {
            budget.spend(self.solved.len() as u64);
            for index in 0..self.solved.len() {
                if let Some(old) = &self.solved[index]
                    && old.polynomial.vars().any(|other| other == var)
                {
                    self.solved[index] = self.substitute(old.clone(), budget);
                }
            }
        }
    }

    /// `fact` without solved variables, unless it grows too large.
    pub fn substitute(&self, fact: Fact, budget: &mut Budget) -> Option<Fact> {
        if fact.polynomial.vars().all(|var| self.value(var).is_none()) {
            return Some(fact);
        }
        let (mut terms, mut why) = (Vec::with_capacity(8), fact.why);
        for (monomial, coefficient) in fact.polynomial.terms() {
            let factors = monomial.factors().iter().copied();
            let kept = Monomial::new(factors.clone().filter(|var| self.value(*var).is_none()));
            let mut product: Option<Rc<Polynomial>> = None;
            for value in factors.filter_map(|var| self.value(var)) {
                why |= value.why;
                product = Some(match product {
                    None => value.polynomial.clone(),
                    Some(product) => {
                        let pairs = product.terms().len() * value.polynomial.terms().len();
                        charge(budget, 4 + 4 * pairs.min(Polynomial::MAX_TERMS)).ok()?;
                        Rc::new(product.checked_mul(&value.polynomial)?)
                    }
                });
            }
            match product {
                None => terms.push((kept, coefficient.clone())),
                Some(product) => terms
                    .extend(product.terms().iter().map(|(m, a)| (m.times(&kept), a * coefficient))),
            }
        }
        charge(budget, 5 + 3 * terms.len()).ok()?;
        let result = Polynomial::new(terms);
        budget.spend((result.terms().len() * (result.bits() / 64)) as u64);
        let grew =
            |size: fn(&Polynomial) -> usize, cap| size(&result) > size(&fact.polynomial).max(cap);
        let too_large = grew(Polynomial::degree, Polynomial::MAX_DEGREE)
            || grew(Polynomial::bits, Polynomial::MAX_BITS);
        (!too_large).then(|| Fact::new(result, why))
    }

    /// A polynomial with the same sign, in which no equation's leading monomial divides a term.
    pub fn reduce(&self, mut fact: Fact, budget: &mut Budget) -> Fact {
        for _ in 0..MAX_REDUCTIONS {
            let terms = fact.polynomial.terms();
            let reducible = terms.iter().take_while(|(m, _)| m.degree() > 1).find_map(|term| {
                let divides = |rule: &&Fact| rule.polynomial.terms()[0].0.divides(&term.0);
                Some((term, self.equations.iter().find(divides)?))
            });
            let Some(((monomial, coefficient), rule)) = reducible else { break };
            let steps = 5 + 3 * (terms.len() + rule.polynomial.terms().len());
            if charge(budget, steps * (1 + coefficient.bits() / 32)).is_err() {
                break;
            }
            let reduced = cancel(&fact.polynomial, monomial, coefficient, &rule.polynomial);
            fact = Fact::new(reduced, fact.why | rule.why);
        }
        fact
    }

    /// `fact` after all rules.
    pub fn rewrite(&self, fact: Fact, budget: &mut Budget) -> Option<Fact> {
        Some(self.reduce(self.substitute(fact, budget)?, budget))
    }
}

/// A positive multiple of `polynomial`, minus the multiple of `rule` that cancels the given term.
pub fn cancel(
    polynomial: &Polynomial,
    monomial: &Monomial,
    coefficient: &Int,
    rule: &Polynomial,
) -> Polynomial {
    let (lead, lead_coefficient) = &rule.terms()[0];
    let common = lead_coefficient.gcd(coefficient);
    let scaled = polynomial.clone().times(&exact(lead_coefficient, &common));
    scaled.plus(&-exact(coefficient, &common), &monomial.without(lead), rule)
}
