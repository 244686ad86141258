//! Paths from one place to the next, made by joining the transitions of the graph.

use std::collections::{BTreeMap, BTreeSet};

use implint_ir::paths::{Invocation, Transition};
use implint_ir::{Action, Cfg, NodeId, NodeKind, Variable};
use implint_lattices::term::{Rel, Var};
use implint_smt::term::{Array, Formula, Term, Value};

use super::outline::Outline;

/// The most transitions that one walk follows. Past them it only finds out what can be reached.
const MOST_STEPS: usize = 3_000;
/// A larger integer is given a name, so that substitution stays small.
const LARGEST_INTEGER: usize = 120;
const LARGEST_ARRAY: usize = 4_000;

/// A path, in terms of the state at its start and of its own fresh variables.
#[derive(Clone, Default)]
pub struct Route {
    /// What holds if a run takes it.
    pub facts: Vec<Formula>,
    /// How many of the last facts say that a check fails, if it ends in a failure.
    pub failing: usize,
    /// The new value of each variable that changes.
    pub values: BTreeMap<Var, Value>,
    pub choices: Vec<Term>,
    pub calls: Vec<Invocation>,
    /// The places that it goes through, each with the `values` there.
    pub passed: Vec<(usize, BTreeMap<Var, Value>)>,
    /// Whether it stands for paths that were too many to follow. Then the rest means nothing.
    pub is_lost: bool,
    fresh: usize,
}

/// What a walk does at a node.
pub enum Next {
    Stop,
    Follow,
    /// It goes to this node, and passes over the code between.
    Skip(NodeId),
}

impl Route {
    pub fn lost() -> Route {
        Route { is_lost: true, ..Route::default() }
    }

    /// What must hold before the route for `formula` to hold after it.
    pub fn after(&self, formula: &Formula) -> Formula {
        formula.substitute(&mut |var| self.values.get(&var).cloned())
    }

    pub fn value_after(&self, term: &Term) -> Term {
        term.substitute(&mut |var| self.values.get(&var).cloned())
    }

    pub fn assume(&mut self, formula: &Formula) {
        self.facts.extend_from_slice(self.after(formula).conjuncts());
    }

    /// Gives any value to `var`.
    pub fn havoc(&mut self, cfg: &Cfg, var: Var) {
        let name = self.name(cfg);
        let is_array = cfg.variables.is_array(var);
        self.values.insert(
            var,
            if is_array { Value::Array(Array::Var(name)) } else { Value::Int(name.into()) },
        );
        if let Variable::Length(_) = cfg.variables.meaning(var) {
            self.facts.push(Formula::compare(name, Rel::Ge, 0));
        }
    }

    fn name(&mut self, cfg: &Cfg) -> Var {
        self.fresh += 1;
        cfg.variables.fresh(self.fresh - 1)
    }

    /// The same value, or a name for it.
    fn abbreviated(&mut self, cfg: &Cfg, value: Value) -> Value {
        match value {
            Value::Int(term) if !term.part().fits(LARGEST_INTEGER) => {
                let name = self.name(cfg);
                self.facts.push(Formula::compare(name, Rel::Eq, term));
                Value::Int(name.into())
            }
            _ => {
                self.is_lost |= !value.part().fits(LARGEST_ARRAY);
                value
            }
        }
    }

    fn then(&self, outline: &Outline, path: &Transition) -> Route {
        let (cfg, first) = (outline.cfg, outline.cfg.variables.fresh(0));
        let mut longer = Route { fresh: self.fresh + path.fresh, ..self.clone() };
        let mut named = BTreeMap::<Var, Value>::new();
        let meaning = |named: &BTreeMap<Var, Value>, var: Var| match var < first {
            true => self.values.get(&var).cloned(),
            false => {
                let renamed = || Value::Int(Var(var.0 + self.fresh as u32).into());
                Some(named.get(&var).cloned().unwrap_or_else(renamed))
            }
        };
        for (var, term) in &path.definitions {
            let value = Value::Int(term.substitute(&mut |var| meaning(&named, var)));
            named.insert(*var, longer.abbreviated(cfg, value));
        }
        let here = &mut |var| meaning(&named, var);
        for var in path.updates.keys().chain(path.arrays.keys()) {
            let value = path.change(*var).map(|it| longer.abbreviated(cfg, it.substitute(here)));
            longer.values.extend(value.map(|value| (*var, value)));
        }
        longer.choices.extend(path.choices.iter().map(|it| Term::from(it).substitute(here)));
        for call in &path.invocations {
            let mut values: BTreeMap<_, _> =
                call.values.iter().map(|(var, value)| (*var, value.substitute(here))).collect();
            let summary = &outline.summaries[call.callee.index()];
            let summary = summary.substitute(&mut |var| values.get(&var).cloned());
            longer.facts.extend_from_slice(summary.conjuncts());
            values.retain(|var, _| cfg[call.callee].writes.contains(var));
            for (var, value) in &values {
                if let (Variable::Length(_), Value::Int(length)) =
                    (cfg.variables.meaning(*var), value)
                {
                    longer.facts.push(Formula::compare(length.clone(), Rel::Ge, 0));
                }
            }
            longer.calls.push(Invocation { callee: call.callee, values });
        }
        let guards =
            path.guards.iter().map(|guard| Formula::from(guard).substitute(here)).collect();
        let facts = path.facts.iter().map(|fact| fact.substitute(here)).collect();
        let own = path.edges.iter().rev().take_while(|edge| {
            cfg.graph
                .edge_endpoints(**edge)
                .is_some_and(|(from, _)| cfg[from].stmt == cfg[path.to].stmt)
        });
        let last_test = own.map(|edge| &cfg[*edge].action).find_map(|action| match action {
            Action::Assume(cond) => Some((false, cond.conjuncts().len().min(path.guards.len()))),
            Action::Require(_) => Some((true, 1)),
            _ => None,
        });
        let (is_fact, failing) = last_test.unwrap_or_default();
        let ordered: [Vec<Formula>; 2] = if is_fact { [guards, facts] } else { [facts, guards] };
        longer.facts.extend(ordered.into_iter().flatten());
        longer.failing = failing;
        longer
    }
}

impl Outline<'_> {
    /// Follows every path that leaves the place at `start`. At each cut point `visit` is told
    /// whether the path has just gone backwards, and says how to go on. It must stop every cycle.
    pub fn walk(&self, start: NodeId, visit: &mut impl FnMut(NodeId, bool, &mut Route) -> Next) {
        let first = self.assertions.get(&start).map_or(Next::Follow, |it| Next::Skip(it.next));
        let mut open = vec![(start, first, Route::default())];
        let (mut steps, mut reached) = (0, BTreeSet::new());
        while let Some((node, next, route)) = open.pop() {
            let arrivals = match next {
                Next::Stop => continue,
                Next::Skip(target) => vec![(node, target, route)],
                Next::Follow => (self.leaving(node))
                    .map(|path| {
                        steps += 1;
                        let last =
                            path.edges.last().and_then(|it| self.cfg.graph.edge_endpoints(*it));
                        let longer = match route.is_lost || steps > MOST_STEPS {
                            true => Route::lost(),
                            false => route.then(self, path),
                        };
                        (last.map_or(node, |(from, _)| from), path.to, longer)
                    })
                    .collect(),
            };
            for (from, to, mut route) in arrivals {
                if !route.is_lost || reached.insert((to, to <= from)) {
                    open.push((to, visit(to, to <= from, &mut route), route));
                }
            }
        }
    }

    fn leaving(&self, node: NodeId) -> impl Iterator<Item = &Transition> {
        let all = &self.system.transitions;
        let own = all[all.partition_point(|it| it.from < node)..].iter();
        own.take_while(move |it| it.from == node)
            .filter(|it| self.cfg[it.to].kind != NodeKind::Entry)
    }
}
