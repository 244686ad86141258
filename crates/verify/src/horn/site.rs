//! A place together with the states that runs had there, against which guesses are tried.

use std::collections::BTreeSet;

use implint_ir::Cfg;
use implint_lattices::term::{Polynomial, Var};
use implint_lattices::{Budget, Int, equalities};
use implint_smt::term::{Array, Formula, Term};
use implint_smt::theory::Interpretation;

use super::clauses::Place;
use super::hints::Hints;
use super::terms::within_bounds;

/// The steps for one term in one state.
const EVALUATION: u64 = 3_000;

pub struct Site<'a> {
    pub cfg: &'a Cfg,
    pub place: &'a Place,
    pub hints: &'a Hints,
    pub states: &'a [Interpretation],
    /// Whether a guess has been made here before, and was not proved.
    pub has_failed: &'a dyn Fn(&Formula) -> bool,
}

/// A term, with its value in each state.
#[derive(Clone)]
pub struct Column {
    pub term: Term,
    pub values: Vec<Int>,
}

impl Site<'_> {
    pub fn value(&self, state: &Interpretation, term: &Term, budget: &mut Budget) -> Option<Int> {
        budget.share(EVALUATION, |budget| state.term(term, &self.cfg.definitions, budget))
    }

    pub fn truth(&self, state: &Interpretation, formula: &Formula, budget: &mut Budget) -> bool {
        budget.share(EVALUATION, |budget| state.formula(formula, &self.cfg.definitions, budget))
            == Some(true)
    }

    /// Whether `formula` is true in each state, and reads only cells that exist.
    pub fn truths(&self, formula: &Formula, budget: &mut Budget) -> Vec<bool> {
        let formula = within_bounds(formula, &self.cfg.variables);
        self.states.iter().map(|state| self.truth(state, &formula, budget)).collect()
    }

    pub fn always(&self, formula: &Formula, budget: &mut Budget) -> bool {
        let formula = within_bounds(formula, &self.cfg.variables);
        self.states.iter().all(|state| self.truth(state, &formula, budget))
    }

    /// The column of `term`, if this place can say it and it always has a value.
    pub fn column(&self, term: Term, budget: &mut Budget) -> Option<Column> {
        self.place.can_say(term.part(), &[]).then_some(())?;
        let values = self.states.iter().map(|state| self.value(state, &term, budget));
        Some(Column { values: values.collect::<Option<_>>()?, term })
    }

    /// The integers and the cells that serve as such. Those that change least come first, so that
    /// equations give the others in terms of them.
    pub fn scalars(&self, budget: &mut Budget) -> Vec<Column> {
        let mut integers = self.place.integers.clone();
        integers.sort_by_key(|var| self.hints.changes.get(var));
        let cells =
            self.hints.fixed_cells.iter().map(|(array, at)| Array::Var(*array).select(at.clone()));
        let terms = integers.into_iter().map(Term::from).chain(cells);
        terms.filter_map(|term| self.column(term, budget)).collect()
    }
}

/// The polynomials that are 0 on the `chosen` rows of `columns`. `Var(i)` is the column `i`.
pub fn relations(
    columns: &[&Column],
    chosen: impl Fn(usize) -> bool,
    degree: usize,
    budget: &mut Budget,
) -> Vec<Polynomial> {
    let rows = 0..columns.first().map_or(0, |column| column.values.len());
    let rows = rows.filter(|row| chosen(*row));
    let rows: Vec<Vec<Int>> =
        rows.map(|row| columns.iter().map(|it| it.values[row].clone()).collect()).collect();
    budget.spend((rows.len() * columns.len()) as u64);
    let vars: Vec<Var> = (0..columns.len() as u32).map(Var).collect();
    let mut found = equalities::guess(&vars, &rows, degree, budget);
    // A variable with a few values satisfies a polynomial that only lists them.
    let values = |var: &Var| BTreeSet::from_iter(rows.iter().map(|row| &row[var.index()])).len();
    found.retain(|it| {
        let mut products = it.terms().iter().filter(|(monomial, _)| monomial.degree() > 1);
        is_plausible(it)
            && (it.terms().len() <= 2 || rows.len() > it.terms().len() + 1)
            && products.all(|(monomial, _)| {
                monomial.factors().iter().all(|var| values(var) > 2 * it.degree())
            })
    });
    found
}

/// A long polynomial with large coefficients mostly just lists the few values that the runs had.
fn is_plausible(polynomial: &Polynomial) -> bool {
    let varying = polynomial.terms().iter().filter(|(monomial, _)| monomial.degree() > 0);
    let bits = varying.map(|(_, factor)| factor.bits()).max().unwrap_or(0);
    let terms = polynomial.terms().len();
    terms <= 3 && polynomial.degree() <= 2 || terms <= 10 && bits <= 7
}

pub fn terms_of(columns: &[&Column]) -> super::terms::Columns {
    super::terms::Columns(columns.iter().map(|column| column.term.clone()).collect())
}
