//! Of many true conjuncts, the few that a proof needs.
//!
//! Each goal asks for a minimal set of premises, found by bisection as in Junker's QuickXplain
//! (AAAI 2004), and each premise that is taken becomes a goal of the clauses before it.

use implint_lattices::Budget;
use implint_smt::term::Formula;

use super::arrangement::cost;
use super::clauses::{Aim, Clause, Clauses, Invariants};
use crate::hoare::solving::{QUERY, proves};

/// Adds to `chosen` what the goals from the clause `first` on need of `known`, which is inductive.
/// Tells whether that proves them all.
pub fn extend(
    clauses: &Clauses,
    first: usize,
    known: &Invariants,
    chosen: &mut Invariants,
    budget: &mut Budget,
) -> bool {
    let goals = clauses.all[first..].iter().rev().filter_map(|clause| match &clause.aim {
        Aim::Goal(goal) => Some((clause, goal.clone())),
        Aim::Slot(_) => None,
    });
    let (mut open, mut is_complete): (Vec<_>, _) = (goals.collect(), true);
    while let Some((clause, goal)) = open.pop() {
        let taken = support(clauses, clause, &goal, known, chosen, budget);
        is_complete &= taken.is_some();
        for (slot, conjunct) in taken.into_iter().flatten() {
            let arriving =
                clauses.all.iter().filter(|it| matches!(it.aim, Aim::Slot(aim) if aim == slot));
            open.extend(arriving.map(|clause| (clause, clauses.needs(clause, conjunct))));
            chosen[slot].push(conjunct.clone());
        }
    }
    is_complete
}

/// The simplest conjuncts of `known` that prove `goal` together with those already `chosen`.
fn support<'a>(
    clauses: &Clauses,
    clause: &Clause,
    goal: &Formula,
    known: &'a Invariants,
    chosen: &Invariants,
    budget: &mut Budget,
) -> Option<Vec<(usize, &'a Formula)>> {
    let slots = clauses.premises(clause).into_iter();
    let mut spare: Vec<_> =
        slots.flat_map(|slot| known[slot].iter().map(move |it| (slot, it))).collect();
    spare.retain(|(slot, conjunct)| !chosen[*slot].contains(conjunct));
    spare.sort_by_cached_key(|(_, conjunct)| cost(conjunct));
    let base = clauses.prover(clause, &[chosen], budget);
    let mut suffices = |taken: &[(usize, &Formula)], more: &[(usize, &Formula)]| {
        let mut prover = base.clone();
        budget.spend(200 * (taken.len() + more.len()) as u64);
        taken
            .iter()
            .chain(more)
            .for_each(|(slot, it)| prover.assume(&clauses.premise(clause, *slot, it)));
        proves(&mut prover, goal, QUERY, budget)
    };
    let (mut taken, all) = (Vec::new(), spare.clone());
    while !suffices(&taken, &[]) {
        if taken.is_empty() && !suffices(&[], &spare) {
            return None;
        }
        let (mut too_few, mut enough) = (0, spare.len());
        while too_few + 1 < enough {
            let middle = (too_few + enough) / 2;
            *if suffices(&taken, &spare[..middle]) { &mut enough } else { &mut too_few } = middle;
        }
        spare.truncate(enough);
        taken.push(spare.pop()?);
    }
    // One conjunct that is enough may be simpler than several together.
    let total: usize = taken.iter().map(|(_, it)| cost(it)).sum();
    let is_plain = |it: &&(usize, &Formula)| !matches!(it.1, Formula::Or(_));
    let singles =
        all.iter().take_while(|it| taken.len() > 1 && cost(it.1) <= total).filter(is_plain);
    let single = singles.take(40).find(|it| suffices(&[], &[**it]));
    Some(single.map_or(taken, |single| vec![*single]))
}

/// Makes the change to `slot`, unless some clause would then fail.
fn attempt(
    clauses: &Clauses,
    chosen: &mut Invariants,
    slot: usize,
    changed: Vec<Formula>,
    budget: &mut Budget,
) -> bool {
    let before = std::mem::replace(&mut chosen[slot], changed);
    let mut affected = clauses.all.iter().rev().filter(|it| clauses.premises(it).contains(&slot));
    let holds = affected.all(|clause| clauses.holds(clause, chosen, budget));
    if !holds {
        chosen[slot] = before;
    }
    holds
}

/// Drops each conjunct that those taken after it have made needless.
pub fn prune(clauses: &Clauses, chosen: &mut Invariants, budget: &mut Budget) {
    let mut has_shrunk = true;
    while std::mem::take(&mut has_shrunk) {
        for slot in (0..chosen.len()).rev() {
            chosen[slot].sort_by_cached_key(cost);
            for position in (0..chosen[slot].len()).rev() {
                let mut fewer = chosen[slot].clone();
                fewer.remove(position);
                has_shrunk |= attempt(clauses, chosen, slot, fewer, budget) && chosen.len() > 1;
            }
        }
    }
}

/// Drops the parts of each case of a disjunction that the proof can do without.
pub fn weaken(clauses: &Clauses, chosen: &mut Invariants, budget: &mut Budget) {
    for slot in (0..chosen.len()).rev() {
        for position in 0..chosen[slot].len() {
            let Formula::Or(cases) = &chosen[slot][position] else { continue };
            let mut cases: Vec<Vec<Formula>> =
                cases.iter().map(|it| it.conjuncts().to_vec()).collect();
            let mut holds_with = |cases: &[Vec<Formula>], is_stronger: bool| {
                let mut changed = chosen[slot].clone();
                changed[position] =
                    Formula::any(cases.iter().map(|case| Formula::all(case.clone())));
                let mut trial = chosen.clone();
                trial[slot] = changed.clone();
                let mut arriving = clauses
                    .all
                    .iter()
                    .filter(|it| is_stronger && matches!(it.aim, Aim::Slot(aim) if aim == slot));
                arriving.all(|clause| clauses.holds(clause, &trial, budget))
                    && attempt(clauses, chosen, slot, changed, budget)
            };
            for case in 0..cases.len() {
                cases[case].sort_by_cached_key(cost);
                for part in (0..cases[case].len()).rev() {
                    let dropped = cases[case].remove(part);
                    if cases[case].is_empty() || !holds_with(&cases, false) {
                        cases[case].insert(part, dropped);
                    }
                }
            }
            for case in (0..cases.len()).rev() {
                let dropped = cases.remove(case);
                if !holds_with(&cases, true) {
                    cases.insert(case, dropped);
                }
            }
        }
    }
}
