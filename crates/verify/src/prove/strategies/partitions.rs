//! Trace partitioning: keeps polyhedra apart by how a run got to a place, and by the tests ahead.
//!
//! Mauborgne and Rival, "Trace Partitioning in Abstract Interpretation Based Static Analyzers",
//! ESOP 2005.

use implint_lattices::Budget;

use crate::prove::attempt::{Attempt, is_impossible};
use crate::prove::partition::{History, Partitions, Policy};
use crate::prove::splits::SplitAt;

const BRANCHES: Policy = Policy {
    history: History::Rounds(1),
    split_at: SplitAt::Branches,
    most_splits: 4,
    delay: 1,
    most_partitions: 32,
};
const UNSPLIT: Policy = Policy { split_at: SplitAt::Nothing, most_splits: 0, ..BRANCHES };

/// One polyhedron at each place. It gains from whole paths, and from widening up to their guards.
pub fn none(attempt: &mut Attempt, budget: &mut Budget) {
    apply(attempt, Policy { history: History::Rounds(0), most_partitions: 0, ..UNSPLIT }, budget);
}

pub fn by_branches(attempt: &mut Attempt, budget: &mut Budget) {
    apply(attempt, BRANCHES, budget);
}

pub fn by_tests(attempt: &mut Attempt, budget: &mut Budget) {
    let policy =
        Policy { split_at: SplitAt::Tests, most_splits: 5, most_partitions: 64, ..BRANCHES };
    apply(attempt, policy, budget);
}

pub fn by_entry(attempt: &mut Attempt, budget: &mut Budget) {
    let policy = Policy { history: History::EntryStep, delay: 2, most_partitions: 64, ..BRANCHES };
    apply(attempt, policy, budget);
}

pub fn by_later_tests(attempt: &mut Attempt, budget: &mut Budget) {
    let (history, split_at) = (History::Rounds(2), SplitAt::Backward);
    apply(
        attempt,
        Policy { history, split_at, most_splits: 6, delay: 2, most_partitions: 128 },
        budget,
    );
}

pub fn by_rounds(attempt: &mut Attempt, budget: &mut Budget) {
    let policy = Policy { history: History::AllRounds(130), most_partitions: 400, ..UNSPLIT };
    apply(attempt, policy, budget);
}

fn apply(attempt: &mut Attempt, policy: Policy, budget: &mut Budget) {
    if !attempt.suits_invariants() || attempt.partitions_are_dear && policy.most_splits > 0 {
        return;
    }
    let Some(partitions) = Partitions::of(&attempt.task, &attempt.known, policy, budget) else {
        attempt.partitions_are_dear |= budget.is_spent();
        return;
    };
    let proved = attempt.unreachable(|index, step| {
        let mut cases = partitions.enabling(index, step);
        cases.all(|case| is_impossible([&case, &attempt.known[step.from]], step, budget))
    });
    if !proved.is_empty() || attempt.cases.is_none() {
        let invariants = partitions.invariants(&attempt.task);
        attempt.record(&proved, Some(&invariants));
        if policy.most_partitions == 0 {
            attempt.learn(invariants);
        } else {
            attempt.cases.get_or_insert(invariants);
        }
    }
}
