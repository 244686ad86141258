//! Guesses at what stays true in loops, beyond the equality of variables.

use implint_lattices::Int;
use implint_lattices::term::{Cond, Polynomial, Rel, Var};

use super::Engine;
use super::relation::{Runner, placed, slots};
use super::state::{State, reached_after};
use super::terms::{Value, compare, equal};

/// With more slots than this, guesses about pairs of them would be too many.
const FEW_SLOTS: usize = 8;
const MOST_GUESSES: usize = 80;
const HIGHEST_DEGREE: usize = 3;

impl<'a> Engine<'a> {
    /// Conditions on `symbols`, which are numbered from `first_slot` and start with the values `first`.
    pub fn guesses(
        &mut self,
        runners: &[Runner<'_, 'a>],
        path: &[Cond],
        first_slot: Var,
        symbols: &[Value],
        first: &[Value],
    ) -> Vec<Cond> {
        let states = placed(runners, path, symbols);
        let mut guesses = Vec::new();
        for ((entry, _), state) in runners.iter().zip(&states) {
            let stays = self.test(entry.side, entry.found, state.clone()).stays;
            reached_after(path.len(), stays.as_ref()).for_each_comparison(&mut |_, left, right| {
                guesses.extend(Polynomial::difference(left, right).iter().flat_map(near_zero));
            });
        }
        let moved: Vec<Polynomial> = symbols.iter().zip(first).map(|(a, b)| &**a - &**b).collect();
        let zero = Polynomial::default();
        guesses
            .extend(moved.iter().flat_map(|it| [Rel::Ge, Rel::Le].map(|r| compare(it, r, &zero))));
        // A look at one round needs no facts about the loops inside it.
        let tactic = std::mem::take(&mut self.tactic);
        let next = runners.iter().zip(states).map(|(runner, state)| {
            self.visits.clear();
            self.advance((runner.0, 1), state)
        });
        if let Some(next) = next.collect::<Option<Vec<State>>>() {
            let next = slots(runners, next.iter());
            let steps = next.iter().zip(symbols).map(|(after, before)| &**after - &**before);
            let motion = Motion { first_slot, first, moved: &moved, steps: steps.collect() };
            guesses.extend((0..moved.len()).filter_map(|slot| motion.sum(slot)));
        }
        self.tactic = tactic;
        if moved.len() <= FEW_SLOTS {
            for (index, one) in moved.iter().enumerate() {
                guesses.extend(moved[..index].iter().map(|other| equal(one, other)));
            }
        }
        // A symbol that was made since then may depend on the slots in ways that its name hides.
        guesses.retain(|guess| {
            let mut is_plain = true;
            guess.for_each_var(&mut |var| {
                is_plain &= var.index() < first_slot.index() + first.len()
            });
            is_plain
        });
        guesses.truncate(MOST_GUESSES);
        guesses
    }
}

/// A value that a loop tests seldom goes far past the point where the test changes.
fn near_zero(tested: &Polynomial) -> [Cond; 4] {
    [(Rel::Ge, 0), (Rel::Le, 0), (Rel::Ge, -1), (Rel::Le, 1)]
        .map(|(rel, bound)| compare(tested, rel, &Int::from(bound).into()))
}

/// How the slots change.
struct Motion<'a> {
    first_slot: Var,
    first: &'a [Value],
    /// Since the loop was entered.
    moved: &'a [Polynomial],
    /// In one round.
    steps: Vec<Polynomial>,
}

impl Motion<'_> {
    /// If the steps of `slot` form an arithmetic series, it has moved by the number of rounds times
    /// the mean of the first step and the last. A slot with a constant step counts the rounds.
    fn sum(&self, slot: usize) -> Option<Cond> {
        let counts = |step: &Polynomial| step.as_constant().is_some_and(|n| !n.is_zero());
        let counter = self.steps.iter().position(counts)?;
        let step_with = |value: &dyn Fn(usize, Var) -> Polynomial| {
            self.steps[slot].substitute(&mut |var| {
                let slot = var.index().checked_sub(self.first_slot.index());
                slot.filter(|it| *it < self.steps.len()).map_or(var.into(), |it| value(it, var))
            })
        };
        let first = step_with(&|slot, _| (*self.first[slot]).clone())?;
        let last = step_with(&|slot, var| &Polynomial::from(var) - &self.steps[slot])?;
        let twice = &self.moved[slot] + &self.moved[slot];
        let total = self.moved[counter].checked_mul(&(&first + &last))?;
        let sum = twice.checked_mul(&self.steps[counter])?;
        (total.degree() <= HIGHEST_DEGREE).then(|| equal(&sum, &total))
    }
}
