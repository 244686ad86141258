//! The search for a lasso: a stem from the start of the program into a recurrent set (Gupta et al.,
//! POPL 2008). Try inputs, guess a set from each long run, and replay the stem in the concrete
//! semantics.

use std::ops::ControlFlow;

use fastrand::Rng;
use implint_ir::{NodeId, Variable, Variables};
use implint_lattices::term::{Cond, Rel, Var};
use implint_lattices::{Budget, Int};
use implint_semantics::{Fuel, Hooks, Input, Outcome, Point, Semantics, Store};
use implint_smt::Model;
use implint_syntax::{Name, Stmt};

use super::evidence::{Line, Log};
use super::moves::Moves;
use super::recurrent_set::{RecurrentSet, Samples};
use super::region::Region;
use super::runs::stops;
use super::source::{Source, first_point, run_phrase};
use super::starts::{Aim, Stem, cycles};
use super::steering::Steering;
use super::{Endless, Kind};
use crate::budgets::termination::STEM_RUN;

/// The rounds after which a run looks endless, at first and when that has misled.
const ROUNDS: usize = 24;
const MANY_ROUNDS: usize = 1_500;
/// Fewer rounds will do where numbers explode.
const FEWEST_ROUNDS: usize = 4;
const RANDOM_STARTS: usize = 14;
/// The most long runs from which no recurrent set comes.
const MOST_FAILURES: usize = 8;
/// The same once `?` is known to be able to keep the loop going, which mostly explains its long runs.
const MOST_LATER_FAILURES: usize = 2;

/// What the `?`s do in the recurrent set that is looked for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sought {
    /// Anything: none leads out. Failing that, a `Fixed` recurrent set will do.
    Forced,
    /// Each gives the same value in every round.
    Fixed,
    /// Some follow the state.
    Steered,
}

type Values = Vec<(Var, Int)>;

pub struct LassoFinder<'a> {
    source: Source<'a>,
    region: &'a Region<'a>,
    moves: &'a Moves,
    sought: Sought,
    steering: Steering,
    /// The best so far, and an input that runs into it.
    found: Option<(RecurrentSet, Model)>,
    tried: Vec<Model>,
    failures: usize,
}

impl<'a> LassoFinder<'a> {
    pub fn new(
        source: Source<'a>,
        region: &'a Region<'a>,
        moves: &'a Moves,
        sought: Sought,
    ) -> Self {
        let steering = Steering::default();
        LassoFinder {
            source,
            region,
            moves,
            sought,
            steering,
            found: None,
            tried: Vec::new(),
            failures: 0,
        }
    }

    /// An endless run, whose proof is added to `log`.
    pub fn run(mut self, log: &mut Log, budget: &mut Budget) -> Option<Endless> {
        let (cfg, head) = (self.region.cfg, self.region.extent.head);
        let steerings = match self.sought {
            Sought::Steered => Steering::guesses(self.region, self.moves),
            Sought::Forced | Sought::Fixed => vec![Steering::default()],
        };
        let share = budget.left().checked_div(steerings.len() as u64)?;
        let rng = &mut Rng::with_seed(0);
        let mut stem = Stem::to(cfg, head, rng, budget);
        let (set, start) = steerings.into_iter().find_map(|steering| {
            (self.steering, self.tried, self.failures) = (steering, Vec::new(), 0);
            _ = budget.share(share, |budget| self.explore(&mut stem, rng, budget));
            self.found.take()
        })?;
        // The way in has been run once, so this is bounded, and must not fail for want of budget.
        let budget = &mut Budget::new(4 * self.run_steps());
        let direct = stem.reaching(&set.at(head), budget);
        let endless =
            direct.iter().chain([&start]).find_map(|start| self.caught(&set, start, budget))?;
        let (endless, values) = endless;
        log.note(|| Line::Remark(format!("{} comes to this state.", run_phrase(&endless.witness))));
        log.note(|| {
            let values = values.into_iter().map(|(var, value)| Cond::compare(var, Rel::Eq, value));
            Line::claim("It is in the recurrent set.".into(), &Vec::from_iter(values), set.at(head))
        });
        set.explain(log);
        Some(endless)
    }

    fn explore(
        &mut self,
        stem: &mut Stem<'a>,
        rng: &mut Rng,
        budget: &mut Budget,
    ) -> ControlFlow<()> {
        let (region, head) = (self.region, self.region.extent.head);
        let first_steps = self.moves.leaving(head).iter().map(|path| path.guards.first().cloned());
        let test = Cond::any(first_steps.map(|guard| guard.unwrap_or(Cond::TRUE)));
        self.try_start(stem.reaching(&test, budget), budget)?;
        let cycles = cycles(self.moves, head);
        for aim in [Aim::Repeat, Aim::Recede, Aim::Last] {
            for cycle in &cycles {
                self.try_start(stem.around(region, cycle, aim, budget), budget)?;
            }
        }
        let vars = [&region.vars[..], &self.moves.choices].concat();
        let constants: Vec<Int> =
            region.tested(8).iter().map(|tested| -tested.constant()).collect();
        let mut other = stem.clone();
        for round in 0..RANDOM_STARTS {
            if round % 3 == 2 {
                other = Stem::to(region.cfg, head, rng, budget);
            }
            self.try_start(other.scattering(&test, &vars, &constants, rng, budget), budget)?;
        }
        ControlFlow::Continue(())
    }

    /// Breaks when the search is over.
    fn try_start(&mut self, start: Option<Model>, budget: &mut Budget) -> ControlFlow<()> {
        if let Some(start) = start.filter(|start| !self.tried.contains(start)) {
            let may_be_late = self.failures < 2 && self.found.is_none();
            if self.examine(&start, ROUNDS, budget) == Some(false) && may_be_late {
                self.examine(&start, MANY_ROUNDS, budget);
            }
            self.tried.push(start);
        }
        let is_best = |(set, _): &(RecurrentSet, Model)| {
            self.sought != Sought::Forced || set.policy.is_true()
        };
        let most_failures = if self.found.is_some() { MOST_LATER_FAILURES } else { MOST_FAILURES };
        if self.found.as_ref().is_some_and(is_best)
            || self.failures >= most_failures
            || budget.is_spent()
        {
            return ControlFlow::Break(());
        }
        ControlFlow::Continue(())
    }

    /// Looks for a recurrent set if the run makes so many `rounds`. Then tells whether a longer look is
    /// pointless.
    fn examine(&mut self, start: &Model, rounds: usize, budget: &mut Budget) -> Option<bool> {
        let (samples, periodic) = self.tail(start, rounds, budget)?;
        let (region, moves) = (self.region, self.moves);
        let forced =
            (self.sought == Sought::Forced || moves.choices.is_empty()).then_some(Cond::TRUE);
        let chosen = (self.found.is_none() && !moves.choices.is_empty())
            .then(|| self.steering.policy(&moves.choices, start));
        let set = forced.into_iter().chain(chosen).find_map(|policy| {
            RecurrentSet::around(region, moves, &samples, periodic, policy, budget)
        });
        match set {
            Some(set) => self.found = Some((set, start.clone())),
            None => self.failures += 1,
        }
        Some(periodic || self.found.is_some())
    }

    fn run_steps(&self) -> u64 {
        STEM_RUN + 8 * self.region.cfg.graph.node_count() as u64
    }

    /// The last states of the run if it stays in the region, and whether they repeat.
    fn tail(&self, start: &Model, rounds: usize, budget: &mut Budget) -> Option<(Samples, bool)> {
        let (region, extent) = (self.region, self.region.extent);
        let mut visits: Vec<(NodeId, Vec<Int>)> = Vec::new();
        // The indices of the visits to the head. Brent's method compares with one of them.
        let (mut heads, mut depth, mut period) = (Vec::new(), 0, None);
        let has_stopped = budget.share(self.run_steps(), |budget| {
            stops(region.cfg, start, budget, |run| {
                let is_in_call =
                    extent.kind == Kind::Loop && !visits.is_empty() && run.depth() > depth;
                if is_in_call {
                    return ControlFlow::Continue(());
                }
                if !extent.contains(run.node) || run.depth() < depth {
                    visits.clear();
                    heads.clear();
                }
                depth = run.depth();
                if self.moves.leaving(run.node).is_empty()
                    || (visits.is_empty() && run.node != extent.head)
                {
                    return ControlFlow::Continue(());
                }
                self.steering.steer(run)?;
                visits.push((run.node, region.vars.iter().map(|var| run.value(*var)).collect()));
                if run.node == extent.head {
                    let earlier = heads.get(
                        (heads.len() + 1).next_power_of_two() / 2 - usize::from(!heads.is_empty()),
                    );
                    period = earlier.copied().filter(|at: &usize| visits.get(*at) == visits.last());
                    heads.push(visits.len() - 1);
                }
                if period.is_some() || heads.len() > rounds {
                    ControlFlow::Break(())
                } else {
                    ControlFlow::Continue(())
                }
            })
        });
        budget.spend((visits.len() * (2 + region.vars.len())) as u64);
        if has_stopped || (period.is_none() && heads.len() < FEWEST_ROUNDS) {
            return None;
        }
        let first = period.unwrap_or_else(|| heads[heads.len() - (heads.len() / 2).min(ROUNDS)]);
        let mut samples = Samples::new();
        let last = visits.len() - usize::from(period.is_some());
        for (cut, state) in visits.drain(first..last) {
            samples.entry(cut).or_default().push(state);
        }
        Some((samples, period.is_some()))
    }

    /// The run from `start` up to its first state in `recurrent set`, if the concrete semantics agrees.
    fn caught(
        &self,
        set: &RecurrentSet,
        start: &Model,
        budget: &mut Budget,
    ) -> Option<(Endless, Values)> {
        let (cfg, extent) = (self.region.cfg, self.region.extent);
        let head = extent.head;
        let stays = set.at(head);
        let mut vars = Vec::new();
        stays.for_each_var(&mut |var| vars.push(var));
        vars.sort_unstable();
        vars.dedup();
        let mut arrival = None;
        budget.share(self.run_steps(), |budget| {
            stops(cfg, start, budget, |run| {
                if run.node != head || stays.eval(&|var| run.value(var)) != Some(true) {
                    let is_cut = !self.moves.leaving(run.node).is_empty();
                    return if is_cut {
                        self.steering.steer(run)
                    } else {
                        ControlFlow::Continue(())
                    };
                }
                let values = vars.iter().map(|var| (*var, run.value(*var)));
                arrival = Some((Values::from_iter(values), run.world.made.clone()));
                ControlFlow::Break(())
            })
        });
        let (values, choices) = arrival?;
        let (mut state, mut lengths) = (Vec::new(), Vec::new());
        for (var, value) in values.iter().cloned() {
            match cfg.variables.meaning(var) {
                Variable::Length(array) => lengths.push((cfg.name_of(array)?, value)),
                _ => state.push((cfg.name_in(cfg[head].scope, extent.parameter(cfg, var))?, value)),
            }
        }
        let mut input = Input { choices, ..self.source.input(cfg, start)? };
        input.init.retain(|(name, n)| !n.is_zero() || vars.contains(&Variables::named(*name)));
        self.replays(&input, &state, &lengths).then(|| {
            let (is_forced, witness) = (set.policy.is_true(), self.source.witness(&input));
            let stays = stays.substitute(&mut |var| extent.parameter(cfg, var).into());
            (Endless { is_forced, repeats: false, witness, state, stays }, values)
        })
    }

    fn replays(&self, input: &Input, state: &[(Name, Int)], lengths: &[(Name, Int)]) -> bool {
        let (Source { ast, options }, extent) = (self.source, self.region.extent);
        let head = match (extent.kind, &ast[extent.stmt].kind) {
            (Kind::Loop, Stmt::Repeat { body, .. }) => first_point(ast, *body),
            (Kind::Loop, _) => Point::Test(extent.stmt),
            (Kind::Recursion, _) => first_point(ast, extent.stmt),
        };
        let mut observer = |point, store: &Store| {
            let arrives = point == head
                && state.iter().all(|(name, value)| store[*name] == *value)
                && lengths.iter().all(|(name, n)| store.arrays.global(*name).length() == *n);
            if arrives { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let (fuel, hooks) = (Fuel::steps(4 * self.run_steps()), Hooks::observing(&mut observer));
        let run = Semantics::Natural.run(ast, options.scoping, input, fuel, hooks);
        matches!(run.outcome, Outcome::Interrupted(_))
    }
}
