//! The value of an array. It takes memory for the cells that were written, whatever its length.

use std::collections::BTreeMap;
use std::hash::{Hash, Hasher};

use implint_lattices::Int;

/// The dense part may hold this many cells for each that was written.
const SPREAD: usize = 16;

/// A cell of the sparse part takes as much memory as this many of the dense part.
const SPARSE_WEIGHT: usize = 4;

/// Arrays are equal if their lengths and cells are. A run gives a total one the length 0.
#[derive(Clone, Debug, Default)]
pub struct Array {
    length: Int,
    /// The cells from 0 on.
    dense: Vec<Int>,
    /// The other cells that were written.
    sparse: BTreeMap<Int, Int>,
    /// The remaining cells from 0 up to `filled` hold `fill`, and the rest 0.
    fill: Int,
    filled: Int,
    writes: usize,
}

/// Neighbouring cells that hold one value.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Stretch {
    pub start: Int,
    /// Just past the last cell.
    pub end: Int,
    pub value: Int,
}

impl Array {
    /// An array whose other cells are 0. A total one ignores its length.
    pub fn new(length: Int, cells: impl IntoIterator<Item = (Int, Int)>) -> Array {
        let mut array = Array { length, ..Array::default() };
        cells.into_iter().for_each(|(index, value)| array.set(&index, value));
        array
    }

    /// `{a, ...}`
    pub fn of(cells: Vec<Int>) -> Array {
        let writes = cells.len();
        Array { length: number(writes), dense: cells, writes, ..Array::default() }
    }

    /// `array(length, fill)`
    pub fn filled(length: Int, fill: Int) -> Array {
        Array { filled: length.clone(), length, fill, ..Array::default() }
    }

    pub fn length(&self) -> Int {
        self.length.clone()
    }

    /// Whether a bounded array has this cell.
    #[inline]
    pub fn has(&self, index: &Int) -> bool {
        !index.is_negative() && *index < self.length
    }

    #[inline]
    pub fn get(&self, index: &Int) -> Int {
        match position(index).and_then(|at| self.dense.get(at)) {
            Some(value) => value.clone(),
            None => self.sparse.get(index).cloned().unwrap_or_else(|| self.unwritten(index)),
        }
    }

    #[inline]
    pub fn set(&mut self, index: &Int, value: Int) {
        match position(index).and_then(|at| self.dense.get_mut(at)) {
            Some(cell) => *cell = value,
            None => self.add(index, value),
        }
    }

    /// The cells that are not 0, in ascending order. They may be far more than fit in memory.
    pub fn cells(&self) -> impl Iterator<Item = (Int, Int)> + use<> {
        self.stretches().into_iter().flat_map(|Stretch { start, end, value }| {
            std::iter::successors(Some(start), |index| Some(index + Int::ONE))
                .take_while(move |index| *index < end)
                .map(move |index| (index, value.clone()))
        })
    }

    /// The longest stretches of cells that are not 0, in ascending order.
    pub fn stretches(&self) -> Vec<Stretch> {
        let mut found: Vec<Stretch> = Vec::new();
        let mut add = |start: Int, end: Int, value: &Int| match found.last_mut() {
            _ if value.is_zero() || start >= end => {}
            Some(last) if last.end == start && last.value == *value => last.end = end,
            _ => found.push(Stretch { start, end, value: value.clone() }),
        };
        let owned = |(index, value): (&Int, _)| (index.clone(), value);
        let written = (self.sparse.range(..Int::ZERO).map(owned))
            .chain(self.dense.iter().enumerate().map(|(at, value)| (number(at), value)))
            .chain(self.sparse.range(Int::ZERO..).map(owned));
        let mut next = Int::ZERO;
        for (index, value) in written {
            add(next.clone(), (&index).min(&self.filled).clone(), &self.fill);
            let end = &index + Int::ONE;
            next = next.max(end.clone());
            add(index, end, value);
        }
        add(next, self.filled.clone(), &self.fill);
        found
    }

    pub fn into_total(self) -> Array {
        Array { length: Int::ZERO, ..self }
    }

    /// Its memory, in cells.
    #[inline]
    pub fn size(&self) -> usize {
        self.dense.len() + SPARSE_WEIGHT * self.sparse.len()
    }

    fn unwritten(&self, index: &Int) -> Int {
        if !index.is_negative() && *index < self.filled { self.fill.clone() } else { Int::ZERO }
    }

    fn add(&mut self, index: &Int, value: Int) {
        self.writes += 1;
        let Some(at) = position(index).filter(|at| at / SPREAD <= self.writes) else {
            self.sparse.insert(index.clone(), value);
            return;
        };
        for next in (self.dense.len()..=at).map(number) {
            let cell = self.sparse.remove(&next).unwrap_or_else(|| self.unwritten(&next));
            self.dense.push(cell);
        }
        self.dense[at] = value;
    }
}

#[inline]
fn position(index: &Int) -> Option<usize> {
    usize::try_from(index.to_i64()?).ok()
}

fn number(position: usize) -> Int {
    Int::from(position as i64)
}

impl PartialEq for Array {
    fn eq(&self, other: &Array) -> bool {
        self.length == other.length && self.stretches() == other.stretches()
    }
}

impl Eq for Array {}

impl Hash for Array {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (&self.length, self.stretches()).hash(state);
    }
}
