//! Symbolic states, and their union where branches meet.

use implint_lattices::term::{Cond, Var};

use super::terms::{Terms, Value};

#[derive(Clone)]
pub struct State {
    /// The run comes here exactly if all of these hold.
    pub path: Vec<Cond>,
    /// By variable.
    pub store: Vec<Value>,
}

impl State {
    pub fn values(&self, vars: &[Var]) -> Vec<Value> {
        vars.iter().map(|var| self.store[var.index()].clone()).collect()
    }

    /// This state with `values` in `vars`.
    pub fn with(&self, vars: &[Var], values: &[Value]) -> State {
        let mut state = self.clone();
        vars.iter().zip(values).for_each(|(var, value)| state.store[var.index()] = value.clone());
        state
    }

    /// The part of this state where `cond` holds, unless that is plainly empty.
    pub fn assuming(mut self, cond: &Cond) -> Option<State> {
        let cond = self.settled(cond);
        self.path.extend_from_slice(cond.conjuncts());
        (!cond.is_false()).then_some(self)
    }

    /// `cond` without the comparisons that the path decides.
    fn settled(&self, cond: &Cond) -> Cond {
        match cond {
            Cond::Compare(..) if self.path.contains(cond) => Cond::TRUE,
            Cond::Compare(..) if self.path.contains(&!cond) => Cond::FALSE,
            Cond::Compare(..) => cond.clone(),
            Cond::And(parts) => Cond::all(parts.iter().map(|part| self.settled(part))),
            Cond::Or(parts) => Cond::any(parts.iter().map(|part| self.settled(part))),
        }
    }

    fn shared_length(&self, other: &State) -> usize {
        self.path.iter().zip(&other.path).take_while(|(a, b)| a == b).count()
    }

    fn union(mut self, other: &State, terms: &mut Terms) -> State {
        let shared = self.shared_length(other);
        let (own, others) = (self.path.split_off(shared), &other.path[shared..]);
        let (all_own, all_others) = (Cond::all(own.clone()), Cond::all(others.to_vec()));
        // The test at which they parted tells them apart, without what either met later.
        let is_first = match (own.first(), others.first()) {
            (Some(test), Some(other)) if !test == *other => test.clone(),
            _ => all_own.clone(),
        };
        let mut size = self.store.len() as u64;
        for cond in [&all_own, &all_others] {
            cond.for_each_comparison(&mut |_, _, _| size += 20);
        }
        if !terms.budget.spend(size) {
            return self;
        }
        for (value, other) in self.store.iter_mut().zip(&other.store) {
            *value = terms.conditional(&is_first, value, other);
        }
        if !&all_own != all_others {
            self.path.extend_from_slice(Cond::any([all_own, all_others]).conjuncts());
        }
        self
    }
}

/// One state for all of `states`, which exclude each other. Those that parted last are joined first.
pub fn union(mut states: Vec<State>, terms: &mut Terms) -> Option<State> {
    while states.len() > 1 && terms.budget.spend((states.len() * states[0].path.len()) as u64) {
        let closeness = |index: &usize| states[*index].shared_length(&states[*index - 1]);
        let index = (1..states.len()).max_by_key(closeness)?;
        let (later, earlier) = (states.remove(index), states.remove(index - 1));
        states.insert(index - 1, earlier.union(&later, terms));
    }
    states.pop()
}

/// When a run that has passed `length` conditions comes to `state`.
pub fn reached_after(length: usize, state: Option<&State>) -> Cond {
    state.map_or(Cond::FALSE, |state| Cond::all(state.path.iter().skip(length).cloned()))
}
