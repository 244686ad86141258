//! What stays true while loops run in step: the largest part of some guesses that a round keeps.
//!
//! The variables that the loops write are numbered through, as slots. Slots that are guessed to be
//! equal share a symbol, so that equal bodies give equal terms.

use implint_lattices::term::{Cond, Var};

use super::state::{State, reached_after, union};
use super::terms::{Terms, Value, equal, symbol};
use super::{Engine, Entry};

/// A loop, and how many of its rounds make one step: 1 or 2.
pub type Runner<'r, 'a> = (&'r Entry<'a>, usize);

/// A condition on the slots that holds at every step.
pub struct Relation {
    /// For each slot, the first one that is equal to it.
    pub twins: Vec<usize>,
    /// More conditions, in which the symbols from `first_slot` on stand for the slots.
    conds: Vec<Cond>,
    first_slot: Var,
    /// Of a single loop: each test either ends it or leads to the next.
    pub never_fails: bool,
}

impl Relation {
    /// What the relation says of these values of the slots.
    pub fn of(&self, values: &[Value], terms: &mut Terms) -> Cond {
        let twins = self.twins.iter().zip(values).map(|(twin, value)| equal(&values[*twin], value));
        let conds = self.conds.iter().map(|cond| self.instance(cond, values, terms));
        Cond::all(twins.chain(conds))
    }

    fn instance(&self, cond: &Cond, values: &[Value], terms: &mut Terms) -> Cond {
        let slot = |var: Var| values.get(var.index().checked_sub(self.first_slot.index())?);
        terms.cond(cond, &|var| slot(var).cloned().unwrap_or_else(|| symbol(var)))
    }

    /// Drops what is not proved of `values` on `path`, and tells whether there was any.
    fn weaken(&mut self, path: &[Cond], values: &[Value], terms: &mut Terms) -> bool {
        let mut twins: Vec<usize> = Vec::new();
        for (slot, value) in values.iter().enumerate() {
            terms.budget.spend(slot as u64);
            let rivals =
                (0..slot).filter(|it| twins[*it] == *it && self.twins[*it] == self.twins[slot]);
            let twin = rivals.clone().find(|rival| values[*rival] == *value).or_else(|| {
                rivals.clone().find(|rival| terms.proves(path, &equal(&values[*rival], value)))
            });
            twins.push(twin.unwrap_or(slot));
        }
        let mut conds = self.conds.clone();
        conds.retain(|cond| {
            let goal = self.instance(cond, values, terms);
            terms.proves(path, &goal)
        });
        let is_weaker = twins != self.twins || conds.len() < self.conds.len();
        (self.twins, self.conds) = (twins, conds);
        is_weaker
    }
}

impl<'a> Engine<'a> {
    /// A relation that holds at each step of one loop, or of two that it keeps in step: where one
    /// ends or completes a step, so does the other.
    pub fn relate(&mut self, runners: &[Runner<'_, 'a>]) -> Option<Relation> {
        let mut context = State { path: Vec::new(), store: Vec::new() };
        for cond in runners.iter().flat_map(|(entry, _)| &entry.state.path) {
            self.terms.budget.spend(context.path.len() as u64).then_some(())?;
            if !context.path.contains(cond) {
                context = context.assuming(cond)?;
            }
        }
        let outer = std::mem::take(&mut self.visits);
        let relation = self.largest_relation(runners, &context.path);
        self.visits = outer;
        relation
    }

    fn largest_relation(&mut self, runners: &[Runner<'_, 'a>], path: &[Cond]) -> Option<Relation> {
        let first = slots(runners, runners.iter().map(|(entry, _)| &entry.state));
        let first_slot = Var(self.terms.symbols.len() as u32);
        let symbols: Vec<Value> = first.iter().map(|_| symbol(self.terms.fresh(None))).collect();
        let conds = if self.tactic.guesses {
            self.guesses(runners, path, first_slot, &symbols, &first)
        } else {
            Vec::new()
        };
        let twins = vec![0; first.len()];
        let mut relation = Relation { twins, conds, first_slot, never_fails: false };
        relation.weaken(path, &first, &mut self.terms);
        while !self.terms.budget.is_spent() {
            let values: Vec<Value> = relation.twins.iter().map(|it| symbols[*it].clone()).collect();
            let path = [path, relation.of(&values, &mut self.terms).conjuncts()].concat();
            let states = placed(runners, &path, &values);
            let leaves: Vec<Cond> = (runners.iter().zip(&states))
                .map(|((entry, _), state)| {
                    let tested = self.test(entry.side, entry.found, state.clone());
                    reached_after(path.len(), tested.left())
                })
                .collect();
            self.are_alike(&path, &leaves).then_some(())?;
            self.visits.clear();
            let next: Vec<Option<State>> = runners
                .iter()
                .zip(states)
                .map(|(runner, state)| self.advance(*runner, state))
                .collect();
            self.unfold_visits(self.tactic.unfoldings);
            let goes_on: Vec<Cond> =
                next.iter().map(|state| reached_after(path.len(), state.as_ref())).collect();
            self.are_alike(&path, &goes_on).then_some(())?;
            if let Some(next) = next.into_iter().collect::<Option<Vec<State>>>() {
                let onward = [&path[..], Cond::all(goes_on.clone()).conjuncts()].concat();
                if relation.weaken(&onward, &slots(runners, next.iter()), &mut self.terms) {
                    continue;
                }
            }
            relation.never_fails = runners.len() == 1
                && self.terms.proves(&path, &Cond::any(leaves.into_iter().chain(goes_on)));
            return Some(relation);
        }
        None
    }

    /// Whether on `path` either all of `conds` hold or none.
    pub fn are_alike(&mut self, path: &[Cond], conds: &[Cond]) -> bool {
        let [one, other] = conds else { return true };
        [(one, other), (other, one)].into_iter().all(|(premise, goal)| {
            premise.is_false()
                || self.terms.proves_all(&[path, premise.conjuncts()].concat(), goal.conjuncts())
        })
    }

    /// The state after one step. A step of two rounds stops after one if the loop is then over.
    pub fn advance(&mut self, (entry, rounds): Runner<'_, 'a>, state: State) -> Option<State> {
        let Entry { side, found, .. } = *entry;
        let stays = self.test(side, found, state).stays?;
        let state = self.run(side, &found.body, stays)?;
        if rounds == 1 {
            return Some(state);
        }
        let tested = self.test(side, found, state.clone());
        let over = tested.leaves.map(|(_, left)| State { path: left.path, ..state });
        let further = tested.stays.and_then(|stays| self.run(side, &found.body, stays));
        union(over.into_iter().chain(further).collect(), &mut self.terms)
    }
}

/// The values of the slots, given a state for each runner.
pub fn slots<'s>(runners: &[Runner], states: impl Iterator<Item = &'s State>) -> Vec<Value> {
    let pairs = runners.iter().zip(states);
    pairs.flat_map(|((entry, _), state)| state.values(&entry.found.writes)).collect()
}

/// For each runner, its state on `path` with these values of the slots.
pub fn placed(runners: &[Runner], path: &[Cond], mut values: &[Value]) -> Vec<State> {
    let place = |(entry, _): &Runner| {
        let own;
        (own, values) = values.split_at(entry.found.writes.len());
        State { path: path.to_vec(), ..entry.state.with(&entry.found.writes, own) }
    };
    runners.iter().map(place).collect()
}
