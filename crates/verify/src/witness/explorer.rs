//! The stages of a search, and their budgets.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use fastrand::Rng;
use implint_ir::Init;
use implint_lattices::Budget;
use implint_semantics::{Denotation, Fuel, Hooks, Input, Run, Semantics};
use implint_syntax::{Ast, Scoping};

use super::directed::Frontier;
use super::follow::{Aim, follow};
use super::sample::Sampler;
use super::space::{Space, Start, literals};
use super::{Effort, Hit, Trial, stop_if};
use crate::Witness;

/// Proposes starts for one program, or for several that start alike.
pub struct Explorer<'a> {
    pub(super) programs: Vec<&'a Ast>,
    pub(super) scoping: Scoping,
    pub(super) space: Space<'a>,
    /// The number of statements.
    pub(super) size: u64,
    /// Empty for large programs, which get too few runs to repay building them.
    denotations: Vec<Denotation<'a>>,
}

/// How many runs to try, and how long. All costs are in steps of the concrete semantics.
#[derive(Clone, Debug)]
pub struct Plan {
    seed: u64,
    stages: Vec<Stage>,
}

#[derive(Clone, Copy, Debug)]
struct Stage {
    method: Method,
    runs: u32,
    /// The steps of each run.
    fuel: u64,
    budget: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Method {
    /// Random starts.
    Sample,
    /// Starts that take a branch of an earlier run the other way.
    Direct,
    /// The same with more fuel, if that was lacking.
    DirectFurther,
    /// The starts that lacked fuel, with much more.
    Prolong,
}

/// Runs a trial, and says whether the search is over.
pub type Judge<'j> = dyn FnMut(&mut Trial) -> ControlFlow<()> + 'j;

impl<'a> Explorer<'a> {
    pub fn new(programs: &[&'a Ast], scoping: Scoping, init: &Init) -> Explorer<'a> {
        const LARGE: u64 = 20_000;
        let size = programs.iter().map(|ast| ast.stmts().len() as u64).sum();
        let small = programs.iter().filter(|_| size < LARGE);
        Explorer {
            programs: programs.to_vec(),
            scoping,
            space: Space::new(programs, init),
            size,
            denotations: small.map(|ast| Denotation::new(ast, scoping)).collect(),
        }
    }

    /// An explorer of the same two programs that samples only the literals which one has more often
    /// than the other, if there are such. Among many literals, those are where they may part.
    pub fn near_changes(mut self) -> Option<Explorer<'a>> {
        let mut surplus = BTreeMap::<_, i64>::new();
        for (ast, sign) in self.programs.iter().zip([1, -1]) {
            literals(ast).for_each(|n| *surplus.entry(n).or_default() += sign);
        }
        surplus.retain(|_, count| *count != 0);
        let is_narrower = !surplus.is_empty() && 4 * surplus.len() < self.space.constants.len();
        self.space.constants = surplus.into_keys().collect();
        is_narrower.then_some(self)
    }

    /// The plan for `effort`. Long runs are planned only where a constant suggests a long loop.
    pub fn plan(&self, effort: Effort) -> Plan {
        let (size, count) = (self.size, self.space.longest_count());
        let stage = |method, runs, fuel: u64, budget: u64| {
            // A run may pass each statement a few times, and a stage affords a few such runs.
            let passes = if method == Method::Sample { 4 } else { 40 };
            Stage { method, runs, fuel: fuel + 3 * size, budget: budget + passes * size }
        };
        let stages = match effort {
            Effort::Quick => vec![stage(Method::Sample, 10, 400, 3_000)],
            Effort::Deep => {
                let further = (400 * count).clamp(8_000, 100_000);
                let longest = (40 * count).min(10_000_000);
                let mut stages = vec![
                    stage(Method::Sample, 40, 1_000, 15_000),
                    stage(Method::Direct, 400, 1_000, 1_500_000),
                    stage(Method::Sample, 400, further / 4, 5 * further),
                    stage(Method::DirectFurther, 100, further, 25 * further),
                ];
                if longest > further {
                    stages.push(stage(Method::Prolong, 16, longest, 10_000_000.min(4 * longest)));
                }
                stages
            }
        };
        Plan { seed: 0, stages }
    }

    /// A plan of about `runs` runs of `fuel` steps, half of them random and half directed.
    pub fn survey(&self, runs: u32, fuel: u64, seed: u64) -> Plan {
        let fuel = fuel + 3 * self.size;
        let budget = u64::from(runs).saturating_mul(4 * fuel + 10_000);
        let stage = |method, runs| Stage { method, runs, fuel, budget };
        let stages = vec![stage(Method::Sample, runs / 2), stage(Method::Direct, runs.div_ceil(2))];
        Plan { seed, stages }
    }

    /// Gives `judge` one trial after another, until it has seen enough or the plan is done.
    pub fn explore(&self, aim: Aim, plan: Plan, judge: &mut Judge) {
        let rng = Rng::with_seed(plan.seed);
        let mut search = Search { explorer: self, aim, judge, rng, cut: Vec::new() };
        let _ = plan.stages.into_iter().try_for_each(|stage| search.carry_out(stage));
    }

    /// A trial that repeats a hit.
    pub fn replay(&self, hit: &Hit) -> Trial<'_> {
        Trial::replaying(self, hit.start.clone(), hit.steps)
    }

    /// A hit for users. It lists a variable that starts at 0 only if the run's course depends on it.
    pub fn witness(&self, hit: &Hit, aim: Aim) -> Witness {
        let fuel = (2 * hit.steps + 10).min(10_000 + 3 * self.size);
        let matters = follow(self, aim, &hit.start, fuel).variables_tested();
        let variables = self.space.variables.iter().zip(&hit.start.values).zip(matters);
        let init = variables
            .filter(|((_, value), matters)| *matters || !value.is_zero())
            .map(|((variable, value), _)| (variable.spelling.to_owned(), value.to_string()))
            .collect();
        let choices = hit.start.choices.iter().map(ToString::to_string).collect();
        Witness { init, choices, call: None }
    }

    /// The steps for shrinking so many hits.
    pub fn shrinking_budget(&self, hits: usize) -> Budget {
        Budget::new(200_000 * hits.min(16) as u64 + 16 * self.size)
    }

    pub(super) fn run(&self, program: usize, input: &Input, fuel: Fuel, hooks: Hooks) -> Run {
        match self.denotations.get(program) {
            Some(denotation) => denotation.run_with(input, fuel, hooks),
            None => {
                Semantics::Natural.run(self.programs[program], self.scoping, input, fuel, hooks)
            }
        }
    }
}

struct Search<'s, 'j> {
    explorer: &'s Explorer<'s>,
    aim: Aim<'s>,
    judge: &'s mut Judge<'j>,
    rng: Rng,
    /// Starts whose runs lacked fuel, the latest last.
    cut: Vec<Start>,
}

impl<'s> Search<'s, '_> {
    fn carry_out(&mut self, stage: Stage) -> ControlFlow<()> {
        let mut budget = Budget::new(stage.budget);
        let mut waiting = match stage.method {
            Method::Sample | Method::Direct => vec![self.explorer.space.origin()],
            Method::DirectFurther | Method::Prolong => std::mem::take(&mut self.cut),
        };
        if waiting.is_empty() {
            return ControlFlow::Continue(());
        }
        let directs = matches!(stage.method, Method::Direct | Method::DirectFurther);
        let mut frontier = Frontier::default();
        for run in 0..stage.runs {
            // Flips change little, so a fresh start now and then brings other values.
            let flips = directs && (run % 8 != 0 || frontier.has_urgent());
            let flipped =
                flips.then(|| frontier.next(&self.explorer.space, &mut self.rng, &mut budget));
            if budget.is_spent() {
                break;
            }
            // Most runs end their `?` loops soon, and some persist as long as the fuel allows.
            let patience = if self.rng.u32(..4) == 0 { stage.fuel / 5 } else { stage.fuel / 100 };
            let mut sampler = Sampler::new(&self.explorer.space, self.rng.u64(..), patience);
            let start =
                flipped.flatten().or_else(|| waiting.pop()).unwrap_or_else(|| sampler.start());
            let mut trial = Trial::new(self.explorer, start, sampler, stage.fuel);
            (self.judge)(&mut trial)?;
            if directs {
                let path = follow(self.explorer, self.aim, &trial.start, 2 * stage.fuel);
                budget.spend(path.cost);
                frontier.extend(path, trial.start.clone(), &mut self.rng);
            }
            budget.spend(trial.cost);
            if self.explorer.space.variables.iter().all(|x| x.allowed.single().is_some())
                && trial.start.choices.is_empty()
            {
                // There is no other run to find, only more of this one.
                self.cut = vec![trial.start];
                return stop_if(!trial.was_cut);
            }
            if trial.was_cut {
                self.remember_cut(trial.start);
            }
        }
        ControlFlow::Continue(())
    }

    fn remember_cut(&mut self, start: Start) {
        const KEPT: usize = 16;
        if !self.cut.contains(&start) {
            if self.cut.len() == KEPT {
                self.cut.remove(0);
            }
            self.cut.push(start);
        }
    }
}
