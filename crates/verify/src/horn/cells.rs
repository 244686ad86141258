//! Facts that may hold of the cell at some [`INDEX`]: a polynomial for its value, what the program
//! tests of cells, and order.

use std::collections::BTreeMap;

use implint_lattices::term::{Op, Rel, Var};
use implint_lattices::{Budget, Int};
use implint_smt::term::{Array, Formula, Ranged, Term};

use super::equations::bounds;
use super::site::{Column, Site, relations, terms_of};
use super::terms::*;

/// The indices that a fit looks at in one state, and the most rows and degree of a fit.
const MOST_INDICES: i64 = 24;
const MOST_ROWS: usize = 160;
const HIGHEST_DEGREE: usize = 4;

/// Some cells, each as a state and an index, that lie alike between the counters.
type Group = Vec<(usize, i64)>;

fn cell(array: Var, index: impl Into<Term>) -> Term {
    Array::Var(array).select(index.into())
}

/// The arrays whose cells are not just variables.
fn arrays<'a>(site: &'a Site) -> impl Iterator<Item = Var> + 'a {
    let is_fixed = |var: &Var| site.hints.fixed_cells.iter().any(|(array, _)| array == var);
    site.place.arrays.iter().copied().filter(move |var| !is_fixed(var))
}

/// Adds to `known` a polynomial, or else bounds, for the cells that none of its facts describes.
pub fn fit(site: &Site, known: &mut Distinct<Formula>, modulus: Option<i64>, budget: &mut Budget) {
    let scalars = site.scalars(budget);
    let changed = arrays(site).filter(|array| site.hints.changes.contains_key(array));
    for array in changed.collect::<Vec<_>>() {
        for (residue, group) in groups(site, array, modulus) {
            let escape = modulus.map_or(Formula::FALSE, |modulus| {
                Formula::compare(
                    Term::binary(Op::Mod, INDEX.into(), modulus.into()),
                    Rel::Ne,
                    residue,
                )
            });
            let described =
                known.items.iter().find(|it| describes(site, it, array, &group, budget));
            let facts = match described {
                Some(fact) => vec![fact.clone()],
                None if budget.is_spent() => return,
                None => fit_group(site, &scalars, array, &group, budget),
            };
            known.extend(facts.into_iter().map(|fact| tidy(&Formula::any([escape.clone(), fact]))));
        }
    }
}

/// The groups, the largest first, each with the remainder of its indices.
fn groups(site: &Site, array: Var, modulus: Option<i64>) -> Vec<(i64, Group)> {
    let counters = site.place.integers.iter().filter(|var| site.hints.counters.contains(var));
    let counters: Vec<Var> = counters.copied().collect();
    let mut groups = BTreeMap::<_, Group>::new();
    for (row, state) in site.states.iter().enumerate() {
        let values: Vec<i64> =
            counters.iter().filter_map(|var| state.value(*var).to_i64()).collect();
        let length = site.cfg.variables.length(array).and_then(|var| state.value(var).to_i64());
        let end = length.or(values.iter().max().map(|last| last.saturating_add(1))).unwrap_or(0);
        for index in 0..end.min(MOST_INDICES) {
            let sides: Vec<_> = values.iter().chain(&[0]).map(|value| index.cmp(value)).collect();
            groups
                .entry((modulus.map_or(0, |it| index % it), sides))
                .or_default()
                .push((row, index));
        }
    }
    let mut groups: Vec<(i64, Group)> =
        groups.into_iter().map(|((residue, _), it)| (residue, it)).collect();
    groups.retain(|(_, group)| group.len() >= 6);
    groups.sort_by_key(|(_, group)| std::cmp::Reverse(group.len()));
    for (_, group) in &mut groups {
        *group = group.iter().copied().step_by(group.len().div_ceil(MOST_ROWS)).collect();
    }
    groups
}

/// Whether `fact` gives the value of each cell of `group`, and from variables that are still live.
fn describes(site: &Site, fact: &Formula, array: Var, group: &Group, budget: &mut Budget) -> bool {
    let own = cells(fact.part()).into_iter().filter(|(other, _)| *other == array).count();
    let is_equation = matches!(fact, Formula::Compare(Rel::Eq, ..)) && own == 1;
    is_equation
        && cells(fact.part()).contains(&(array, INDEX.into()))
        && site.place.can_say(fact.part(), &[INDEX])
        && group.iter().step_by(group.len().div_ceil(12)).all(|(row, index)| {
            let mut state = site.states[*row].clone();
            state.ints.insert(INDEX, (*index).into());
            site.truth(&state, fact, budget)
        })
}

fn fit_group(
    site: &Site,
    scalars: &[Column],
    array: Var,
    group: &Group,
    budget: &mut Budget,
) -> Vec<Formula> {
    let column = |term, value: &dyn Fn(usize, i64) -> Int| Column {
        term,
        values: group.iter().map(|(row, index)| value(*row, *index)).collect(),
    };
    let cells_of = |array: Var| {
        column(cell(array, INDEX), &|row, index| {
            site.states[row]
                .arrays
                .get(&array)
                .map(|it| it.get(&index.into()).clone())
                .unwrap_or_default()
        })
    };
    let mut plain: Vec<Column> = scalars
        .iter()
        .map(|it| column(it.term.clone(), &|row, _| it.values[row].clone()))
        .collect();
    plain.push(column(INDEX.into(), &|_, index| index.into()));
    let others: Vec<Column> = arrays(site).filter(|other| *other != array).map(cells_of).collect();
    let target = cells_of(array);
    let is_function = {
        let mut seen = BTreeMap::new();
        let key = |row: usize| plain.iter().map(|it| &it.values[row]).collect::<Vec<_>>();
        (0..group.len())
            .all(|row| *seen.entry(key(row)).or_insert(&target.values[row]) == &target.values[row])
    };
    let attempts =
        [(false, 1), (true, 1), (false, 2), (true, 2), (false, HIGHEST_DEGREE), (true, 3)];
    for (with_others, degree) in attempts {
        let is_futile = if with_others {
            others.is_empty() || degree > 2 && others.len() + plain.len() > 5
        } else {
            !is_function || degree > 2 && plain.len() > 5
        };
        if is_futile {
            continue;
        }
        let others = others.iter().filter(|_| with_others);
        let columns: Vec<&Column> = plain.iter().chain(others).chain([&target]).collect();
        let own = Var(columns.len() as u32 - 1);
        let gives_cell = |it: &implint_lattices::term::Polynomial| {
            let mut uses =
                it.terms().iter().filter(|(monomial, _)| monomial.factors().contains(&own));
            uses.next().is_some_and(|(monomial, _)| monomial.degree() == 1)
                && it.terms().len() + 2 < group.len()
        };
        if let Some(found) =
            relations(&columns, |_| true, degree, budget).into_iter().find(gives_cell)
        {
            return vec![terms_of(&columns).compare(&found, Rel::Eq)];
        }
    }
    bounds(&target.term, target.values.iter())
}

/// The program's tests of cells, of any index and under every relation, the strongest first.
pub fn tested(site: &Site) -> Vec<Formula> {
    let mut sides = Distinct::up_to(64);
    let mut add = |test: &Formula| {
        if let Formula::Compare(_, a, b) = tidy(test)
            && !cells(test.part()).is_empty()
            && site.place.can_say(test.part(), &[INDEX])
        {
            sides.add((a, b));
        }
    };
    for (a, b) in &site.hints.tests.items {
        let test = Formula::Compare(Rel::Eq, a.clone(), b.clone());
        for (_, index) in cells(test.part()) {
            generalizations(&test, &index).iter().for_each(&mut add);
        }
    }
    for claim in &site.hints.cell_claims.items {
        for_each_comparison(claim, &mut |rel, a, b| {
            add(&Formula::Compare(rel, a.clone(), b.clone()))
        });
    }
    let relations = [Rel::Eq, Rel::Lt, Rel::Gt, Rel::Le, Rel::Ge, Rel::Ne];
    sides
        .items
        .into_iter()
        .flat_map(|(a, b)| relations.map(|rel| Formula::Compare(rel, a.clone(), b.clone())))
        .collect()
}

/// That a cell is in order with the one before it, or with all on one side of it.
pub fn ordered(site: &Site, boundaries: &[Term]) -> Vec<Formula> {
    let mut facts = Vec::new();
    let is_compared = |array: &Var| {
        let twice = |test: &Formula| {
            let mut count = 0;
            test.part().for_each_var(&mut |var| count += usize::from(var == *array));
            count > 1
        };
        site.hints.claims.items.iter().any(twice)
    };
    for array in arrays(site).filter(is_compared) {
        let (this, other) = (cell(array, INDEX), cell(array, INNER_INDEX));
        let first = boundaries.first().cloned().unwrap_or(0.into());
        let is_end = |end: &&Term| matches!(end, Term::Var(var) if site.hints.changes.get(var).is_none_or(|it| *it <= 1));
        for rel in [Rel::Le, Rel::Ge] {
            facts.push(tidy(&Formula::compare(
                cell(array, Term::from(INDEX) - 1),
                rel,
                this.clone(),
            )));
            let all = |low: Term, high: Term, a: &Term, b: &Term| {
                let body = Formula::compare(a.clone(), rel, b.clone());
                Formula::Forall(Ranged { var: INNER_INDEX, low, high, body }.into())
            };
            facts.push(all(first.clone(), INDEX.into(), &other, &this));
            let lasts = boundaries.iter().filter(is_end).map(|end| tidy_term(&(end.clone() - 1)));
            facts.extend(lasts.map(|last| all(INDEX.into(), last, &this, &other)));
        }
    }
    facts
}
