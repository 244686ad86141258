//! Runs of a harness, for a goal that is neither proved nor refuted.

use std::ops::ControlFlow;

use implint_ir::Init;
use implint_lattices::Budget;
use implint_semantics::{Fuel, Input, Outcome, Run};
use implint_syntax::Name;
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
/// The different inputs on which a slow program must give a result. Wasting steps on all but the
/// smallest would otherwise hide that it solves no other.
const FEWEST_INPUTS: usize = 6;

/// The runs that have passed, and the different inputs among them.
#[derive(Default)]
struct Passed {
    runs: usize,
    inputs: Vec<Input>,
}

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
        let (mut passed, mut failing, mut unfinished) = (Passed::default(), None, Vec::new());
        explorer.explore(Aim::Coverage, explorer.plan_of_runs(RUNS, FUEL, 0), &mut |trial| {
            let run = trial.run(0);
            if self.is_failure(&run) {
                failing = Some(trial.hit());
                return ControlFlow::Break(());
            }
            self.count(trial, &run, &mut passed);
            unfinished.extend(self.is_unfinished(&run).then(|| trial.hit()));
            ControlFlow::Continue(())
        });
        if let Some(hit) = failing {
            let fails = &mut |trial: &mut Trial| self.is_failure(&trial.run(0));
            let hit = explorer.shrink(&hit, &mut explorer.shrinking_budget(4), fails);
            return self.feedback.of_failure(&explorer.witness(&hit, Aim::Coverage));
        }
        match self.prolong(&explorer, unfinished, &mut passed) {
            Err(failure) => *failure,
            Ok(_) if passed.runs == 0 => Ruling::failed(
                format!("Not proved: {open}. No run that was tried came to an end."),
                None,
            ),
            Ok(true) if self.must_end && passed.inputs.len() < FEWEST_INPUTS => {
                let inputs = counted(passed.inputs.len(), "input");
                let cause = format!("It is too slow to test: only {inputs} gave a result");
                Ruling::failed(format!("Not proved: {open}. {cause}."), None)
            }
            Ok(_) => {
                let runs = counted(passed.runs, "run");
                Ruling::tested(format!("Not proved: {open}. None of {runs} failed."))
            }
        }
    }

    fn count(&self, trial: &Trial, run: &Run, passed: &mut Passed) {
        if self.harness.has_started(run) && run.outcome.is_final() {
            passed.runs += 1;
            let input = (passed.inputs.len() < FEWEST_INPUTS).then(|| self.given(trial));
            passed.inputs.extend(input.filter(|it| !passed.inputs.contains(it)));
        }
    }

    /// The start of `trial`, without the first values of scratch variables where those are known.
    fn given(&self, trial: &Trial) -> Input {
        let (mut input, names) = (trial.input(0), self.feedback.inputs());
        let is_given =
            |name: Name| names.is_empty() || names.contains(&self.harness.ast.names[name]);
        input.init.retain(|(name, _)| is_given(*name));
        input.arrays.retain(|(name, _)| is_given(*name));
        input
    }

    /// Gives more fuel to some runs, and tells whether one of them still lacked it.
    fn prolong(
        &self,
        explorer: &Explorer,
        mut hits: Vec<Hit>,
        passed: &mut Passed,
    ) -> Result<bool, Box<Ruling>> {
        let mut seen = Vec::new();
        hits.sort_by_cached_key(Hit::magnitude);
        hits.retain(|hit| {
            let input = Some(self.given(&explorer.replay(hit))).filter(|it| !seen.contains(it));
            input.map(|input| seen.push(input)).is_some()
        });
        let mut judge = |hit: &Hit, steps: u64| {
            let trial = explorer.replay(hit);
            let run = self.run(&trial, steps);
            self.count(&trial, &run, passed);
            match self.is_failure(&run) {
                true => {
                    Err(Box::new(self.feedback.of_failure(&explorer.witness(hit, Aim::Coverage))))
                }
                false => Ok(run),
            }
        };
        let mut slow = Vec::new();
        let spread = hits.iter().skip(PROLONGED).step_by(hits.len().div_ceil(PROLONGED).max(1));
        for hit in hits.iter().take(PROLONGED).chain(spread) {
            slow.extend(self.is_unfinished(&judge(hit, SLOW)?).then_some(hit));
        }
        for hit in slow.iter().take(if self.must_end { SHRUNK } else { 0 }) {
            let Some(least) = self.least_slow(explorer, hit) else { continue };
            let outcome = judge(&least, ENDLESS)?.outcome;
            if let Outcome::OutOfFuel(..) = outcome {
                let conduct = format!("it gives no result ({})", outcome.describe(fuel(ENDLESS)));
                return Err(self
                    .feedback
                    .on(&explorer.witness(&least, Aim::Coverage), &conduct)
                    .into());
            }
        }
        // The smallest slow inputs share the fuel of one endless run.
        let mut left = ENDLESS;
        for hit in slow {
            let run = judge(hit, left)?;
            left = left.saturating_sub(run.steps);
            if self.is_unfinished(&run) {
                return Ok(true);
            }
        }
        Ok(false)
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
