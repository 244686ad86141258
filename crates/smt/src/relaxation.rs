//! Ranges of polynomials, and their relaxation: each monomial is a rational variable of its own.

use std::rc::Rc;

use implint_lattices::term::{Monomial, Polynomial};
use implint_lattices::{Budget, Int};
use rustc_hash::FxHashMap;

use super::constraint::minus;
use super::reasons::{Failure, Reasons, charge};
use super::rewrite::Fact;
use super::simplex::{Bound, Bounds, Column, Side, Simplex, exact};

/// Bounds on a form: a polynomial with no constant, whose coefficients are coprime and start
/// positive.
#[derive(Clone)]
pub struct Range {
    pub form: Rc<Polynomial>,
    pub bounds: Bounds,
}

impl Range {
    /// The bound on `side`, as a polynomial that is at least 0.
    pub fn slack(&self, side: Side) -> Option<Fact> {
        let bound = self.bounds.get(side)?;
        let above = minus(&self.form, &bound.value);
        Some(Fact::new(
            if side == Side::Lower { above } else { above.times(&Int::MINUS_ONE) },
            bound.why,
        ))
    }
}

/// `polynomial >= 0` as the tightest bound on a form. The polynomial must not be a constant.
pub fn as_bound(polynomial: &Polynomial) -> (Polynomial, Side, Int) {
    let varying = polynomial.terms().iter().filter(|(monomial, _)| monomial.degree() > 0);
    let form = Polynomial::new(varying.cloned()).primitive();
    let scale = exact(&polynomial.terms()[0].1, &form.terms()[0].1);
    let room = exact(&polynomial.constant(), &scale.abs());
    if scale.is_negative() { (form, Side::Upper, room) } else { (form, Side::Lower, -room) }
}

/// A set of ranges, with a tableau that follows them lazily.
#[derive(Clone, Default)]
pub struct Relaxation {
    ranges: Vec<Range>,
    index: Rc<FxHashMap<Rc<Polynomial>, usize>>,
    simplex: Simplex,
    /// The column of each range that the tableau has seen.
    range_columns: Vec<Column>,
    monomials: Rc<Vec<(Monomial, Column)>>,
    monomial_index: Rc<FxHashMap<Monomial, usize>>,
    /// Whether the tableau's point is within all ranges.
    is_solved: bool,
}

impl Relaxation {
    pub fn ranges(&self) -> &[Range] {
        &self.ranges
    }

    /// A measure of the work to copy this.
    pub fn size(&self) -> usize {
        self.ranges.len() + self.simplex.size()
    }

    pub fn bounds(&self, form: &Polynomial) -> Option<&Bounds> {
        self.index.get(form).map(|index| &self.ranges[*index].bounds)
    }

    /// Adds a bound. Gives the range if that tightened it.
    pub fn bound(
        &mut self,
        form: Polynomial,
        side: Side,
        bound: &Bound,
    ) -> Result<Option<&Range>, Failure> {
        let index = self.index.get(&form).copied().unwrap_or_else(|| {
            let form = Rc::new(form);
            Rc::make_mut(&mut self.index).insert(form.clone(), self.ranges.len());
            self.ranges.push(Range { form, bounds: Bounds::default() });
            self.ranges.len() - 1
        });
        let tightened = self.ranges[index].bounds.tighten(side, bound)?;
        self.is_solved &= !tightened;
        Ok(tightened.then(|| &self.ranges[index]))
    }

    /// Takes out the ranges with a term that `factor` divides.
    pub fn evict(&mut self, factor: &Monomial, budget: &mut Budget) -> Vec<Range> {
        budget.spend(self.ranges.len() as u64);
        let evicted: Vec<_> =
            self.ranges.extract_if(.., |range| has_multiple(&range.form, factor)).collect();
        if !evicted.is_empty() {
            let ranges = std::mem::take(&mut self.ranges);
            budget.spend(10 + 2 * ranges.len() as u64);
            let index = ranges.iter().enumerate().map(|(at, range)| (range.form.clone(), at));
            *self = Relaxation { index: Rc::new(index.collect()), ranges, ..Relaxation::default() };
        }
        evicted
    }

    /// Finds a rational point within all ranges.
    pub fn solve(&mut self, budget: &mut Budget) -> Result<(), Failure> {
        if self.is_solved {
            return Ok(());
        }
        charge(budget, self.ranges.len())?;
        for index in 0..self.ranges.len() {
            if index == self.range_columns.len() {
                let form = self.ranges[index].form.clone();
                charge(budget, 2 + 2 * form.terms().len() + index / 8)?;
                let column = if let [(monomial, _)] = form.terms() {
                    self.track(monomial)
                } else {
                    let terms = form.terms().iter().map(|(m, a)| (self.track(m), a.clone()));
                    let terms = terms.collect();
                    self.simplex.add_sum(terms, budget)?
                };
                self.range_columns.push(column);
            }
            for side in Side::BOTH {
                if let Some(bound) = self.ranges[index].bounds.get(side) {
                    self.simplex.bound(self.range_columns[index], side, bound)?;
                }
            }
        }
        self.simplex.check(budget)?;
        self.is_solved = true;
        Ok(())
    }

    /// The column of `monomial`, which is added if it is new.
    pub fn track(&mut self, monomial: &Monomial) -> Column {
        self.column(monomial).unwrap_or_else(|| {
            let column = self.simplex.add_variable();
            Rc::make_mut(&mut self.monomial_index).insert(monomial.clone(), self.monomials.len());
            Rc::make_mut(&mut self.monomials).push((monomial.clone(), column));
            column
        })
    }

    /// The place of `monomial` among [`Relaxation::monomials`].
    pub fn position(&self, monomial: &Monomial) -> Option<usize> {
        self.monomial_index.get(monomial).copied()
    }

    pub fn column(&self, monomial: &Monomial) -> Option<Column> {
        self.position(monomial).map(|index| self.monomials[index].1)
    }

    /// The monomials of the tableau, with their columns.
    pub fn monomials(&self) -> &[(Monomial, Column)] {
        &self.monomials
    }

    /// The ranges with their columns, once solved.
    pub fn range_columns(&self) -> impl Iterator<Item = (&Range, Column)> {
        self.ranges.iter().zip(self.range_columns.iter().copied())
    }

    pub fn simplex(&self) -> &Simplex {
        &self.simplex
    }

    /// Why `column` cannot be within `value` as a bound on `side`, if the tableau shows that.
    pub fn rules_out(
        &self,
        column: Column,
        side: Side,
        value: Int,
        budget: &mut Budget,
    ) -> Option<Reasons> {
        charge(budget, 5 + self.simplex.size()).ok()?;
        let mut trial = self.simplex.clone();
        let bounded = trial.bound(column, side, &Bound { value, why: Reasons::NONE });
        match bounded.and_then(|()| trial.check(budget)) {
            Err(Failure::Refuted(why)) => Some(why),
            Ok(()) | Err(Failure::GaveUp) => None,
        }
    }
}

/// Whether `factor` divides a term of `polynomial`.
pub fn has_multiple(polynomial: &Polynomial, factor: &Monomial) -> bool {
    polynomial.terms().iter().any(|(monomial, _)| factor.divides(monomial))
}
