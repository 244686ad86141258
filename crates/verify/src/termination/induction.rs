//! Questions to the solver, and [`houdini`] for guesses at the cut points of some paths.

use std::collections::BTreeMap;

use implint_ir::NodeId;
use implint_ir::paths::Transition;
use implint_lattices::Budget;
use implint_lattices::term::Cond;
use implint_smt::Solver;

use super::region::distinct;
use crate::budgets::termination::QUERY;
use crate::houdini::{self, Rule};

/// Conditions at cut points.
pub type Guesses = BTreeMap<NodeId, Vec<Cond>>;

/// A solver that assumes `conds`.
pub fn assuming<'a>(conds: impl IntoIterator<Item = &'a Cond>) -> Solver {
    let mut solver = Solver::default();
    conds.into_iter().for_each(|cond| solver.assume(cond));
    solver
}

/// Whether one query proves `goal`.
pub fn proves(solver: &mut Solver, goal: &Cond, budget: &mut Budget) -> bool {
    budget.share(QUERY, |budget| solver.entails(goal, budget))
}

/// Drops guesses until each of `paths` keeps the rest, given what is `known` at its source. Gives
/// nothing if the budget runs out.
pub fn inductive_part(
    paths: &[Transition],
    known: &dyn Fn(NodeId) -> Cond,
    mut guesses: Guesses,
    budget: &mut Budget,
) -> Option<Guesses> {
    let cuts = distinct(paths.iter().flat_map(|path| [path.from, path.to]), usize::MAX);
    let places: BTreeMap<NodeId, usize> = cuts.iter().copied().zip(0..).collect();
    let rule =
        |path: &Transition| Rule { sources: vec![places[&path.from]], target: places[&path.to] };
    let rules: Vec<Rule> = paths.iter().map(rule).collect();
    let claims = cuts.iter().map(|cut| guesses.get(cut).cloned().unwrap_or_default()).collect();
    let kept = houdini::inductive_subset(&rules, claims, |index, claims: &[Vec<Cond>]| {
        let (path, before) = (&paths[index], &claims[rules[index].sources[0]]);
        let mut solver =
            assuming([&known(path.from)].into_iter().chain(before).chain(&path.guards));
        let needed = claims[rules[index].target].iter().map(|guess| path.after(guess));
        houdini::entailed(&mut solver, before, needed, QUERY, budget)
    })?;
    for (cut, kept) in cuts.into_iter().zip(kept) {
        guesses.entry(cut).and_modify(|all| *all = kept);
    }
    Some(guesses)
}
