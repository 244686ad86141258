//! Guesses at what stays true in loops, beyond the equality of variables.

use implint_lattices::term::{Cond, Polynomial, Rel, Var};

use super::Engine;
use super::relation::{Runner, placed, slots};
use super::state::{State, reached_after};
use super::terms::{Value, compare, equal};

/// With more slots than this, guesses about pairs of them would be too many.
const FEW_SLOTS: usize = 8;
const MOST_GUESSES: usize = 80;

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
            let steady =
                steps.zip(&moved).filter(|(step, _)| step.vars().all(|it| it < first_slot));
            guesses.extend(proportions(&steady.collect::<Vec<_>>()));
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
        .map(|(rel, bound)| compare(tested, rel, &implint_lattices::Int::from(bound).into()))
}

/// Slots that each round changes by a fixed step have moved in proportion to their steps.
fn proportions(steady: &[(Polynomial, &Polynomial)]) -> Vec<Cond> {
    let counter = steady.iter().find(|(step, _)| step.as_constant().is_some_and(|n| !n.is_zero()));
    let Some((unit, counted)) = counter else { return Vec::new() };
    let proportion = |(step, moved): &(Polynomial, &Polynomial)| {
        Some(equal(&moved.checked_mul(unit)?, &counted.checked_mul(step)?))
    };
    steady.iter().filter_map(proportion).collect()
}
