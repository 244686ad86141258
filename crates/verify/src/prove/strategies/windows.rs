//! Makes the tasks that later strategies work on: the code before a check, cut down to the
//! variables that the check depends on.
//!
//! Weiser, "Program Slicing", ICSE 1981.

use implint_ir::NodeId;
use implint_lattices::Budget;

use crate::budgets::TASK_SETUP;
use crate::prove::attempt::Attempt;
use crate::prove::progress::Progress;
use crate::prove::task::Task;
use crate::prove::{slice, window};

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
    let Progress { scale, cfg, known, open, windows, attempts, task_budget, .. } = progress;
    // The rest is for working on them.
    let reserve = task_budget.left() / 3;
    let mut waiting = open.clone();
    while let Some(goal) = waiting.pop_last().filter(|_| task_budget.left() > reserve) {
        let Some(nodes) = window::around(cfg, known, goal, width) else { continue };
        if !windows.insert((goal, nodes.start)) {
            continue;
        }
        let slice = slice::of(*scale, cfg, nodes.clone(), &[goal]);
        let shares_slice = |other: &NodeId| {
            slice::of(*scale, cfg, nodes.clone(), &[*other]).variables.is_subset(&slice.variables)
        };
        let mut goals = vec![goal];
        if nodes.start == window::region(cfg, goal).start && nodes.len() <= scale.small {
            let within = NodeId::new(nodes.start)..NodeId::new(nodes.end);
            goals.extend(waiting.range(within).copied().filter(shares_slice));
            goals.iter().for_each(|taken| _ = waiting.remove(taken));
        }
        let task = Task::new(cfg, known, &slice, &goals);
        let cost = TASK_SETUP * (nodes.len() + task.size()) as u64;
        task_budget.spend(cost);
        budget.spend(cost);
        attempts.push(Attempt::new(task, nodes));
    }
}
