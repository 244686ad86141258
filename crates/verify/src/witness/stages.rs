//! Carrying out a plan.

use std::ops::ControlFlow;

use fastrand::Rng;
use implint_lattices::Budget;

use super::directed::Frontier;
use super::distance::Coverage;
use super::extrapolate::Extrapolation;
use super::follow::{Aim, follow};
use super::plan::{Method, Plan, Stage};
use super::sample::Sampler;
use super::space::Start;
use super::subject::Subject;
use super::trial::{Judge, Trial};

/// Gives `judge` one trial after another, until it has seen enough or the plan is done.
/// Tells the steps that it took.
pub fn explore(subject: &Subject, aim: Aim, plan: Plan, judge: &mut Judge) -> u64 {
    let (rng, coverage) = (Rng::with_seed(plan.seed), Coverage::default());
    let mut exploration = Exploration { subject, aim, judge, rng, cut: Vec::new(), coverage };
    let mut cost = 0;
    let _ = plan.stages.into_iter().try_for_each(|stage| {
        let spare = if let Method::Extrapolate { reserve } = stage.method { reserve } else { 0 };
        let (mut budget, mut reserve) = (Budget::new(stage.budget), Budget::new(spare));
        let flow = exploration.carry_out(stage, &mut budget, &mut reserve);
        cost += stage.budget - budget.left() + spare - reserve.left();
        flow
    });
    cost
}

struct Exploration<'s, 'j> {
    subject: &'s Subject<'s>,
    aim: Aim<'s>,
    judge: &'s mut Judge<'j>,
    rng: Rng,
    /// Starts whose runs lacked fuel, the latest last.
    cut: Vec<Start>,
    coverage: Coverage,
}

impl<'s> Exploration<'s, '_> {
    fn carry_out(
        &mut self,
        stage: Stage,
        budget: &mut Budget,
        reserve: &mut Budget,
    ) -> ControlFlow<()> {
        let mut waiting = match stage.method {
            Method::Sample | Method::Direct => vec![self.subject.space.origin()],
            Method::DirectFurther | Method::Prolong => std::mem::take(&mut self.cut),
            Method::Extrapolate { .. } => {
                let Exploration { subject, aim, ref mut coverage, ref mut rng, .. } = *self;
                let (judge, fuel) = (&mut *self.judge, stage.fuel);
                return Extrapolation { subject, aim, judge, coverage, rng, fuel, budget, reserve }
                    .run();
            }
        };
        if waiting.is_empty() {
            return ControlFlow::Continue(());
        }
        let directs = matches!(stage.method, Method::Direct | Method::DirectFurther);
        let (mut frontier, mut at_news) = (Frontier::default(), budget.left());
        for run in 0..stage.runs {
            // Flips change little, so a fresh start now and then brings other values.
            let flips = directs && (run % 8 != 0 || frontier.has_urgent());
            let flipped = flips.then(|| frontier.next(&self.subject.space, &mut self.rng, budget));
            if budget.is_spent() || (directs && at_news - budget.left() > stage.idle) {
                break;
            }
            // Most runs end their `?` loops soon, and some persist as long as the fuel allows.
            let patience = if self.rng.u32(..4) == 0 { stage.fuel / 5 } else { stage.fuel / 100 };
            let mut sampler = Sampler::new(&self.subject.space, self.rng.u64(..), patience);
            let start =
                flipped.flatten().or_else(|| waiting.pop()).unwrap_or_else(|| sampler.start());
            let mut trial = Trial::new(self.subject, start, sampler, stage.fuel);
            let flow = (self.judge)(&mut trial);
            budget.spend(trial.cost);
            flow?;
            if directs {
                let path = follow(self.subject, self.aim, &trial.start, trial.edges());
                budget.spend(path.cost);
                if self.coverage.add(&path.distances, (!trial.was_cut).then_some(&trial.start)) {
                    at_news = budget.left();
                }
                frontier.extend(path, trial.start.clone(), &mut self.rng);
            }
            if self.subject.space.is_one_state() && trial.start.choices.is_empty() {
                // There is no other run to find, only more of this one.
                self.cut = vec![trial.start];
                return if trial.was_cut {
                    ControlFlow::Continue(())
                } else {
                    ControlFlow::Break(())
                };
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
