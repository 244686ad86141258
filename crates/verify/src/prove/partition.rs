//! Disjunctive invariants: polyhedra with congruences, kept apart by history and by [`Split`]s.

use implint_lattices::fixpoint::{self, Partitioning};
use implint_lattices::term::{Cond, Linear, Rel};
use implint_lattices::{Budget, Domain, Int, Lattice, State, Thresholds};
use smallvec::SmallVec;

use super::image::{Image, assuming, is_linear};
use super::splits::{self, Split, SplitAt};
use super::task::{Invariants, Step, Task};
use crate::analysis::PolyhedraWithCongruences;
use crate::budgets;

/// The widenings of one partition that keep its limits, after which it gives them up to be sure to stop.
const PATIENCE: u32 = 12;

/// What keeps states apart.
#[derive(Clone, Copy)]
pub struct Policy {
    pub history: History,
    pub split_at: SplitAt,
    pub most_splits: usize,
    /// The changes of a partition that only join.
    pub delay: u32,
    pub most_partitions: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum History {
    /// The rounds of the current loop, up to this many.
    Rounds(u16),
    /// The rounds of all loops so far, up to this many.
    AllRounds(u16),
    /// The step by which the current loop was entered, and whether it has gone round.
    EntryStep,
}

/// For each place, states that together cover those that runs split_at.
pub struct Partitions {
    states: Vec<Vec<PolyhedraWithCongruences>>,
    images: Vec<Image>,
}

impl Partitions {
    /// The partitions under `policy`, unless there are too many. `known` must be invariants.
    pub fn of(
        task: &Task,
        known: &Invariants,
        policy: Policy,
        budget: &mut Budget,
    ) -> Option<Partitions> {
        let places = 0..task.places.len();
        let splits_at = |place| {
            let mut all = splits::at(task, place, policy.split_at, &known[place]);
            all.truncate(policy.most_splits);
            all
        };
        let problem = Problem {
            task,
            policy,
            images: task.steps.iter().map(|step| Image::new(task, step)).collect(),
            splits: places.clone().map(splits_at).collect(),
            in_loop: places.clone().map(|place| splits::stays(task, place, place)).collect(),
            limits: places.map(|place| limits(task, place, &known[place])).collect(),
        };
        let start = Key::default();
        let initial = assuming(&PolyhedraWithCongruences::top(), &known[0]);
        let most = policy.most_partitions + task.places.len();
        let mut states = vec![Vec::new(); task.places.len()];
        for (key, state) in
            fixpoint::solve_partitioned(&problem, (start, initial), most, budget).ok()?
        {
            states[key.place].push(state);
        }
        Some(Partitions { states, images: problem.images })
    }

    /// The conditions of those partitions from which the step with this index may be taken.
    pub fn enabling(&self, index: usize, step: &Step) -> impl Iterator<Item = Cond> {
        let states = self.states[step.from].iter();
        states.filter(move |state| !self.images[index].of(*state).is_empty()).map(State::to_cond)
    }

    /// The invariants. They say nothing of goals.
    pub fn invariants(&self, task: &Task) -> Invariants {
        let mut invariants = vec![Cond::TRUE; self.states.len()];
        for place in task.inner_places() {
            invariants[place] = Cond::any(self.states[place].iter().map(State::to_cond));
        }
        invariants
    }
}

#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Key {
    place: usize,
    history: u16,
    /// The range of each of the place's splits.
    ranges: SmallVec<[u8; 8]>,
    /// Just after a loop, the ranges with which it was left. Only a loop needs to join them.
    left_with: SmallVec<[u8; 8]>,
}

struct Problem<'a> {
    task: &'a Task,
    policy: Policy,
    images: Vec<Image>,
    splits: Vec<Vec<Split>>,
    in_loop: Vec<bool>,
    /// For each place, bounds that widening keeps for as long as they hold.
    limits: Vec<Vec<Linear>>,
}

impl Problem<'_> {
    fn history(&self, before: u16, index: usize, step: &Step) -> u16 {
        match self.policy.history {
            History::AllRounds(most) => most.min(before + u16::from(step.is_back())),
            History::Rounds(most) if step.from == step.to => most.min(before + 1),
            History::Rounds(most) => most.min(step.is_back().into()),
            History::EntryStep if step.from == step.to => before | 1,
            History::EntryStep => (index as u16) << 1,
        }
    }
}

impl Partitioning for Problem<'_> {
    type Key = Key;
    type State = PolyhedraWithCongruences;

    fn successors(
        &self,
        key: &Key,
        state: &PolyhedraWithCongruences,
        budget: &mut Budget,
    ) -> Vec<(Key, PolyhedraWithCongruences)> {
        let mut successors = Vec::new();
        let variables = self.task.places[key.place].live.len() as u64;
        let cost = budgets::POLYHEDRON_OPERATION * (1 + variables) * weight(state);
        for (index, step) in self.task.leaving(key.place) {
            if self.task.places[step.to].is_goal || !budget.spend(cost) {
                continue;
            }
            let key = Key {
                place: step.to,
                history: self.history(key.history, index, step),
                ranges: SmallVec::new(),
                left_with: if self.in_loop[step.to] { SmallVec::new() } else { key.ranges.clone() },
            };
            let mut parts: Vec<_> = self.images[index]
                .of(state)
                .into_iter()
                .map(|state| (key.clone(), state))
                .collect();
            for split in &self.splits[step.to] {
                for (key, state) in std::mem::take(&mut parts) {
                    if budget.spend(cost / 4) {
                        parts.extend(split.apply(state).into_iter().map(|(range, part)| {
                            let mut key = key.clone();
                            key.ranges.push(range);
                            (key, part)
                        }));
                    }
                }
            }
            budget.spend(cost * parts.len() as u64);
            successors.extend(parts);
        }
        successors
    }

    fn widen(
        &self,
        key: &Key,
        number: u32,
        state: &mut PolyhedraWithCongruences,
        next: PolyhedraWithCongruences,
    ) {
        if number < self.policy.delay {
            return *state = next;
        }
        state.widen_with(&next, &Thresholds::default());
        if number < self.policy.delay + PATIENCE {
            for (split, range) in self.splits[key.place].iter().zip(&key.ranges) {
                state.assume(&split.case(*range));
            }
            for limit in &self.limits[key.place] {
                if next
                    .facts(&limit.to_expr())
                    .interval()
                    .low()
                    .is_some_and(|low| !low.is_negative())
                {
                    state.assume(&limit.to_cond(Rel::Ge));
                }
            }
            // A join with `next` guards against a limit that it only seemed to respect.
            if !next.leq(state) {
                state.join_with(&next);
            }
        }
    }
}

/// How much dearer than usual `state` is, for its many constraints or its large coefficients.
fn weight(state: &PolyhedraWithCongruences) -> u64 {
    let mut words = 0;
    state.to_cond().for_each_comparison(&mut |_, left, right| {
        let form = Linear::difference(left, right);
        let bits = form.iter().flat_map(Linear::terms).map(|(_, factor)| factor.bits()).max();
        words += 1 + bits.unwrap_or(0) as u64 / 4;
    });
    1 + words * words / 256
}

/// Forms that may never be negative at `place`: what is known, what the guards of the steps to it
/// leave behind, and what the checks after it need.
fn limits(task: &Task, place: usize, known: &Cond) -> Vec<Linear> {
    let mut limits = Vec::new();
    let mut add = |cond: &Cond, shift: &dyn Fn(&Linear) -> Option<Int>| {
        cond.for_each_comparison(&mut |rel, left, right| {
            for form in Linear::difference(left, right)
                .iter()
                .flat_map(|difference| bounds(difference, rel))
            {
                limits.extend(
                    shift(&form).map(|by| form.clone().with_constant(form.constant() + by)),
                );
            }
        });
    };
    add(known, &|_| Some(Int::ZERO));
    for (_, step) in task.leaving(place).filter(|(_, step)| task.places[step.to].is_goal) {
        step.guards.iter().for_each(|guard| add(&!guard, &|_| Some(Int::ZERO)));
    }
    for step in task.steps.iter().filter(|step| step.to == place && step.is_back()) {
        let drop = |form: &Linear| {
            let after = Linear::of(&form.to_expr().substitute(&mut |var| step.value_after(var)))?;
            form.clone().plus(&Int::MINUS_ONE, &after).as_constant().cloned()
        };
        step.guards.iter().filter(|guard| is_linear(guard)).for_each(|guard| add(guard, &drop));
    }
    let live = &task.places[place].live;
    limits.extend(live.iter().map(|var| Linear::from(*var)));
    limits.retain(|form| {
        form.as_constant().is_none() && form.terms().iter().all(|(var, _)| live.contains(var))
    });
    limits.sort_unstable();
    limits.dedup();
    limits
}

/// The forms whose being at least 0 makes up `difference rel 0`, or one of its cases.
fn bounds(difference: &Linear, rel: Rel) -> Vec<Linear> {
    let above = |sign: Int, margin: Int| {
        let form = difference.clone().times(&sign);
        let constant = form.constant() - margin;
        form.with_constant(constant).tightened()
    };
    match rel {
        Rel::Ge => vec![above(Int::ONE, Int::ZERO)],
        Rel::Gt => vec![above(Int::ONE, Int::ONE)],
        Rel::Le => vec![above(Int::MINUS_ONE, Int::ZERO)],
        Rel::Lt => vec![above(Int::MINUS_ONE, Int::ONE)],
        Rel::Eq => [Rel::Ge, Rel::Le].into_iter().flat_map(|rel| bounds(difference, rel)).collect(),
        Rel::Ne => [Rel::Gt, Rel::Lt].into_iter().flat_map(|rel| bounds(difference, rel)).collect(),
    }
}
