//! Sets of truth values.

use std::fmt;
use std::ops::Not;

use crate::{Domain, Lattice};

/// The truth values that a condition may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Truth {
    /// NONE: neither.
    None,
    /// TT: only true.
    True,
    /// FF: only false.
    False,
    /// BEL: either.
    Any,
}

impl Truth {
    /// Every element.
    pub const ALL: [Truth; 4] = [Truth::None, Truth::True, Truth::False, Truth::Any];

    /// The set with these members.
    pub fn new(may_be_true: bool, may_be_false: bool) -> Truth {
        match (may_be_true, may_be_false) {
            (false, false) => Truth::None,
            (true, false) => Truth::True,
            (false, true) => Truth::False,
            (true, true) => Truth::Any,
        }
    }

    /// Whether the condition may have the value `truth`.
    pub fn contains(self, truth: bool) -> bool {
        self == Truth::Any || self == truth.into()
    }

    /// The conjunction. It is NONE if either operand is.
    pub fn and(self, other: Truth) -> Truth {
        if self.is_bottom() || other.is_bottom() {
            return Truth::None;
        }
        Truth::new(
            self.contains(true) && other.contains(true),
            self.contains(false) || other.contains(false),
        )
    }

    /// The disjunction. It is NONE if either operand is.
    pub fn or(self, other: Truth) -> Truth {
        !(!self).and(!other)
    }
}

impl From<bool> for Truth {
    fn from(truth: bool) -> Truth {
        Truth::new(truth, !truth)
    }
}

impl Not for Truth {
    type Output = Truth;

    fn not(self) -> Truth {
        Truth::new(self.contains(false), self.contains(true))
    }
}

impl Lattice for Truth {
    fn bottom() -> Truth {
        Truth::None
    }

    fn is_bottom(&self) -> bool {
        *self == Truth::None
    }

    fn leq(&self, other: &Truth) -> bool {
        self == other || *self == Truth::None || *other == Truth::Any
    }

    fn join_with(&mut self, other: &Truth) {
        let either = |truth| self.contains(truth) || other.contains(truth);
        *self = Truth::new(either(true), either(false));
    }
}

impl Domain for Truth {
    fn top() -> Truth {
        Truth::Any
    }

    fn meet_with(&mut self, other: &Truth) {
        let both = |truth| self.contains(truth) && other.contains(truth);
        *self = Truth::new(both(true), both(false));
    }
}

impl fmt::Display for Truth {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Truth::None => "NONE",
            Truth::True => "TT",
            Truth::False => "FF",
            Truth::Any => "BEL",
        })
    }
}
