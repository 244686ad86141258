//! The questions that checking and inferring both put to the solver.

use std::collections::BTreeMap;

use implint_lattices::Budget;
use implint_lattices::term::Rel;
use implint_smt::term::{Formula, Term};
use implint_smt::theory::Prover;

use super::background::variables;
use super::outline::Outline;

/// The steps for one of them.
pub const QUERY: u64 = 200_000;

/// A solver that assumes `premises`, and that no length in them or in `goal` is negative.
pub fn assuming(outline: &Outline, premises: &[&[Formula]], goal: &Formula) -> Prover {
    let (mut prover, all) =
        (Prover::new(&outline.cfg.definitions), premises.iter().copied().flatten());
    all.clone().for_each(|premise| prover.assume(premise));
    outline.lengths(all.chain([goal])).iter().for_each(|fact| prover.assume(fact));
    prover
}

/// Whether each conjunct of `goal` is proved within so many steps.
pub fn proves(prover: &mut Prover, goal: &Formula, steps: u64, budget: &mut Budget) -> bool {
    let mut parts = goal.conjuncts().iter();
    parts.all(|part| budget.spend(500) && budget.share(steps, |it| prover.entails(part, it)))
}

/// For each loop inside that at `index`, `variant` if that loop changes it and never raises it.
pub fn falling(
    outline: &Outline,
    index: usize,
    variant: &Term,
    known: &dyn Fn(usize) -> Formula,
    budget: &mut Budget,
) -> BTreeMap<usize, Term> {
    let mut found = BTreeMap::new();
    for inner in outline.inner_loops(&outline.places[index]) {
        let place = &outline.places[inner];
        if !variables(variant.part()).is_disjoint(&outline.writes(place.cycle.clone()))
            && outline.rounds(place, known, &found).iter().all(|route| {
                let goal = Formula::Compare(Rel::Le, route.value_after(variant), variant.clone());
                let prover = &mut assuming(outline, &[&[known(inner)], &route.facts], &goal);
                !route.is_lost && proves(prover, &goal, QUERY, budget)
            })
        {
            found.insert(inner, variant.clone());
        }
    }
    found
}
