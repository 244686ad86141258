//! What a simulation leaves to its client.

use implint_ir::NodeId;
use implint_lattices::Int;
use implint_lattices::term::{Op, Rel, Var};

/// An integer, perhaps with more that is known of it. The default is 0.
pub trait Number: Clone + Default + From<Int> {
    fn number(&self) -> &Int;
}

impl Number for Int {
    fn number(&self) -> &Int {
        self
    }
}

/// The values and the choices of a run. The defaults compute on plain integers.
pub trait World {
    type Value: Number;

    /// A run is cut short when a number has more bits than this.
    const MOST_BITS: usize = 2_048;

    /// The value of the `?` or `input` at `node`.
    fn choose(&mut self, node: NodeId) -> Self::Value;

    /// The `?` at `node`, as a condition.
    fn choose_truth(&mut self, node: NodeId) -> bool {
        !self.choose(node).number().is_zero()
    }

    /// A cell of the array that the run started with in `array`.
    fn first_cell(&mut self, _: Site, _array: Var, _index: &Self::Value) -> Self::Value {
        Self::Value::default()
    }

    /// `a op b`, or `None` for a zero divisor.
    fn operation(&mut self, op: Op, a: &Self::Value, b: &Self::Value) -> Option<Self::Value> {
        op.apply(a.number(), b.number()).map(Into::into)
    }

    fn compare(&mut self, _: Site, a: &Self::Value, rel: Rel, b: &Self::Value) -> bool {
        rel.holds(a.number().cmp(b.number()))
    }

    /// Tells that the value read at one index depends on whether it equals another.
    fn may_alias(&mut self, _: Site, _read: &Self::Value, _written: &Self::Value) {}
}

/// A comparison: its node, and a number that tells it from the others there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Site {
    pub node: NodeId,
    pub part: u32,
}

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// At the exit of the main program.
    Finished,
    /// An assumption is false.
    Blocked,
    /// A check fails.
    Failed,
    /// By the budget or a huge number.
    CutShort,
}
