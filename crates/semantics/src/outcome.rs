//! How a run ends.

use implint_lattices::Int;
use implint_syntax::{Handler, Name, Span};

use super::Resource;

/// What one run did.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Run {
    pub outcome: Outcome,
    /// The last value of the global variable of each name, by `Name::index`.
    pub state: Vec<Int>,
    /// The last value of each global array, sorted by name.
    pub arrays: Vec<(Name, super::Array)>,
    /// What [`Input::call`](super::Input::call) returned.
    pub result: Option<Int>,
    /// The last value of each array that was passed to that call.
    pub passed: Vec<super::Array>,
    /// Each item that was printed.
    pub output: Vec<String>,
    /// The steps of fuel that it used.
    pub steps: u64,
    /// How many `?`s it evaluated.
    pub choices_made: usize,
}

impl Run {
    /// The last value of the global variable `name`.
    pub fn value(&self, name: Name) -> &Int {
        &self.state[name.index()]
    }
}

/// How a statement is left early.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Jump {
    Return(Int),
    Break,
    Continue,
    /// With the place of the `throw`.
    Throw(Name, Span),
}

impl Jump {
    pub fn keyword(&self) -> &'static str {
        match self {
            Jump::Return(_) => "return",
            Jump::Break => "break",
            Jump::Continue => "continue",
            Jump::Throw(..) => "throw",
        }
    }

    /// Whether a loop goes on to its test, if it catches this at all.
    pub(super) fn goes_to_test(&self) -> Option<bool> {
        match self {
            Jump::Continue => Some(true),
            Jump::Break => Some(false),
            Jump::Return(_) | Jump::Throw(..) => None,
        }
    }

    /// The first of the handlers that catches this.
    pub(super) fn handler(&self, handlers: &[Handler]) -> Option<usize> {
        let Jump::Throw(exception, _) = self else { return None };
        handlers.iter().position(|handler| handler.exception.name == *exception)
    }

    pub(super) fn result(&self) -> Option<Int> {
        if let Jump::Return(value) = self { Some(value.clone()) } else { None }
    }
}

/// Why a run ended. Each span is that of the statement, or of the division.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Terminated,
    Aborted(Span),
    AssertionFailed(Span),
    AssumptionFailed(Span),
    DivisionByZero(Span),
    UndefinedProcedure(Span),
    /// At the cell that is read, or else at the statement.
    IndexOutOfBounds(Span),
    /// At the call.
    RequiresFailed(Span),
    /// At the clause.
    EnsuresFailed(Span),
    /// At the `throw`.
    Uncaught(Span),
    OutOfFuel(Resource, Span),
    /// The observer stopped it.
    Interrupted(Span),
}

impl Outcome {
    /// Where the run stopped early.
    pub fn span(self) -> Option<Span> {
        match self {
            Outcome::Terminated => None,
            Outcome::Aborted(span)
            | Outcome::AssertionFailed(span)
            | Outcome::AssumptionFailed(span)
            | Outcome::DivisionByZero(span)
            | Outcome::UndefinedProcedure(span)
            | Outcome::IndexOutOfBounds(span)
            | Outcome::RequiresFailed(span)
            | Outcome::EnsuresFailed(span)
            | Outcome::Uncaught(span)
            | Outcome::OutOfFuel(_, span)
            | Outcome::Interrupted(span) => Some(span),
        }
    }

    /// Whether the program itself stopped, normally or not, rather than being cut short.
    pub fn is_final(self) -> bool {
        !matches!(self, Outcome::OutOfFuel(..) | Outcome::Interrupted(_))
    }

    /// The name in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Outcome::Terminated => "terminated",
            Outcome::Aborted(_) | Outcome::Uncaught(_) => "aborted",
            Outcome::IndexOutOfBounds(_) => "index-out-of-bounds",
            Outcome::RequiresFailed(_) | Outcome::EnsuresFailed(_) => "contract-failed",
            Outcome::AssertionFailed(_) => "assertion-failed",
            Outcome::AssumptionFailed(_) => "assumption-failed",
            Outcome::DivisionByZero(_) => "division-by-zero",
            Outcome::UndefinedProcedure(_) => "undefined-procedure",
            Outcome::OutOfFuel(..) | Outcome::Interrupted(_) => "out-of-fuel",
        }
    }

    /// The cause in words, for a run that had `fuel`.
    pub fn describe(self, fuel: super::Fuel) -> String {
        match self {
            Outcome::Terminated => "terminated".into(),
            Outcome::Aborted(_) => "aborted".into(),
            Outcome::Uncaught(_) => "an exception was not caught".into(),
            Outcome::IndexOutOfBounds(_) => "index out of bounds".into(),
            Outcome::RequiresFailed(_) => "`requires` failed".into(),
            Outcome::EnsuresFailed(_) => "`ensures` failed".into(),
            Outcome::AssertionFailed(_) => "assertion failed".into(),
            Outcome::AssumptionFailed(_) => "assumption failed".into(),
            Outcome::DivisionByZero(_) => "division by zero".into(),
            Outcome::UndefinedProcedure(_) => "call of an undeclared procedure".into(),
            Outcome::OutOfFuel(resource, _) => format!("out of fuel: {}", fuel.limit(resource)),
            Outcome::Interrupted(_) => "interrupted".into(),
        }
    }
}
