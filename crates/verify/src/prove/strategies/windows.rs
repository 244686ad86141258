//! Makes the tasks that later strategies work on: the code before a check, cut down to the
//! variables that the check depends on.
//!
//! Weiser, "Program Slicing", ICSE 1981.

use implint_ir::NodeId;
use implint_lattices::Budget;
use rustc_hash::FxHashSet;

use crate::budgets::{self, TASK_SETUP};
use crate::prove::attempt::Attempt;
use crate::prove::progress::Progress;
use crate::prove::task::Task;
use crate::prove::{flags, slice, window, wrapping};

/// All of a small program, and a few statements of a large one.
pub fn narrow(progress: &mut Progress, budget: &mut Budget) {
    let width = if progress.is_small() { progress.scale.small } else { progress.scale.widths[0] };
    make_tasks(progress, width, budget);
}

pub fn wider(progress: &mut Progress, budget: &mut Budget) {
    if !progress.is_small() {
        make_tasks(progress, progress.scale.widths[1], budget);
    }
}

pub fn widest(progress: &mut Progress, budget: &mut Budget) {
    if !progress.is_small() {
        make_tasks(progress, progress.scale.widths[2], budget);
    }
}

/// Makes a task for each open check, or one for all that share a slice.
fn make_tasks(progress: &mut Progress, width: usize, budget: &mut Budget) {
    let Progress { scale, cfg, options, known, open, windows, attempts, task_budget, .. } =
        progress;
    // The rest is for working on them.
    let reserve = task_budget.left() / 3;
    let mut promising = FxHashSet::default();
    for attempt in attempts.iter_mut().filter(|attempt| attempt.suits_invariants()) {
        let before = task_budget.left();
        attempt.sample(task_budget);
        budget.spend(before - task_budget.left());
        if attempt.has_hope() {
            promising.extend(attempt.goals());
        }
    }
    let mut waiting = open.clone();
    while let Some(goal) = waiting.pop_last().filter(|_| task_budget.left() > reserve) {
        let Some(nodes) = window::around(cfg, known, goal, width) else { continue };
        if !windows.insert((goal, nodes.start)) {
            continue;
        }
        // Temporaries do not count, so how many variables matter shows only in the task.
        let whole = slice::whole(cfg, nodes.clone());
        let is_few =
            |task: Task| task.places.iter().all(|place| place.live.len() <= scale.few_variables);
        let is_region =
            nodes.start == window::region(cfg, goal).start && nodes.len() <= scale.small;
        let is_whole = whole.variables.len() <= scale.few_variables
            || is_region && is_few(Task::new(cfg, known, &whole, &[goal]));
        let slice = if is_whole { whole } else { slice::of(*scale, cfg, nodes.clone(), &[goal]) };
        let shares_slice = |other: &NodeId| {
            is_whole
                || slice::of(*scale, cfg, nodes.clone(), &[*other])
                    .variables
                    .is_subset(&slice.variables)
        };
        let mut goals = vec![goal];
        if is_region {
            let within = NodeId::new(nodes.start)..NodeId::new(nodes.end);
            goals.extend(waiting.range(within).copied().filter(shares_slice));
            goals.iter().for_each(|taken| _ = waiting.remove(taken));
        }
        let mut task = Task::new(cfg, known, &slice, &goals);
        if task.inner_places().next().is_some() {
            flags::specialize(&mut task);
            wrapping::split(&mut task);
        }
        let cost = TASK_SETUP * (nodes.len() + task.size()) as u64;
        task_budget.spend(cost);
        budget.spend(cost);
        let steps = if promising.contains(&goal) { budgets::WIDER_TASK } else { budgets::TASK };
        attempts.push(Attempt::new(task, nodes, budgets::at(options.effort, steps)));
    }
}
