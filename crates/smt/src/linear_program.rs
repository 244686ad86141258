//! Linear programs over the rationals.

use implint_lattices::term::{Linear, Var};
use implint_lattices::{Budget, Int};

use super::reasons::{Failure, Reasons};
use super::simplex::{Bound, Column, Side, Simplex, exact};

/// Linear constraints on rational unknowns. More may be added after a solution has been found.
#[derive(Clone, Default)]
pub struct LinearProgram {
    simplex: Simplex,
    /// The column of each unknown.
    unknowns: Vec<Column>,
    /// Forms that are at least 0, or are 0 if marked, and are not yet in the tableau.
    waiting: Vec<(Linear, bool)>,
    failed: bool,
}

/// A value for every unknown.
#[derive(Clone, Debug)]
pub struct Solution {
    numerators: Vec<Int>,
}

impl Solution {
    /// The value of `unknown` times the least positive number that makes all values integers.
    pub fn scaled(&self, unknown: Var) -> Int {
        self.numerators[unknown.index()].clone()
    }
}

impl LinearProgram {
    /// A new unknown, of either sign.
    pub fn unknown(&mut self) -> Var {
        self.unknowns.push(self.simplex.add_variable());
        Var(self.unknowns.len() as u32 - 1)
    }

    /// A new unknown that is at least 0.
    pub fn nonnegative_unknown(&mut self) -> Var {
        let unknown = self.unknown();
        self.require_nonnegative(unknown.into());
        unknown
    }

    /// Requires `form >= 0`.
    pub fn require_nonnegative(&mut self, form: Linear) {
        self.waiting.push((form, false));
    }

    /// Requires `form = 0`.
    pub fn require_zero(&mut self, form: Linear) {
        self.waiting.push((form, true));
    }

    /// A solution, unless there is none or the budget runs out. After that there is never one.
    pub fn solve(&mut self, budget: &mut Budget) -> Option<Solution> {
        self.failed = self.failed || self.absorb(budget).is_err();
        (!self.failed).then(|| self.solution())
    }

    /// A solution at which `objective` is least, if there is one within the budget.
    pub fn minimize(&mut self, objective: &Linear, budget: &mut Budget) -> Option<Solution> {
        self.solve(budget)?;
        let sum = self.add_sum(objective, budget);
        let bounded = sum.and_then(|sum| self.simplex.minimize(sum, budget));
        self.failed = bounded.is_err();
        (bounded == Ok(true)).then(|| self.solution())
    }

    fn solution(&self) -> Solution {
        Solution { numerators: self.simplex.values(self.unknowns.iter().copied()).0 }
    }

    fn add_sum(&mut self, form: &Linear, budget: &mut Budget) -> Result<Column, Failure> {
        let terms = form.terms().iter().map(|(var, a)| (self.unknowns[var.index()], a.clone()));
        self.simplex.add_sum(terms.collect(), budget)
    }

    fn absorb(&mut self, budget: &mut Budget) -> Result<(), Failure> {
        for (form, is_zero) in std::mem::take(&mut self.waiting) {
            let (column, side, value) = match form.terms() {
                [(var, a)] if form.constant().is_multiple_of(a) => {
                    (self.unknowns[var.index()], Side::Lower.times(a), -exact(form.constant(), a))
                }
                _ => (self.add_sum(&form, budget)?, Side::Lower, -form.constant()),
            };
            let bound = Bound { value, why: Reasons::NONE };
            self.simplex.bound(column, side, &bound)?;
            if is_zero {
                self.simplex.bound(column, side.opposite(), &bound)?;
            }
        }
        self.simplex.check(budget)
    }
}
