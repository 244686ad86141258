//! A range of the graph as a transition system: every path between two cut points, in closed form.
//!
//! The cut points are the range's first node, loop heads, `Fail` and `Exit` nodes, the sources of
//! `Call` edges, and a few more where paths would otherwise be too many or too long.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use implint_lattices::term::{Cond, Expr, Linear, Rel, Var};
use implint_smt::term::{Array, Formula, Term, Value};
use rustc_hash::FxHashSet;

use crate::graph::{Action, Cfg, EdgeId, NodeId, NodeKind, ProcId};
use crate::variables::Variable;

/// The most paths that may meet at a node that is no cut point.
const MOST_PATHS: usize = 24;
const LONGEST_PATH: usize = 200;
/// A value with more operators than this is given a name, so that substitution stays small.
const LARGEST_VALUE: usize = 60;

#[derive(Clone, Debug)]
pub struct System {
    /// Sorted.
    pub cuts: Vec<NodeId>,
    /// Sorted by source. Those whose guard is false as written are left out.
    pub transitions: Vec<Transition>,
}

/// One path. Its terms speak of the variables before it, and of its own fresh ones.
///
/// A numeric client reads `guards` and `updates` alone, and so sees more runs than there are.
#[derive(Clone, Debug, Default)]
pub struct Transition {
    pub from: NodeId,
    pub to: NodeId,
    pub edges: Vec<EdgeId>,
    /// All of these hold. A divisor in one of them, or in `updates`, is kept from zero by an earlier one.
    pub guards: Vec<Cond>,
    /// The new value of each variable that changes.
    pub updates: BTreeMap<Var, Expr>,
    /// It uses `Variables::fresh(0..fresh)`, which have any values that the guards allow.
    pub fresh: usize,
    /// The choices that a run makes on it, in order: a fresh variable, or 0 or 1 for a condition.
    pub choices: Vec<Expr>,
    /// The call that it starts with, and the fresh variable for what that leaves in each variable
    /// that it writes. The guards say nothing of the call: that is for a summary to add.
    pub call: Option<(ProcId, Vec<(Var, Var)>)>,
    /// The fresh variables that stand for terms which are not only arithmetic, in order.
    pub definitions: Vec<(Var, Term)>,
    /// The guards that are not only arithmetic.
    pub facts: Vec<Formula>,
    /// The new value of each array that changes.
    pub arrays: BTreeMap<Var, Array>,
    /// In a [`System::whole`], the calls on the path, in place of `call`.
    pub invocations: Vec<Invocation>,
}

/// A call that has returned.
#[derive(Clone, Debug)]
pub struct Invocation {
    pub callee: ProcId,
    /// What each variable of the callee's summary stands for on the path.
    pub values: BTreeMap<Var, Value>,
}

impl Transition {
    /// The value of `var` after the path.
    pub fn value_after(&self, var: Var) -> Expr {
        self.updates.get(&var).cloned().unwrap_or(Expr::Var(var))
    }

    /// What must hold before the path for `cond` to hold after it.
    pub fn after(&self, cond: &Cond) -> Cond {
        cond.substitute(&mut |var| self.value_after(var))
    }

    /// What the called procedure's `summary`, which holds at its exit, says in this path's terms.
    pub fn returning(&self, cfg: &Cfg, summary: &Cond) -> Cond {
        summary.substitute(&mut |var| self.in_summary(cfg, var).into())
    }

    /// The value after the path of an integer or an array, if the path changes it.
    pub fn change(&self, var: Var) -> Option<Value> {
        let integer = self.updates.get(&var).map(|value| Value::Int(value.into()));
        integer.or_else(|| self.arrays.get(&var).cloned().map(Value::Array))
    }

    /// All that holds when a run takes the path, but for the summary of its call.
    pub fn formulas(&self) -> impl Iterator<Item = Formula> {
        let equation = |(var, term): &(Var, Term)| Formula::compare(*var, Rel::Eq, term.clone());
        let guards = self.guards.iter().map(Formula::from);
        self.definitions.iter().map(equation).chain(guards).chain(self.facts.iter().cloned())
    }

    /// Whether `guards` and `updates` say all that decides the integers.
    pub fn is_numeric(&self) -> bool {
        self.definitions.is_empty() && self.facts.is_empty()
    }

    /// The variable that holds, after the path's call, what its summary calls `var`.
    pub fn in_summary(&self, cfg: &Cfg, var: Var) -> Var {
        if let Variable::AtEntry(original) = cfg.variables.meaning(var) {
            return original;
        }
        let results = self.call.as_ref().map_or(&[][..], |(_, results)| results);
        results.iter().find(|(written, _)| *written == var).map_or(var, |found| found.1)
    }

    /// Gives `var` the value that `source` had before the path.
    fn set(&mut self, cfg: &Cfg, var: Var, source: Var) {
        match cfg.variables.is_array(var) {
            true => _ = self.arrays.insert(var, Array::Var(source)),
            false => _ = self.updates.insert(var, source.into()),
        }
    }

    fn fresh(&mut self, cfg: &Cfg) -> Var {
        self.fresh += 1;
        cfg.variables.fresh(self.fresh - 1)
    }

    /// Appends a call in the middle of the path.
    fn invoke(&mut self, cfg: &Cfg, edge: EdgeId, callee: ProcId) {
        let value = |path: &Transition, var| {
            path.change(var).unwrap_or_else(|| match cfg.variables.is_array(var) {
                true => Value::Array(Array::Var(var)),
                false => Value::Int(var.into()),
            })
        };
        let first_values = cfg[callee].first_values();
        let mut values: BTreeMap<_, _> =
            first_values.map(|var| (cfg.variables.at_entry(var), value(self, var))).collect();
        self.follow(cfg, edge);
        values.extend(cfg[callee].touches.iter().map(|var| (*var, value(self, *var))));
        self.call = None;
        self.invocations.push(Invocation { callee, values });
    }

    /// Appends an edge, and tells whether the path can still be taken.
    fn follow(&mut self, cfg: &Cfg, edge: EdgeId) -> bool {
        self.edges.push(edge);
        match &cfg[edge].action {
            Action::Skip | Action::Print(_) => {}
            Action::Assign(var, value) => {
                let mut value = value.substitute(&mut |var| self.value_after(var));
                value = Linear::of(&value).map_or(value, |linear| linear.to_expr());
                if !fits(&value, &mut { LARGEST_VALUE }) {
                    let name = self.fresh(cfg);
                    self.guards.push(Cond::compare(name, Rel::Eq, value));
                    value = name.into();
                }
                self.updates.insert(*var, value);
            }
            Action::Assume(cond) => {
                let cond = folded(self.after(cond));
                self.guards.extend_from_slice(cond.conjuncts());
                return !cond.is_false();
            }
            Action::Define(var, value) => match value.substitute(&mut |var| self.change(var)) {
                Value::Array(array) => _ = self.arrays.insert(*var, array),
                Value::Int(term) => {
                    let known = self.definitions.iter().find(|(_, other)| *other == term);
                    let name = known.map(|(name, _)| *name).unwrap_or_else(|| {
                        let name = self.fresh(cfg);
                        self.definitions.push((name, term));
                        name
                    });
                    self.updates.insert(*var, name.into());
                }
            },
            Action::Require(formula) => {
                let formula = formula.substitute(&mut |var| self.change(var));
                self.guards.extend_from_slice(formula.weakened().conjuncts());
                self.facts.push(formula);
            }
            action @ (Action::Input(var) | Action::Forget(var)) => {
                let value = self.fresh(cfg);
                if matches!(action, Action::Input(_)) {
                    self.choices.push(value.into());
                }
                self.set(cfg, *var, value);
            }
            Action::Choose(truth) => self.choices.push(i64::from(*truth).into()),
            Action::Enter(entered) => {
                for var in cfg[*entered].first_values() {
                    self.set(cfg, cfg.variables.at_entry(var), var);
                }
            }
            Action::Call(callee) => {
                let results: Vec<_> =
                    cfg[*callee].writes.iter().map(|var| (*var, self.fresh(cfg))).collect();
                results.iter().for_each(|(var, result)| self.set(cfg, *var, *result));
                self.call = Some((*callee, results));
            }
        }
        true
    }
}

/// Whether the source of a `Call` edge is a cut point.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Calls {
    Cut,
    Pass,
}

impl System {
    /// The paths that stay within `nodes` and use only edges that `may_take` allows. Each of
    /// `more_cuts` is a cut point too.
    pub fn new(
        cfg: &Cfg,
        nodes: Range<usize>,
        more_cuts: &[NodeId],
        may_take: &impl Fn(EdgeId) -> bool,
    ) -> System {
        System::between(cfg, nodes, more_cuts, may_take, Calls::Cut)
    }

    /// The whole program as Horn clauses. Paths go on through calls, and one more leads from before
    /// each call to the entry of its procedure.
    pub fn whole(cfg: &Cfg, more_cuts: &[NodeId]) -> System {
        let mut whole = System { cuts: Vec::new(), transitions: Vec::new() };
        for nodes in cfg.regions() {
            let part = System::between(cfg, nodes, more_cuts, &|_| true, Calls::Pass);
            whole.cuts.extend(part.cuts);
            whole.transitions.extend(part.transitions);
        }
        whole
    }

    fn between(
        cfg: &Cfg,
        nodes: Range<usize>,
        more_cuts: &[NodeId],
        may_take: &impl Fn(EdgeId) -> bool,
        calls: Calls,
    ) -> System {
        let cuts = cut_points(cfg, nodes.clone(), more_cuts, may_take, calls);
        let mut transitions = Vec::new();
        for &from in &cuts {
            let mut open = vec![Transition { from, to: from, ..Transition::default() }];
            while let Some(path) = open.pop() {
                let onward = cfg.outgoing(path.to);
                let onward =
                    onward.filter(|(edge, to)| nodes.contains(&to.index()) && may_take(*edge));
                let onward: smallvec::SmallVec<[_; 2]> = onward.collect();
                for (mut path, (edge, to)) in std::iter::repeat_n(path, onward.len()).zip(onward) {
                    path.to = to;
                    let is_open = if let (Calls::Pass, Action::Call(callee)) =
                        (calls, &cfg[edge].action)
                    {
                        transitions.push(Transition { to: cfg[*callee].entry(), ..path.clone() });
                        path.invoke(cfg, edge, *callee);
                        true
                    } else {
                        path.follow(cfg, edge)
                    };
                    if is_open {
                        if cuts.binary_search(&to).is_ok() { &mut transitions } else { &mut open }
                            .push(path);
                    }
                }
            }
        }
        System { cuts, transitions }
    }

    /// The position of `cut` among the cut points.
    pub fn position(&self, cut: NodeId) -> usize {
        self.cuts.partition_point(|other| *other < cut)
    }

    /// For each cut point, the variables that a later guard or call depends on, or that a later cut
    /// point `needs`.
    pub fn live(&self, cfg: &Cfg, needs: impl Fn(NodeId) -> BTreeSet<Var>) -> Vec<BTreeSet<Var>> {
        let mut live: Vec<_> = self.cuts.iter().map(|cut| needs(*cut)).collect();
        let mut grew = true;
        while std::mem::take(&mut grew) {
            for transition in self.transitions.iter().rev() {
                let mut read = Vec::new();
                let mut note = |var| read.extend((var < cfg.variables.fresh(0)).then_some(var));
                transition.guards.iter().for_each(|guard| guard.for_each_var(&mut note));
                let terms = transition.definitions.iter().map(|(_, term)| term.part());
                let passed = transition.invocations.iter().flat_map(|call| call.values.values());
                let parts = terms
                    .chain(transition.facts.iter().map(Formula::part))
                    .chain(passed.map(Value::part));
                parts.for_each(|part| part.for_each_var(&mut note));
                if let Some((callee, _)) = &transition.call {
                    cfg[*callee].touches.iter().copied().for_each(&mut note);
                }
                for var in &live[self.position(transition.to)] {
                    match transition.arrays.get(var) {
                        Some(array) => Value::Array(array.clone()).part().for_each_var(&mut note),
                        None => transition.value_after(*var).for_each_var(&mut note),
                    }
                }
                let before = &mut live[self.position(transition.from)];
                read.into_iter().for_each(|var| grew |= before.insert(var));
            }
        }
        live
    }
}

fn cut_points(
    cfg: &Cfg,
    nodes: Range<usize>,
    more_cuts: &[NodeId],
    may_take: &impl Fn(EdgeId) -> bool,
    calls: Calls,
) -> Vec<NodeId> {
    let more_cuts: FxHashSet<NodeId> = more_cuts.iter().copied().collect();
    // For each node, the number of paths since the last cut points, and the length of the longest.
    let mut paths = vec![(0, 0); nodes.len()];
    let mut cuts = Vec::new();
    for (offset, node) in nodes.clone().map(NodeId::new).enumerate() {
        let (count, length) = paths[offset];
        let is_cut = offset == 0
            || count > MOST_PATHS
            || length > LONGEST_PATH
            || matches!(
                cfg[node].kind,
                NodeKind::Entry | NodeKind::Exit | NodeKind::LoopHead | NodeKind::Fail(_)
            )
            || more_cuts.contains(&node)
            || calls == Calls::Cut
                && cfg.outgoing(node).any(|(edge, _)| matches!(cfg[edge].action, Action::Call(_)));
        let (count, length) = if is_cut { (1, 0) } else { (count, length) };
        cuts.extend(is_cut.then_some(node));
        for (edge, target) in cfg.outgoing(node) {
            if target > node && nodes.contains(&target.index()) && may_take(edge) {
                let known = &mut paths[target.index() - nodes.start];
                *known = (known.0 + count, known.1.max(length + 1));
            }
        }
    }
    cuts
}

/// Whether `expr` has at most `room` operators, and no huge number.
fn fits(expr: &Expr, room: &mut usize) -> bool {
    match expr {
        Expr::Const(n) => n.bits() <= 1024,
        Expr::Var(_) => true,
        Expr::Binary(_, operands) => {
            room.checked_sub(1).map(|left| *room = left).is_some()
                && operands.iter().all(|operand| fits(operand, room))
        }
    }
}

/// `cond` without the comparisons whose truth does not depend on the variables.
fn folded(cond: Cond) -> Cond {
    match cond {
        Cond::Compare(rel, ref left, ref right) => {
            let difference = Linear::difference(left, right);
            let sign = difference.and_then(|difference| Some(difference.as_constant()?.sign()));
            sign.map_or(cond, |sign| rel.holds(sign).into())
        }
        Cond::And(parts) => Cond::all(parts.into_iter().map(folded)),
        Cond::Or(parts) => Cond::any(parts.into_iter().map(folded)),
    }
}
