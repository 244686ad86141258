//! The places where a run could end with an error.

use serde::{Deserialize, Serialize};

/// The ways to end with an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum CheckKind {
    /// An `assert`.
    Assert,
    /// An `abort`.
    Abort,
    /// A division by anything but a non-zero literal.
    Division,
    /// A call that may name no procedure.
    Call,
    /// An index into a bounded array, or the length of a new one.
    Index,
    /// A function's `requires`, at a call.
    Requires,
    /// A function's `ensures`.
    Ensures,
    /// A `throw` that may not be caught.
    Throw,
}
