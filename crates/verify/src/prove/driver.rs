//! Goes down the schedule, and keeps account of which strategy decided what, at what cost.

use std::collections::BTreeSet;

use implint_ir::{Cfg, CheckId, NodeId};
use implint_lattices::Budget;
use implint_syntax::Ast;
use rustc_hash::FxHashSet;

use super::attempt::Attempt;
use super::decisions::{Cost, Decision, Decisions, Settled};
use super::progress::Progress;
use super::scale::Scale;
use super::schedule::{self, Line, Strategy};
use super::slice;
use crate::{DomainName, Effort, Options, analysis, budgets, parallel};

/// The tasks that are worked on side by side.
const BATCH: usize = 16;

/// The verdict on each check of `cfg`.
pub fn decide(ast: &Ast, cfg: &Cfg, options: &Options) -> Decisions {
    decide_rest(ast, cfg, options, &[])
}

/// The same, where no strategy is spent on the checks that are `settled`.
pub fn decide_rest(
    ast: &Ast,
    cfg: &Cfg,
    options: &Options,
    settled: &[Option<Settled>],
) -> Decisions {
    decide_at(Scale::USUAL, ast, cfg, options, settled)
}

pub(super) fn decide_at(
    scale: Scale,
    ast: &Ast,
    cfg: &Cfg,
    options: &Options,
    settled: &[Option<Settled>],
) -> Decisions {
    let (first, lines) = match options.domain {
        DomainName::Auto => (DomainName::Interval, schedule::AUTO),
        named => (named, schedule::NAMED),
    };
    let (progress, steps) =
        metered(u64::MAX, |cost| Progress::new(scale, ast, cfg, options, first, cost));
    let mut driver = Driver {
        beyond_numbers: slice::beyond_numbers(cfg, progress.open.iter().copied()),
        progress,
        costs: vec![Cost { strategy: Some(first.name()), steps }; cfg.checks.len()],
        spent: vec![(first.name(), steps)],
    };
    let mut given_up = Vec::new();
    for (index, line) in lines.iter().enumerate() {
        if let Strategy::Program(run) = line.strategy
            && line.effort <= options.effort
        {
            driver.run_tasks(&lines[..index]);
            // The first line also serves the lints.
            if index > 0 && driver.progress.open.is_empty() {
                break;
            }
            let goals = Vec::from_iter(driver.progress.open.iter().copied());
            let most = budgets::at(options.effort, budgets::WHOLE_PROGRAM.of(cfg));
            let ((), steps) = metered(most, |budget| run(&mut driver.progress, budget));
            driver.account(Work { name: line.name, steps, goals });
        }
        if index == 0 {
            given_up = driver.progress.set_aside(settled);
        }
    }
    driver.run_tasks(lines);
    driver.progress.open.extend(given_up);
    driver.finish()
}

struct Driver<'a> {
    progress: Progress<'a>,
    /// The goals on which only the quick strategies for tasks are spent.
    beyond_numbers: FxHashSet<NodeId>,
    costs: Vec<Cost>,
    spent: Vec<(&'static str, u64)>,
}

/// One use of a strategy.
struct Work {
    name: &'static str,
    steps: u64,
    /// Those that were open before it.
    goals: Vec<NodeId>,
}

impl Driver<'_> {
    /// Takes each task through those of `lines` that it has not had.
    fn run_tasks(&mut self, lines: &[Line]) {
        let (effort, beyond_numbers) = (self.progress.options.effort, &self.beyond_numbers);
        let Progress { open, task_budget, proof, attempts, .. } = &mut self.progress;
        let (mut waiting, mut done) = (std::mem::take(attempts).into_iter(), Vec::new());
        // A batch's shares are fixed before it starts, so the threads cannot change a result.
        while waiting.len() > 0 {
            let mut batch: Vec<Attempt> = waiting.by_ref().take(BATCH).collect();
            batch.iter_mut().for_each(|attempt| attempt.keep_goals(|goal| open.contains(&goal)));
            let share = task_budget.left() / batch.len() as u64;
            let results = parallel::map(batch, |mut attempt| {
                let work =
                    metered(share, |b| pursue(&mut attempt, lines, effort, beyond_numbers, b));
                (attempt, work)
            });
            for (mut attempt, (work, steps)) in results {
                task_budget.spend(steps);
                for lemma in attempt.lemmas.drain(..) {
                    let proved = lemma.invariants.iter().filter(|(_, holds)| holds.is_false());
                    proved.for_each(|(node, _)| _ = open.remove(node));
                    proof.lemmas.push(lemma);
                }
                done.extend(work);
                attempts.extend(attempt.has_hope().then_some(attempt));
            }
        }
        done.into_iter().for_each(|work| self.account(work));
    }

    /// The last strategy that works on a check is the one that decides it, if any does.
    fn account(&mut self, Work { name, steps, goals }: Work) {
        match self.spent.iter_mut().find(|(other, _)| *other == name) {
            Some((_, total)) => *total += steps,
            None if steps > 0 => self.spent.push((name, steps)),
            None => {}
        }
        let checks: BTreeSet<CheckId> =
            goals.iter().filter_map(|goal| self.progress.check_at(*goal)).collect();
        for check in checks {
            let cost = &mut self.costs[check.index()];
            *cost = Cost { strategy: Some(name), steps: cost.steps + steps };
        }
    }

    fn finish(self) -> Decisions {
        let Driver { mut progress, mut costs, spent, .. } = self;
        let cfg = progress.cfg;
        for &goal in progress.open.iter().rev() {
            let sources =
                cfg.incoming(goal).filter(|(edge, _)| progress.known.reach.has_edge(*edge));
            let node = sources.map(|(_, source)| source).max().unwrap_or(goal);
            if let Some(check) = progress.check_at(goal) {
                let known = progress.known.about(node, &analysis::tested(cfg, goal));
                progress.checks[check.index()] = Decision::Unknown { node, known };
                costs[check.index()].strategy = None;
            }
        }
        let Progress { checks, known, proof, .. } = progress;
        Decisions { checks, costs, spent, reach: known.reach, proof }
    }
}

fn pursue(
    attempt: &mut Attempt,
    lines: &[Line],
    effort: Effort,
    beyond_numbers: &FxHashSet<NodeId>,
    budget: &mut Budget,
) -> Vec<Work> {
    let mut done = Vec::new();
    for line in &lines[std::mem::replace(&mut attempt.lines_done, lines.len())..] {
        let Strategy::Task(run) = line.strategy else { continue };
        if line.effort > Effort::Quick && effort < Effort::Thorough {
            attempt.keep_goals(|goal| !beyond_numbers.contains(&goal));
        }
        if line.effort <= effort
            && attempt.has_hope()
            && !budget.is_spent()
            && !attempt.budget.is_spent()
        {
            let goals = attempt.goals().collect();
            let most = budgets::at(effort, budgets::STRATEGY)
                .min(budget.left())
                .min(attempt.budget.left());
            let ((), steps) = metered(most, |budget| run(attempt, budget));
            budget.spend(steps);
            attempt.budget.spend(steps);
            done.push(Work { name: line.name, steps, goals });
        }
    }
    done
}

/// The result of `work`, and how many of the `most` steps it took.
fn metered<R>(most: u64, work: impl FnOnce(&mut Budget) -> R) -> (R, u64) {
    let mut budget = Budget::new(most);
    (work(&mut budget), most - budget.left())
}
