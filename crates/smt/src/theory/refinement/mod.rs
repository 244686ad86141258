//! Lemmas on demand (Brummayer and Biere, "Lemmas on demand for the extensional theory of arrays").
//!
//! The integer solver proposes a model, and is told the facts that it breaks. When it breaks none
//! and still is no model, the next stage brings in facts about terms that the query does not have.

mod completion;

use implint_lattices::term::{Cond, Rel, Var};
use implint_lattices::{Budget, Int};
use rustc_hash::{FxHashMap, FxHashSet};

use super::evaluation::Evaluator;
use super::interpretation::{Answer, Interpretation};
use super::justification::Ground;
use super::quantifiers::{Index, Reach};
use super::reduction::{Atom, Meaning, Reduction};
use super::suggestions::{Suggestion, congruence, operands, suggestions};
use crate::model::{Answer as Found, Model};
use crate::search::Aim;
use crate::solver::Solver;
use crate::term::{Array, Definitions, Formula, Term};

const MAX_ROUNDS: u32 = 120;
const LAST_STAGE: u32 = 3;
/// The last stage that makes new terms by instantiating quantifiers.
const LAST_QUANTIFIER_STAGE: u32 = 2;
/// How often a search for a model fixes operands and ranges, and works out what follows.
const MAX_ATTEMPTS: u32 = 8;
const MAX_ATOMS: usize = 600;
const TRIAL_STEPS: u64 = 40_000;

/// How hard the integer solver tries on products, where a lemma may be all that is missing.
#[derive(Clone, Copy)]
enum Effort {
    Guess,
    Trial,
    Full,
}

pub struct Refinement<'a> {
    pub reduction: Reduction,
    solver: &'a mut Solver,
    definitions: &'a Definitions,
    budget: &'a mut Budget,
    stage: u32,
    /// Lemmas that no model has broken yet.
    waiting: Vec<(Suggestion, Cond)>,
    suggested: FxHashSet<Formula>,
    instantiated: FxHashSet<(usize, Vec<Term>)>,
    /// Conditions that make a model likelier to be confirmed, the boldest last. They never enter
    /// a proof.
    preferences: Vec<Cond>,
}

impl<'a> Refinement<'a> {
    pub fn new(
        reduction: Reduction,
        solver: &'a mut Solver,
        definitions: &'a Definitions,
        budget: &'a mut Budget,
    ) -> Self {
        let (waiting, suggested, instantiated, preferences) = Default::default();
        Refinement {
            reduction,
            solver,
            definitions,
            budget,
            stage: 0,
            waiting,
            suggested,
            instantiated,
            preferences,
        }
    }

    /// Decides what the reduction has assumed, which is `formulas`.
    pub fn run(&mut self, formulas: &[&Formula], aim: Aim) -> Answer {
        let (mut attempts, mut effort) = (0, Effort::Guess);
        let mut has_walked = false;
        for _ in 0..MAX_ROUNDS {
            if !self.pay() {
                break;
            }
            let before = self.budget.left();
            let found = self.solve(effort, aim);
            if found == Found::Unknown
                && self.stage > 0
                && !std::mem::replace(&mut has_walked, true)
                && let Some(model) = self.walk_from_guess(formulas)
            {
                return Answer::Sat(model);
            }
            let model = match found {
                Found::Unsat => return Answer::Unsat,
                Found::Sat(model) => model,
                Found::Unknown => match self.go_on(effort, before - self.budget.left()) {
                    Some(next) => {
                        if let (Effort::Trial, Aim::Either) = (effort, aim) {
                            self.prefer_typical_operands();
                        }
                        effort = next;
                        continue;
                    }
                    None => break,
                },
            };
            effort = Effort::Guess;
            let (candidate, indices) = self.read_off(&model);
            self.state_broken(&model, &candidate, &indices);
            if !self.reduction.output.is_empty() {
                continue;
            }
            if let Some(confirmed) = self.confirm(&candidate, formulas) {
                return Answer::Sat(confirmed);
            }
            let known = self.reduction.atoms.len();
            while self.is_idle(known) && self.stage < LAST_STAGE {
                self.next_stage();
                self.state_broken(&model, &candidate, &indices);
            }
            if self.is_idle(known) {
                attempts += 1;
                if aim == Aim::Proof || attempts > MAX_ATTEMPTS {
                    break;
                }
                self.work_out(&candidate, &indices);
                if attempts == 2 && self.preferences.len() < 2 {
                    self.prefer_typical_operands();
                }
                if self.is_idle(known)
                    && self.preferences.last().is_none_or(|it| model.eval(it) == Some(true))
                {
                    break;
                }
            }
        }
        Answer::Unknown
    }

    /// Adds facts after a call of the integer solver took `steps` and gave no answer, and tells how
    /// hard to try next.
    fn go_on(&mut self, effort: Effort, steps: u64) -> Option<Effort> {
        let known = self.reduction.atoms.len();
        if let Some(guess) = self.solver.guess.take() {
            let (candidate, indices) = self.read_off(&guess);
            self.state_broken(&guess, &candidate, &indices);
            if self.is_idle(known) && self.stage == 0 {
                self.next_stage();
                self.state_broken(&guess, &candidate, &indices);
            }
        }
        match effort {
            _ if !self.is_idle(known) => Some(Effort::Guess),
            Effort::Guess => Some(Effort::Trial),
            Effort::Trial if self.state_blindly() => Some(Effort::Trial),
            Effort::Trial if self.stage < LAST_STAGE => {
                self.next_stage();
                Some(Effort::Guess)
            }
            Effort::Trial if steps >= TRIAL_STEPS => Some(Effort::Full),
            Effort::Trial | Effort::Full => None,
        }
    }

    fn is_idle(&self, known_atoms: usize) -> bool {
        self.reduction.output.is_empty() && self.reduction.atoms.len() == known_atoms
    }

    /// Pays for the reduction's work, and tells whether there may be more.
    fn pay(&mut self) -> bool {
        self.budget.spend(1 + std::mem::take(&mut self.reduction.work))
            && self.reduction.atoms.len() <= MAX_ATOMS
    }

    fn solve(&mut self, effort: Effort, aim: Aim) -> Found {
        self.reduction.output.drain(..).for_each(|cond| self.solver.assume(&cond));
        while let Some(preference) = self.preferences.last() {
            let found = self.budget.share(TRIAL_STEPS, |it| self.solver.check_with(preference, it));
            if let Found::Sat(_) = found {
                return found;
            }
            self.preferences.pop();
        }
        let (aim, steps) = match effort {
            Effort::Guess => (Aim::Guess, u64::MAX),
            Effort::Trial => (aim, TRIAL_STEPS),
            Effort::Full => (aim, u64::MAX),
        };
        self.budget.share(steps, |budget| self.solver.query(&Cond::TRUE, aim, budget))
    }

    /// The cells that `model` lists and the terms that may be indices. States the congruences that
    /// it breaks.
    fn read_off(&mut self, model: &Model) -> (Interpretation, Vec<Index>) {
        let (mut candidate, mut indices) = (Interpretation::from(model), Vec::new());
        let (mut seen, mut cells, mut broken) = (FxHashMap::default(), Vec::new(), Vec::new());
        let mut evaluator = Evaluator::partial(&candidate, self.budget);
        for atom in &self.reduction.atoms {
            let (generation, own) = (atom.generation, model.value(atom.name));
            let term = match &atom.meaning {
                Meaning::Term(term) => term,
                Meaning::Witness(_) => {
                    indices.push(Index {
                        array: None,
                        term: atom.name.into(),
                        value: own,
                        generation,
                    });
                    continue;
                }
                Meaning::Guard(_) => continue,
            };
            evaluator.budget.spend(8);
            let Some((head, operands)) = operands(term) else { continue };
            let values: Option<Vec<Int>> = operands.iter().map(|it| evaluator.term(it)).collect();
            let Some(values) = values else { continue };
            if let Term::Select(cell) = term
                && let Array::Var(array) = cell.0
            {
                let value = values[0].clone();
                cells.push((array, value.clone(), own.clone()));
                indices.push(Index { array: Some(array), term: cell.1.clone(), value, generation });
            }
            let (first, its_value) = seen.entry((head, values)).or_insert((term, own.clone()));
            if *its_value != own {
                broken.extend(congruence(first, term));
            }
        }
        for (array, index, value) in cells.into_iter().rev() {
            candidate.arrays.entry(array).or_default().set(index, value);
        }
        broken.into_iter().for_each(|lemma| self.state_once(Ground::Congruence, lemma));
        (candidate, indices)
    }

    fn state_broken(&mut self, model: &Model, candidate: &Interpretation, indices: &[Index]) {
        self.budget.spend(4 * self.waiting.len() as u64);
        self.release(|cond| model.eval(cond) == Some(false));
        self.instantiate(candidate, indices, Reach::Before(self.stage.min(LAST_QUANTIFIER_STAGE)));
    }

    fn release(&mut self, is_due: impl Fn(&Cond) -> bool) {
        for (lemma, cond) in self.waiting.extract_if(.., |(_, cond)| is_due(cond)) {
            self.reduction.output.push(cond);
            self.reduction.stated.push((lemma.ground, lemma.formula));
        }
    }

    fn instantiate(&mut self, candidate: &Interpretation, indices: &[Index], reach: Reach) {
        for place in 0..self.reduction.universals.len() {
            let universal = self.reduction.universals[place].clone();
            if !is_claimed(universal.guard, candidate) {
                continue;
            }
            let evaluator = &mut Evaluator::partial(candidate, self.budget);
            for (terms, generation) in universal.matches(indices, reach, evaluator) {
                if !self.pay() {
                    return;
                }
                self.reduction.generation = generation + 1;
                let terms: Vec<_> = terms.iter().map(|it| self.reduction.operand(it)).collect();
                if self.instantiated.insert((place, terms.clone())) {
                    let instance = universal.instance(&terms);
                    let unclaimed = universal.guard.map(|it| Formula::compare(it, Rel::Le, 0));
                    self.reduction.assume(&Formula::any(unclaimed.into_iter().chain([instance])));
                    self.reduction.instances.push((place, terms));
                }
            }
        }
    }

    fn next_stage(&mut self) {
        self.stage += 1;
        let found = suggestions(&self.reduction.atoms, self.stage, self.definitions, self.budget);
        for lemma in found {
            if self.pay() && self.suggested.insert(lemma.formula.clone()) {
                self.reduction.generation = lemma.generation + 1;
                let cond = self.reduction.cond(&lemma.formula);
                if !cond.is_true() {
                    self.waiting.push((lemma, cond));
                }
            }
        }
    }

    fn state_once(&mut self, ground: Ground, lemma: Formula) {
        if self.suggested.insert(lemma.clone()) {
            self.reduction.state(ground, lemma);
        }
    }

    /// With no model to go by, states the first stage's lemmas and the congruences of the first
    /// terms. Tells whether any was new.
    fn state_blindly(&mut self) -> bool {
        if self.stage > 1 {
            return false;
        }
        self.release(|_| true);
        let terms = self.reduction.atoms.iter().filter_map(Atom::term);
        let terms: Vec<_> = terms.take(16).cloned().collect();
        for (place, term) in terms.iter().enumerate() {
            for lemma in terms[..place].iter().filter_map(|other| congruence(other, term)) {
                self.state_once(Ground::Congruence, lemma);
            }
        }
        !self.reduction.output.is_empty()
    }
}

fn is_claimed(guard: Option<Var>, candidate: &Interpretation) -> bool {
    guard.is_none_or(|guard| candidate.value(guard).is_positive())
}
