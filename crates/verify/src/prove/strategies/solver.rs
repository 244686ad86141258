//! Asks the solver whether the paths to a check, each in closed form, can fail it from what is
//! known where they start.
//!
//! Floyd, "Assigning Meanings to Programs", 1967.

use implint_lattices::Budget;

use crate::prove::attempt::Attempt;

pub fn discharge(attempt: &mut Attempt, budget: &mut Budget) {
    attempt.discharge(None, budget);
}
