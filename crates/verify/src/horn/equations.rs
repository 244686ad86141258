//! Guesses without quantifiers: what the checks need, and the equations that the states satisfy,
//! in all cases or in one (after Nguyen, Kapur, Weimer and Forrest's DIG, 2014).

use std::collections::BTreeSet;

use implint_lattices::term::{Op, Polynomial, Rel, Var};
use implint_lattices::{Budget, Int};
use implint_smt::term::{Array, Formula, Term};

use super::site::{Column, Site, relations, terms_of};
use super::terms::{Distinct, is_numeric, size, tidy};

const MOST_CLAIMS: usize = 32;
/// The most cases to tell apart at one place.
const MOST_CASES: usize = 24;
/// A variable with no more values than this is taken to be bounded by them.
const FEW_VALUES: usize = 8;

/// The claims that hold here.
pub fn claims(site: &Site, budget: &mut Budget) -> Vec<Formula> {
    let claims = site.hints.claims.items.iter().filter(|it| site.place.can_say(it.part(), &[]));
    // A disjunction says nothing new if one of its parts always holds.
    let is_needed = |claim: &Formula, budget: &mut Budget| match claim {
        Formula::Or(parts) if !site.states.is_empty() => {
            !parts.iter().any(|part| site.hints.claims.contains(part) && site.always(part, budget))
        }
        _ => true,
    };
    let mut found: Vec<Formula> = claims
        .filter(|claim| site.always(claim, budget) && is_needed(claim, budget))
        .cloned()
        .collect();
    found.sort_by_key(|claim| size(claim.part()));
    found.truncate(MOST_CLAIMS);
    found
}

pub fn polynomial(site: &Site, degree: usize, budget: &mut Budget) -> Vec<Formula> {
    let scalars = site.scalars(budget);
    let columns: Vec<&Column> = scalars.iter().collect();
    let found = relations(&columns, |_| true, degree, budget);
    found.iter().map(|it| terms_of(&columns).compare(it, Rel::Eq)).collect()
}

/// A test, with its truth in each state. It is true in some of them, but not in all.
struct Case {
    test: Formula,
    truths: Vec<bool>,
}

/// Disjunctions: equations, bounds and claims that hold where one of the program's tests does.
pub fn by_cases(site: &Site, more_tests: &[(Term, Term)], budget: &mut Budget) -> Vec<Formula> {
    let (cases, mut guesses) = cases(site, more_tests, budget);
    let mut scalars = site.scalars(budget);
    let plain = scalars.len();
    for modulus in &site.hints.moduli {
        let remainder = |var: &Var| Term::binary(Op::Mod, (*var).into(), modulus.clone().into());
        scalars.extend(
            site.place.integers.iter().filter_map(|var| site.column(remainder(var), budget)),
        );
    }
    for (array, index) in &site.hints.cells.items {
        scalars.extend(site.column(Array::Var(*array).select(index.clone()), budget));
    }
    scalars.rotate_left(plain);
    let columns: Vec<&Column> = scalars.iter().collect();
    let (terms, integers) = (terms_of(&columns), &columns[columns.len() - plain..]);
    let everywhere = relations(&columns, |_| true, 1, budget);
    guesses.extend(everywhere.iter().map(|it| terms.compare(it, Rel::Eq)));
    guesses.extend(integers.iter().flat_map(|column| bounds(&column.term, column.values.iter())));

    let mut partial = Distinct::up_to(4 * MOST_CASES);
    for case in &cases {
        let count = case.truths.iter().filter(|truth| **truth).count();
        let chosen = |row: usize| case.truths[row];
        let mut found: Vec<Formula> = Vec::new();
        let is_new = |it: &&Polynomial| it.terms().len() < count && !everywhere.contains(it);
        let linear = relations(&columns, chosen, 1, budget);
        found.extend(linear.iter().filter(is_new).map(|it| terms.compare(it, Rel::Eq)));
        let curves =
            relations(integers, chosen, 2, budget).into_iter().filter(|it| it.degree() > 1);
        found.extend(curves.take(3).map(|it| terms_of(integers).compare(&it, Rel::Eq)));
        for equation in found.iter().map(tidy).filter(|equation| *equation != case.test) {
            if site.always(&equation, budget) {
                continue;
            }
            if let Formula::Compare(_, a, b) = &equation {
                partial.extend(
                    [Rel::Le, Rel::Ge].map(|rel| Formula::Compare(rel, a.clone(), b.clone())),
                );
            }
            guesses.push(case.test.implies(equation));
        }
    }
    let claims = site.hints.claims.items.iter().filter(|it| !matches!(it, Formula::Forall(_)));
    let tests = cases.iter().map(|case| &case.test).filter(|test| !is_numeric(test));
    for claim in
        claims.chain(tests).chain(&partial.items).filter(|it| site.place.can_say(it.part(), &[]))
    {
        guesses.extend(repaired(site, claim, &cases, budget));
    }
    guesses.retain(|guess| site.always(guess, budget));
    guesses
}

/// `claim`, under the widest of `cases` in which it holds.
fn repaired(site: &Site, claim: &Formula, cases: &[Case], budget: &mut Budget) -> Vec<Formula> {
    let truths = site.truths(claim, budget);
    if truths.iter().all(|truth| *truth) {
        return vec![claim.clone()];
    }
    let within = |case: &Case, wider: &[bool]| case.truths.iter().zip(wider).all(|(a, b)| !a || *b);
    let fitting: Vec<&Case> = cases.iter().filter(|case| within(case, &truths)).collect();
    let is_widest = |case: &&&Case| {
        !fitting.iter().any(|other| other.truths != case.truths && within(case, &other.truths))
    };
    let is_other = |case: &&&Case| {
        let parts =
            if let Formula::Or(parts) = claim { &parts[..] } else { std::slice::from_ref(claim) };
        !parts.iter().any(|part| same_sides(&case.test, part))
    };
    fitting
        .iter()
        .filter(is_widest)
        .filter(is_other)
        .take(2)
        .map(|case| case.test.implies(claim.clone()))
        .collect()
}

/// The tests that tell states apart, and those that always hold.
fn cases(site: &Site, more: &[(Term, Term)], budget: &mut Budget) -> (Vec<Case>, Vec<Formula>) {
    let (mut cases, mut always) = (Vec::<Case>::new(), Vec::new());
    let mut seen = Distinct::up_to(usize::MAX);
    let mut values = Vec::new();
    for column in site
        .scalars(budget)
        .into_iter()
        .filter(|_| site.cfg.procedure_at(site.place.node).is_some())
    {
        let few = BTreeSet::from_iter(column.values);
        let few = few.iter().filter(|_| (3..=4).contains(&few.len()));
        values.extend(few.map(|value| (column.term.clone(), Term::from(value.clone()))));
    }
    for (a, b) in more.iter().chain(&values).chain(&site.hints.tests.items) {
        let mut is_settled = false;
        for rel in [Rel::Eq, Rel::Lt, Rel::Gt, Rel::Le, Rel::Ge, Rel::Ne] {
            let test = tidy(&Formula::Compare(rel, a.clone(), b.clone()));
            if !matches!(test, Formula::Compare(..))
                || !site.place.can_say(test.part(), &[])
                || !seen.add(test.clone())
            {
                continue;
            }
            let truths = site.truths(&test, budget);
            if truths.iter().all(|truth| *truth) {
                always.extend((!std::mem::replace(&mut is_settled, true)).then_some(test));
            } else if truths.contains(&true)
                && cases.len() < MOST_CASES
                && cases.iter().all(|it| it.truths != truths)
            {
                cases.push(Case { test, truths });
            }
        }
    }
    (cases, always)
}

pub fn same_sides(one: &Formula, other: &Formula) -> bool {
    matches!((one, other), (Formula::Compare(_, a, b), Formula::Compare(_, c, d)) if (a, b) == (c, d))
}

/// The least and the greatest of `values`, if they are few.
pub fn bounds<'a>(term: &Term, values: impl Iterator<Item = &'a Int>) -> Vec<Formula> {
    let values: BTreeSet<&Int> = values.collect();
    let ends = [(Rel::Ge, values.first()), (Rel::Le, values.last())];
    let ends = ends.into_iter().filter(|_| (2..=FEW_VALUES).contains(&values.len()));
    ends.filter_map(|(rel, end)| Some(Formula::compare(term.clone(), rel, (*end?).clone())))
        .collect()
}
