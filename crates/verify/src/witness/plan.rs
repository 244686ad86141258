//! The stages of a search.

use super::subject::Subject;
use crate::budgets::witness::*;
use crate::{Effort, budgets};

/// How hard to search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Diligence {
    /// A few short runs.
    Quick,
    /// Many runs, directed by the solver, and some long ones.
    Deep,
}

/// How many runs to try, and how long. All costs are in steps of the concrete semantics.
#[derive(Clone, Debug)]
pub struct Plan {
    pub(super) seed: u64,
    pub(super) stages: Vec<Stage>,
}

#[derive(Clone, Copy, Debug)]
pub struct Stage {
    pub method: Method,
    pub runs: u32,
    /// The steps of each run.
    pub fuel: u64,
    pub budget: u64,
    /// A directed stage ends once it has spent this much since a run took a new branch.
    pub idle: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// Random starts.
    Sample,
    /// Starts that take a branch of an earlier run the other way.
    Direct,
    /// Starts that carry on where earlier runs came nearer to a branch. Going far along one way
    /// may cost `reserve` beside the budget.
    Extrapolate { reserve: u64 },
    /// Directed starts with more fuel, if that was lacking.
    DirectFurther,
    /// The starts that lacked fuel, with much more.
    Prolong,
}

impl Plan {
    /// The plan for `diligence`. Long runs are planned only where a constant suggests a long loop.
    pub(super) fn new(subject: &Subject, diligence: Diligence) -> Plan {
        let (size, count) = (subject.size, subject.space.longest_count());
        let stage = |method, runs, fuel: u64, budget: u64| {
            // A run may pass each statement a few times, and a stage affords a few such runs.
            let passes = if method == Method::Sample { 4 } else { 40 };
            let (idle, budget) = (IDLE + passes * size, budget + passes * size);
            Stage { method, runs, fuel: fuel + 3 * size, budget, idle }
        };
        let stages = match diligence {
            Diligence::Quick => vec![stage(Method::Sample, 10, 400, SHORT_RUNS)],
            Diligence::Deep => {
                let further = (400 * count).max(12 * size).clamp(8_000, 100_000);
                let longest = (40 * count).min(LONGEST_RUN);
                let mut stages = vec![
                    stage(Method::Sample, 40, 1_000, RANDOM_RUNS),
                    stage(Method::Direct, 400, 1_000, DIRECTED_RUNS),
                    stage(Method::Extrapolate { reserve: EXTRAPOLATION }, 0, 2_000, TRENDS),
                    stage(Method::Sample, 400, further / 4, 4 * further),
                    stage(Method::DirectFurther, 100, further, 8 * further),
                ];
                if longest > further {
                    stages.push(stage(Method::Prolong, 16, longest, LONGEST_RUN.min(2 * longest)));
                }
                stages
            }
        };
        Plan { seed: 0, stages }
    }

    /// The plan with the runs and budgets of `--effort`.
    pub(super) fn at(mut self, effort: Effort) -> Plan {
        for stage in &mut self.stages {
            stage.runs *= budgets::at(effort, 1) as u32;
            (stage.budget, stage.idle) =
                (budgets::at(effort, stage.budget), budgets::at(effort, stage.idle));
            if let Method::Extrapolate { reserve } = &mut stage.method {
                *reserve = budgets::at(effort, *reserve);
            }
        }
        self
    }

    /// A plan of about `runs` runs of `fuel` steps, half of them random and half directed.
    pub(super) fn plan_of_runs(subject: &Subject, runs: u32, fuel: u64, seed: u64) -> Plan {
        let fuel = fuel + 3 * subject.size;
        let budget = u64::from(runs).saturating_mul(4 * fuel + 10_000);
        let stage = |method, runs| Stage { method, runs, fuel, budget, idle: budget };
        let stages = vec![stage(Method::Sample, runs / 2), stage(Method::Direct, runs.div_ceil(2))];
        Plan { seed, stages }
    }
}
