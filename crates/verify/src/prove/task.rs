//! A slice as a small transition system over its live variables, with checks as goals.

use std::collections::BTreeSet;

use implint_ir::paths::{System, Transition};
use implint_ir::{Cfg, NodeId};
use implint_lattices::term::{Cond, Expr, Op, Var};
use implint_lattices::{Domain, State};

use super::known::KnownStates;
use crate::analysis::{self, PolyhedraWithCongruences, Slice};

/// A condition for each place.
pub type Invariants = Vec<Cond>;

pub struct Task {
    /// Runs start at the first, and never return to it.
    pub places: Vec<Place>,
    /// Sorted by source. Each lies on a way to a goal.
    pub steps: Vec<Step>,
    /// What the analysis of the whole program knows.
    pub known: Invariants,
    /// The least variable that nothing in the task mentions.
    pub unused: Var,
}

pub struct Place {
    pub node: NodeId,
    /// Tells apart the places of one node. They are neighbours.
    pub case: Cond,
    /// Sorted.
    pub live: Vec<Var>,
    /// Whether it is to be proved unreachable.
    pub is_goal: bool,
}

/// Its terms speak of the state before it. A variable that is not live there may have any value.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Step {
    pub from: usize,
    pub to: usize,
    pub guards: Vec<Cond>,
    /// For the variables that change and are live afterwards.
    pub updates: Vec<(Var, Expr)>,
}

impl Step {
    /// What must hold before the step for `cond` to hold after it.
    pub fn after(&self, cond: &Cond) -> Cond {
        cond.substitute(&mut |var| self.value_after(var))
    }

    pub fn value_after(&self, var: Var) -> Expr {
        self.updates
            .iter()
            .find(|(updated, _)| *updated == var)
            .map_or(var.into(), |(_, value)| value.clone())
    }

    /// Whether the step ends a round of a loop.
    pub fn is_back(&self) -> bool {
        self.to <= self.from
    }
}

impl Task {
    pub fn new(cfg: &Cfg, whole: &KnownStates, slice: &Slice, goals: &[NodeId]) -> Task {
        let mut system = System::new(cfg, slice.nodes.clone(), &[], &|_| true);
        system.transitions.retain(|path| path.edges.iter().all(|edge| whole.reach.has_edge(*edge)));
        keep_ways_to(&mut system, goals);
        system.transitions.iter_mut().for_each(|path| narrow(cfg, whole, slice, path));
        let live = system.live(cfg, |_| BTreeSet::new());
        let places: Vec<Place> = system
            .cuts
            .iter()
            .zip(live)
            .map(|(&node, live)| Place {
                node,
                case: Cond::TRUE,
                live: live.into_iter().filter(|var| slice.variables.contains(var)).collect(),
                is_goal: goals.contains(&node),
            })
            .collect();
        let mut steps: Vec<Step> = Vec::new();
        let mut seen = BTreeSet::new();
        for path in &system.transitions {
            let (from, to) = (system.position(path.from), system.position(path.to));
            let changes = path.updates.iter().filter(|(var, value)| **value != Expr::Var(**var));
            let updates = changes.filter(|(var, _)| places[to].live.contains(var));
            let updates: Vec<_> = updates.map(|(var, value)| (*var, value.clone())).collect();
            let step = Step { from, to, guards: path.guards.clone(), updates };
            if !(from == to && step.updates.is_empty()) && seen.insert(step.clone()) {
                steps.push(step);
            }
        }
        let known = places
            .iter()
            .map(|place| projected(whole.about(place.node, &place.live), &place.live))
            .collect();
        let fresh = system.transitions.iter().map(|path| path.fresh).max().unwrap_or(0);
        Task { places, steps, known, unused: cfg.variables.fresh(fresh) }
    }

    /// Keeps live only the variables that a later guard depends on.
    pub fn drop_dead_variables(&mut self) {
        let mut read = vec![BTreeSet::new(); self.places.len()];
        let mut grew = true;
        while std::mem::take(&mut grew) {
            for step in self.steps.iter().rev() {
                let mut vars = Vec::new();
                step.guards.iter().for_each(|guard| guard.for_each_var(&mut |var| vars.push(var)));
                for var in &read[step.to] {
                    step.value_after(*var).for_each_var(&mut |var| vars.push(var));
                }
                vars.retain(|var| self.places[step.from].live.contains(var));
                vars.into_iter().for_each(|var| grew |= read[step.from].insert(var));
            }
        }
        for step in &mut self.steps {
            step.updates.retain(|(var, _)| read[step.to].contains(var));
        }
        for ((place, known), read) in self.places.iter_mut().zip(&mut self.known).zip(read) {
            place.live = Vec::from_iter(read);
            *known = projected(known.clone(), &place.live);
        }
    }

    pub fn leaving(&self, place: usize) -> impl Iterator<Item = (usize, &Step)> {
        let start = self.steps.partition_point(|step| step.from < place);
        (start..).zip(&self.steps[start..]).take_while(move |(_, step)| step.from == place)
    }

    /// The places that need an invariant: those that a step leaves, but for the first.
    pub fn inner_places(&self) -> impl Iterator<Item = usize> {
        (1..self.places.len()).filter(|place| self.leaving(*place).next().is_some())
    }

    /// The number of comparisons and updates in all steps.
    pub fn size(&self) -> usize {
        let mut size = 0;
        for step in &self.steps {
            step.guards
                .iter()
                .for_each(|guard| guard.for_each_comparison(&mut |_, _, _| size += 1));
            size += step.updates.len();
        }
        size
    }

    /// The most variables that a step multiplies. Dividing by one counts as multiplying.
    pub fn degree(&self) -> usize {
        let mut most = 1;
        for step in &self.steps {
            step.updates.iter().for_each(|(_, value)| most = most.max(degree(value)));
            for guard in &step.guards {
                guard.for_each_comparison(&mut |_, left, right| {
                    most = most.max(degree(left)).max(degree(right));
                });
            }
        }
        most
    }

    /// Whether `cond` speaks only of variables that are live at `place`.
    pub fn is_about(&self, place: usize, cond: &Cond) -> bool {
        let mut is_about = true;
        cond.for_each_var(&mut |var| is_about &= self.places[place].live.contains(&var));
        is_about
    }
}

fn degree(expr: &Expr) -> usize {
    match expr {
        Expr::Const(_) => 0,
        Expr::Var(_) => 1,
        Expr::Binary(Op::Add | Op::Sub, operands) => degree(&operands[0]).max(degree(&operands[1])),
        Expr::Binary(_, operands) => degree(&operands[0]) + degree(&operands[1]),
    }
}

/// Drops the transitions from which no goal can be reached.
fn keep_ways_to(system: &mut System, goals: &[NodeId]) {
    let mut useful: BTreeSet<NodeId> = goals.iter().copied().collect();
    loop {
        let before = useful.len();
        for path in system.transitions.iter().rev() {
            if useful.contains(&path.to) {
                useful.insert(path.from);
            }
        }
        if useful.len() == before {
            return system.transitions.retain(|path| useful.contains(&path.to));
        }
    }
}

/// Puts a call's summary in its place, and drops what speaks of variables outside the slice.
fn narrow(cfg: &Cfg, whole: &KnownStates, slice: &Slice, path: &mut Transition) {
    if let Some((callee, _)) = &path.call {
        let summary = whole.about(cfg[*callee].exit(), &cfg[*callee].touches);
        let summary = path.returning(cfg, &summary);
        path.guards.splice(0..0, summary.conjuncts().iter().cloned());
        path.call = None;
    }
    let is_inside = |var| slice.variables.contains(&var) || var >= cfg.variables.fresh(0);
    path.guards = analysis::weaken(&Cond::And(std::mem::take(&mut path.guards)), &is_inside)
        .conjuncts()
        .to_vec();
    (path.definitions, path.facts) = Default::default();
    path.updates.retain(|var, _| slice.variables.contains(var));
}

/// What `cond` says of `live`.
fn projected(cond: Cond, live: &[Var]) -> Cond {
    let mut dead = Vec::new();
    cond.for_each_var(&mut |var| dead.extend((!live.contains(&var)).then_some(var)));
    if dead.is_empty() {
        return cond;
    }
    let mut state = PolyhedraWithCongruences::top();
    state.assume(&cond);
    dead.into_iter().for_each(|var| state.forget(var));
    state.to_cond()
}
