//! Keeps the guesses that the clauses prove, and finds the goals that these exclude.

use implint_lattices::Budget;
use implint_smt::term::{Definitions, Formula};
use implint_smt::theory::Prover;

use super::clauses::{Clause, Clauses};
use super::terms::{has_product, is_numeric, size};
use crate::budgets::QUERY;
use crate::houdini::{Rule, inductive_subset};

pub struct Induction<'a> {
    pub system: &'a Clauses,
    pub definitions: &'a Definitions,
    /// For each place, what is known to hold: what was given, and after it what was learned.
    pub invariants: Vec<Vec<Formula>>,
}

impl Induction<'_> {
    /// Adds the largest inductive subset of `guesses`, and tells whether it has anything.
    pub fn learn(&mut self, mut guesses: Vec<Vec<Formula>>, budget: &mut Budget) -> bool {
        let places = self.system.places.iter().zip(&self.invariants);
        for (guesses, (place, known)) in guesses.iter_mut().zip(places) {
            // Any other variable would pass for a constant, though each path has its own value for it.
            guesses.retain(|guess| place.can_say(guess.part(), &[]));
            guesses.retain(|guess| !guess.is_true() && !known.contains(guess));
        }
        let clauses = &self.system.clauses;
        let rule =
            |clause: &Clause| Rule { sources: clause.premises().collect(), target: clause.to };
        let rules: Vec<Rule> = clauses.iter().map(rule).collect();
        let kept = inductive_subset(&rules, guesses, |index, guesses| {
            let clause = &clauses[index];
            let mut prover = None;
            let kept = guesses[clause.to].iter().map(|guess| {
                let needed = clause.updates.apply(guess);
                budget.spend(20);
                guesses[clause.from].contains(&needed)
                    || self.invariants[clause.from].contains(&needed)
                    || {
                        let prover = prover
                            .get_or_insert_with(|| self.prover(clause, Some(guesses), budget));
                        let before = budget.left();
                        budget.share(QUERY, |budget| prover.entails(&needed, budget))
                            || before - budget.left() >= QUERY / 2
                                && self.keeps_by_itself(clause, guess, budget)
                    }
            });
            let kept: Vec<bool> = kept.collect();
            (!budget.is_spent()).then_some(kept)
        });
        let mut is_any = false;
        for (known, kept) in self.invariants.iter_mut().zip(kept.into_iter().flatten()) {
            is_any |= !kept.is_empty();
            known.extend(kept);
        }
        is_any
    }

    /// Whether a round keeps `guess` with no help from other guesses, which can drown the solver.
    fn keeps_by_itself(&self, clause: &Clause, guess: &Formula, budget: &mut Budget) -> bool {
        clause.from == clause.to && {
            let mut prover = self.prover(clause, None, budget);
            prover.assume(guess);
            budget.share(QUERY, |budget| prover.entails(&clause.updates.apply(guess), budget))
        }
    }

    /// Drops each learned conjunct that excluding `goals` can do without. `given` counts, for each
    /// place, the conjuncts that were not learned.
    pub fn minimize(&mut self, given: &[usize], goals: &[usize], budget: &mut Budget) {
        for place in (0..self.invariants.len()).rev() {
            self.invariants[place][given[place]..]
                .sort_by_key(|it| (has_product(it), size(it.part())));
            for position in (given[place]..self.invariants[place].len()).rev() {
                let dropped = self.invariants[place].remove(position);
                let mut readers =
                    self.system.clauses.iter().filter(|it| it.premises().any(|it| it == place));
                let is_spare = readers.all(|clause| {
                    let mut prover = self.prover(clause, None, budget);
                    let learned = self.invariants[clause.to][given[clause.to]..].iter();
                    let needed = learned.map(|it| clause.updates.apply(it));
                    let mut needed =
                        needed.chain(goals.contains(&clause.to).then_some(Formula::FALSE));
                    needed.all(|it| budget.share(2 * QUERY, |budget| prover.entails(&it, budget)))
                });
                if !is_spare {
                    self.invariants[place].insert(position, dropped);
                }
            }
        }
    }

    /// Whether no clause can lead to `place`.
    pub fn excludes(&self, place: usize, budget: &mut Budget) -> bool {
        let mut arriving = self.system.clauses.iter().filter(|clause| clause.to == place);
        arriving.all(|clause| self.blocks(clause, 2 * QUERY, budget))
    }

    pub fn blocks(&self, clause: &Clause, steps: u64, budget: &mut Budget) -> bool {
        let mut prover = self.prover(clause, None, budget);
        budget.share(steps, |budget| prover.entails(&Formula::FALSE, budget))
    }

    /// A clause to a failure with only the guards that may tell why it cannot be taken: not those
    /// that follow from the earlier ones, nor the quantifiers that it has passed.
    pub fn essence(&self, clause: &Clause, budget: &mut Budget) -> Clause {
        let mut essence = Clause { guards: Vec::new(), ..clause.clone() };
        let mut prover = self.prover(&essence, None, budget);
        for (position, guard) in clause.guards.iter().enumerate() {
            let is_idle = matches!(guard, Formula::Forall(_))
                || is_numeric(guard) && budget.share(QUERY / 20, |it| prover.entails(guard, it));
            if !is_idle || position + 1 == clause.guards.len() {
                prover.assume(&(&guard.weakened()).into());
                essence.guards.push(guard.clone());
            }
        }
        essence
    }

    fn prover(
        &self,
        clause: &Clause,
        guesses: Option<&[Vec<Formula>]>,
        budget: &mut Budget,
    ) -> Prover {
        let mut prover = Prover::new(self.definitions);
        let at = |place: usize| {
            let guessed = guesses.into_iter().flat_map(|all| &all[place]);
            Formula::all(self.invariants[place].iter().chain(guessed).cloned())
        };
        for assumption in clause.assumptions(at) {
            budget.spend(40 * assumption.conjuncts().len() as u64);
            prover.assume(&assumption);
        }
        prover
    }
}
