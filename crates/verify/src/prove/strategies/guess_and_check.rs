//! Guesses polynomial invariants from the states of some runs, and keeps the inductive ones.
//!
//! Sharma, Gupta, Hariharan, Aiken, Liang and Nori, "A Data Driven Approach for Algebraic Loop
//! Invariants", ESOP 2013.

use implint_lattices::Budget;
use implint_lattices::term::Cond;

use crate::budgets::{BRIEF_QUERY, QUERY};
use crate::prove::attempt::Attempt;
use crate::prove::candidates;
use crate::prove::image::is_linear;

const HIGHEST_DEGREE: usize = 7;

/// Equalities, if the task has a product: up to the degree of its own terms, and then one more.
pub fn polynomials(attempt: &mut Attempt, budget: &mut Budget) {
    let degree = attempt.task.degree().min(HIGHEST_DEGREE - 1);
    for degree in (degree..=degree + 1).filter(|_| degree > 1) {
        if attempt.has_hope() && !budget.is_spent() {
            guess(attempt, degree, false, BRIEF_QUERY, budget);
        }
    }
}

/// The same on any task, now that there may be partitions to try them in.
pub fn equalities(attempt: &mut Attempt, budget: &mut Budget) {
    attempt.tried.clear();
    let degree = attempt.task.degree();
    let query = if degree > 1 { QUERY } else { BRIEF_QUERY };
    guess(attempt, (degree + 1).min(HIGHEST_DEGREE), false, query, budget);
}

/// Residues of sums and differences, which polyhedra cannot express.
pub fn congruences(attempt: &mut Attempt, budget: &mut Budget) {
    if attempt.suits_invariants() {
        attempt.sample(budget);
        let (task, Some(samples)) = (&attempt.task, &attempt.samples) else { return };
        let guesses: Vec<_> = (0..task.places.len())
            .map(|place| candidates::congruences(task, samples, place))
            .collect();
        if guesses.iter().any(|guesses| !guesses.is_empty()) && attempt.has_hope() {
            attempt.try_invariants(guesses, QUERY, budget);
        }
    }
}

/// Disjunctions, and equalities that hold under a guard.
pub fn clauses(attempt: &mut Attempt, budget: &mut Budget) {
    guess(attempt, 2, true, QUERY, budget);
}

fn guess(
    attempt: &mut Attempt,
    degree: usize,
    with_clauses: bool,
    query: u64,
    budget: &mut Budget,
) {
    if !attempt.suits_invariants() {
        return;
    }
    attempt.sample(budget);
    let (task, Some(samples)) = (&attempt.task, &attempt.samples) else { return };
    if attempt.open.iter().all(|goal| samples.failed.contains(goal)) {
        return;
    }
    let mut guesses = candidates::from_goals(task, 2);
    for place in task.inner_places() {
        // Proving a dear guess wrong can take the budget that the equalities need.
        guesses[place].retain(|guess| with_clauses || candidates::is_polynomial_atom(guess));
        let atoms = candidates::atoms(task, place);
        guesses[place]
            .extend(atoms.iter().filter(|atom| with_clauses || !is_linear(atom)).cloned());
        guesses[place].retain(|guess| samples.truths(task, place, guess).all(|truth| truth));
        let mut found = candidates::equalities(task, samples, place, &Cond::TRUE, degree, budget);
        if with_clauses {
            let mut tests: Vec<&Cond> =
                task.leaving(place).flat_map(|(_, step)| &step.guards).collect();
            tests.retain(|test| task.is_about(place, test));
            tests.sort();
            tests.dedup();
            for test in tests.into_iter().take(8) {
                found.extend(candidates::equalities(task, samples, place, test, 2, budget));
            }
            found.extend(candidates::pairs(task, samples, place));
        }
        guesses[place].retain(|guess| !found.contains(guess));
        guesses[place].splice(0..0, found);
    }
    if guesses != attempt.tried {
        attempt.tried = guesses.clone();
        attempt.try_invariants(guesses, query, budget);
    }
}
