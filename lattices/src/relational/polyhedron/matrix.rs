//! Flat matrices of integers whose rows matter only up to a positive factor.

use std::slice::ChunksExact;

use smallvec::SmallVec;

use crate::Int;
use crate::relational::shape::{content, divide};

/// Rows of one width, stored end to end.
#[derive(Debug)]
pub struct Matrix {
    width: usize,
    len: usize,
    cells: Vec<Int>,
}

/// A copy is made to be changed, so it gets room to grow.
impl Clone for Matrix {
    fn clone(&self) -> Matrix {
        let mut copy = Matrix::with_room(self.width, self.len);
        copy.cells.extend_from_slice(&self.cells);
        copy.len = self.len;
        copy
    }
}

impl Matrix {
    pub fn new(width: usize) -> Matrix {
        Matrix { width, len: 0, cells: Vec::new() }
    }

    /// No row yet, and room for some more than `rows`, unless that is 0.
    fn with_room(width: usize, rows: usize) -> Matrix {
        Matrix { width, len: 0, cells: Vec::with_capacity(width * (rows + rows.min(3))) }
    }

    pub fn width(&self) -> usize {
        self.width
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn row(&self, index: usize) -> &[Int] {
        &self.cells[index * self.width..][..self.width]
    }

    pub fn rows(&self) -> ChunksExact<'_, Int> {
        self.cells.chunks_exact(self.width)
    }

    /// The entries, if they are so small that no scalar product of two rows passes 64 bits.
    pub fn narrow(&self) -> Option<SmallVec<[i32; 128]>> {
        let mut cells = SmallVec::from_elem(0, self.cells.len());
        for (cell, n) in cells.iter_mut().zip(&self.cells) {
            *cell = n.to_i64().filter(|n| n.unsigned_abs() < 1 << 29)? as i32;
        }
        Some(cells)
    }

    pub fn row_mut(&mut self, index: usize) -> &mut [Int] {
        &mut self.cells[index * self.width..][..self.width]
    }

    pub fn for_each_row_mut(&mut self, visit: impl FnMut(&mut [Int])) {
        self.cells.chunks_exact_mut(self.width).for_each(visit);
    }

    pub fn push(&mut self, row: &[Int]) {
        self.push_with(|cells| cells.extend_from_slice(row));
    }

    /// Adds the row that `write` appends.
    pub fn push_with(&mut self, write: impl FnOnce(&mut Vec<Int>)) {
        if self.cells.capacity() == 0 {
            self.cells.reserve(4 * self.width);
        }
        write(&mut self.cells);
        self.len += 1;
        debug_assert_eq!(self.cells.len(), self.len * self.width);
    }

    /// Adds a copy of the row at `index`, and returns it.
    pub fn push_copy(&mut self, index: usize) -> &mut [Int] {
        let width = self.width;
        self.push_with(|cells| cells.extend_from_within(index * width..(index + 1) * width));
        self.row_mut(self.len - 1)
    }

    /// Adds `scale` times the row at `index`, less `factor` times the row at `other`.
    pub fn push_combination(&mut self, index: usize, scale: &Int, factor: &Int, other: usize) {
        self.push_copy(index);
        let (row, other) = self.pair_mut(self.len - 1, other);
        combine(row, scale, factor, other);
    }

    /// The matrix of `width` columns whose rows `write` appends, one for each of these.
    pub fn map(&self, width: usize, mut write: impl FnMut(&[Int], &mut Vec<Int>)) -> Matrix {
        let mut result = Matrix::with_room(width, self.len);
        self.rows().for_each(|row| result.push_with(|cells| write(row, cells)));
        result
    }

    /// Keeps, in order, the rows whose index `keep` accepts.
    pub fn retain(&mut self, mut keep: impl FnMut(usize) -> bool) {
        let mut kept = 0;
        for index in 0..self.len {
            if keep(index) {
                self.swap(kept, index);
                kept += 1;
            }
        }
        self.truncate(kept);
    }

    pub fn truncate(&mut self, len: usize) {
        self.len = len;
        self.cells.truncate(len * self.width);
    }

    fn swap(&mut self, first: usize, second: usize) {
        if first != second {
            let (first, second) = self.pair_mut(first, second);
            first.swap_with_slice(second);
        }
    }

    /// Two different rows.
    fn pair_mut(&mut self, first: usize, second: usize) -> (&mut [Int], &mut [Int]) {
        let width = self.width;
        let (low, high) = self.cells.split_at_mut(first.max(second) * width);
        let (low, high) = (&mut low[first.min(second) * width..][..width], &mut high[..width]);
        if first < second { (low, high) } else { (high, low) }
    }

    /// Brings the rows, read up to any factor, to reduced echelon form. The pivot of a row is its
    /// last entry that is not zero, and is positive.
    pub fn echelon(&mut self) {
        let mut rank = 0;
        for column in (0..self.width).rev() {
            let Some(found) = (rank..self.len).find(|&i| !self.row(i)[column].is_zero()) else {
                continue;
            };
            self.swap(rank, found);
            if self.row(rank)[column].is_negative() {
                negate(self.row_mut(rank));
            }
            for other in (0..self.len).filter(|&other| other != rank) {
                let (row, pivot) = self.pair_mut(other, rank);
                eliminate(row, pivot, column);
            }
            rank += 1;
        }
        self.truncate(rank);
    }

    /// Clears the pivot columns of `echelon` in these rows.
    pub fn reduce_by(&mut self, echelon: &Matrix) {
        for pivot in echelon.rows() {
            if let Some(column) = pivot.iter().rposition(|n| !n.is_zero()) {
                self.for_each_row_mut(|row| eliminate(row, pivot, column));
            }
        }
    }
}

/// The scalar product.
#[inline]
pub fn dot(left: &[Int], right: &[Int]) -> Int {
    let small = left
        .iter()
        .zip(right)
        .try_fold(0i64, |sum, (a, b)| sum.checked_add(a.to_i64()?.checked_mul(b.to_i64()?)?));
    small.map_or_else(|| big_dot(left, right), Int::from)
}

#[cold]
fn big_dot(left: &[Int], right: &[Int]) -> Int {
    left.iter().zip(right).fold(Int::ZERO, |sum, (a, b)| sum + a * b)
}

pub fn negate(row: &mut [Int]) {
    row.iter_mut().for_each(|n| *n = -&*n);
}

/// Divides `row` by its common factor.
pub fn normalize(row: &mut [Int]) {
    let content = content(row);
    divide(row, &content);
}

/// Replaces `row` by `scale * row - factor * other`, normalized.
pub fn combine(row: &mut [Int], scale: &Int, factor: &Int, other: &[Int]) {
    for (mine, theirs) in row.iter_mut().zip(other) {
        let small = || {
            let scaled = scale.to_i64()?.checked_mul(mine.to_i64()?)?;
            scaled.checked_sub(factor.to_i64()?.checked_mul(theirs.to_i64()?)?)
        };
        *mine = small().map_or_else(|| scale * &*mine - factor * theirs, Int::from);
    }
    normalize(row);
}

/// Clears `column` of `row` with a multiple of `pivot`, which is positive there.
#[inline]
pub fn eliminate(row: &mut [Int], pivot: &[Int], column: usize) {
    if !row[column].is_zero() {
        combine(row, &pivot[column], &row[column].clone(), pivot);
    }
}
