//! Which case splits a fact rests on, so that the search can jump back over the others.

use std::ops::{BitOr, BitOrAssign};

use implint_lattices::Budget;

/// A set of levels of the search. All levels from the 63rd on count as one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Reasons(u64);

impl Reasons {
    /// What follows from the assumptions alone.
    pub const NONE: Reasons = Reasons(0);
    const LAST_LEVEL: u32 = u64::BITS - 1;

    /// The case chosen at `level`.
    pub fn case(level: u32) -> Reasons {
        Reasons(1 << level.min(Reasons::LAST_LEVEL))
    }

    /// Whether the case chosen at `level` may be among these.
    pub fn includes(self, level: u32) -> bool {
        self.0 & Reasons::case(level).0 != 0
    }

    /// These reasons once every case at `level` has been refuted.
    pub fn without(self, level: u32) -> Reasons {
        if level > Reasons::LAST_LEVEL { self } else { Reasons(self.0 & !Reasons::case(level).0) }
    }
}

impl BitOr for Reasons {
    type Output = Reasons;

    fn bitor(self, other: Reasons) -> Reasons {
        Reasons(self.0 | other.0)
    }
}

impl BitOrAssign for Reasons {
    fn bitor_assign(&mut self, other: Reasons) {
        self.0 |= other.0;
    }
}

/// Why no model came out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    /// There is none, given these cases.
    Refuted(Reasons),
    /// A limit was reached.
    GaveUp,
}

impl Failure {
    /// A contradiction among the assumptions themselves.
    pub const OUTRIGHT: Failure = Failure::Refuted(Reasons::NONE);
}

/// Takes `steps` from the budget, and gives up if that empties it.
#[inline]
pub fn charge(budget: &mut Budget, steps: usize) -> Result<(), Failure> {
    if budget.spend(steps as u64) { Ok(()) } else { Err(Failure::GaveUp) }
}
