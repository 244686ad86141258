//! A variant for each loop: the distance that its test measures, or else a ranking function.

use std::cell::LazyCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use implint_lattices::Budget;
use implint_lattices::term::Rel;
use implint_smt::term::{Formula, Term};
use implint_syntax::Stmt;

use super::arrangement::arranged_term;
use super::clauses::{Aim, Clause, Clauses, Invariants};
use super::guesses::Guesses;
use super::selection;
use crate::hoare::Source;
use crate::hoare::background::variables;
use crate::hoare::solving::falling;
use crate::termination::{self, Status, Wanted};

/// Finds the variants, and adds their goals to `clauses` and what these need to `chosen`.
pub fn add(
    clauses: &mut Clauses,
    guesses: &Guesses,
    known: &Invariants,
    chosen: &mut Invariants,
    budget: &mut Budget,
) -> BTreeMap<Source, Term> {
    let (outline, mut found) = (clauses.outline, BTreeMap::new());
    let ast = outline.ast;
    let cycles = LazyCell::new(|| {
        termination::decide(ast, &guesses.cfg, &guesses.options, Wanted::Everything)
    });
    for slot in 0..clauses.slots.len() {
        let place = &outline.places[clauses.first_place(slot)];
        let Source::Loop(stmt) = place.source else { continue };
        if !matches!(ast[stmt].kind, Stmt::While { .. }) || outline.body(place).is_none() {
            continue;
        }
        let own = outline.variant(place).and_then(|(_, term)| term);
        let tests = guesses.test(place).into_iter().flat_map(|it| it.conjuncts().to_vec());
        let distances: Vec<Term> = tests.flat_map(|test| distances(&test)).collect();
        let changing = outline.writes(place.cycle.clone());
        let sum = distances
            .iter()
            .flat_map(|it| variables(it.part()))
            .filter(|var| changing.contains(var));
        let sum = sum
            .collect::<std::collections::BTreeSet<_>>()
            .into_iter()
            .map(Term::from)
            .reduce(|a, b| a + b);
        let ranked = std::iter::once(()).flat_map(|()| match cycles.of_loop(stmt) {
            Some(Status::Ends(ranking)) => {
                let each: Vec<Term> = ranking.functions.iter().map(Term::from).collect();
                let total = each.iter().cloned().reduce(|a, b| a + b).filter(|_| each.len() > 1);
                let all = each
                    .iter()
                    .cloned()
                    .chain(total)
                    .map(|it| it.substitute(&mut guesses.written_form(place)));
                all.flat_map(|it| [it.clone(), it + 1])
                    .chain(each.is_empty().then(|| 0.into()))
                    .collect()
            }
            _ => Vec::new(),
        });
        let simple = distances.iter().filter(|it| it.part().fits(5)).cloned().chain(sum);
        let others = simple.chain(ranked).chain(distances.clone()).map(|it| arranged_term(&it));
        for variant in
            own.clone().into_iter().chain(others.filter(|it| guesses.can_say(place, it.part())))
        {
            let first = clauses.all.len();
            add_goals(clauses, slot, &variant, known, budget);
            let mut stronger = chosen.clone();
            if clauses.all[first..]
                .iter()
                .all(|it| !it.route.is_lost && clauses.holds(it, known, budget))
                && selection::extend(clauses, first, known, &mut stronger, budget)
            {
                *chosen = stronger;
                found.extend((own.as_ref() != Some(&variant)).then_some((place.source, variant)));
                break;
            }
            clauses.all.truncate(first);
        }
    }
    found
}

/// How far `test` is from being false.
fn distances(test: &Formula) -> Vec<Term> {
    match test.clone() {
        Formula::Compare(Rel::Lt | Rel::Le, a, b) | Formula::Compare(Rel::Gt | Rel::Ge, b, a) => {
            vec![b - a]
        }
        Formula::Compare(Rel::Ne, a, b) => vec![a.clone() - b.clone(), b - a],
        Formula::Or(cases) => {
            Vec::from_iter(cases.iter().filter_map(|it| distances(it).pop()).reduce(|a, b| a + b))
        }
        _ => Vec::new(),
    }
}

fn add_goals(
    clauses: &mut Clauses,
    slot: usize,
    variant: &Term,
    known: &Invariants,
    budget: &mut Budget,
) {
    let (outline, mut goals) = (clauses.outline, Vec::new());
    let stated = |place: usize| Formula::all(clauses.known[place].clone());
    let all = |place: usize| {
        Formula::all(
            [stated(place)]
                .into_iter()
                .chain(clauses.slot(place).into_iter().flat_map(|it| known[it].clone())),
        )
    };
    for from in (0..outline.places.len()).filter(|place| clauses.slot(*place) == Some(slot)) {
        let falling = falling(outline, from, variant, &all, budget);
        let bounded = Formula::compare(variant.clone(), Rel::Ge, 0);
        goals.extend(
            outline
                .tests(&outline.places[from])
                .into_iter()
                .map(|route| (from, route, bounded.clone())),
        );
        for (from, rel) in falling.keys().map(|inner| (*inner, Rel::Le)).chain([(from, Rel::Lt)]) {
            for route in outline.rounds(&outline.places[from], &stated, &falling) {
                let goal = Formula::Compare(rel, route.value_after(variant), variant.clone());
                goals.push((from, route, goal));
            }
        }
    }
    let clause = |(from, route, goal)| Clause { from, route: Rc::new(route), aim: Aim::Goal(goal) };
    clauses.all.extend(goals.into_iter().map(clause));
}
