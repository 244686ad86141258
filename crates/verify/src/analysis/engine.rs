//! The graph's actions as a problem for the solver, with a fixpoint over procedures around it.

use std::ops::Range;

use implint_ir::{Action, Cfg, EdgeId, NodeId, NodeKind, ProcId};
use implint_lattices::fixpoint::{self, Problem, Round, Strategy, Unsolved};
use implint_lattices::term::{Cond, Expr, Rel};
use implint_lattices::{Budget, Int, State, Thresholds};
use implint_syntax::stack;

use super::liveness::Deaths;
use super::meter::Meter;
use super::summary::{self, Growing};
use super::view::Viewed;
use super::{Job, Observer, Phase, havoc};

/// The rounds after which a loop forgets what it assigns, since each round may move one bound only.
const PATIENCE: u32 = 30;
/// The nodes of a loop that are searched for thresholds.
const THRESHOLD_REACH: usize = 400;

/// [`super::run`] in the domain `S`, whatever `job` names.
pub fn run_in<S: State + 'static>(
    cfg: &Cfg,
    job: &Job,
    observer: &mut dyn Observer,
) -> Result<(), Unsolved> {
    let mut strategy = Strategy::default();
    strategy.delay = job.delay;
    let summaries = cfg.procedures.iter().map(|procedure| Summary {
        entry: Growing::new(),
        exit: Growing::new(),
        exit_cond: Cond::FALSE,
        thresholds: thresholds(cfg, procedure.nodes.clone()),
        is_running: false,
    });
    let mut engine = Engine::<S> {
        cfg,
        job,
        strategy,
        thresholds_for: None,
        summaries: if job.slice.is_none() { summaries.collect() } else { Vec::new() },
        changes: 0,
        deaths: job.is_for_tests.then(|| Deaths::of(cfg)),
        meter: Meter::new(cfg, job),
        observer: None,
    };
    let mut outcome = engine.stabilize_summaries();
    if outcome.is_ok() {
        let changes = engine.changes;
        engine.observer = Some(&mut *observer);
        outcome = engine.solve_all();
        if engine.changes != changes {
            outcome = outcome.and(Err(Unsolved::NotStable(Cfg::ENTRY)));
        }
    }
    let spent = engine.meter.spent;
    observer.spent(spent);
    outcome
}

struct Summary<S> {
    entry: Growing<S>,
    exit: Growing<S>,
    exit_cond: Cond,
    thresholds: Thresholds,
    is_running: bool,
}

struct Engine<'a, S> {
    cfg: &'a Cfg,
    job: &'a Job,
    strategy: Strategy,
    /// The head of the loop whose thresholds `strategy` has.
    thresholds_for: Option<usize>,
    summaries: Vec<Summary<S>>,
    /// How often a summary has grown.
    changes: u64,
    deaths: Option<Deaths>,
    meter: Meter,
    /// Absent until the summaries are stable.
    observer: Option<&'a mut dyn Observer>,
}

impl<S: State + 'static> Engine<'_, S> {
    fn stabilize_summaries(&mut self) -> Result<(), Unsolved> {
        while !self.summaries.is_empty() {
            let changes = self.changes;
            let outcome = self.solve_all();
            if self.meter.budget.is_spent() {
                return Err(Unsolved::OutOfBudget);
            } else if self.changes == changes {
                return outcome;
            }
        }
        Ok(())
    }

    fn solve_all(&mut self) -> Result<(), Unsolved> {
        let mut initial = S::top();
        let Some(slice) = &self.job.slice else {
            let mut outcome = self.solve(self.cfg.main(), initial);
            for index in 0..self.summaries.len() {
                outcome = outcome.and(self.solve_procedure(ProcId(index as u32)));
            }
            return outcome;
        };
        initial.assume(&slice.start);
        self.solve(slice.nodes.clone(), initial)
    }

    fn solve(&mut self, nodes: Range<usize>, initial: S) -> Result<(), Unsolved> {
        // Calls start solvers of their own, so the steps are counted in `transfer`.
        let mut budget = Budget::new(self.meter.budget.left());
        fixpoint::solve(self.cfg, nodes, initial, self, &mut budget)?;
        if self.meter.budget.is_spent() { Err(Unsolved::OutOfBudget) } else { Ok(()) }
    }

    fn solve_procedure(&mut self, id: ProcId) -> Result<(), Unsolved> {
        self.summaries[id.index()].is_running = true;
        let outcome = loop {
            let (changes, entry) = (self.changes, self.summaries[id.index()].entry.state.clone());
            let outcome = self.solve(self.cfg[id].nodes.clone(), entry);
            if self.changes == changes || self.observer.is_some() || self.meter.budget.is_spent() {
                break outcome;
            }
        };
        self.summaries[id.index()].is_running = false;
        outcome
    }

    fn call(&mut self, id: ProcId, state: &mut S) {
        let procedure = &self.cfg[id];
        let Some(known) = self.summaries.get_mut(id.index()) else {
            return procedure.writes.iter().for_each(|var| state.forget(*var));
        };
        self.meter.budget.spend(procedure.touches.len() as u64);
        if known.entry.cover(state, &procedure.touches, &known.thresholds) {
            self.changes += 1;
            if !known.is_running && self.observer.is_none() {
                // A failure here comes up again in the next round over all procedures.
                _ = stack::with_little_room(|| self.solve_procedure(id));
            }
        }
        summary::apply(self.cfg, procedure, &self.summaries[id.index()].exit_cond, state);
    }

    fn show(&mut self, round: &Round, phase: Phase, state: &S) {
        if let Some(observer) = &mut self.observer {
            observer.iterate(NodeId::new(round.nodes.start), phase, &Viewed(state));
        }
    }
}

impl<S: State + 'static> Problem<EdgeId> for Engine<'_, S> {
    type State = S;
    const OVERESTIMATES: bool = true;

    #[inline]
    fn transfer(&mut self, edge: EdgeId, state: &mut S) {
        if !self.meter.transfer(self.cfg, &self.cfg[edge].action, state) {
            return *state = S::bottom();
        }
        match (&self.cfg[edge].action, &self.job.slice) {
            (Action::Call(callee), _) => self.call(*callee, state),
            (Action::Assign(var, _), Some(slice)) if !slice.variables.contains(var) => {
                state.forget(*var)
            }
            (Action::Assume(cond), Some(slice)) => {
                state.assume(&super::weaken(cond, &|var| slice.variables.contains(&var)))
            }
            (Action::Assign(var, value), _) => state.assign(*var, value),
            (Action::Assume(cond), _) => state.assume(cond),
            (Action::Require(formula), None) => state.assume(&formula.weakened()),
            (Action::Require(_), Some(_)) => {}
            (Action::Input(var) | Action::Forget(var) | Action::Define(var, _), _) => {
                state.forget(*var)
            }
            (Action::Enter(entered), _) => {
                for var in &self.cfg[*entered].remembered {
                    state.assign(self.cfg.variables.at_entry(*var), &Expr::Var(*var));
                }
            }
            (Action::Skip | Action::Choose(_) | Action::Print(_), _) => {}
        }
        if let Some(deaths) = &self.deaths {
            deaths.on(edge).for_each(|var| state.forget(var));
        }
        if let Some(observer) = &mut self.observer {
            observer.transferred(edge, &Viewed(state));
        }
    }

    fn widen(&mut self, round: &Round, state: &mut S, next: S) {
        if round.number == 0 {
            self.show(round, Phase::Start, state);
        }
        if self.thresholds_for.replace(round.nodes.start) != Some(round.nodes.start) {
            self.strategy.thresholds = thresholds(self.cfg, round.nodes.clone());
        }
        self.strategy.widen(round, state, next);
        if round.number >= PATIENCE {
            self.overestimate(round.nodes.clone(), state);
        }
        self.show(
            round,
            if round.number < self.job.delay { Phase::Join } else { Phase::Widen },
            state,
        );
    }

    fn narrow(&mut self, round: &Round, state: &S, next: S) -> Option<S> {
        let smaller =
            self.strategy.narrow(round, state, next).filter(|smaller| !state.leq(smaller))?;
        self.show(round, Phase::Narrow, &smaller);
        Some(smaller)
    }

    fn overestimate(&mut self, nodes: Range<usize>, state: &mut S) {
        havoc::overestimate(self.cfg, nodes, state);
    }

    fn visit(&mut self, node: usize, state: &S) {
        let node = NodeId::new(node);
        let mut shown = state;
        if self.cfg[node].kind == NodeKind::Exit
            && let Some(id) = self.cfg.procedure_at(node)
            && let Some(known) = self.summaries.get_mut(id.index())
        {
            if known.exit.cover(
                state,
                &summary::vocabulary(self.cfg, &self.cfg[id]),
                &known.thresholds,
            ) {
                known.exit_cond = known.exit.state.to_cond();
                self.changes += 1;
            }
            shown = &known.exit.state;
        }
        if let Some(observer) = &mut self.observer {
            observer.node(node, &Viewed(shown));
        }
    }

    fn visit_edge(&mut self, edge: EdgeId) {
        if let Some(observer) = &mut self.observer {
            observer.edge(edge);
        }
    }
}

/// The bounds that the tests in `nodes` suggest, and those of the signs.
pub fn thresholds(cfg: &Cfg, nodes: Range<usize>) -> Thresholds {
    let mut values = vec![Int::ZERO];
    let mut suggest = |rel: Rel, left: &Expr, right: &Expr| {
        for (rel, side) in [(rel, right), (rel.flipped(), left)] {
            let Expr::Const(n) = side else { continue };
            // A counter that passes the test may still take one step.
            values.push(match rel {
                Rel::Le => n + Int::ONE,
                Rel::Ge => n - Int::ONE,
                _ => n.clone(),
            });
        }
    };
    for action in cfg.actions(nodes.start..nodes.end.min(nodes.start + THRESHOLD_REACH)) {
        if let Action::Assume(cond) = action {
            cond.for_each_comparison(&mut suggest);
        }
    }
    values.into_iter().chain([Int::MINUS_ONE, Int::ONE]).collect()
}
