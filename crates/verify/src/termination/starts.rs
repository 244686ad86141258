//! Inputs that are likely to keep a run in a region. Nothing here has to be right: each is then run.

use std::collections::BTreeMap;

use fastrand::Rng;
use implint_ir::paths::Transition;
use implint_ir::{Action, Cfg, EdgeId, NodeId};
use implint_lattices::term::{Cond, Expr, Linear, Rel, Var};
use implint_lattices::{Budget, Int};
use implint_smt::{Model, Solver};

use super::moves::Moves;
use super::region::{Region, margin};
use super::runs::{choice_at, first_choice};
use crate::budgets::termination::GUIDING_QUERY;

/// The most edges before the head that are looked at.
const LONGEST_STEM: usize = 150;
const MOST_CYCLES: usize = 8;

/// What to ask of the rounds along one cycle.
#[derive(Clone, Copy)]
pub enum Aim {
    /// One round restores the state.
    Repeat,
    /// For some rounds, no guard comes closer to failing.
    Recede,
    /// Several rounds are made.
    Last,
}

/// A path from the start of the program, with its state in terms of the inputs.
#[derive(Clone)]
pub struct Stem<'a> {
    cfg: &'a Cfg,
    solver: Solver,
    values: BTreeMap<Var, Expr>,
    named: usize,
}

impl<'a> Stem<'a> {
    /// Some way to `head`. It goes round no loop, and leaves out the guards that this breaks.
    pub fn to(cfg: &'a Cfg, head: NodeId, rng: &mut Rng, budget: &mut Budget) -> Stem<'a> {
        let (mut edges, mut node) = (Vec::new(), head);
        while edges.len() < LONGEST_STEM
            && let Some((edge, source)) = way_into(cfg, node, rng, budget)
        {
            edges.push((edge, source));
            node = source;
        }
        let entry = NodeId::new(Cfg::ENTRY);
        edges.extend(cfg.outgoing(entry).map(|(edge, _)| (edge, entry)).filter(|_| node != entry));
        let mut stem = Stem { cfg, solver: Solver::default(), values: BTreeMap::new(), named: 0 };
        for (edge, source) in edges.into_iter().rev() {
            budget.spend(20);
            let choice = choice_at(&cfg.variables, source);
            match &cfg[edge].action {
                Action::Assign(var, value) => {
                    let value = stem.small(stem.now(value));
                    stem.values.insert(*var, value);
                }
                Action::Input(var) => _ = stem.values.insert(*var, choice.into()),
                Action::Assume(cond) => stem.prefer(&stem.at_present(cond), budget),
                Action::Choose(truth) => {
                    stem.prefer(&Cond::compare(choice, Rel::Eq, i64::from(*truth)), budget)
                }
                Action::Define(var, _) => {
                    let name = stem.name();
                    stem.values.insert(*var, name.into());
                }
                Action::Skip | Action::Require(_) | Action::Forget(_) | Action::Print(_) => {}
                Action::Enter(_) | Action::Call(_) => {}
            }
        }
        stem
    }

    /// Small inputs with which `cond` holds at the end.
    pub fn reaching(&mut self, cond: &Cond, budget: &mut Budget) -> Option<Model> {
        let cond = self.at_present(cond);
        budget.share(GUIDING_QUERY, |budget| self.solver.check_with(&cond, budget)).model()
    }

    /// Inputs with which the run goes on along `cycle` as aimed.
    pub fn around(
        &self,
        region: &Region,
        cycle: &[&Transition],
        aim: Aim,
        budget: &mut Budget,
    ) -> Option<Model> {
        let mut stem = self.clone();
        let mut watched: Vec<Expr> = Vec::new();
        let (rounds, rel) = match aim {
            Aim::Repeat => {
                watched.extend(region.vars.iter().map(|var| Expr::from(*var)));
                (1, Rel::Eq)
            }
            Aim::Recede => {
                watched.extend(cycle[0].guards.iter().filter_map(|guard| match guard {
                    Cond::Compare(rel, a, b) if region.is_about_state(guard) => margin(*rel, a, b),
                    _ => None,
                }));
                (3, Rel::Ge)
            }
            Aim::Last => (6, Rel::Ge),
        };
        for _ in 0..rounds {
            let before: Vec<Expr> = watched.iter().map(|value| stem.now(value)).collect();
            cycle.iter().for_each(|path| stem.follow(path, &region.vars, budget));
            for (value, before) in watched.iter().zip(before) {
                stem.solver.assume(&Cond::compare(stem.now(value), rel, before));
            }
        }
        stem.reaching(&Cond::TRUE, budget)
    }

    /// Inputs that give random values, small or near `constants`, to as many of `vars` as it can.
    pub fn scattering(
        &self,
        test: &Cond,
        vars: &[Var],
        constants: &[Int],
        rng: &mut Rng,
        budget: &mut Budget,
    ) -> Option<Model> {
        let mut stem = self.clone();
        stem.prefer(&self.at_present(test), budget);
        let mut vars = vars.to_vec();
        rng.shuffle(&mut vars);
        for var in vars.into_iter().take(12) {
            let value = match rng.u32(0..4) {
                0 if !constants.is_empty() => {
                    &constants[rng.u32(0..constants.len() as u32) as usize]
                        + Int::from(rng.i32(-2..=2))
                }
                1 => rng.i32(-30..=30).into(),
                2 => rng.i32(0..=1).into(),
                _ => rng.i32(-4..=4).into(),
            };
            stem.prefer(&Cond::compare(stem.now(&var.into()), Rel::Eq, value), budget);
        }
        stem.reaching(&Cond::TRUE, budget)
    }

    fn value(&self, var: Var) -> Expr {
        self.values.get(&var).cloned().unwrap_or(Expr::Var(var))
    }

    fn now(&self, expr: &Expr) -> Expr {
        expr.substitute(&mut |var| self.value(var))
    }

    fn at_present(&self, cond: &Cond) -> Cond {
        cond.substitute(&mut |var| self.value(var))
    }

    fn name(&mut self) -> Var {
        self.named += 1;
        self.cfg.variables.fresh(self.named)
    }

    /// `value`, or a name for it if it could grow.
    fn small(&mut self, value: Expr) -> Expr {
        match Linear::of(&value) {
            Some(form)
                if form.terms().len() <= 4
                    && form.constant().bits() <= 256
                    && form.content().bits() <= 64 =>
            {
                form.to_expr()
            }
            _ => {
                let name = self.name();
                self.solver.assume(&Cond::compare(name, Rel::Eq, value));
                name.into()
            }
        }
    }

    /// Assumes `cond`, if a model with it is found.
    fn prefer(&mut self, cond: &Cond, budget: &mut Budget) {
        if budget
            .share(GUIDING_QUERY, |budget| self.solver.check_with(cond, budget))
            .model()
            .is_some()
        {
            self.solver.assume(cond);
        }
    }

    fn follow(&mut self, path: &Transition, vars: &[Var], budget: &mut Budget) {
        budget.spend(30 * (path.guards.len() + path.updates.len()) as u64);
        let variables = &self.cfg.variables;
        let own = variables.fresh(0)..first_choice(variables);
        let (first, values) = (self.named + 1, self.values.clone());
        self.named += path.fresh;
        let mut now = |var: Var| match values.get(&var) {
            _ if own.contains(&var) => {
                variables.fresh(first + (var.0 - own.start.0) as usize).into()
            }
            value => value.cloned().unwrap_or(Expr::Var(var)),
        };
        path.guards.iter().for_each(|guard| self.solver.assume(&guard.substitute(&mut now)));
        for (var, value) in path.updates.iter().filter(|(var, _)| vars.binary_search(var).is_ok()) {
            let value = self.small(value.substitute(&mut now));
            self.values.insert(*var, value);
        }
    }
}

/// A random edge into `node` that closes no loop. Into a procedure, that is its first call.
fn way_into(
    cfg: &Cfg,
    node: NodeId,
    rng: &mut Rng,
    budget: &mut Budget,
) -> Option<(EdgeId, NodeId)> {
    if let Some(id) = cfg.procedure_at(node).filter(|id| cfg[*id].entry() == node) {
        budget.spend(node.index() as u64 / 2).then_some(())?;
        let mut edges = (0..node.index())
            .map(NodeId::new)
            .flat_map(|source| cfg.outgoing(source).map(move |(edge, _)| (edge, source)));
        return edges
            .find(|(edge, _)| matches!(cfg[*edge].action, Action::Call(callee) if callee == id));
    }
    let ways: Vec<_> = cfg.incoming(node).filter(|(_, source)| *source < node).collect();
    ways.get(rng.u32(0..ways.len().max(1) as u32) as usize).copied()
}

/// Some ways from the head back to it that pass no cut point twice.
pub fn cycles(moves: &Moves, head: NodeId) -> Vec<Vec<&Transition>> {
    let mut found = Vec::new();
    let mut open: Vec<Vec<&Transition>> = vec![Vec::new()];
    for _ in 0..16 * MOST_CYCLES {
        let Some(way) = open.pop().filter(|_| found.len() < MOST_CYCLES) else { break };
        for path in moves.leaving(way.last().map_or(head, |last| last.to)) {
            let longer = [&way[..], &[path]].concat();
            if path.to == head {
                found.push(longer);
            } else if longer.iter().all(|earlier| earlier.from != path.to) {
                open.push(longer);
            }
        }
    }
    found.truncate(MOST_CYCLES);
    found
}
