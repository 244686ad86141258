//! Values for variables of both types.

use std::collections::BTreeMap;
use std::sync::Arc;

use implint_lattices::Int;
use implint_lattices::term::Var;
use rustc_hash::FxHashMap;

/// Whether some formulas can hold together.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    /// They cannot.
    Unsat,
    /// They all evaluate to true here.
    Sat(Interpretation),
    /// The budget or the method gave out.
    Unknown,
}

impl Answer {
    pub fn is_unsat(&self) -> bool {
        matches!(self, Answer::Unsat)
    }

    /// The model, if one was found.
    pub fn model(self) -> Option<Interpretation> {
        match self {
            Answer::Sat(model) => Some(model),
            Answer::Unsat | Answer::Unknown => None,
        }
    }
}

/// The value of an array: some listed cells, and one value for all others. Copies share the list.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Cells {
    pub default: Int,
    listed: Arc<BTreeMap<Int, Int>>,
}

impl Cells {
    /// `default` in every cell.
    pub fn filled(default: Int) -> Cells {
        Cells { default, listed: Arc::default() }
    }

    pub fn get(&self, index: &Int) -> &Int {
        self.listed.get(index).unwrap_or(&self.default)
    }

    pub fn set(&mut self, index: Int, value: Int) {
        Arc::make_mut(&mut self.listed).insert(index, value);
    }

    /// The cells that were set, by index.
    pub fn listed(&self) -> &BTreeMap<Int, Int> {
        &self.listed
    }
}

/// Cells by index. The others are 0.
impl FromIterator<(Int, Int)> for Cells {
    fn from_iter<I: IntoIterator<Item = (Int, Int)>>(cells: I) -> Cells {
        Cells { default: Int::ZERO, listed: Arc::new(cells.into_iter().collect()) }
    }
}

/// A value for every variable. One that is not listed is 0, or an array of zeros.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Interpretation {
    pub ints: FxHashMap<Var, Int>,
    pub arrays: FxHashMap<Var, Cells>,
}

impl Interpretation {
    pub fn value(&self, var: Var) -> Int {
        self.ints.get(&var).cloned().unwrap_or_default()
    }

    pub fn cells(&self, var: Var) -> Cells {
        self.arrays.get(&var).cloned().unwrap_or_default()
    }
}

impl From<&crate::model::Model> for Interpretation {
    fn from(model: &crate::model::Model) -> Interpretation {
        Interpretation { ints: model.0.iter().cloned().collect(), arrays: FxHashMap::default() }
    }
}
