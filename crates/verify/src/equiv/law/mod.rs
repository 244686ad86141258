//! Whether two programs are equivalent whatever their placeholders stand for.
//!
//! They are exactly if they accept the same guarded strings, which list the statements of a run and
//! the truth of the tests between them. Smolka, Foster, Hsu, Kappé, Kozen and Silva, "Guarded Kleene
//! algebra with tests", POPL 2020.

mod scheme;
#[cfg(test)]
mod tests;

pub use scheme::{Scheme, Truths};

use std::collections::BTreeSet;

use implint_lattices::Budget;
use scheme::{Continuation, Move, Undecided};

use crate::budgets;

#[derive(Debug)]
pub enum Verdict {
    Holds,
    Fails(GuardedString),
    /// With a run that would refute it, if the assignments and comparisons were placeholders too.
    Unknown(Option<GuardedString>),
}

/// A run that one side makes to a normal end, and the other does not.
#[derive(Debug)]
pub struct GuardedString {
    pub side: usize,
    pub statements: Vec<String>,
    /// Before each statement, and at the end. A test that is left out does not matter.
    pub truths: Vec<Truths>,
}

/// Where both sides are after the same run. A side that does not make this run is nowhere.
type Places = [Option<Continuation>; 2];

struct Visit {
    places: Places,
    /// The visit before, and what led from there.
    arrival: Option<(usize, Truths, String)>,
}

/// Searches the product of the two automata breadth first, so a refutation is a shortest one.
pub fn decide(sides: &[Scheme; 2]) -> Verdict {
    implint_syntax::stack::with_room(|| search(sides))
}

fn search(sides: &[Scheme; 2]) -> Verdict {
    let start = sides.each_ref().map(|side| Some(side.start()));
    let mut seen = BTreeSet::from([start.clone()]);
    let mut visits = vec![Visit { places: start, arrival: None }];
    let mut budget = Budget::new(budgets::LAW);
    let mut cases = vec![(0, Truths::new())];
    let mut opened = 1;
    while let Some((at, truths)) = cases.pop() {
        if !budget.spend(sides.iter().map(Scheme::size).sum()) {
            return Verdict::Unknown(None);
        }
        let moves = [0, 1].map(|side| match visits[at].places[side].clone() {
            Some(rest) => sides[side].next(rest, &truths),
            None => Ok(Move::NeverEnds),
        });
        match moves {
            [Err(Undecided(test)), _] | [_, Err(Undecided(test))] => {
                for truth in [true, false] {
                    let mut truths = truths.clone();
                    truths.insert(test.clone(), truth);
                    cases.push((at, truths));
                }
            }
            [Ok(Move::Ends), Ok(Move::Ends)] => {}
            [Ok(Move::Ends), _] => return refutation(sides, 0, &visits, at, truths),
            [_, Ok(Move::Ends)] => return refutation(sides, 1, &visits, at, truths),
            [Ok(a), Ok(b)] => {
                for (statement, places) in successors([a, b]) {
                    if seen.insert(places.clone()) {
                        visits
                            .push(Visit { places, arrival: Some((at, truths.clone(), statement)) });
                    }
                }
            }
        }
        if cases.is_empty() && opened < visits.len() {
            cases.push((opened, Truths::new()));
            opened += 1;
        }
    }
    Verdict::Holds
}

/// Sides that perform different statements part ways, and each goes on alone.
fn successors(moves: [Move; 2]) -> Vec<(String, Places)> {
    let performed = moves.map(|it| match it {
        Move::Performs(statement, rest) => Some((statement, rest)),
        Move::Ends | Move::NeverEnds => None,
    });
    match performed {
        [Some((a, own)), Some((b, other))] if a == b => vec![(a, [Some(own), Some(other)])],
        [a, b] => {
            let a = a.map(|(statement, rest)| (statement, [Some(rest), None]));
            a.into_iter()
                .chain(b.map(|(statement, rest)| (statement, [None, Some(rest)])))
                .collect()
        }
    }
}

fn refutation(
    sides: &[Scheme; 2],
    side: usize,
    visits: &[Visit],
    mut at: usize,
    last: Truths,
) -> Verdict {
    let mut run = GuardedString { side, statements: Vec::new(), truths: vec![last] };
    while let Some((before, truths, statement)) = &visits[at].arrival {
        run.truths.push(truths.clone());
        run.statements.push(statement.clone());
        at = *before;
    }
    run.truths.reverse();
    run.statements.reverse();
    if sides.iter().any(|it| it.is_concrete_in_part) {
        Verdict::Unknown(Some(run))
    } else {
        Verdict::Fails(run)
    }
}
