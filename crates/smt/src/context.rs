//! A conjunction in solved form. Linear equalities are eliminated exactly over the integers, as in
//! Pugh's Omega test, so that parity and congruence arguments need no search.

use std::cmp::Reverse;
use std::collections::VecDeque;
use std::rc::Rc;

use implint_lattices::term::{Cond, Monomial, Polynomial, Var};
use implint_lattices::{Budget, Int};

use super::constraint::{Constraint, Unknowns, minus, value_at};
use super::reasons::{Failure, Reasons, charge};
use super::relaxation::{Relaxation, as_bound, has_multiple};
use super::rewrite::{Fact, Rules};
use super::simplex::{Bound, Side, exact};

/// The greatest degree of a value that is substituted for a variable.
const MAX_SOLVED_DEGREE: usize = 8;

/// A disjunction that has not been split yet.
#[derive(Clone)]
pub struct Clause {
    pub cases: Rc<[Constraint]>,
    pub why: Reasons,
}

/// What is known in one case of the search. A fact that grows too large is dropped.
#[derive(Clone, Default)]
pub struct Context {
    pub names: Unknowns,
    pub rules: Rules,
    pub relaxation: Relaxation,
    pub clauses: Vec<Clause>,
    /// Whether each variable may occur in a rule or a range.
    is_used: Vec<bool>,
    waiting_zero: VecDeque<Fact>,
    waiting_nonnegative: VecDeque<Fact>,
}

impl Context {
    /// A copy, paid for.
    pub fn fork(&self, budget: &mut Budget) -> Result<Context, Failure> {
        charge(budget, 15 + self.names.count() / 2 + self.relaxation.size() + self.clauses.len())?;
        Ok(self.clone())
    }

    /// Adds one of the caller's conditions.
    pub fn assume(&mut self, cond: &Cond, budget: &mut Budget) -> Result<(), Failure> {
        let mut parts = Vec::new();
        let constraint = self.names.translate(cond, &mut parts, budget)?;
        parts.into_iter().chain([constraint]).for_each(|part| self.add(part, Reasons::NONE));
        Ok(())
    }

    /// Adds `constraint`, to be worked in by the next [`Context::settle`].
    pub fn add(&mut self, constraint: Constraint, why: Reasons) {
        match constraint {
            Constraint::Zero(value) => self.waiting_zero.push_back(Fact::new(value, why)),
            Constraint::Nonnegative(value) => {
                self.waiting_nonnegative.push_back(Fact::new(value, why));
            }
            Constraint::All(parts) => parts.into_iter().for_each(|part| self.add(part, why)),
            Constraint::Any(cases) => self.clauses.push(Clause { cases, why }),
        }
    }

    /// Works in what has been added, and solves the relaxation.
    pub fn settle(&mut self, budget: &mut Budget) -> Result<(), Failure> {
        loop {
            charge(budget, 1)?;
            self.is_used.resize(self.names.count(), false);
            if let Some(fact) = self.waiting_zero.pop_front() {
                self.add_zero(fact, budget)?;
            } else if let Some(fact) = self.waiting_nonnegative.pop_front() {
                self.add_nonnegative(fact, budget)?;
            } else {
                return self.relaxation.solve(budget);
            }
        }
    }

    /// Why `constraint` is false, if rewriting and one range show that.
    pub fn excludes(&self, constraint: &Constraint, budget: &mut Budget) -> Option<Reasons> {
        match constraint {
            Constraint::All(parts) => parts.iter().find_map(|part| self.excludes(part, budget)),
            Constraint::Any(cases) => cases
                .iter()
                .try_fold(Reasons::NONE, |why, case| Some(why | self.excludes(case, budget)?)),
            Constraint::Zero(value) | Constraint::Nonnegative(value) => {
                budget.spend(8 + 3 * value.terms().len() as u64);
                let fact = self.rules.rewrite(Fact::new(value.clone(), Reasons::NONE), budget)?;
                let is_zero = matches!(constraint, Constraint::Zero(_));
                let why = self.why_negative(&fact.polynomial);
                Some(
                    fact.why
                        | why.or_else(|| {
                            is_zero.then(|| self.why_negative(&-&*fact.polynomial))?
                        })?,
                )
            }
        }
    }

    fn why_negative(&self, value: &Polynomial) -> Option<Reasons> {
        if let Some(constant) = value.as_constant() {
            return constant.is_negative().then_some(Reasons::NONE);
        }
        let (form, side, limit) = as_bound(value);
        self.relaxation.bounds(&form)?.contradict(side, &limit)
    }

    /// The relaxation's point rounded down, with the solved variables filled in.
    pub fn point(&self, budget: &mut Budget) -> Vec<Int> {
        let mut point = vec![Int::ZERO; self.names.count()];
        for (monomial, column) in self.relaxation.monomials() {
            if let [var] = monomial.factors() {
                let (numerator, denominator) = self.relaxation.simplex().value(*column);
                point[var.index()] = exact(numerator, denominator);
            }
        }
        for (index, value) in self.rules.solved() {
            point[index] = value_at(value, &point);
            budget.spend((value.terms().len() * (1 + point[index].bits() / 32)) as u64);
        }
        point
    }

    fn add_nonnegative(&mut self, fact: Fact, budget: &mut Budget) -> Result<(), Failure> {
        let Some(Fact { polynomial, why }) = self.rules.rewrite(fact, budget) else {
            return Ok(());
        };
        if let Some(constant) = polynomial.as_constant() {
            return if constant.is_negative() { Err(Failure::Refuted(why)) } else { Ok(()) };
        }
        charge(budget, 8 + 3 * polynomial.terms().len())?;
        self.mark_used(&polynomial);
        let (form, side, value) = as_bound(&polynomial);
        if let Some(range) = self.relaxation.bound(form, side, &Bound { value, why })?
            && let Some(fixed) = range.bounds.fixed()
        {
            self.waiting_zero.push_back(Fact::new(minus(&range.form, &fixed.value), fixed.why));
        }
        Ok(())
    }

    fn add_zero(&mut self, fact: Fact, budget: &mut Budget) -> Result<(), Failure> {
        let Some(mut fact) = self.rules.substitute(fact, budget) else { return Ok(()) };
        charge(budget, 10 + 4 * fact.polynomial.terms().len())?;
        if self.isolated(&fact.polynomial).is_none() {
            fact = self.rules.reduce(fact, budget);
        }
        let (zero, why) = (Rc::unwrap_or_clone(fact.polynomial).primitive(), fact.why);
        let varying = zero.terms().iter().filter(|(monomial, _)| monomial.degree() > 0);
        if zero.is_zero() {
            Ok(())
        } else if !varying.fold(Int::ZERO, |gcd, (_, a)| gcd.gcd(a)).is_one() {
            Err(Failure::Refuted(why))
        } else if let Some((var, sign)) = self.isolated(&zero) {
            let value = Polynomial::from(var).plus(&-sign, &Monomial::default(), &zero);
            self.eliminate(var, Fact::new(value, why), budget);
            Ok(())
        } else if zero.degree() == 1 {
            self.shrink_coefficients(&zero, budget);
            self.waiting_zero.push_front(Fact::new(zero, why));
            Ok(())
        } else {
            self.add_equation(zero, why, budget)
        }
    }

    /// The best variable that occurs just once in `zero`, alone and with the given unit factor.
    ///
    /// Remainders are kept because their narrow bounds tighten well.
    fn isolated(&self, zero: &Polynomial) -> Option<(Var, Int)> {
        let products = || zero.terms().iter().take_while(|(monomial, _)| monomial.degree() > 1);
        let candidates = zero.terms().iter().filter_map(|(monomial, a)| {
            let [var] = monomial.factors() else { return None };
            let alone = a.abs().is_one() && products().all(|(m, _)| !m.factors().contains(var));
            alone.then(|| (*var, a.clone()))
        });
        candidates.filter(|_| zero.degree() <= MAX_SOLVED_DEGREE).min_by_key(|(var, _)| {
            (self.names.is_remainder(*var), self.is_used[var.index()], Reverse(*var))
        })
    }

    /// One step of Euclid's algorithm: changes a variable so that the other coefficients of the
    /// linear `zero` become remainders modulo the smallest.
    fn shrink_coefficients(&mut self, zero: &Polynomial, budget: &mut Budget) {
        let varying = zero.terms().iter().filter(|(monomial, _)| monomial.degree() == 1);
        let Some((least, divisor)) = varying.min_by_key(|(_, a)| a.abs()) else { return };
        let fresh = self.names.fresh();
        self.is_used.push(false);
        let others = zero.terms().iter().filter(|(monomial, _)| monomial != least);
        let nearest = |a: &Int| exact(&(a + a + divisor), &(divisor + divisor));
        let terms = others.map(|(monomial, a)| (monomial.clone(), -nearest(a)));
        let value = Polynomial::new(terms.chain([(fresh.into(), Int::ONE)]));
        self.eliminate(least.factors()[0], Fact::new(value, Reasons::NONE), budget);
    }

    fn eliminate(&mut self, var: Var, value: Fact, budget: &mut Budget) {
        let is_used = self.is_used[var.index()];
        self.mark_used(&value.polynomial);
        self.rules.solve(var, value, is_used, budget);
        if is_used {
            self.revisit(&var.into(), budget);
        }
    }

    fn add_equation(
        &mut self,
        zero: Polynomial,
        why: Reasons,
        budget: &mut Budget,
    ) -> Result<(), Failure> {
        self.revisit(&zero.terms()[0].0, budget);
        self.mark_used(&zero);
        let (form, _, value) = as_bound(&zero);
        let bound = Bound { value, why };
        for side in Side::BOTH {
            self.relaxation.bound(form.clone(), side, &bound)?;
        }
        self.rules.equations.push(Fact::new(zero, why));
        Ok(())
    }

    /// Queues again the facts with a multiple of `factor`, which a new rule rewrites.
    fn revisit(&mut self, factor: &Monomial, budget: &mut Budget) {
        // Each equation is also a range, and returns as one.
        self.rules.equations.retain(|equation| !has_multiple(&equation.polynomial, factor));
        for range in self.relaxation.evict(factor, budget) {
            match range.bounds.fixed() {
                Some(Bound { value, why }) => {
                    self.waiting_zero.push_back(Fact::new(minus(&range.form, &value), why));
                }
                None => self
                    .waiting_nonnegative
                    .extend(Side::BOTH.into_iter().filter_map(|side| range.slack(side))),
            }
        }
    }

    fn mark_used(&mut self, polynomial: &Polynomial) {
        polynomial.vars().for_each(|var| self.is_used[var.index()] = true);
    }
}
