//! Conditions as constraints over polynomial atoms, with a pair of variables for each division.

use std::rc::Rc;

use implint_lattices::term::{Cond, Expr, Monomial, Op, Polynomial, Rel, Var};
use implint_lattices::{Budget, Int};
use rustc_hash::FxHashMap;

use super::model::Model;
use super::reasons::{Failure, charge};

/// The earlier divisions that a new one is tied to. Each tie is a case split.
const MOST_RELATED: usize = 3;

/// A condition without division, over the solver's own variables.
#[derive(Clone, Debug)]
pub enum Constraint {
    Zero(Polynomial),
    Nonnegative(Polynomial),
    All(Vec<Constraint>),
    Any(Rc<[Constraint]>),
}

impl Constraint {
    /// `value rel 0`.
    pub fn compare(value: Polynomial, rel: Rel) -> Constraint {
        match rel {
            Rel::Eq => Constraint::Zero(value),
            Rel::Ge => Constraint::Nonnegative(value),
            Rel::Le => Constraint::Nonnegative(value.times(&Int::MINUS_ONE)),
            Rel::Gt => Constraint::Nonnegative(minus(&value, &Int::ONE)),
            Rel::Lt => Constraint::compare(value.times(&Int::MINUS_ONE), Rel::Gt),
            Rel::Ne => Constraint::Any(Rc::new([
                Constraint::compare(value.clone(), Rel::Gt),
                Constraint::compare(value, Rel::Lt),
            ])),
        }
    }

    /// Whether assuming this adds an equation.
    pub fn has_equation(&self) -> bool {
        match self {
            Constraint::Zero(_) => true,
            Constraint::All(parts) => parts.iter().any(Constraint::has_equation),
            Constraint::Nonnegative(_) | Constraint::Any(_) => false,
        }
    }

    /// The truth at `point`. Adds the steps taken to `steps`.
    pub fn holds(&self, point: &[Int], steps: &mut usize) -> bool {
        let mut value = |polynomial: &Polynomial| {
            *steps += polynomial.terms().len();
            value_at(polynomial, point)
        };
        match self {
            Constraint::Zero(polynomial) => value(polynomial).is_zero(),
            Constraint::Nonnegative(polynomial) => !value(polynomial).is_negative(),
            Constraint::All(parts) => parts.iter().all(|part| part.holds(point, steps)),
            Constraint::Any(parts) => parts.iter().any(|part| part.holds(point, steps)),
        }
    }
}

/// The value of `polynomial` where each variable has the value at its index.
pub fn value_at(polynomial: &Polynomial, point: &[Int]) -> Int {
    polynomial.eval(&|var| point[var.index()].clone())
}

/// `polynomial - constant`.
pub fn minus(polynomial: &Polynomial, constant: &Int) -> Polynomial {
    let subtracted = (Monomial::default(), -constant);
    Polynomial::new(polynomial.terms().iter().cloned().chain([subtracted]))
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Division {
    truncates: bool,
    dividend: Polynomial,
    divisor: Polynomial,
}

/// What the solver's variables, which are dense, stand for.
#[derive(Clone, Default)]
pub struct Unknowns {
    outer: Rc<FxHashMap<Var, Var>>,
    /// The quotient of each division. The next variable is its remainder.
    quotients: Rc<FxHashMap<Division, Var>>,
    /// The divisors that are not constants.
    divisors: Rc<Vec<Polynomial>>,
    is_remainder: Vec<bool>,
}

impl Unknowns {
    /// The number of variables.
    pub fn count(&self) -> usize {
        self.is_remainder.len()
    }

    pub fn fresh(&mut self) -> Var {
        self.is_remainder.push(false);
        Var(self.count() as u32 - 1)
    }

    pub fn is_remainder(&self, var: Var) -> bool {
        self.is_remainder[var.index()]
    }

    pub fn divisors(&self) -> &[Polynomial] {
        &self.divisors
    }

    /// The values that `point` gives to the caller's variables.
    pub fn model(&self, point: &[Int]) -> Model {
        let values = self.outer.iter().map(|(outer, inner)| (*outer, point[inner.index()].clone()));
        let mut values: Vec<_> = values.collect();
        values.sort_unstable_by_key(|(var, _)| *var);
        Model(values)
    }

    /// The constraint of `cond`. What defines its new variables is added to `definitions`.
    pub fn translate(
        &mut self,
        cond: &Cond,
        definitions: &mut Vec<Constraint>,
        budget: &mut Budget,
    ) -> Result<Constraint, Failure> {
        Translation { names: self, definitions, budget }.constraint(cond)
    }
}

struct Translation<'a> {
    names: &'a mut Unknowns,
    definitions: &'a mut Vec<Constraint>,
    budget: &'a mut Budget,
}

impl Translation<'_> {
    fn constraint(&mut self, cond: &Cond) -> Result<Constraint, Failure> {
        charge(self.budget, 5)?;
        match cond {
            Cond::Compare(rel, left, right) => {
                let mut terms = Vec::new();
                self.collect(left, &Int::ONE, &mut terms)?;
                self.collect(right, &Int::MINUS_ONE, &mut terms)?;
                Ok(Constraint::compare(Polynomial::new(terms), *rel))
            }
            Cond::And(parts) => {
                let parts = parts.iter().map(|part| self.constraint(part));
                Ok(Constraint::All(parts.collect::<Result<_, _>>()?))
            }
            Cond::Or(parts) => {
                let mut cases = Vec::with_capacity(parts.len());
                for part in parts {
                    match self.constraint(part)? {
                        Constraint::Any(inner) => cases.extend(inner.iter().cloned()),
                        case => cases.push(case),
                    }
                }
                Ok(Constraint::Any(cases.into()))
            }
        }
    }

    fn polynomial(&mut self, expr: &Expr) -> Result<Polynomial, Failure> {
        let mut terms = Vec::new();
        self.collect(expr, &Int::ONE, &mut terms)?;
        Ok(Polynomial::new(terms))
    }

    /// Appends the terms of `factor * expr`.
    fn collect(
        &mut self,
        expr: &Expr,
        factor: &Int,
        terms: &mut Vec<(Monomial, Int)>,
    ) -> Result<(), Failure> {
        charge(self.budget, 2 + factor.bits() / 64)?;
        match expr {
            Expr::Const(n) => terms.push((Monomial::default(), factor * n)),
            Expr::Var(var) => terms.push((self.inner(*var).into(), factor.clone())),
            Expr::Binary(op, operands) => match (op, &**operands) {
                (Op::Add | Op::Sub, [left, right]) => {
                    self.collect(left, factor, terms)?;
                    let factor = if *op == Op::Sub { -factor } else { factor.clone() };
                    self.collect(right, &factor, terms)?;
                }
                (Op::Mul, [Expr::Const(n), other] | [other, Expr::Const(n)]) => {
                    self.collect(other, &(factor * n), terms)?;
                }
                (_, [left, right]) => {
                    let (left, right) = (self.polynomial(left)?, self.polynomial(right)?);
                    let result = self.apply(*op, left, right)?;
                    terms.extend(result.terms().iter().map(|(m, a)| (m.clone(), a * factor)));
                }
            },
        }
        Ok(())
    }

    fn inner(&mut self, outer: Var) -> Var {
        self.names.outer.get(&outer).copied().unwrap_or_else(|| {
            let inner = self.names.fresh();
            Rc::make_mut(&mut self.names.outer).insert(outer, inner);
            inner
        })
    }

    /// A product, quotient or remainder. One that is too large becomes an unconstrained variable.
    fn apply(
        &mut self,
        op: Op,
        left: Polynomial,
        right: Polynomial,
    ) -> Result<Polynomial, Failure> {
        let pairs = left.terms().len().saturating_mul(right.terms().len());
        charge(self.budget, 8 + 4 * pairs.min(Polynomial::MAX_TERMS))?;
        if op == Op::Mul {
            return Ok(left.checked_mul(&right).unwrap_or_else(|| self.names.fresh().into()));
        }
        let constants = left.as_constant().zip(right.as_constant());
        if let Some(result) = constants.and_then(|(left, right)| op.apply(&left, &right)) {
            return Ok(result.into());
        }
        let truncates = matches!(op, Op::Quot | Op::Rem);
        let quotient = self.quotient(Division { truncates, dividend: left, divisor: right });
        Ok(Var(quotient.0 + u32::from(matches!(op, Op::Rem | Op::Mod))).into())
    }

    /// Ackermann's congruence with the last divisions of the same number by a variable.
    /// Products would show it too, but seldom in time.
    fn relate(&mut self, division: &Division, quotient: Var) {
        let alike = self.names.quotients.iter().filter(|(other, _)| {
            (other.truncates, &other.dividend) == (division.truncates, &division.dividend)
                && other.divisor.as_constant().is_none()
        });
        let mut alike: Vec<_> = alike.collect();
        alike.sort_unstable_by_key(|(_, var)| std::cmp::Reverse(**var));
        for (other, known) in alike.into_iter().take(MOST_RELATED) {
            let same = [0, 1].map(|offset| {
                let [new, old] =
                    [quotient, *known].map(|var| Polynomial::from(Var(var.0 + offset)));
                Constraint::Zero(&new - &old)
            });
            let differ = |rel| Constraint::compare(&division.divisor - &other.divisor, rel);
            let zero = Constraint::Zero(division.divisor.clone());
            let cases = [differ(Rel::Lt), differ(Rel::Gt), Constraint::All(same.into()), zero];
            self.definitions.push(Constraint::Any(cases.into()));
        }
    }

    fn quotient(&mut self, division: Division) -> Var {
        if let Some(known) = self.names.quotients.get(&division) {
            return *known;
        }
        let (quotient, remainder) = (self.names.fresh(), self.names.fresh());
        self.names.is_remainder[remainder.index()] = true;
        let Division { truncates, dividend, divisor } = &division;
        let remainder = Polynomial::from(remainder);
        let meaning = |size: Polynomial| {
            let rest = dividend.plus(&Int::MINUS_ONE, &quotient.into(), divisor);
            let mut parts = vec![
                Constraint::Zero(&rest - &remainder),
                Constraint::compare(&size - &remainder, Rel::Gt),
            ];
            if *truncates {
                let signs = |of_dividend, of_remainder| {
                    Constraint::All(vec![
                        Constraint::compare(dividend.clone(), of_dividend),
                        Constraint::compare(remainder.clone(), of_remainder),
                    ])
                };
                parts.push(Constraint::compare(&size + &remainder, Rel::Gt));
                parts.push(Constraint::Any(
                    [signs(Rel::Ge, Rel::Ge), signs(Rel::Lt, Rel::Le)].into(),
                ));
            } else {
                parts.push(Constraint::Nonnegative(remainder.clone()));
            }
            Constraint::All(parts)
        };
        match divisor.as_constant() {
            Some(constant) if constant.is_zero() => {}
            Some(constant) => self.definitions.push(meaning(constant.abs().into())),
            None => {
                let of_size = |size: Polynomial| {
                    Constraint::All(vec![Constraint::compare(size.clone(), Rel::Gt), meaning(size)])
                };
                let zero = Constraint::Zero(divisor.clone());
                let cases = [of_size(divisor.clone()), of_size(-divisor), zero];
                self.definitions.push(Constraint::Any(cases.into()));
                Rc::make_mut(&mut self.names.divisors).push(divisor.clone());
                self.relate(&division, quotient);
            }
        }
        Rc::make_mut(&mut self.names.quotients).insert(division, quotient);
        quotient
    }
}
