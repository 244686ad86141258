//! How a run ends.

use implint_lattices::Int;
use implint_syntax::{Name, Span};

use super::Resource;

/// What one run did.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Run {
    pub outcome: Outcome,
    /// The last value of the global variable of each name, by `Name::index`.
    pub state: Vec<Int>,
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

/// Why a run ended. Each span is that of the statement, or of the division.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Terminated,
    Aborted(Span),
    AssertionFailed(Span),
    AssumptionFailed(Span),
    DivisionByZero(Span),
    UndefinedProcedure(Span),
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
            Outcome::Aborted(_) => "aborted",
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
            Outcome::AssertionFailed(_) => "assertion failed".into(),
            Outcome::AssumptionFailed(_) => "assumption failed".into(),
            Outcome::DivisionByZero(_) => "division by zero".into(),
            Outcome::UndefinedProcedure(_) => "call of an undeclared procedure".into(),
            Outcome::OutOfFuel(resource, _) => format!("out of fuel: {}", fuel.limit(resource)),
            Outcome::Interrupted(_) => "interrupted".into(),
        }
    }
}
