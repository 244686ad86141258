//! Tries the checks themselves, and what must hold earlier for them to pass, as invariants.
//!
//! Wegbreit, "The Synthesis of Loop Predicates", CACM 1974.

use implint_lattices::Budget;

use crate::budgets::QUERY;
use crate::prove::attempt::Attempt;
use crate::prove::candidates;

pub fn as_invariants(attempt: &mut Attempt, budget: &mut Budget) {
    if attempt.suits_invariants() {
        attempt.try_invariants(candidates::from_goals(&attempt.task, 3), QUERY, budget);
    }
}
