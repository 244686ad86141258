//! What to analyze.

use std::ops::Range;

use implint_lattices::term::{Cond, Var};
use rustc_hash::FxHashSet;

use crate::DomainName;

#[derive(Clone, Debug)]
pub struct Job {
    pub domain: DomainName,
    /// The rounds of each loop that only join.
    pub delay: u32,
    /// The part of the program, if not all of it.
    pub slice: Option<Slice>,
    /// The budget, if not what the program's size calls for.
    pub most_steps: Option<u64>,
    /// Whether states leave out the variables that no later test depends on.
    pub is_for_tests: bool,
}

/// A stretch of the main program, seen through some of its variables.
#[derive(Clone, Debug)]
pub struct Slice {
    /// Runs enter these nodes only at the first.
    pub nodes: Range<usize>,
    /// What is known at the first node.
    pub start: Cond,
    pub variables: FxHashSet<Var>,
}

impl Job {
    /// The whole program in `domain`.
    pub fn new(domain: DomainName) -> Job {
        let delay = if domain.is_relational() { 2 } else { 0 };
        Job { domain, delay, slice: None, most_steps: None, is_for_tests: false }
    }
}

/// A condition that `cond` implies, and that mentions only variables that are `inside`.
pub fn weaken(cond: &Cond, is_inside: &impl Fn(Var) -> bool) -> Cond {
    match cond {
        Cond::And(parts) => Cond::all(parts.iter().map(|part| weaken(part, is_inside))),
        Cond::Or(parts) => Cond::any(parts.iter().map(|part| weaken(part, is_inside))),
        Cond::Compare(..) => {
            let mut inside = true;
            cond.for_each_var(&mut |var| inside &= is_inside(var));
            if inside { cond.clone() } else { Cond::TRUE }
        }
    }
}
