//! From a candidate that breaks no lemma to a model in which functions have their true meaning.

use implint_lattices::Int;
use implint_lattices::term::{Cond, Rel};

use super::{LAST_STAGE, Refinement, is_claimed};
use crate::term::{Formula, Term};
use crate::theory::binders::RESERVED;
use crate::theory::evaluation::Evaluator;
use crate::theory::interpretation::Interpretation;
use crate::theory::justification::Ground;
use crate::theory::quantifiers::{Index, MAX_ENUMERATED, Reach};
use crate::theory::reduction::Meaning;
use crate::theory::suggestions::{evaluated, operands};
use crate::theory::walk::walk;

const WALK_STEPS: u64 = 6_000;
const CONFIRMATION_STEPS: u64 = 20_000;
/// The most cells of an array that are filled in between those that a model lists.
const MAX_FILLED: i64 = 64;

impl Refinement<'_> {
    /// States what holds at the operands and ranges of `candidate`, and prefers that they stay.
    pub(super) fn work_out(&mut self, candidate: &Interpretation, indices: &[Index]) {
        let mut preferences = Vec::new();
        self.reduction.generation = LAST_STAGE;
        for atom in self.reduction.atoms.clone() {
            let Meaning::Term(term @ (Term::Apply(..) | Term::Sum(_))) = &atom.meaning else {
                continue;
            };
            if atom.generation <= 1
                && let Some((here, fact)) =
                    evaluated(term, candidate, self.definitions, self.budget)
            {
                preferences.push(self.reduction.cond(&here));
                self.state_once(Ground::Evaluation, here.implies(fact));
            }
        }
        for universal in self.reduction.universals.clone() {
            let range = universal.outermost();
            let width = range.high.clone() - &range.low;
            if is_claimed(universal.guard, candidate)
                && let Some(now) = Evaluator::partial(candidate, self.budget).term(&width)
            {
                let most = now.clamp(Int::ZERO, (MAX_ENUMERATED - 1).into());
                preferences.push(self.reduction.cond(&Formula::compare(width, Rel::Le, most)));
            }
        }
        self.preferences.push(Cond::And(preferences));
        self.instantiate(candidate, indices, Reach::Everywhere);
    }

    pub(super) fn walk_from_guess(&mut self, formulas: &[&Formula]) -> Option<Interpretation> {
        let mut start = Interpretation::from(self.solver.guess.as_ref()?);
        for term in self.reduction.atoms.iter().filter_map(|atom| atom.term()) {
            // A variable that is only an operand is unknown to the integer solver.
            for operand in operands(term).into_iter().flat_map(|(_, operands)| operands) {
                operand.part().for_each_var(&mut |var| _ = start.ints.entry(var).or_default());
            }
        }
        self.budget.share(WALK_STEPS, |budget| walk(start, formulas, self.definitions, budget))
    }

    /// Too many laws hold by accident at 0 and 1, and products of large numbers are hard.
    pub(super) fn prefer_typical_operands(&mut self) {
        let mut preferences = Vec::new();
        for atom in self.reduction.atoms.iter().filter(|atom| atom.generation == 0) {
            let Meaning::Term(term @ Term::Apply(..)) = &atom.meaning else { continue };
            for operand in operands(term).into_iter().flat_map(|(_, operands)| operands) {
                if let Term::Var(var) = *operand {
                    preferences
                        .extend([Cond::compare(var, Rel::Ge, 2), Cond::compare(var, Rel::Le, 5)]);
                }
            }
        }
        if !preferences.is_empty() {
            self.preferences = vec![Cond::And(preferences)];
        }
    }

    /// `candidate` with each gap in an array filled from its left, if that is a model.
    pub(super) fn confirm(
        &mut self,
        candidate: &Interpretation,
        formulas: &[&Formula],
    ) -> Option<Interpretation> {
        let mut model = candidate.clone();
        model.ints.retain(|var, _| !RESERVED.contains(&var.0));
        let mut evaluator = Evaluator::partial(candidate, self.budget);
        let ranges = self.reduction.universals.iter().map(|it| it.outermost());
        let end = ranges.filter_map(|range| evaluator.term(&range.high)?.to_i64()).max();
        for cells in model.arrays.values_mut() {
            let mut last =
                cells.listed().range(Int::ZERO..).next().map_or(Int::ZERO, |it| it.1.clone());
            for index in (0..=end.unwrap_or(-1).min(MAX_FILLED)).map(Int::from) {
                self.budget.spend(3);
                last = cells.listed().get(&index).cloned().unwrap_or(last);
                cells.set(index, last.clone());
            }
            if end.is_some_and(|end| end > MAX_FILLED) {
                cells.default = last;
            }
        }
        let holds = self.budget.share(CONFIRMATION_STEPS, |budget| {
            formulas
                .iter()
                .rev()
                .all(|it| model.formula(it, self.definitions, budget) == Some(true))
        });
        holds.then_some(model)
    }
}
