//! What each method may spend, and why. A step is about 20 ns of work.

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
pub const RECURRENT: Allowance = Allowance { region: 300_000, program: 3_000_000, per_node: 30 };
/// Phases and cases, whose linear programs are large. Only a few loops of a program get this far.
pub const REFINED: Allowance = Allowance { region: 1_000_000, program: 3_000_000, per_node: 10 };
/// Bounds on the running time, for one loop or call and for all. They are only sought on request.
pub const BOUNDS: Allowance = Allowance { region: 1_000_000, program: 10_000_000, per_node: 5_000 };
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
