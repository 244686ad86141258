//! Adding and removing dimensions, with no conversion where that can be avoided.

use std::iter::repeat_n;

use super::Polyhedron;
use super::cone::{Extension, MAX_RAYS, System};
use super::matrix::{Matrix, eliminate, negate, normalize};
use crate::Int;
use crate::relational::shape::{Dims, Kind, Row, Shape, support, unit};
use crate::value::Interval;

impl Polyhedron {
    /// The product of `ranges`. Few of them may have two different bounds: each doubles the vertices.
    pub(super) fn of_ranges(ranges: &[Interval]) -> Polyhedron {
        let width = ranges.len() + 1;
        let (mut constraints, mut generators) = (System::new(width), System::new(width));
        let push = |matrix: &mut Matrix, constant: Int, column: usize, coefficient: Int| {
            matrix.push_with(|cells| cells.extend(repeat_n(Int::ZERO, width)));
            let row = matrix.row_mut(matrix.len() - 1);
            row[column] = coefficient;
            row[0] = constant;
        };
        generators.rays.push_with(|cells| {
            let corner = ranges.iter().map(|range| range.low().or(range.high()).cloned());
            cells.extend([Int::ONE].into_iter().chain(corner.map(Option::unwrap_or_default)));
        });
        for (column, range) in (1..).zip(ranges) {
            if let Some(value) = range.as_constant() {
                push(&mut constraints.lines, -value, column, Int::ONE);
                continue;
            }
            range.low().inspect(|&low| push(&mut constraints.rays, -low, column, Int::ONE));
            range
                .high()
                .inspect(|&high| push(&mut constraints.rays, high.clone(), column, Int::MINUS_ONE));
            match (range.low(), range.high()) {
                (None, None) => push(&mut generators.lines, Int::ZERO, column, Int::ONE),
                (Some(_), None) => push(&mut generators.rays, Int::ZERO, column, Int::ONE),
                (None, Some(_)) => push(&mut generators.rays, Int::ZERO, column, Int::MINUS_ONE),
                (Some(_), Some(high)) => {
                    for index in 0..generators.rays.len() {
                        if generators.rays.row(index)[0].is_one() {
                            generators.rays.push_copy(index)[column] = high.clone();
                        }
                    }
                }
            }
        }
        if ranges.iter().all(|range| Polyhedron::segment_weight(range) == 1) {
            push(&mut constraints.rays, Int::ONE, 0, Int::ONE);
        }
        Polyhedron { constraints, generators }
    }

    /// The Cartesian product. Its vertices are the pairs of vertices.
    pub(super) fn times(&self, other: &Polyhedron) -> Polyhedron {
        let (left, right) = (self.dims(), other.dims());
        let width = left + right + 1;
        let pad_left = |row: &[Int], cells: &mut Vec<Int>| {
            cells.extend_from_slice(row);
            cells.extend(repeat_n(Int::ZERO, right));
        };
        let pad_right = |row: &[Int], cells: &mut Vec<Int>| {
            cells.push(row[0].clone());
            cells.extend(repeat_n(Int::ZERO, left));
            cells.extend_from_slice(&row[1..]);
        };

        // `1 >= 0` is a facet of the product just if it is one of both factors.
        let is_trivial = |row: &[Int]| support(row) == 0;
        let mut constraints = self.constraints.map(width, pad_left);
        if !other.constraints.rays.rows().any(is_trivial) {
            constraints.rays.retain(|index| !is_trivial(self.constraints.rays.row(index)));
        }
        for (kind, row) in other.constraints.rows().filter(|(_, row)| !is_trivial(row)) {
            constraints.of_kind(kind).push_with(|cells| pad_right(row, cells));
        }

        let (mine, theirs) = (self.vertices().count(), other.vertices().count());
        let directions = self.generators.rays.len() + other.generators.rays.len() - mine - theirs;
        if (mine * theirs + directions).max(constraints.rays.len()) > MAX_RAYS {
            return Polyhedron::of_constraints(width - 1, constraints.rows());
        }
        let mut generators = System::new(width);
        for (kind, row) in self.generators.rows().filter(|(_, row)| row[0].is_zero()) {
            generators.of_kind(kind).push_with(|cells| pad_left(row, cells));
        }
        for (kind, row) in other.generators.rows().filter(|(_, row)| row[0].is_zero()) {
            generators.of_kind(kind).push_with(|cells| pad_right(row, cells));
        }
        for first in self.vertices() {
            for second in other.vertices() {
                generators.rays.push_with(|cells| {
                    let start = cells.len();
                    cells.extend(first.iter().map(|n| n * &second[0]));
                    cells.extend(second[1..].iter().map(|n| n * &first[0]));
                    normalize(&mut cells[start..]);
                });
            }
        }
        Polyhedron { constraints, generators }
    }

    /// The projection on `dims`, in that order.
    pub(super) fn project(&self, dims: &[usize]) -> Polyhedron {
        let kept = dims.iter().fold(0, |set: Dims, dim| set | 1 << dim);
        let is_mixed = |row: &[Int]| support(row) & kept != 0 && support(row) & !kept != 0;
        if !self.constraints.rows().any(|(_, row)| is_mixed(row)) {
            return self.factor(dims, kept);
        }
        let mut whole = self.clone();
        let mut pending: Vec<usize> = (0..self.dims()).filter(|dim| kept >> dim & 1 == 0).collect();
        pending.retain(|&dim| !whole.substitute(dim));
        let mut extension = Extension::new(&mut whole.generators, &mut whole.constraints);
        let freed = pending
            .iter()
            .try_for_each(|&dim| extension.add(Kind::Equality, &unit(dim, self.dims())).map(drop));
        extension.finish();
        if freed.is_err() {
            let rows = whole.constraints.rows().filter(|(_, row)| support(row) & !kept == 0);
            whole = Polyhedron::of_constraints(self.dims(), rows);
        }
        whole.factor(dims, kept)
    }

    /// Frees `dim` by solving an equality for it, if there is one.
    fn substitute(&mut self, dim: usize) -> bool {
        let column = dim + 1;
        let equalities = &mut self.constraints.lines;
        let Some(index) = equalities.rows().position(|row| !row[column].is_zero()) else {
            return false;
        };
        let mut pivot: Row = equalities.row(index).iter().cloned().collect();
        equalities.retain(|other| other != index);
        if pivot[column].is_negative() {
            negate(&mut pivot);
        }
        self.constraints.for_each_row_mut(|row| eliminate(row, &pivot, column));
        self.generators.lines.push(&unit(dim, self.dims()));
        true
    }

    /// The projection on `dims`, which form the set `kept`, and which nothing relates to the rest.
    fn factor(&self, dims: &[usize], kept: Dims) -> Polyhedron {
        let width = dims.len() + 1;
        let pick = |row: &[Int], cells: &mut Vec<Int>| {
            cells.push(row[0].clone());
            cells.extend(dims.iter().map(|dim| row[dim + 1].clone()));
        };
        let mut constraints = System::new(width);
        let mut lost_facet = false;
        for (kind, row) in self.constraints.rows() {
            if support(row) & !kept == 0 {
                constraints.of_kind(kind).push_with(|cells| pick(row, cells));
            } else {
                lost_facet |= kind == Kind::Inequality;
            }
        }
        let mut result = Polyhedron { constraints, generators: self.generators.map(width, pick) };
        if dims.len() < self.dims() {
            result.generators.for_each_row_mut(normalize);
            if lost_facet {
                // The other factor may have hidden `1 >= 0`.
                result.constraints.rays.push_with(|cells| {
                    cells.push(Int::ONE);
                    cells.extend(repeat_n(Int::ZERO, dims.len()));
                });
                result.constraints.minimize(&result.generators);
            }
            result.generators.minimize(&result.constraints);
        }
        result.canonicalize();
        result
    }
}
