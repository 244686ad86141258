//! What a query about conditions gives.

use implint_lattices::Int;
use implint_lattices::term::{Cond, Var};

use super::reasons::Failure;

/// Whether some conditions can hold together.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    /// They cannot.
    Unsat,
    /// They all hold in this store.
    Sat(Model),
    /// The budget or the method gave out.
    Unknown,
}

impl Answer {
    pub(crate) fn of(found: Result<Model, Failure>) -> Answer {
        match found {
            Ok(model) => Answer::Sat(model),
            Err(Failure::Refuted(_)) => Answer::Unsat,
            Err(Failure::GaveUp) => Answer::Unknown,
        }
    }

    /// Whether this is [`Answer::Unsat`].
    pub fn is_unsat(&self) -> bool {
        matches!(self, Answer::Unsat)
    }

    /// The model, if one was found.
    pub fn model(self) -> Option<Model> {
        match self {
            Answer::Sat(model) => Some(model),
            Answer::Unsat | Answer::Unknown => None,
        }
    }
}

/// A value for every variable. Those that no condition mentions are 0.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Model(pub(crate) Vec<(Var, Int)>);

impl Model {
    /// The value of `var`.
    pub fn value(&self, var: Var) -> Int {
        let found = self.0.binary_search_by_key(&var, |(other, _)| *other);
        found.map_or(Int::ZERO, |index| self.0[index].1.clone())
    }

    /// The truth of `cond`, or `None` if it divides by zero.
    pub fn eval(&self, cond: &Cond) -> Option<bool> {
        cond.eval(&|var| self.value(var))
    }
}
