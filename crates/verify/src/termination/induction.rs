//! The largest part of some guessed conditions that all paths keep (Houdini).

use std::collections::BTreeMap;

use implint_ir::NodeId;
use implint_ir::paths::Transition;
use implint_lattices::Budget;
use implint_lattices::term::Cond;
use implint_smt::{Answer, Solver};

use super::budgets::QUERY;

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
    let mut unsure = vec![true; paths.len()];
    while let Some(index) = unsure.iter().position(|unsure| *unsure) {
        unsure[index] = false;
        let path = &paths[index];
        let Some(after) = guesses.get(&path.to).filter(|after| !after.is_empty()) else { continue };
        let before = guesses.get(&path.from).map_or(&[][..], Vec::as_slice);
        let mut solver =
            assuming([&known(path.from)].into_iter().chain(before).chain(&path.guards));
        let mut kept: Vec<Cond> = Vec::new();
        let mut refutations = Vec::new();
        for guess in after {
            budget.spend(15);
            let needed = path.after(guess);
            let refutes = |model: &implint_smt::Model| model.eval(&needed) == Some(false);
            if before.contains(&needed) {
                kept.push(guess.clone());
            } else if !refutations.iter().any(refutes) {
                match budget.share(QUERY, |budget| solver.counterexample(&needed, budget)) {
                    Answer::Unsat => kept.push(guess.clone()),
                    Answer::Sat(model) => refutations.push(model),
                    Answer::Unknown => {}
                }
            }
        }
        if !budget.spend(paths.len() as u64) {
            return None;
        }
        if kept.len() < after.len() {
            guesses.insert(path.to, kept);
            paths
                .iter()
                .zip(&mut unsure)
                .for_each(|(next, unsure)| *unsure |= next.from == path.to);
        }
    }
    Some(guesses)
}
