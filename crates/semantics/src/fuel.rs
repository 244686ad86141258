//! What a run may use, and what each thing costs.

use implint_lattices::Int;
use implint_syntax::ArithOp;

/// The limits of one run. Together they bound its time and its memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fuel {
    /// Statements and tests. Long expressions and large numbers count as several.
    pub steps: u64,
    /// Statements and declarations that wait for a call to return.
    pub depth: u64,
    /// The size of a computed number.
    pub bits: usize,
    /// Printed bytes, with a fixed overhead for each item.
    pub output: usize,
    /// The memory of all arrays together, in cells. Those never written take none.
    pub cells: usize,
}

/// A part of the [`Fuel`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Resource {
    Steps,
    Depth,
    Bits,
    Output,
    Cells,
}

impl Fuel {
    /// What `implint run` gives.
    pub const DEFAULT: Fuel = Fuel {
        steps: 100_000_000,
        depth: 2_000_000,
        bits: 1 << 20,
        output: 128 << 20,
        cells: 1 << 24,
    };

    /// The default, with another number of steps.
    pub const fn steps(steps: u64) -> Fuel {
        Fuel { steps, ..Fuel::DEFAULT }
    }

    /// Fuel for one of many trials. What ends within it ends alike with the default.
    pub const fn trial(steps: u64) -> Fuel {
        Fuel { steps, depth: 20_000, bits: 4096, ..Fuel::DEFAULT }
    }

    pub(super) fn limit(self, resource: Resource) -> String {
        match resource {
            Resource::Steps if self.steps == 1 => "it needs more than 1 step".into(),
            Resource::Steps => format!("it needs more than {} steps", self.steps),
            Resource::Depth => format!("its calls nest more than {} statements deep", self.depth),
            Resource::Bits => format!("a number has more than {} bits", self.bits),
            Resource::Output => format!("its output is larger than {} MiB", self.output >> 20),
            Resource::Cells => format!("its arrays hold more than {} cells", self.cells),
        }
    }
}

/// This many small operations, such as reading a variable or adding, cost one more step.
pub(super) const OPERATIONS_PER_STEP: u64 = 8;

/// The bytes that a printed item takes beside its text.
pub(super) const ITEM_OVERHEAD: usize = 40;

/// The steps for arithmetic on numbers that may not fit in a word. A step is paid for each word
/// of the result, so steps bound memory too.
pub(super) fn large_operation(op: ArithOp, left: &Int, right: &Int) -> u64 {
    let [left, right] = [left, right].map(|n| n.bits() as u64 / 64 + 1);
    let products = if matches!(op, ArithOp::Add | ArithOp::Sub) { 0 } else { left * right };
    2 + left + right + products / OPERATIONS_PER_STEP
}
