//! Runs on the graph, in which each `?` always gives the same value, unless it is steered.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use implint_ir::{Action, Cfg, NodeId, NodeKind, ProcId, Variables};
use implint_lattices::term::Var;
use implint_lattices::{Budget, Int};
use implint_smt::Model;
use implint_smt::term::{Part, Value};
use implint_smt::theory::Interpretation;

use super::steering::Steering;

/// A run ends when a number has more bits than this.
const MOST_BITS: usize = 512;
/// The steps that one edge costs.
const EDGE_COST: u64 = 4;

/// The variable for the value of the `?` at `node`. As a condition, 0 is false.
pub fn choice_at(variables: &Variables, node: NodeId) -> Var {
    first_choice(variables).0.checked_add(node.index() as u32).map_or(Var(u32::MAX), Var)
}

/// The least of those variables. A path has far fewer fresh ones.
pub fn first_choice(variables: &Variables) -> Var {
    variables.fresh(1 << 28)
}

/// A run so far.
pub struct Run {
    pub node: NodeId,
    store: Vec<Int>,
    /// The arrays, and the integers that a term has last needed.
    terms: Interpretation,
    pub choices: Vec<Int>,
    steered: BTreeMap<Var, Int>,
    /// For each open call: its procedure, where it returns, and the length of `overwritten` then.
    calls: Vec<(ProcId, NodeId, usize)>,
    overwritten: Vec<(Var, Int)>,
}

/// How a run ended.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum End {
    Stopped,
    /// By the watcher, the budget or a huge number.
    CutShort,
}

impl Run {
    pub fn value(&self, var: Var) -> Int {
        self.store.get(var.index()).cloned().unwrap_or_default()
    }

    /// The number of open calls.
    pub fn depth(&self) -> usize {
        self.calls.len()
    }

    /// Sets the coming choices from the present state. Breaks if one is huge.
    pub fn steer(&mut self, steering: &Steering) -> ControlFlow<()> {
        self.steered = steering.values(&|var| self.value(var));
        let is_huge = self.steered.values().any(|value| value.bits() > MOST_BITS);
        if is_huge { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    fn write(&mut self, var: Var, value: Int) {
        let old = std::mem::replace(&mut self.store[var.index()], value);
        if !self.calls.is_empty() {
            self.overwritten.push((var, old));
        }
    }

    fn interpreting(&mut self, part: Part) -> &Interpretation {
        part.for_each_var(&mut |var| {
            _ = self.terms.ints.insert(var, self.store[var.index()].clone())
        });
        &self.terms
    }

    /// Returns from a call. What the procedure does not write for its caller was its own.
    fn leave(&mut self, cfg: &Cfg, budget: &mut Budget) -> ControlFlow<End> {
        let Some((callee, back, start)) = self.calls.pop() else {
            return ControlFlow::Break(End::Stopped);
        };
        let mut changes = self.overwritten.split_off(start);
        budget.spend(changes.len() as u64);
        changes.sort_by_key(|(var, _)| *var);
        changes.dedup_by_key(|(var, _)| *var);
        for (var, old) in changes {
            if cfg[callee].writes.binary_search(&var).is_ok() {
                self.overwritten.push((var, old));
            } else {
                self.store[var.index()] = old;
            }
        }
        self.node = back;
        ControlFlow::Continue(())
    }

    fn step(&mut self, cfg: &Cfg, start: &Model, budget: &mut Budget) -> ControlFlow<End> {
        if cfg[self.node].kind == NodeKind::Exit {
            return self.leave(cfg, budget);
        }
        let mut holds = None;
        for (edge, _) in cfg.outgoing(self.node) {
            if let Action::Require(it) = &cfg[edge].action {
                match self.interpreting(it.part()).formula(it, &cfg.definitions, budget) {
                    Some(truth) => holds = holds.or(truth.then_some(edge)),
                    None => return ControlFlow::Break(End::CutShort),
                }
            }
        }
        let choice = || {
            let var = choice_at(&cfg.variables, self.node);
            self.steered.get(&var).cloned().unwrap_or_else(|| start.value(var))
        };
        let open = cfg.outgoing(self.node).find(|(edge, _)| match &cfg[*edge].action {
            Action::Assume(cond) => cond.eval(&|var| self.value(var)) == Some(true),
            Action::Choose(truth) => *truth != choice().is_zero(),
            Action::Require(_) => holds == Some(*edge),
            Action::Skip | Action::Assign(..) | Action::Define(..) | Action::Input(_) => true,
            Action::Forget(_) | Action::Print(_) | Action::Enter(_) | Action::Call(_) => true,
        });
        let Some((edge, mut target)) = open else { return ControlFlow::Break(End::Stopped) };
        match &cfg[edge].action {
            Action::Assign(var, value) => match value.eval(&|var| self.value(var)) {
                Some(value) if value.bits() <= MOST_BITS => {
                    budget.spend(value.bits() as u64 / 16);
                    self.write(*var, value);
                }
                _ => return ControlFlow::Break(End::CutShort),
            },
            Action::Input(var) => {
                let value = choice();
                self.choices.push(value.clone());
                self.write(*var, value);
            }
            Action::Choose(truth) => self.choices.push(i32::from(*truth).into()),
            Action::Call(callee) => {
                self.calls.push((*callee, target, self.overwritten.len()));
                target = cfg[*callee].entry();
            }
            Action::Define(var, Value::Int(term)) => {
                match self.interpreting(term.part()).term(term, &cfg.definitions, budget) {
                    Some(value) => self.write(*var, value),
                    None => return ControlFlow::Break(End::CutShort),
                }
            }
            // A return would have to restore it.
            Action::Define(var, _) if self.depth() > 0 && cfg.name_of(*var).is_none() => {
                return ControlFlow::Break(End::CutShort);
            }
            Action::Define(var, value @ Value::Array(array)) => {
                match self.interpreting(value.part()).array(array, &cfg.definitions, budget) {
                    Some(cells) => _ = self.terms.arrays.insert(*var, cells),
                    None => return ControlFlow::Break(End::CutShort),
                }
            }
            Action::Skip | Action::Assume(_) | Action::Require(_) | Action::Forget(_) => {}
            Action::Print(_) | Action::Enter(_) => {}
        }
        self.node = target;
        ControlFlow::Continue(())
    }
}

/// Runs the program with the first values and choices of `start`. `watch` sees every node.
pub fn simulate(
    cfg: &Cfg,
    start: &Model,
    budget: &mut Budget,
    mut watch: impl FnMut(&mut Run) -> ControlFlow<()>,
) -> End {
    let size = cfg.variables.fresh(0).index();
    if !budget.spend(size as u64) {
        return End::CutShort;
    }
    let (choices, calls, overwritten) = (Vec::new(), Vec::new(), Vec::new());
    let mut run = Run {
        node: NodeId::new(Cfg::ENTRY),
        store: vec![Int::ZERO; size],
        terms: Interpretation::default(),
        choices,
        steered: BTreeMap::new(),
        calls,
        overwritten,
    };
    let lengths =
        cfg.variables.arrays.iter().filter_map(|it| cfg.variables.length(Variables::named(*it)));
    for var in cfg.variables.globals.iter().map(|name| Variables::named(*name)).chain(lengths) {
        run.store[var.index()] = start.value(var);
    }
    while watch(&mut run).is_continue() && budget.spend(EDGE_COST) {
        if let ControlFlow::Break(end) = run.step(cfg, start, budget) {
            return end;
        }
    }
    End::CutShort
}
