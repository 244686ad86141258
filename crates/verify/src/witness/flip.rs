//! Solving for an input that follows a path up to one decision, and then goes the other way.

use std::collections::BTreeMap;

use fastrand::Rng;
use implint_lattices::term::{Linear, Rel, Var};
use implint_lattices::{Budget, Int};

use super::path::{Path, Reason, Source, Symbol};
use super::query::{MOST_BITS, Query};
use super::space::{Space, Start};
use crate::simulate::End;

/// A start like `start` that should reverse the path's decision number `index`.
pub fn flip(
    path: &Path,
    index: usize,
    start: &Start,
    space: &Space,
    rng: &mut Rng,
    budget: &mut Budget,
) -> Option<Start> {
    let decision = &path.decisions[index];
    let choices = start.choices[..decision.choices].to_vec();
    let mut flipped = Start { values: start.values.clone(), cells: start.cells.clone(), choices };
    budget.spend(20 + flipped.size() as u64);
    match &decision.reason {
        Reason::Chose(choice) => flipped.choices[*choice] = i64::from(!decision.taken).into(),
        Reason::Held(form, rel) => {
            budget.spend(100 + 8 * index as u64 + path.symbols.len() as u64);
            let query = Query::new(path, index, (form.clone(), rel.negated()), space);
            let changes = query.changes(rng, budget)?;
            change(&mut flipped, &path.symbols[..decision.symbols], changes, space);
        }
    }
    Some(flipped)
}

/// A start like `start`, with all its choices, that should reverse one of the last urgent decisions.
pub fn mend(
    path: &Path,
    start: &Start,
    space: &Space,
    rng: &mut Rng,
    budget: &mut Budget,
) -> Option<Start> {
    const TRIED: usize = 3;
    let urgent = path.decisions.iter().enumerate().rev().filter(|(_, it)| it.is_urgent);
    urgent.take(TRIED).find_map(|(index, decision)| {
        let Reason::Held(form, rel) = &decision.reason else { return None };
        budget.spend(100 + 8 * index as u64 + path.symbols.len() as u64);
        // A bound that a loop has run into is moved as far again as the loop had come.
        let first = path.decisions.iter().find_map(|earlier| match &earlier.reason {
            Reason::Held(it, _) if earlier.site == decision.site && it.terms() == form.terms() => {
                Some(it.constant())
            }
            Reason::Held(..) | Reason::Chose(_) => None,
        });
        let is_bound = !matches!(rel, Rel::Eq | Rel::Ne) && path.end == Some(End::Blocked);
        let come = first.filter(|_| is_bound).map_or(Int::ZERO, |first| form.constant() - first);
        let goal = form.clone().with_constant(form.constant() + come);
        let query = Query::new(path, index, (goal, rel.negated()), space);
        let (changes, mut mended) = (query.changes(rng, budget)?, start.clone());
        change(&mut mended, &path.symbols[..decision.symbols], changes, space);
        Some(mended).filter(|mended| mended != start)
    })
}

/// Gives the inputs behind some symbols new values. A cell goes where its index then points.
fn change(start: &mut Start, symbols: &[Symbol], changes: BTreeMap<Var, Int>, space: &Space) {
    let (mut numbers, mut cells) = (Vec::<Int>::new(), Vec::new());
    for (var, symbol) in (0..).map(Var).zip(symbols) {
        let value = |form: &Linear| form.eval(&|var| numbers[var.index()].clone());
        let mut number = changes.get(&var).unwrap_or(&symbol.number).clone();
        match &symbol.source {
            Source::Variable => {
                number = space.variables[var.index()].allowed.nearest(number);
                start.values[var.index()] = number.clone();
            }
            Source::Choice(choice) => start.choices[*choice] = number.clone(),
            Source::Cell(array, index) => {
                cells.push((changes.contains_key(&var), *array, value(index), number.clone()));
            }
            Source::Operation(op, both) if !space.arrays.is_empty() => {
                let result = op.apply(&value(&both[0]), &value(&both[1]));
                number = result.filter(|n| n.bits() <= MOST_BITS).unwrap_or(number);
            }
            Source::Operation(..) => {}
        }
        numbers.push(number);
    }
    // Where two cells meet, one that was solved for wins.
    cells.sort_by_key(|(is_solved, ..)| *is_solved);
    for (_, array, index, number) in cells {
        if space.arrays[array].given.is_none() {
            start.cells[array].insert(index, number);
        }
    }
    space.trim(start);
}
