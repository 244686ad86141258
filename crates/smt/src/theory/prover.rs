//! A stack of assumptions, and queries about them.

use std::rc::Rc;

use implint_lattices::Budget;
use implint_lattices::term::{Cond, Var};
use rustc_hash::FxHashSet;

use super::binders::{FIRST_NAME, RESERVED};
use super::interpretation::{Answer, Interpretation};
use super::justification::{Ground, Instance, Instances};
use super::reduction::{Meaning, Reduction, witnessed};
use super::refinement::Refinement;
use crate::model::Answer as Found;
use crate::search::Aim;
use crate::solver::Solver;
use crate::term::{Array, Definitions, Formula, Part, Term, Value};

/// How many models of the assumptions are kept to refute later goals without a search.
const MODELS_KEPT: usize = 6;
/// The most parts in a conjunct. A larger one is left out of proofs.
const MAX_SIZE: usize = 20_000;
const EVALUATION_STEPS: u64 = 5_000;

/// A stack of assumptions. The work done on them is kept from one query to the next.
#[derive(Clone)]
pub struct Prover {
    definitions: Rc<Definitions>,
    assumed: Vec<Formula>,
    solver: Solver,
    reduction: Rc<Reduction>,
    /// Whether `solver` holds just what is assumed.
    is_arithmetic: bool,
    /// The number of assumptions and the last two fields, at each `push`.
    marks: Vec<(usize, Rc<Reduction>, bool)>,
    /// Models, each with the number of assumptions that it is known to satisfy.
    models: Vec<(Interpretation, usize)>,
    /// The final state of each refutation in the last query.
    proof: Vec<Reduction>,
}

impl Prover {
    pub fn new(definitions: &Definitions) -> Prover {
        let (assumed, solver, reduction, marks, models, proof) = Default::default();
        let definitions = Rc::new(definitions.clone());
        Prover {
            definitions,
            assumed,
            solver,
            reduction,
            is_arithmetic: true,
            marks,
            models,
            proof,
        }
    }

    /// Opens a scope of assumptions.
    pub fn push(&mut self) {
        self.marks.push((self.assumed.len(), self.reduction.clone(), self.is_arithmetic));
        self.solver.push();
    }

    /// Drops what was assumed since the matching [`Prover::push`], or everything if there is none.
    pub fn pop(&mut self) {
        let kept;
        (kept, self.reduction, self.is_arithmetic) =
            self.marks.pop().unwrap_or_else(|| (0, Rc::default(), true));
        self.assumed.truncate(kept);
        self.models.iter_mut().for_each(|(_, checked)| *checked = kept.min(*checked));
        self.solver.pop();
    }

    pub fn assume(&mut self, formula: &Formula) {
        for part in formula.conjuncts() {
            self.assumed.push(part.clone());
            if !is_admissible(part) {
                self.is_arithmetic = false;
            } else if let Some(cond) = part.scalar() {
                self.solver.assume(&cond);
            } else {
                self.is_arithmetic = false;
                let reduction = Rc::make_mut(&mut self.reduction);
                reduction.assume(part);
                reduction.output.drain(..).for_each(|cond| self.solver.assume(&cond));
                reduction.work = 0;
            }
        }
    }

    /// Whether the assumptions can hold.
    pub fn check(&mut self, budget: &mut Budget) -> Answer {
        self.counterexample(&Formula::FALSE, budget)
    }

    /// Whether the assumptions can hold together with `extra`, which is not kept.
    pub fn check_with(&mut self, extra: &Formula, budget: &mut Budget) -> Answer {
        if !is_admissible(extra) {
            return Answer::Unknown;
        }
        self.counterexample(&!extra, budget)
    }

    /// `Unsat` if the assumptions entail `goal`, or a model of them in which it fails.
    pub fn counterexample(&mut self, goal: &Formula, budget: &mut Budget) -> Answer {
        self.query(goal, Aim::Either, budget)
    }

    /// Whether `goal` is proved to follow from the assumptions.
    pub fn entails(&mut self, goal: &Formula, budget: &mut Budget) -> bool {
        self.query(goal, Aim::Proof, budget).is_unsat()
    }

    fn query(&mut self, goal: &Formula, aim: Aim, budget: &mut Budget) -> Answer {
        self.proof.clear();
        if !goal.conjuncts().iter().all(is_admissible) {
            return Answer::Unknown;
        }
        if self.is_arithmetic
            && let Some(goal) = goal.scalar()
        {
            return self.arithmetic(&goal, aim, budget);
        }
        if let Some(model) = self.known_counterexample(goal, budget) {
            return Answer::Sat(model);
        }
        let mut answer = Answer::Unsat;
        for (place, part) in goal.conjuncts().iter().enumerate() {
            match self.refute(part, aim, budget) {
                Answer::Unsat => {}
                Answer::Unknown if aim == Aim::Proof => return Answer::Unknown,
                Answer::Unknown => answer = Answer::Unknown,
                Answer::Sat(model) => {
                    self.models.truncate(MODELS_KEPT - 1);
                    self.models.insert(0, (model.clone(), self.assumed.len()));
                    // An earlier conjunct may have no value there.
                    if place == 0 || model.formula(goal, &self.definitions, budget).is_some() {
                        return Answer::Sat(model);
                    }
                    answer = Answer::Unknown;
                }
            }
        }
        answer
    }

    fn arithmetic(&mut self, goal: &Cond, aim: Aim, budget: &mut Budget) -> Answer {
        match self.solver.query(&!goal, aim, budget) {
            Found::Unsat => Answer::Unsat,
            Found::Sat(model) if aim == Aim::Either => Answer::Sat((&model).into()),
            Found::Sat(_) | Found::Unknown => Answer::Unknown,
        }
    }

    fn known_counterexample(
        &mut self,
        goal: &Formula,
        budget: &mut Budget,
    ) -> Option<Interpretation> {
        let mut truth = |model: &Interpretation, formula| {
            budget.share(EVALUATION_STEPS, |it| model.formula(formula, &self.definitions, it))
        };
        self.models.retain_mut(|(model, checked)| {
            let unchecked = &self.assumed[std::mem::replace(checked, self.assumed.len())..];
            unchecked.iter().all(|formula| truth(model, formula) == Some(true))
        });
        let mut models = self.models.iter().map(|(model, _)| model);
        models.find(|model| truth(model, goal) == Some(false)).cloned()
    }

    fn refute(&mut self, goal: &Formula, aim: Aim, budget: &mut Budget) -> Answer {
        budget.spend((20 + self.assumed.len() + 3 * self.reduction.atoms.len()) as u64);
        if self.assumed.contains(goal) {
            return Answer::Unsat;
        }
        let negation = !goal;
        let mut reduction = (*self.reduction).clone();
        reduction.assume(&negation);
        let formulas: Vec<_> = self.assumed.iter().chain([&negation]).collect();
        self.solver.push();
        self.solver.has_lemmas = true;
        let mut refinement =
            Refinement::new(reduction, &mut self.solver, &self.definitions, budget);
        let answer = refinement.run(&formulas, aim);
        self.proof.extend(answer.is_unsat().then_some(refinement.reduction));
        self.solver.has_lemmas = false;
        self.solver.pop();
        answer
    }

    /// The facts from which the last query's `Unsat` follows by the theories of integers and arrays
    /// alone. Each is valid, given that the witnesses are chosen as their formulas say.
    pub fn instances(&self) -> Instances {
        let mut all = Instances::default();
        for reduction in &self.proof {
            // Names are replaced in order, so that their terms are shared.
            let mut terms: Vec<Term> = Vec::new();
            let lookup = |terms: &[Term], var: Var| {
                reduction.meaning(var)?;
                Some(Value::Int(terms.get((var.0 - FIRST_NAME) as usize)?.clone()))
            };
            let mut facts = Vec::new();
            for atom in &reduction.atoms {
                terms.push(match &atom.meaning {
                    Meaning::Term(term) => term.substitute(&mut |var| lookup(&terms, var)),
                    Meaning::Guard(_) => atom.name.into(),
                    Meaning::Witness(any) => {
                        let claim = Formula::Exists(any.clone()).implies(witnessed(any, atom.name));
                        facts.push((Ground::Witness, claim));
                        let witness = Var(FIRST_NAME + all.witnesses.len() as u32);
                        all.witnesses.push(witness);
                        witness.into()
                    }
                });
            }
            facts.extend(reduction.stated.iter().cloned());
            facts.extend(reduction.instances.iter().map(|(place, terms)| {
                let universal = &reduction.universals[*place];
                let all = Formula::Forall(universal.outermost().clone());
                (Ground::Instantiation, all.implies(universal.instance(terms)))
            }));
            all.formulas.extend(facts.into_iter().map(|(ground, formula)| Instance {
                ground,
                formula: formula.substitute(&mut |var| lookup(&terms, var)),
            }));
        }
        let mut seen = FxHashSet::default();
        all.formulas
            .retain(|it| it.ground != Ground::Congruence && seen.insert(it.formula.clone()));
        all
    }
}

/// Whether `formula` is not too large, and has none of the prover's own variables.
fn is_admissible(formula: &Formula) -> bool {
    let (mut size, mut is_reserved) = (0, false);
    formula.part().walk(&mut |part| {
        if let Part::Int(Term::Var(var)) | Part::Array(Array::Var(var)) = part {
            is_reserved |= RESERVED.contains(&var.0);
        }
        size += 1;
        size <= MAX_SIZE
    });
    size <= MAX_SIZE && !is_reserved
}
