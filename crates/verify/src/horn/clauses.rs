//! A program as Horn clauses: an unknown invariant at each place, and what each path asks of them.

use std::collections::{BTreeMap, BTreeSet};

use implint_ir::paths::{System, Transition};
use implint_ir::{Cfg, NodeId, NodeKind, Variable};
use implint_lattices::term::{Expr, Rel, Var};
use implint_smt::term::{Formula, Part, Term, Value};

/// A term with more parts keeps its name, so that substitution stays small.
const LARGEST_INLINED: usize = 120;

pub struct Clauses {
    /// Sorted by node. The first is the program's entry.
    pub places: Vec<Place>,
    pub clauses: Vec<Clause>,
}

pub struct Place {
    pub node: NodeId,
    /// The variables that matter from here on, sorted.
    pub integers: Vec<Var>,
    pub arrays: Vec<Var>,
    /// Whether a clause rests on its invariant.
    pub is_premise: bool,
}

/// If the invariants at `from` and of the `calls` and the `guards` hold, so does the one at `to`,
/// after the `updates`.
#[derive(Clone)]
pub struct Clause {
    pub from: usize,
    pub to: usize,
    /// The exit of each callee, and the values of its summary's variables.
    pub calls: Vec<(usize, Values)>,
    pub guards: Vec<Formula>,
    pub updates: Values,
    /// The choices that a run makes on the path.
    pub choices: Vec<Expr>,
}

/// A substitution.
#[derive(Clone, Default)]
pub struct Values(pub BTreeMap<Var, Value>);

impl Values {
    pub fn apply(&self, formula: &Formula) -> Formula {
        formula.substitute(&mut |var| self.0.get(&var).cloned())
    }
}

impl Place {
    pub fn has(&self, var: Var) -> bool {
        self.integers.binary_search(&var).is_ok() || self.arrays.binary_search(&var).is_ok()
    }

    /// Whether `part` speaks only of this place's variables, and of `also`.
    pub fn can_say(&self, part: Part, also: &[Var]) -> bool {
        let mut can = true;
        part.for_each_var(&mut |var| can &= self.has(var) || also.contains(&var));
        can
    }
}

impl Clause {
    /// The places whose invariants it rests on.
    pub fn premises(&self) -> impl Iterator<Item = usize> {
        [self.from].into_iter().chain(self.calls.iter().map(|(exit, _)| *exit))
    }

    /// What holds on the path, given the invariant of each place.
    pub fn assumptions(&self, invariant: impl Fn(usize) -> Formula) -> Vec<Formula> {
        let summaries = self.calls.iter().map(|(exit, values)| values.apply(&invariant(*exit)));
        [invariant(self.from)].into_iter().chain(summaries).chain(self.guards.clone()).collect()
    }
}

impl Clauses {
    /// The clauses from which one of `goals` can be derived, among the paths that `is_possible`.
    pub fn new(cfg: &Cfg, goals: &[NodeId], is_possible: impl Fn(&Transition) -> bool) -> Clauses {
        let mut system = System::whole(cfg, &[]);
        system.transitions.retain(is_possible);
        keep_ways_to(cfg, &mut system, goals);
        let live = system.live(cfg, |cut| summary_variables(cfg, cut));
        let clause = |path: &Transition| clause(cfg, &system, &live, path);
        let clauses: Vec<Clause> = system.transitions.iter().map(clause).collect();
        let premises: BTreeSet<usize> = clauses.iter().flat_map(Clause::premises).collect();
        let places = system.cuts.iter().zip(&live).enumerate().map(|(index, (&node, live))| {
            let (arrays, integers) = live.iter().partition(|var| cfg.variables.is_array(**var));
            Place { node, integers, arrays, is_premise: premises.contains(&index) }
        });
        Clauses { places: places.collect(), clauses }
    }

    pub fn position(&self, node: NodeId) -> Option<usize> {
        self.places.binary_search_by_key(&node, |place| place.node).ok()
    }

    /// The places that need an invariant.
    pub fn inner_places(&self) -> impl Iterator<Item = (usize, &Place)> {
        self.places.iter().enumerate().skip(1).filter(|(_, place)| place.is_premise)
    }
}

/// What the invariant at `cut` must be able to say for the sake of callers, or as the program's result.
fn summary_variables(cfg: &Cfg, cut: NodeId) -> BTreeSet<Var> {
    if cut == cfg.exit {
        let all = (0..cfg.variables.fresh(0).0).map(Var);
        let arrays = all.filter(|var| cfg.variables.is_array(*var));
        let globals =
            arrays.filter(|var| matches!(cfg.variables.meaning(*var), Variable::Named(_)));
        return globals.flat_map(|it| [Some(it), cfg.variables.length(it)]).flatten().collect();
    }
    let (NodeKind::Exit, Some(id)) = (cfg[cut].kind, cfg.procedure_at(cut)) else {
        return BTreeSet::new();
    };
    let outputs = cfg[id].touches.iter().copied();
    let outputs =
        outputs.filter(|var| !matches!(cfg.variables.meaning(*var), Variable::Argument(_)));
    outputs.chain(cfg[id].first_values().map(|var| cfg.variables.at_entry(var))).collect()
}

fn keep_ways_to(cfg: &Cfg, system: &mut System, goals: &[NodeId]) {
    let mut arriving = BTreeMap::<NodeId, Vec<&Transition>>::new();
    system.transitions.iter().for_each(|path| arriving.entry(path.to).or_default().push(path));
    let (mut useful, mut open) = (BTreeSet::new(), goals.to_vec());
    while let Some(node) = open.pop() {
        for path in arriving.get(&node).filter(|_| useful.insert(node)).into_iter().flatten() {
            open.push(path.from);
            open.extend(path.invocations.iter().map(|call| cfg[call.callee].exit()));
        }
    }
    system.transitions.retain(|path| useful.contains(&path.to));
}

fn clause(cfg: &Cfg, system: &System, live: &[BTreeSet<Var>], path: &Transition) -> Clause {
    let (mut named, mut guards) = (Values::default(), Vec::new());
    for (var, term) in &path.definitions {
        let term: Term = term.substitute(&mut |var| named.0.get(&var).cloned());
        match term.part().fits(LARGEST_INLINED) {
            true => _ = named.0.insert(*var, Value::Int(term)),
            false => guards.push(Formula::compare(*var, Rel::Eq, term)),
        }
    }
    let stated = path.guards.iter().map(Formula::from).chain(path.facts.iter().cloned());
    guards.extend(stated.flat_map(|guard| named.apply(&guard).conjuncts().to_vec()));
    let expanded = |value: &Value| value.substitute(&mut |var| named.0.get(&var).cloned());
    let calls = path.invocations.iter().map(|call| {
        let values = call.values.iter().map(|(var, value)| (*var, expanded(value)));
        (system.position(cfg[call.callee].exit()), Values(values.collect()))
    });
    let to = system.position(path.to);
    let changed = path.updates.keys().chain(path.arrays.keys());
    // The numeric invariant at the source may mention any variable, but a guess only live ones.
    let updates = changed.filter(|var| live[to].contains(var));
    let updates = updates.filter_map(|var| Some((*var, expanded(&path.change(*var)?))));
    let updates = updates.filter(|(var, value)| *value != Value::Int((*var).into())).collect();
    Clause {
        from: system.position(path.from),
        to,
        calls: calls.collect(),
        guards,
        updates: Values(updates),
        choices: path.choices.clone(),
    }
}
