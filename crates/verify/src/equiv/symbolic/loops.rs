//! Loops as symbols, and what is known of those.

use implint_lattices::term::{Cond, Var};

use super::program::Loop;
use super::relation::Relation;
use super::state::{State, reached_after};
use super::terms::{Value, both_or_neither, equal, implies, positive, symbol};
use super::{Engine, Entry};

/// The most loops of the other program that one is compared with.
const MOST_PARTNERS: usize = 12;

/// The symbols for what becomes of an [`Entry`]. They mean nothing off its path.
#[derive(Clone)]
pub struct Visit<'a> {
    entry: Entry<'a>,
    /// Positive if the run comes to a test that ends the loop. All facts are kept with this symbol.
    ends: Var,
    /// The values of the loop's `writes` before that test.
    last: Vec<Value>,
    /// Whether a loop of the other program is known to do just the same.
    is_paired: bool,
    is_unfolded: bool,
}

impl Visit<'_> {
    fn ending(&self) -> Cond {
        positive(&self.ends.into())
    }

    fn ends_with(&self, values: &[Value]) -> Cond {
        Cond::all(self.last.iter().zip(values).map(|(last, value)| equal(last, value)))
    }
}

impl<'a> Engine<'a> {
    /// The node after the loop and the state there, if the loop can end normally.
    pub fn through_loop(
        &mut self,
        side: usize,
        found: &'a Loop,
        mut state: State,
    ) -> Option<(usize, State)> {
        if found.body.start == found.nodes.start {
            state = self.run(side, &found.body, state)?;
        }
        let first = self.test(side, found, state.clone());
        if first.stays.is_none_or(|stays| self.terms.proves(&stays.path, &Cond::FALSE)) {
            return first.leaves;
        }
        let visit = self.visit(Entry { side, found, state });
        let state = visit.entry.state.with(&found.writes, &visit.last).assuming(&visit.ending())?;
        let (target, mut after) = self.test(side, found, state.clone()).leaves?;
        self.terms.record(visit.ends, &state.path, reached_after(state.path.len(), Some(&after)));
        after.path = state.path;
        Some((target, after))
    }

    /// Ties each visit that has no partner to the one that follows its first round, `times` over.
    pub fn unfold_visits(&mut self, times: usize) {
        for _ in 0..times {
            for index in 0..self.visits.len() {
                let visit = &mut self.visits[index];
                if !visit.is_paired && !std::mem::replace(&mut visit.is_unfolded, true) {
                    self.unfold(&self.visits[index].clone());
                }
            }
        }
    }

    fn unfold(&mut self, visit: &Visit<'a>) {
        let Entry { side, found, ref state } = visit.entry;
        let tested = self.test(side, found, state.clone());
        let leaves = reached_after(state.path.len(), tested.left());
        let again = tested.stays.and_then(|stays| self.run(side, &found.body, stays));
        let goes_on = Cond::any([leaves, reached_after(state.path.len(), again.as_ref())]);
        self.terms.record(visit.ends, &state.path, implies(&visit.ending(), goes_on));
        let Some(state) = again.filter(|again| !self.terms.proves(&again.path, &Cond::FALSE))
        else {
            return;
        };
        let next = self.visit(Entry { side, found, state });
        let last = next.entry.state.with(&found.writes, &next.last);
        let leaves = reached_after(last.path.len(), self.test(side, found, last.clone()).left());
        let alike = implies(&next.ending(), Cond::all([visit.ends_with(&next.last), leaves]));
        let together = both_or_neither(&visit.ending(), &next.ending());
        self.terms.record(visit.ends, &last.path, Cond::all([together, alike]));
    }

    /// Gives symbols to `entry`, and records what can be found out about them.
    fn visit(&mut self, entry: Entry<'a>) -> Visit<'a> {
        let ends = self.terms.fresh(None);
        let last = entry.found.writes.iter().map(|_| symbol(self.terms.fresh(Some(ends))));
        let mut visit =
            Visit { ends, last: last.collect(), is_paired: false, is_unfolded: false, entry };
        self.find_partner(&mut visit);
        if !visit.is_paired {
            let Entry { side, found, ref state } = visit.entry;
            let at_once =
                reached_after(state.path.len(), self.test(side, found, state.clone()).left());
            let unchanged =
                Cond::all([visit.ending(), visit.ends_with(&state.values(&found.writes))]);
            self.terms.record(visit.ends, &state.path, implies(&at_once, unchanged));
            if self.tactic.guesses {
                self.study(&visit);
            }
        }
        self.visits.push(visit.clone());
        visit
    }

    /// Records an invariant of the loop by itself, and that it ends if nothing in it can fail.
    fn study(&mut self, visit: &Visit<'a>) {
        let Entry { side, found, ref state } = visit.entry;
        let Some(relation) = self.relate(&[(&visit.entry, 1)]) else { return };
        let holds = relation.of(&visit.last, &mut self.terms);
        self.terms.record(visit.ends, &state.path, implies(&visit.ending(), holds));
        if relation.never_fails && (self.is_finite)(side, found.stmt) {
            self.terms.record(visit.ends, &state.path, visit.ending());
        }
    }

    /// Looks for loops of the other program that keep step with `visit`.
    fn find_partner(&mut self, visit: &mut Visit<'a>) {
        // Two copies of one procedure are compared too, and they have their statements in common.
        let Entry { side, found, .. } = visit.entry;
        let is_other = |other: &Entry| {
            other.side != side
                || (other.found.stmt == found.stmt && other.found.nodes != found.nodes)
        };
        let mut others: Vec<usize> =
            (0..self.visits.len()).filter(|index| is_other(&self.visits[*index].entry)).collect();
        self.terms.budget.spend(self.visits.len() as u64);
        others.sort_by_key(|index| self.visits[*index].is_paired);
        let strides: &[_] = if self.tactic.guesses { &[(1, 1), (2, 1), (1, 2)] } else { &[(1, 1)] };
        for index in others.into_iter().take(MOST_PARTNERS) {
            let other = self.visits[index].clone();
            let relation = strides.iter().find_map(|(own, others)| {
                self.relate(&[(&other.entry, *others), (&visit.entry, *own)])
            });
            if let Some(relation) = relation {
                self.link(&other, visit, &relation);
            }
            if visit.is_paired {
                let (path, others) = (&visit.entry.state.path, &other.entry.state.path);
                self.visits[index].is_paired |=
                    other.last.len() == visit.last.len() && self.terms.proves_all(others, path);
                return;
            }
        }
    }

    /// Records that two loops end together and in `relation`. If every run that enters the new one
    /// enters the old one too and it computes nothing more, it takes over the old one's symbols.
    fn link(&mut self, old: &Visit<'a>, new: &mut Visit<'a>, relation: &Relation) {
        let (path, old_path) = (&new.entry.state.path, &old.entry.state.path);
        let twins =
            relation.twins[old.last.len()..].iter().map(|twin| old.last.get(*twin).cloned());
        let twins = twins.collect::<Option<Vec<_>>>();
        if let Some(last) = twins.filter(|_| self.terms.proves_all(path, old_path)) {
            (new.ends, new.last, new.is_paired) = (old.ends, last, true);
        }
        let holds = relation.of(&[&old.last[..], &new.last].concat(), &mut self.terms);
        let together = both_or_neither(&old.ending(), &new.ending());
        let fact = Cond::all([together, implies(&old.ending(), holds)]);
        self.terms.record(new.ends, &[&path[..], old_path].concat(), fact);
    }
}
