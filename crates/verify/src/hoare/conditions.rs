//! What the checker says of a proof.

use std::collections::BTreeMap;

use implint_ir::CheckKind;
use implint_lattices::Int;
use implint_lattices::term::Var;
use implint_smt::term::Formula;
use implint_syntax::{Span, StmtId};
use serde::Serialize;

/// The name of each free variable of some formulas.
pub type Spellings = BTreeMap<Var, String>;

/// What a condition of a Hoare proof says.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Kind {
    /// The invariant holds when the loop is reached.
    Entry,
    /// Invariant and test, then the body, give the invariant.
    Preserved,
    /// The annotation before, then the code between, give this one.
    Step,
    /// Under invariant and test the variant is not negative.
    VariantBounded,
    /// The body lowers the variant.
    VariantDecreases,
    /// A check inside the code holds.
    Safety,
}

impl Kind {
    pub fn name(self) -> &'static str {
        ["entry", "preserved", "step", "variant-bounded", "variant-decreases", "safety"]
            [self as usize]
    }
}

/// What a condition is about. They sort in source order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Subject {
    /// The annotation, the variant or the check.
    pub span: Span,
    pub kind: Kind,
    /// How a run fails if the condition is false there. A variant and a `def` have no check.
    pub check: Option<CheckKind>,
}

#[derive(Clone, Debug)]
pub struct Condition {
    pub subject: Subject,
    /// Unless it is valid.
    pub failure: Option<Box<Failure>>,
}

#[derive(Clone, Debug)]
pub struct Failure {
    pub cause: Cause,
    /// Where the path starts that it fails on.
    pub source: Source,
    pub implication: Option<Implication>,
}

#[derive(Clone, Debug)]
pub enum Cause {
    Refuted(Counterexample),
    Undecided,
    TooManyPaths,
    /// The variant has effects, or calls a `fun`.
    Impure,
    /// The subject looks like an annotation, and was read as a comment.
    Unread,
    /// The subject is a `def` that is not proved to end.
    IllFounded,
}

/// A place from which the proof reasons.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Source {
    /// The start of the program, or of a function.
    Start,
    /// An annotation between statements.
    Claim(StmtId),
    /// The head of a loop.
    Loop(StmtId),
}

/// A formula about the state at a [`Source`].
#[derive(Clone, Debug)]
pub struct Implication {
    pub premises: Vec<Formula>,
    pub conclusion: Formula,
    pub spellings: Spellings,
}

/// Variables by name, with their values spelled as in a [`Witness`](crate::Witness).
pub type Values = Vec<(String, String)>;

/// A state from which the concrete semantics ran the code, and found the condition false.
#[derive(Clone, Debug, Default)]
pub struct Counterexample {
    pub before: Values,
    /// The variables that matter and have changed.
    pub after: Values,
    /// What the `?`s gave.
    pub choices: Vec<Int>,
    /// What each call gave, as its contract allows.
    pub calls: Values,
    /// The variant before, and after the body if that is the point.
    pub variant: Vec<Int>,
    /// The check that fails while the annotation is evaluated, if that is what is wrong with it.
    pub error: Option<CheckKind>,
}
