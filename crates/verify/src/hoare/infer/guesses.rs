//! Conjuncts that may hold at each slot: from the program's text, and from its provers.

use std::collections::{BTreeMap, BTreeSet};

use implint_ir::{Cfg, Lowering, NodeId, NodeKind, Pure, Root, Variable};
use implint_lattices::Budget;
use implint_lattices::term::{Cond, Rel, Var};
use implint_smt::term::{Formula, Part, Term, Value, binding};
use implint_syntax::Stmt;

use super::arrangement::arranged;
use super::clauses::{Aim, Clauses, Invariants};
use crate::analysis::{Job, States};
use crate::hoare::Source;
use crate::hoare::background::variables;
use crate::hoare::outline::{Outline, Place};
use crate::hoare::routes::Route;
use crate::horn::{self, tidy};
use crate::{DomainName, Options, lower_with, prove};

/// The most guesses for one slot in one round, the most parts of one, and the most statements
/// whose conditions are tried.
const MOST_GUESSES: usize = 160;
const LARGEST_GUESS: usize = 1_500;
const MOST_CONDITIONS: usize = 60;

pub struct Guesses<'a> {
    outline: &'a Outline<'a>,
    pub options: Options,
    /// The graph that the provers work on. It numbers the author's variables in the same way.
    pub cfg: Cfg,
    /// All that was guessed so far.
    made: BTreeMap<Source, Vec<Formula>>,
}

type Round<'a> = fn(&mut Guesses<'a>, &Clauses, &mut Budget) -> Invariants;

impl<'a> Guesses<'a> {
    pub const ROUNDS: [Round<'a>; 3] = [Guesses::likeliest, Guesses::of_provers, Guesses::of_runs];

    pub fn new(outline: &'a Outline<'a>, options: &Options, root: Root) -> Guesses<'a> {
        let options = Options { witnesses: false, domain: DomainName::Auto, ..options.clone() };
        let cfg = lower_with(
            outline.ast,
            Lowering { root, ..Lowering::new(options.scoping, &options.init) },
        );
        Guesses { outline, cfg, options, made: BTreeMap::new() }
    }

    /// What the program says itself, and its polyhedra.
    fn likeliest(&mut self, clauses: &Clauses, _: &mut Budget) -> Invariants {
        let stated = self.stated();
        for (index, place) in self.outline.places.iter().enumerate() {
            let Some(slot) = clauses.slot(index) else { continue };
            let mut written = stated.clone();
            let goals =
                clauses.all.iter().filter(|it| it.from == index).filter_map(|it| match &it.aim {
                    Aim::Goal(goal) if !goal.is_false() => Some(goal.clone()),
                    _ => None,
                });
            written.extend(goals.take(MOST_CONDITIONS).filter(|_| place.cycle.is_empty()));
            written.extend(stated.iter().flat_map(|it| self.generalized(place, it)));
            self.add(place, written, false);
            let arriving = clauses
                .all
                .iter()
                .filter(|it| it.from < index && matches!(it.aim, Aim::Slot(aim) if aim == slot));
            let mut derived: Vec<Formula> =
                arriving.take(4).flat_map(|it| first_values(&it.route)).collect();
            derived.extend(
                self.outline
                    .copies(place.node)
                    .into_iter()
                    .map(|(var, copy)| same(self.outline, var, copy)),
            );
            derived.extend(stated.iter().flat_map(bounds));
            let used: BTreeSet<Var> = stated.iter().flat_map(|it| variables(it.part())).collect();
            let signed = used.into_iter().chain(self.outline.writes(place.cycle.clone()));
            let signed = signed.filter(|var| !self.outline.cfg.variables.is_array(*var));
            derived.extend(
                signed.flat_map(|var| [Rel::Ge, Rel::Gt].map(|rel| Formula::compare(var, rel, 0))),
            );
            self.add(place, derived, true);
        }
        self.add_analysis(&Job::new(DomainName::Auto));
        self.all(clauses)
    }

    fn of_provers(&mut self, clauses: &Clauses, _: &mut Budget) -> Invariants {
        let proof = prove::decide(self.outline.ast, &self.cfg, &self.options).proof;
        let lemmas =
            proof.lemmas.iter().flat_map(|it| &it.invariants).map(|(node, it)| (*node, it.into()));
        self.add_at_nodes(lemmas.chain(proof.clauses.into_iter().flat_map(|it| it.at)).collect());
        proof.analyses.iter().for_each(|job| self.add_analysis(job));
        self.all(clauses)
    }

    /// The provers' lemmas may rest on what an annotation cannot keep.
    fn of_runs(&mut self, clauses: &Clauses, budget: &mut Budget) -> Invariants {
        let cfg = &self.cfg;
        let goals: Vec<NodeId> = cfg
            .graph
            .node_indices()
            .filter(|it| matches!(cfg[*it].kind, NodeKind::Fail(_)))
            .collect();
        let system = &horn::Clauses::new(cfg, &goals, |_| true);
        let states =
            States::of(cfg, &Job::new(DomainName::Auto), |node| system.position(node).is_some());
        let given = system.places.iter().map(|place| states.cond_at(place.node)).collect();
        let found =
            horn::Inference { ast: self.outline.ast, cfg, system, given }.run(&goals, budget);
        self.add_at_nodes(found.at);
        self.all(clauses)
    }

    /// A guess that failed may hold with later ones.
    fn all(&self, clauses: &Clauses) -> Invariants {
        let of = |source: &Source| match source {
            // What holds at a loop often holds on the way round it.
            Source::Claim(_) => {
                let place = &self.outline.places
                    [clauses.first_place(clauses.slots.partition_point(|it| it < source))];
                let own = self.made.get(source).into_iter().chain(self.made.values()).flatten();
                let mut seen = BTreeSet::new();
                own.filter(|it| seen.insert(*it) && self.sayable(place, it).as_ref() == Some(*it))
                    .take(2 * MOST_GUESSES)
                    .cloned()
                    .collect()
            }
            _ => self.made.get(source).cloned().unwrap_or_default(),
        };
        clauses.slots.iter().map(of).collect()
    }

    fn source(&self, node: NodeId) -> Option<Source> {
        let node = self.cfg[node];
        match node.kind {
            NodeKind::LoopHead => Some(Source::Loop(node.stmt)),
            NodeKind::Statement
                if self.outline.ast.outline.annotations.contains_key(&node.stmt) =>
            {
                Some(Source::Claim(node.stmt))
            }
            _ => None,
        }
    }

    fn add_analysis(&mut self, job: &Job) {
        let is_wanted = |node: NodeId| {
            self.source(node).is_some()
                && job.slice.as_ref().is_none_or(|it| it.nodes.contains(&node.index()))
        };
        let states = States::of(&self.cfg, job, is_wanted);
        let nodes = self.cfg.graph.node_indices().filter(|node| is_wanted(*node));
        let found: Vec<(NodeId, Cond)> = nodes.map(|node| (node, states.cond_at(node))).collect();
        self.add_at_nodes(found.iter().map(|(node, cond)| (*node, cond.into())).collect());
    }

    fn add_at_nodes(&mut self, found: Vec<(NodeId, Formula)>) {
        let mut copies = BTreeMap::<Source, BTreeMap<NodeId, Vec<Formula>>>::new();
        for (node, formula) in found {
            let Some(source) = self.source(node) else { continue };
            copies
                .entry(source)
                .or_default()
                .entry(node)
                .or_default()
                .extend_from_slice(formula.conjuncts());
        }
        for (source, copies) in copies {
            let Some(place) = self.outline.places.iter().find(|it| it.source == source) else {
                continue;
            };
            let mut guesses: Vec<Formula> = copies.values().flatten().cloned().collect();
            let common = |guess: &Formula| match guess {
                Formula::Or(cases) => cases.iter().flat_map(Formula::conjuncts).cloned().collect(),
                _ => Vec::new(),
            };
            guesses
                .extend(guesses.iter().flat_map(common).take(MOST_GUESSES / 4).collect::<Vec<_>>());
            if copies.len() > 1 {
                guesses.push(Formula::any(copies.into_values().map(Formula::all)));
            }
            self.add(place, guesses, true);
        }
    }

    fn add(&mut self, place: &Place, guesses: Vec<Formula>, arranges: bool) {
        let changing = self.outline.writes(place.cycle.clone());
        let sayable = guesses
            .iter()
            .filter(|it| it.part().fits(LARGEST_GUESS))
            .filter_map(|it| self.sayable(place, it));
        let guesses: Vec<Formula> =
            sayable.map(|it| if arranges { arranged(&it, &changing) } else { it }).collect();
        let made = self.made.entry(place.source).or_default();
        let key = |guess: &Formula| tidy(&arranged(guess, &changing));
        let mut known: BTreeSet<Formula> = made.iter().map(key).collect();
        let new = guesses.iter().flat_map(Formula::conjuncts).filter(|it| known.insert(key(it)));
        made.extend(new.take(MOST_GUESSES).cloned());
    }

    /// What follows from `formula` in the variables that an annotation at `place` can name.
    fn sayable(&self, place: &Place, formula: &Formula) -> Option<Formula> {
        let weaker = match formula {
            Formula::And(parts) => {
                Formula::all(parts.iter().filter_map(|it| self.sayable(place, it)))
            }
            Formula::Or(cases) => Formula::any(
                cases.iter().map(|it| self.sayable(place, it)).collect::<Option<Vec<_>>>()?,
            ),
            _ => Some(formula.substitute(&mut self.written_form(place)))
                .filter(|it| self.can_say(place, it.part()))?,
        };
        (!weaker.is_true()).then_some(weaker)
    }

    /// The substitution that puts what a `for` was given in place of its bound.
    pub fn written_form(&self, place: &Place) -> impl FnMut(Var) -> Option<Value> + use<> {
        let bounds = self.outline.bounds(place.node);
        move |var| {
            bounds.iter().find_map(|fact| match fact {
                Formula::Compare(_, Term::Var(bound), value) if *bound == var => {
                    Some(Value::Int(value.clone()))
                }
                _ => None,
            })
        }
    }

    pub fn can_say(&self, place: &Place, part: Part) -> bool {
        let (Outline { ast, cfg, .. }, scope) = (self.outline, self.outline.cfg[place.node].scope);
        let bindings = cfg.procedure_at(place.node).map(|id| &cfg[id].bindings);
        variables(part).into_iter().all(|var| {
            let var =
                if let Variable::Length(array) = cfg.variables.meaning(var) { array } else { var };
            let is_written = |name| {
                !ast.names.is_internal(name)
                    || ast.names[name].starts_with("old(")
                    || ast.names[name].ends_with("#0")
            };
            match cfg.variables.meaning(var) {
                Variable::Saved(owner, _) => owner == bindings.and_then(|it| it.function),
                Variable::Passed(_) => bindings.is_some_and(|it| it.arrays.contains(&var)),
                _ => cfg.name_in(scope, var).is_some_and(is_written),
            }
        })
    }

    /// The conjuncts of the program's assertions, assumptions, contracts and loop tests.
    fn stated(&self) -> Vec<Formula> {
        let (Outline { ast, cfg, .. }, mut all) = (self.outline, Vec::new());
        for node in cfg.graph.node_indices() {
            let conds = match (cfg[node].kind, &ast[cfg[node].stmt].kind) {
                (NodeKind::Statement, Stmt::Assert(cond) | Stmt::Assume(cond)) => vec![*cond],
                (NodeKind::LoopHead, Stmt::While { cond, .. })
                | (NodeKind::Until, Stmt::Repeat { until: cond, .. }) => vec![*cond],
                (NodeKind::Returned(id), _) => {
                    ast[id].ensures.iter().chain(&ast[id].requires).map(|it| it.cond).collect()
                }
                _ => continue,
            };
            for formula in
                conds.into_iter().filter_map(|cond| Pure::at(ast, cfg, node).formula(cond))
            {
                all.extend_from_slice(formula.conjuncts());
            }
        }
        all.truncate(MOST_CONDITIONS);
        all
    }

    /// `goal` with the loop's counter in place of its bound: Gries's "replace a constant by a variable".
    fn generalized(&self, place: &Place, goal: &Formula) -> Vec<Formula> {
        let changing = self.outline.writes(place.cycle.clone());
        let mut all = Vec::new();
        for test in self.test(place).iter().flat_map(Formula::conjuncts) {
            let Formula::Compare(rel, Term::Var(a), Term::Var(b)) = test else { continue };
            let (counter, bound, rel) =
                if changing.contains(a) { (*a, *b, *rel) } else { (*b, *a, rel.flipped()) };
            let reached = match rel {
                Rel::Le => Term::from(counter) - 1,
                Rel::Ge => Term::from(counter) + 1,
                _ => counter.into(),
            };
            all.extend(
                goal.part().mentions(bound).then(|| goal.substitute(&mut binding(bound, &reached))),
            );
        }
        all
    }

    /// The test of the `while` at `place`.
    pub fn test(&self, place: &Place) -> Option<Formula> {
        let (Outline { ast, cfg, .. }, Source::Loop(stmt)) = (self.outline, place.source) else {
            return None;
        };
        let Stmt::While { cond, .. } = ast[stmt].kind else { return None };
        Some(
            Pure::at(ast, cfg, place.node).formula(cond)?.substitute(&mut self.written_form(place)),
        )
    }
}

/// That a variable has not changed since its `copy` was made.
fn same(outline: &Outline, var: Var, copy: Var) -> Formula {
    match outline.cfg.variables.is_array(var) {
        true => Formula::TRUE,
        false => Formula::compare(var, Rel::Eq, copy),
    }
}

/// What `route` knows at its end, and bounds from the values that it gives.
fn first_values(route: &Route) -> Vec<Formula> {
    let is_kept = |part: Part| variables(part).iter().all(|var| !route.values.contains_key(var));
    let mut all: Vec<Formula> =
        route.facts.iter().filter(|it| is_kept(it.part())).cloned().collect();
    for (var, value) in &route.values {
        if let Value::Int(term) = value
            && is_kept(term.part())
        {
            all.extend(
                [Rel::Eq, Rel::Ge, Rel::Le].map(|rel| Formula::compare(*var, rel, term.clone())),
            );
        }
    }
    all
}

/// What may still hold once a loop with this test has stopped.
fn bounds(test: &Formula) -> Vec<Formula> {
    let Formula::Compare(rel, a, b) = test.clone() else { return Vec::new() };
    match rel {
        Rel::Lt => vec![Formula::Compare(Rel::Le, a, b)],
        Rel::Gt => vec![Formula::Compare(Rel::Ge, a, b)],
        Rel::Le => vec![Formula::Compare(Rel::Le, a, b + 1)],
        Rel::Ge => vec![Formula::Compare(Rel::Ge, a, b - 1)],
        Rel::Eq | Rel::Ne => {
            vec![Formula::Compare(Rel::Le, a.clone(), b.clone()), Formula::Compare(Rel::Ge, a, b)]
        }
    }
}
