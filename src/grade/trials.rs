//! Runs of a harness, for a goal that is neither proved nor refuted.

use std::ops::ControlFlow;

use implint_ir::Init;
use implint_lattices::Budget;
use implint_semantics::{Fuel, Outcome, Run};
use implint_verify::witness::{Aim, Explorer, Hit, Trial};

use super::feedback::Feedback;
use super::harness::Harness;
use super::model::Ruling;
use crate::wording::counted;

const RUNS: u32 = 600;
const FUEL: u64 = 4_000;
/// A run is slow past the first of these. The smallest slow input of an honest program is only just
/// slow, so it ends well within the second.
const SLOW: u64 = 100_000;
const ENDLESS: u64 = 10_000_000;
/// How many unfinished runs get more fuel, how many of those are shrunk, and by how many slow runs.
const PROLONGED: usize = 12;
const SHRUNK: usize = 2;
const SHRINKING_RUNS: u32 = 120;

pub struct Trials<'a> {
    pub harness: &'a Harness,
    pub feedback: Feedback<'a>,
    /// Whether a run of the submission that ends like this fails.
    pub fails: &'a dyn Fn(Outcome) -> bool,
    pub must_end: bool,
}

impl Trials<'_> {
    /// `open` says what is not proved.
    pub fn rule(&self, open: &str) -> Ruling {
        let scoping = self.feedback.assignment.options.scoping;
        let explorer = Explorer::new(&[&self.harness.ast], scoping, &Init::default());
        let (mut passed, mut failing, mut unfinished) = (0, None, Vec::new());
        explorer.explore(Aim::Coverage, explorer.survey(RUNS, FUEL, 0), &mut |trial| {
            let run = trial.run(0);
            if self.is_failure(&run) {
                failing = Some(trial.hit());
                return ControlFlow::Break(());
            }
            passed += usize::from(self.harness.has_started(&run) && run.outcome.is_final());
            unfinished.extend(self.is_unfinished(&run).then(|| trial.hit()));
            ControlFlow::Continue(())
        });
        if let Some(hit) = failing {
            let fails = &mut |trial: &mut Trial| self.is_failure(&trial.run(0));
            let hit = explorer.shrink(&hit, &mut explorer.shrinking_budget(4), fails);
            return self.feedback.of_failure(&explorer.witness(&hit, Aim::Coverage));
        }
        match self.prolong(&explorer, unfinished) {
            Err(failure) => *failure,
            Ok(more) if passed + more == 0 => Ruling::failed(
                format!("Not proved: {open}. No run that was tried came to an end."),
                None,
            ),
            Ok(more) => {
                let runs = counted(passed + more, "run");
                Ruling::tested(format!("Not proved: {open}. None of {runs} failed."))
            }
        }
    }

    /// Gives more fuel to some runs, and tells how many of them pass.
    fn prolong(&self, explorer: &Explorer, mut hits: Vec<Hit>) -> Result<usize, Box<Ruling>> {
        hits.sort_by_cached_key(Hit::magnitude);
        hits.dedup_by_key(|hit| explorer.replay(hit).input(0));
        let (mut passed, mut shrunk) = (0, 0);
        for hit in hits.iter().step_by(hits.len().div_ceil(PROLONGED).max(1)) {
            let (mut hit, mut run) = (hit.clone(), self.run(&explorer.replay(hit), SLOW));
            if self.is_unfinished(&run) && self.must_end && shrunk < SHRUNK {
                shrunk += 1;
                let Some(least) = self.least_slow(explorer, &hit) else { continue };
                (run, hit) = (self.run(&explorer.replay(&least), ENDLESS), least);
                if let Outcome::OutOfFuel(..) = run.outcome {
                    let conduct =
                        format!("it gives no result ({})", run.outcome.describe(fuel(ENDLESS)));
                    return Err(self
                        .feedback
                        .on(&explorer.witness(&hit, Aim::Coverage), &conduct)
                        .into());
                }
            }
            if self.is_failure(&run) {
                return Err(self
                    .feedback
                    .of_failure(&explorer.witness(&hit, Aim::Coverage))
                    .into());
            }
            passed += usize::from(run.outcome.is_final());
        }
        Ok(passed)
    }

    /// A slow input near `hit` that has no smaller one, unless that takes too long to find.
    fn least_slow(&self, explorer: &Explorer, hit: &Hit) -> Option<Hit> {
        let (mut left, mut budget) = (SHRINKING_RUNS, Budget::new(ENDLESS));
        let has_choices = !explorer.replay(hit).input(0).choices.is_empty();
        let least = explorer.shrink(hit, &mut budget, &mut |trial| {
            // A trial keeps only the choices that a run of its own has made.
            let is_slow = left > 0
                && (!has_choices || self.is_unfinished(&trial.run(0)))
                && self.is_unfinished(&self.run(trial, SLOW));
            left -= u32::from(is_slow);
            is_slow
        });
        (left > 0 && !budget.is_spent()).then_some(least)
    }

    fn run(&self, trial: &Trial, steps: u64) -> Run {
        let scoping = self.feedback.assignment.options.scoping;
        implint_semantics::run(&self.harness.ast, scoping, &trial.input(0), fuel(steps))
    }

    fn is_failure(&self, run: &Run) -> bool {
        let has_stopped = run.outcome.is_final() && run.outcome != Outcome::Terminated;
        self.harness.has_started(run) && has_stopped && (self.fails)(run.outcome)
    }

    fn is_unfinished(&self, run: &Run) -> bool {
        self.harness.has_started(run) && !run.outcome.is_final()
    }
}

/// Its memory is small enough for every thread to have as much.
fn fuel(steps: u64) -> Fuel {
    Fuel { depth: 4 * SLOW, cells: 1 << 21, ..Fuel::steps(steps) }
}
