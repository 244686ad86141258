//! The order in which the decisions of earlier runs are taken the other way.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap, VecDeque};
use std::rc::Rc;

use fastrand::Rng;
use implint_lattices::Budget;
use rustc_hash::FxHashSet;

use super::distance::Branch;
use super::flip::flip;
use super::path::{Path, extended};
use super::sample::below;
use super::space::{Space, Start};

/// The decisions that have not yet been tried the other way.
///
/// Urgent ones go first: mostly the newest, and now and then the oldest, since a quantifier always
/// has a newer one. The rest take turns by branch, so that a loop's many decisions do not starve a
/// branch that is met once.
#[derive(Default)]
pub struct Frontier {
    urgent: VecDeque<Candidate>,
    /// How many urgent ones were taken in a row.
    streak: u32,
    queues: BTreeMap<Branch, Queue>,
    /// The branches whose queues are not empty, by their number of turns.
    turns: BinaryHeap<Reverse<(u32, Branch)>>,
    /// The histories that were run or are waiting.
    seen: FxHashSet<u64>,
}

#[derive(Default)]
struct Queue {
    waiting: VecDeque<Candidate>,
    turns: u32,
}

struct Candidate {
    run: Rc<(Path, Start)>,
    decision: usize,
}

const LONGEST_STREAK: u32 = 12;

impl Frontier {
    pub fn has_urgent(&self) -> bool {
        !self.urgent.is_empty() && self.streak < LONGEST_STREAK
    }

    /// Adds the new decisions of a run. Of many at one branch, it takes a few from each end.
    pub fn extend(&mut self, mut path: Path, start: Start, rng: &mut Rng) {
        (path.distances, path.choosers) = Default::default();
        let run = Rc::new((path, start));
        let decisions = &run.0.decisions;
        let other_way = |index: usize| {
            let decision = &decisions[index];
            extended(decision.history, decision.site, !decision.taken)
        };
        let mut fresh = BTreeMap::<Branch, Vec<usize>>::new();
        for (index, decision) in decisions.iter().enumerate() {
            self.seen.insert(extended(decision.history, decision.site, decision.taken));
            // A run that an assumption ended is worth saving even along a known path.
            let ended_it = decision.is_urgent && index + 1 == decisions.len();
            if !self.seen.contains(&other_way(index)) || (ended_it && rng.u32(..4) == 0) {
                fresh.entry((decision.site, !decision.taken)).or_default().push(index);
            }
        }
        let mut urgent = Vec::new();
        for (branch, mut indices) in fresh {
            if indices.len() > 4 {
                let middle = indices[2 + below(rng, indices.len() - 3)];
                indices.splice(2..indices.len() - 1, [middle]);
            }
            for decision in indices {
                self.seen.insert(other_way(decision));
                let candidate = Candidate { run: run.clone(), decision };
                if decisions[decision].is_urgent {
                    urgent.push(candidate);
                    continue;
                }
                let queue = self.queues.entry(branch).or_default();
                if queue.waiting.is_empty() {
                    self.turns.push(Reverse((queue.turns, branch)));
                }
                queue.waiting.push_back(candidate);
            }
        }
        urgent.sort_by_key(|candidate| candidate.decision);
        self.urgent.extend(urgent);
    }

    /// A start that should take some branch anew.
    pub fn next(&mut self, space: &Space, rng: &mut Rng, budget: &mut Budget) -> Option<Start> {
        while !budget.is_spent() {
            let Candidate { run, decision } = self.take(rng)?;
            if let Some(start) = flip(&run.0, decision, &run.1, space, rng, budget) {
                return Some(start);
            }
        }
        None
    }

    fn take(&mut self, rng: &mut Rng) -> Option<Candidate> {
        if self.has_urgent() || self.turns.is_empty() {
            self.streak += 1;
            let is_oldest = self.streak.is_multiple_of(4);
            return if is_oldest { self.urgent.pop_front() } else { self.urgent.pop_back() };
        }
        self.streak = 0;
        let Reverse((_, branch)) = self.turns.pop()?;
        let queue = self.queues.get_mut(&branch)?;
        queue.turns += 1;
        // The oldest gives breadth, and the newest depth.
        let candidate = match rng.u32(..3) {
            0 => queue.waiting.pop_back(),
            _ => queue.waiting.pop_front(),
        };
        if !queue.waiting.is_empty() {
            self.turns.push(Reverse((queue.turns, branch)));
        }
        candidate
    }
}
