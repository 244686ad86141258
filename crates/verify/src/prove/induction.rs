//! The largest inductive subset of some candidate invariants (Houdini).

use std::collections::BTreeSet;

use implint_lattices::Budget;
use implint_lattices::term::Cond;
use implint_smt::{Answer, Solver};

use super::task::{Step, Table, Task};

/// The budget of one query.
pub const QUERY: u64 = 150_000;

/// The candidates that hold on every run, given that `known` do. Nothing, if the budget runs out.
pub fn filter(
    task: &Task,
    known: &Table,
    mut candidates: Vec<Vec<Cond>>,
    budget: &mut Budget,
) -> Option<Table> {
    let mut unsure: BTreeSet<usize> = (0..task.steps.len()).collect();
    while let Some(index) = unsure.pop_first() {
        let step = &task.steps[index];
        if candidates[step.to].is_empty() {
            continue;
        }
        let kept = survivors(
            step,
            &known[step.from],
            &candidates[step.from],
            &candidates[step.to],
            budget,
        );
        if budget.is_spent() {
            return None;
        }
        if kept.len() < candidates[step.to].len() {
            candidates[step.to] = kept;
            unsure.extend(task.leaving(step.to).map(|(index, _)| index));
        }
    }
    Some(candidates.into_iter().map(Cond::all).collect())
}

/// Those of `after` that `step` is proved to establish from `known` and `before`.
fn survivors(
    step: &Step,
    known: &Cond,
    before: &[Cond],
    after: &[Cond],
    budget: &mut Budget,
) -> Vec<Cond> {
    let mut solver = Solver::default();
    [known].into_iter().chain(before).chain(&step.guards).for_each(|cond| solver.assume(cond));
    let mut open: Vec<(&Cond, Cond)> =
        after.iter().rev().map(|cond| (cond, step.after(cond))).collect();
    let mut kept = Vec::new();
    while let Some((candidate, needed)) = open.pop() {
        if before.contains(&needed) {
            kept.push(candidate.clone());
            continue;
        }
        solver.push();
        solver.assume(&!&needed);
        match budget.share(QUERY, |budget| solver.check(budget)) {
            Answer::Unsat => kept.push(candidate.clone()),
            Answer::Sat(model) => {
                open.retain(|(_, other)| other.eval(&|var| model.value(var)) != Some(false))
            }
            Answer::Unknown if budget.is_spent() => break,
            Answer::Unknown => {}
        }
        solver.pop();
    }
    kept
}
