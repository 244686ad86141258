//! The annotations of a Hoare proof.

use std::collections::BTreeMap;

use crate::{AExprId, StmtId};

#[derive(Clone, Debug, Default)]
pub struct Outline {
    /// The `assume`s and `assert`s that were written as annotations, or given as `--pre` or `--post`.
    pub annotations: BTreeMap<StmtId, Annotation>,
    /// The variant of each loop that has one. No run evaluates it.
    pub variants: BTreeMap<StmtId, AExprId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Annotation {
    Precondition,
    /// Any other annotation between statements, a postcondition included.
    Claim,
    /// An invariant of this loop, just before it.
    Entry(StmtId),
    /// An invariant of this loop, at the end of a round or before a `continue`.
    Preserved(StmtId),
}
