//! Conjunctions and disjunctions, for domains that can assume a comparison.

use crate::State;
use crate::term::{Cond, Linear, Rel};

/// Assumes each of `parts`.
pub fn assume_all(state: &mut impl State, parts: &[Cond]) {
    parts.iter().for_each(|part| state.assume(part));
    // What no convex set expresses may say more once the rest is known: `x != 0 and x >= 0`.
    for part in parts.iter().rev().skip(1) {
        if let Cond::Compare(rel, left, right) = part
            && (*rel == Rel::Ne || Linear::difference(left, right).is_none())
        {
            state.assume(part);
        }
    }
}

/// Assumes one of `parts`, by a join.
pub fn assume_any<S: State>(state: &mut S, parts: &[Cond]) {
    let before = std::mem::replace(state, S::bottom());
    for part in parts {
        let mut case = before.clone();
        case.assume(part);
        state.join_with(&case);
    }
}
