//! Disjunction: a solver that keeps states apart by key, and finds the keys as it goes.
//!
//! A key is a node together with whatever tells its partitions apart: the truth of some conditions,
//! a residue, the rounds taken so far. The problem alone gives keys their meaning.

use std::collections::{BTreeMap, BTreeSet};

use super::Unsolved;
use crate::{Budget, Lattice};

/// The rounds of narrowing.
const DESCENTS: usize = 2;

/// A graph that unfolds on demand.
pub trait Partitioning {
    /// What tells partitions apart.
    type Key: Clone + Ord;
    /// What is computed for each.
    type State: Lattice;

    /// The partitions that `state` flows to, with what it brings each. Keys may repeat.
    fn successors(
        &self,
        key: &Self::Key,
        state: &Self::State,
        budget: &mut Budget,
    ) -> Vec<(Self::Key, Self::State)>;

    /// Grows `state` to at least `next`, which is above it, for the time with this `number`.
    fn widen(&self, key: &Self::Key, number: u32, state: &mut Self::State, next: Self::State);
}

/// A key with its state.
pub type Partition<P> = (<P as Partitioning>::Key, <P as Partitioning>::State);

/// The partitions that are reached from `start`, in the order in which they were found. Whatever
/// flows out of one is below the state of its target.
pub fn solve_partitioned<P: Partitioning>(
    problem: &P,
    start: Partition<P>,
    most_partitions: usize,
    budget: &mut Budget,
) -> Result<Vec<Partition<P>>, Unsolved> {
    let mut unfolding =
        Unfolding { problem, most_partitions, parts: Vec::new(), numbers: BTreeMap::new() };
    unfolding.number(start.0)?;
    unfolding.parts[0].state = start.1.clone();
    unfolding.ascend(budget)?;
    let stable = unfolding.solution();
    Ok(if unfolding.descend(&start.1, budget) == Ok(true) { unfolding.solution() } else { stable })
}

struct Part<K, S> {
    key: K,
    state: S,
    widenings: u32,
    /// What the state sends to each partition.
    flows: BTreeMap<usize, S>,
}

struct Unfolding<'a, P: Partitioning> {
    problem: &'a P,
    most_partitions: usize,
    parts: Vec<Part<P::Key, P::State>>,
    numbers: BTreeMap<P::Key, usize>,
}

impl<P: Partitioning> Unfolding<'_, P> {
    /// Takes the oldest partition first, so that one phase of a loop is stable before the next
    /// starts. Every cycle has a step to a partition that is no younger, and only those widen.
    fn ascend(&mut self, budget: &mut Budget) -> Result<(), Unsolved> {
        let mut changed = BTreeSet::from([0]);
        while let Some(source) = changed.pop_first() {
            let flows = self.flows(source, budget)?;
            for (&target, flow) in &flows {
                let part = &mut self.parts[target];
                if flow.leq(&part.state) {
                    continue;
                }
                changed.insert(target);
                let mut next = part.state.clone();
                next.join_with(flow);
                if target > source {
                    part.state = next;
                } else {
                    self.problem.widen(&part.key, part.widenings, &mut part.state, next);
                    part.widenings += 1;
                }
            }
            self.parts[source].flows = flows;
        }
        Ok(())
    }

    /// Replaces states by what flows to them, and tells whether the result is new and still stable.
    fn descend(&mut self, start: &P::State, budget: &mut Budget) -> Result<bool, Unsolved> {
        let mut shrank = false;
        for _ in 0..DESCENTS {
            for index in 0..self.parts.len() {
                let mut inflow = if index == 0 { start.clone() } else { P::State::bottom() };
                self.parts
                    .iter()
                    .filter_map(|part| part.flows.get(&index))
                    .for_each(|flow| inflow.join_with(flow));
                let state = &mut self.parts[index].state;
                if !state.leq(&inflow) && inflow.leq(state) {
                    *state = inflow;
                    self.parts[index].flows = self.flows(index, budget)?;
                    shrank = true;
                }
            }
            if !shrank {
                return Ok(false);
            }
        }
        let mut flows = self.parts.iter().flat_map(|part| &part.flows);
        Ok(flows.all(|(target, flow)| flow.leq(&self.parts[*target].state)))
    }

    fn flows(
        &mut self,
        source: usize,
        budget: &mut Budget,
    ) -> Result<BTreeMap<usize, P::State>, Unsolved> {
        let mut flows = BTreeMap::new();
        let Part { key, state, .. } = &self.parts[source];
        if state.is_bottom() {
            return Ok(flows);
        }
        let successors = self.problem.successors(key, state, budget);
        if !budget.spend(1) {
            return Err(Unsolved::OutOfBudget);
        }
        for (key, state) in successors.into_iter().filter(|(_, state)| !state.is_bottom()) {
            flows.entry(self.number(key)?).or_insert_with(P::State::bottom).join_with(&state);
        }
        Ok(flows)
    }

    fn number(&mut self, key: P::Key) -> Result<usize, Unsolved> {
        let count = self.parts.len();
        let number = *self.numbers.entry(key.clone()).or_insert(count);
        if number == count {
            if count == self.most_partitions {
                return Err(Unsolved::OutOfBudget);
            }
            self.parts.push(Part {
                key,
                state: P::State::bottom(),
                widenings: 0,
                flows: BTreeMap::new(),
            });
        }
        Ok(number)
    }

    fn solution(&self) -> Vec<Partition<P>> {
        let reached = self.parts.iter().filter(|part| !part.state.is_bottom());
        reached.map(|part| (part.key.clone(), part.state.clone())).collect()
    }
}
