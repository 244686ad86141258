//! The value of an array.

use std::collections::BTreeMap;

use implint_lattices::Int;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Array {
    length: Int,
    cells: BTreeMap<Int, Int>,
}

impl Array {
    /// An array whose other cells are 0. A total one ignores its length.
    pub fn new(length: Int, cells: impl IntoIterator<Item = (Int, Int)>) -> Array {
        Array { length, cells: cells.into_iter().filter(|(_, value)| !value.is_zero()).collect() }
    }

    pub fn length(&self) -> Int {
        self.length.clone()
    }

    pub fn get(&self, index: &Int) -> Int {
        self.cells.get(index).cloned().unwrap_or_default()
    }

    /// The cells that are not 0, in ascending order.
    pub fn cells(&self) -> impl Iterator<Item = (Int, Int)> {
        self.cells.clone().into_iter()
    }
}
