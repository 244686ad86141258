//! A short random walk through small states, in the manner of WalkSAT (Selman, Kautz and Cohen).
//! Evaluating `pow` or `fact` is far cheaper than solving for them, so it ends many false goals.

use fastrand::Rng;
use implint_lattices::Budget;
use implint_lattices::term::Rel;

use super::binders::RESERVED;
use super::interpretation::Interpretation;
use crate::term::{Definitions, Formula, Term};

/// A model of `formulas` that differs from `state` in some integers.
pub fn walk(
    mut state: Interpretation,
    formulas: &[&Formula],
    definitions: &Definitions,
    budget: &mut Budget,
) -> Option<Interpretation> {
    state.ints.retain(|var, _| !RESERVED.contains(&var.0));
    let mut rng = Rng::with_seed(0);
    while budget.spend(1) {
        let fails = |it: &&&Formula| state.formula(it, definitions, budget) != Some(true);
        let Some(broken) = formulas.iter().find(fails) else { return Some(state) };
        if let Formula::Compare(Rel::Eq, Term::Var(var), term) = broken
            && rng.u32(..4) > 0
            && let Some(value) = state.term(term, definitions, budget)
        {
            state.ints.insert(*var, value);
            continue;
        }
        let mut vars = Vec::new();
        broken
            .part()
            .for_each_var(&mut |var| vars.extend(state.ints.contains_key(&var).then_some(var)));
        budget.spend(3 + vars.len() as u64).then_some(())?;
        state.ints.insert(rng.choice(vars)?, rng.i64(0..=4).into());
    }
    None
}
