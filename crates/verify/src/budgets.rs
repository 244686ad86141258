//! What each technique may spend, and why.
//!
//! A step is about 20 ns of work. `--effort thorough` multiplies the budgets of the strategies.

use crate::Effort;

/// What a budget of `steps` comes to at this `effort`.
pub fn at(effort: Effort, steps: u64) -> u64 {
    if effort == Effort::Thorough { steps.saturating_mul(10) } else { steps }
}

/// One analysis in one domain. The constant part lets a small program converge however slowly.
pub const ANALYSIS: PerNode = PerNode { base: 2_000_000, per_node: 200 };
/// The same for a relational domain, whose transfers are weighed by their constraints.
pub const RELATIONAL_ANALYSIS: PerNode = PerNode { base: 2_000_000, per_node: 1_000 };
/// Polyhedra on a small program with no open check, where only the lints gain.
pub const IDLE_ANALYSIS: u64 = 50_000;

/// A strategy on the whole program. Most of them have a tighter budget of their own.
pub const WHOLE_PROGRAM: PerNode = PerNode { base: 30_000_000, per_node: 2_000 };
/// All tasks of a program together, so that many open checks cannot make its cost quadratic.
pub const ALL_TASKS: PerNode = PerNode { base: 30_000_000, per_node: 500 };
/// Setting up a task, for each of its nodes and each unit of its size.
pub const TASK_SETUP: u64 = 150;
/// All strategies on one task. This is what giving up costs: a few dozen runs on a typical file.
pub const TASK: u64 = 2_500_000;
/// One strategy on one task. Proofs that are found at all are nearly always found well within it.
pub const STRATEGY: u64 = 800_000;
/// The runs from which a task's invariants are guessed, which must leave room to test the guesses.
pub const SAMPLING: u64 = STRATEGY / 3;
/// One question to the solver, so that a hard one does not starve those after it.
pub const QUERY: u64 = 150_000;
/// One operation on a partition's polyhedron, for each of its variables.
pub const POLYHEDRON_OPERATION: u64 = 100;

/// A budget that grows with the program.
#[derive(Clone, Copy)]
pub struct PerNode {
    base: u64,
    per_node: u64,
}

impl PerNode {
    pub fn of(self, cfg: &implint_ir::Cfg) -> u64 {
        self.base + self.per_node * cfg.graph.node_count() as u64
    }
}
