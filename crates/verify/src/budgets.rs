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
/// Those count transfers. This is what a typical one comes to in steps, for reports of cost.
pub const TRANSFER: u64 = 10;
pub const RELATIONAL_TRANSFER: u64 = 300;
/// Polyhedra on a small program with no open check, where only the lints gain.
pub const IDLE_ANALYSIS: u64 = 50_000;

/// The cases of a law, which can double with each of its tests.
pub const LAW: u64 = 20_000_000;

/// A strategy on the whole program. Most of them have a tighter budget of their own.
pub const WHOLE_PROGRAM: PerNode = PerNode { base: 30_000_000, per_node: 2_000 };
/// All tasks of a program together, so that many open checks cannot make its cost quadratic.
pub const ALL_TASKS: PerNode = PerNode { base: 30_000_000, per_node: 500 };
/// Setting up a task, for each of its nodes and each unit of its size.
pub const TASK_SETUP: u64 = 150;
/// All strategies on one task. This is what giving up costs: a few dozen runs on a typical file.
pub const TASK: u64 = 3_000_000;
/// The same for a wider window, if no run fails the check in a narrower one: width will hardly help.
pub const WIDER_TASK: u64 = TASK / 6;
/// One strategy on one task. Proofs that are found at all are nearly always found well within it.
pub const STRATEGY: u64 = 1_000_000;
/// The runs from which a task's invariants are guessed, which must leave room to test the guesses.
pub const SAMPLING: u64 = STRATEGY / 3;
/// One question to the solver, so that a hard one does not starve those after it.
pub const QUERY: u64 = 150_000;
/// The same in a first pass over guessed equalities. A true one mostly follows by rewriting, while
/// refuting a false one about products can take all that it is given.
pub const BRIEF_QUERY: u64 = QUERY / 10;
/// One operation on a partition's polyhedron, for each of its variables.
pub const POLYHEDRON_OPERATION: u64 = 100;

/// Carrying one slice of an array along one path, and all the work of that domain on a program.
pub const SLICE_TRANSFER: u64 = 1_000;
pub const SLICES: u64 = 4_000_000;

/// Dropping the invariants that a certificate does not need. What is left over stays in it.
pub const CERTIFICATE: u64 = 100_000_000;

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

/// The methods that decide termination.
pub mod termination {
    /// The steps that a stage has for one region, and for the whole program beside those per node.
    #[derive(Clone, Copy)]
    pub struct Allowance {
        pub region: u64,
        pub program: u64,
        pub per_node: u64,
    }

    /// Lexicographic functions alone. Every `check` pays for this, on each loop that does not count.
    pub const PLAIN: Allowance = Allowance { region: 60_000, program: 2_000_000, per_node: 300 };
    /// Recurrent sets: a few runs, and Houdini after each. Ten hard loops use up a program's share.
    pub const RECURRENT: Allowance =
        Allowance { region: 300_000, program: 3_000_000, per_node: 30 };
    /// Phases and cases, whose linear programs are large. Only a few loops of a program get this far.
    pub const REFINED: Allowance =
        Allowance { region: 1_000_000, program: 3_000_000, per_node: 10 };
    /// Bounds on the running time, for one loop or call and for all. They are only sought on request.
    pub const BOUNDS: Allowance =
        Allowance { region: 1_000_000, program: 10_000_000, per_node: 5_000 };
    /// The further steps that a region has for each of its nodes, so that length alone is no obstacle.
    pub const PER_REGION_NODE: u64 = 2_000;

    /// One question that a proof depends on, so that a hard one does not starve those after it.
    pub const QUERY: u64 = 30_000;
    /// One question whose answer only guides a guess.
    pub const GUIDING_QUERY: u64 = 8_000;
    /// One run towards a recurrent set, beside the steps for the size of the program: 20,000 edges.
    pub const STEM_RUN: u64 = 80_000;
    /// The only run of a program without inputs. It comes last, so few programs pay for it.
    pub const ONLY_RUN: u64 = 2_000_000;
    /// The runs that are watched for a state that repeats, and the fuel of each. Small inputs repeat soon.
    pub const WATCHED_RUNS: u64 = 60;
    pub const WATCHED_FUEL: u64 = 600;
}

/// The search for a failing run, in steps of the concrete semantics.
pub mod witness {
    /// The first runs, which come before the provers and so must cost less than they do.
    pub const SHORT_RUNS: u64 = 3_000;
    /// Random runs, which only give the solver some paths to start from.
    pub const RANDOM_RUNS: u64 = 15_000;
    /// Runs that take a branch the other way, with the solver's work for each.
    pub const DIRECTED_RUNS: u64 = 1_500_000;
    /// Nearly every failure is found within this many steps of the last new branch.
    pub const IDLE: u64 = 400_000;
    /// Finding runs that approach a check, and following those. It affords some 200,000 nested calls.
    pub const TRENDS: u64 = 200_000;
    pub const EXTRAPOLATION: u64 = 12_000_000;
    /// One run through a loop whose bound is a large constant.
    pub const LONGEST_RUN: u64 = 10_000_000;
}
