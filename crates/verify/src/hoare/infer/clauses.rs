//! An outline as Horn clauses, with a slot for more conjuncts at each loop and annotation.

use std::rc::Rc;

use implint_ir::Variables;
use implint_lattices::Budget;
use implint_lattices::term::Rel;
use implint_smt::term::Formula;
use implint_smt::theory::{Interpretation, Prover};
use implint_syntax::{FunId, Origin};

use crate::hoare::Source;
use crate::hoare::definedness::defined;
use crate::hoare::obligations::End;
use crate::hoare::outline::{Claim, Outline};
use crate::hoare::routes::Route;
use crate::hoare::solving::{QUERY, assuming, proves};
use crate::houdini::{Rule, inductive_subset};

/// The conjuncts of each slot.
pub type Invariants = Vec<Vec<Formula>>;

pub struct Clauses<'a> {
    pub outline: &'a Outline<'a>,
    /// Sorted. The copies of one statement share a slot.
    pub slots: Vec<Source>,
    /// What the author's outline says at each place.
    pub known: Vec<Vec<Formula>>,
    pub all: Vec<Clause>,
    pub has_lost_routes: bool,
}

pub struct Clause {
    pub from: usize,
    pub route: Rc<Route>,
    pub aim: Aim,
}

pub enum Aim {
    /// Whatever is in this slot.
    Slot(usize),
    /// In terms of the state at the route's start.
    Goal(Formula),
}

impl<'a> Clauses<'a> {
    pub fn of(outline: &'a Outline<'a>, is_own: &dyn Fn(Option<FunId>) -> bool) -> Clauses<'a> {
        let function =
            |node| outline.cfg.procedure_at(node).and_then(|id| outline.cfg[id].bindings.function);
        let own = || {
            (0..outline.places.len()).filter(|index| is_own(function(outline.places[*index].node)))
        };
        let is_editable = |source: &Source| match source {
            Source::Start => false,
            Source::Claim(stmt) => outline.ast[*stmt].origin == Origin::Written,
            Source::Loop(_) => true,
        };
        let mut slots: Vec<Source> =
            own().map(|index| outline.places[index].source).filter(is_editable).collect();
        slots.sort();
        slots.dedup();
        let known = outline.places.iter().map(|place| {
            let stated = place.claims.iter().map(Claim::holds).chain(outline.background(place));
            Formula::all(stated).conjuncts().to_vec()
        });
        let mut clauses = Clauses {
            outline,
            slots,
            known: known.collect(),
            all: Vec::new(),
            has_lost_routes: false,
        };
        for leg in own().flat_map(|from| outline.legs(from)) {
            clauses.has_lost_routes |= leg.route.is_lost;
            if let End::Place { index, .. } = leg.end
                && let Some(slot) = clauses.slot(index)
            {
                clauses.all.push(Clause {
                    from: leg.from,
                    route: leg.route.clone(),
                    aim: Aim::Slot(slot),
                });
            }
            for obligation in outline
                .obligations(&leg)
                .into_iter()
                .filter(|it| !outline.is_in_definition(it.subject))
            {
                let goals = obligation.goal.conjuncts().iter().cloned().map(Aim::Goal);
                clauses.all.extend(goals.map(|aim| Clause {
                    from: leg.from,
                    route: obligation.route.clone(),
                    aim,
                }));
            }
        }
        clauses
    }

    pub fn nothing(&self) -> Invariants {
        vec![Vec::new(); self.slots.len()]
    }

    pub fn slot(&self, place: usize) -> Option<usize> {
        self.slots.binary_search(&self.outline.places[place].source).ok()
    }

    pub fn first_place(&self, slot: usize) -> usize {
        self.outline.places.iter().position(|it| it.source == self.slots[slot]).unwrap_or(0)
    }

    /// The slots that `clause` rests on.
    pub fn premises(&self, clause: &Clause) -> Vec<usize> {
        let places = [clause.from].into_iter().chain(clause.route.passed.iter().map(|it| it.0));
        let mut slots: Vec<usize> = places.filter_map(|place| self.slot(place)).collect();
        slots.sort_unstable();
        slots.dedup();
        slots
    }

    /// What `conjunct` of `slot` tells `clause`.
    pub fn premise(&self, clause: &Clause, slot: usize, conjunct: &Formula) -> Formula {
        let passed =
            clause.route.passed.iter().filter(|(place, _)| self.slot(*place) == Some(slot));
        let later =
            passed.map(|(_, values)| conjunct.substitute(&mut |var| values.get(&var).cloned()));
        let first = (self.slot(clause.from) == Some(slot)).then(|| conjunct.clone());
        Formula::all(first.into_iter().chain(later))
    }

    /// What `clause` must prove for `conjunct` to be in the slot that it aims at.
    pub fn needs(&self, clause: &Clause, conjunct: &Formula) -> Formula {
        clause.route.after(&Formula::all([
            conjunct.clone(),
            defined(conjunct, &self.outline.cfg.variables),
        ]))
    }

    /// A solver that assumes the premises of `clause`, with each of `layers` in the slots.
    pub fn prover(
        &self,
        clause: &Clause,
        layers: &[&[Vec<Formula>]],
        budget: &mut Budget,
    ) -> Prover {
        let mut premises = Vec::new();
        for slot in self.premises(clause) {
            let conjuncts = layers.iter().flat_map(|layer| &layer[slot]);
            premises.extend(conjuncts.map(|it| self.premise(clause, slot, it)));
        }
        budget.spend(200 * (premises.len() + clause.route.facts.len() + 5) as u64);
        let variables = &self.outline.cfg.variables;
        let arrays =
            variables.arrays.iter().filter_map(|it| variables.length(Variables::named(*it)));
        let lengths = Formula::all(arrays.map(|it| Formula::compare(it, Rel::Ge, 0)));
        assuming(
            self.outline,
            &[&premises, &self.known[clause.from], &clause.route.facts],
            &lengths,
        )
    }

    pub fn holds(&self, clause: &Clause, invariants: &[Vec<Formula>], budget: &mut Budget) -> bool {
        let goal = match &clause.aim {
            Aim::Goal(goal) => goal.clone(),
            Aim::Slot(slot) => {
                Formula::all(invariants[*slot].iter().map(|it| self.needs(clause, it)))
            }
        };
        goal.is_true()
            || proves(&mut self.prover(clause, &[invariants], budget), &goal, QUERY, budget)
    }

    /// Adds to `known` the largest subset of `guesses` that is inductive with it.
    pub fn learn(&self, known: &mut Invariants, mut guesses: Invariants, budget: &mut Budget) {
        guesses
            .iter_mut()
            .zip(&*known)
            .for_each(|(guesses, known)| guesses.retain(|it| !known.contains(it)));
        let aimed =
            |clause: &'_ Clause| if let Aim::Slot(slot) = clause.aim { Some(slot) } else { None };
        let clauses: Vec<(&Clause, usize)> =
            self.all.iter().filter_map(|it| Some((it, aimed(it)?))).collect();
        let rule = |(clause, target): &(&Clause, usize)| Rule {
            sources: self.premises(clause),
            target: *target,
        };
        let kept = inductive_subset(
            &clauses.iter().map(rule).collect::<Vec<_>>(),
            guesses,
            |index, guesses| {
                let (clause, target) = clauses[index];
                let (prover, from) =
                    (&mut self.prover(clause, &[known, guesses], budget), self.slot(clause.from));
                let mut refutations = Vec::new();
                let is_kept = |guess: &Formula| {
                    let (needed, definitions) =
                        (self.needs(clause, guess), &self.outline.cfg.definitions);
                    let mut refutes = |model: &Interpretation| {
                        budget.share(2_000, |it| model.formula(&needed, definitions, it))
                            == Some(false)
                    };
                    let is_assumed = from.is_some_and(|from| guesses[from].contains(&needed));
                    if is_assumed || refutations.iter().any(&mut refutes) {
                        return is_assumed;
                    }
                    let answer = budget.share(QUERY, |it| prover.counterexample(&needed, it));
                    let is_proved = answer.is_unsat();
                    refutations.extend(answer.model());
                    is_proved
                };
                let kept = guesses[target].iter().map(is_kept).collect();
                (!budget.is_spent()).then_some(kept)
            },
        );
        known
            .iter_mut()
            .zip(kept.into_iter().flatten())
            .for_each(|(known, kept)| known.extend(kept));
    }

    /// The indices of the goals that `invariants` do not prove.
    pub fn unproved(&self, invariants: &Invariants, budget: &mut Budget) -> Vec<usize> {
        let is_open = |clause: &Clause, budget: &mut Budget| {
            matches!(clause.aim, Aim::Goal(_)) && !self.holds(clause, invariants, budget)
        };
        (0..self.all.len()).filter(|index| is_open(&self.all[*index], budget)).collect()
    }

    pub fn drop_goals(&mut self, sorted: &[usize]) {
        sorted.iter().rev().for_each(|index| _ = self.all.remove(*index));
    }
}
