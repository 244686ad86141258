//! One convex polyhedron, kept both as constraints and as generators.
//!
//! It is the cone over its points in one more dimension, column 0. There a constraint has its
//! constant, a vertex its positive denominator, and a direction 0. Both sides are always minimal,
//! and the constraints are reduced by the equalities, which makes them unique.

mod cone;
mod dimensions;
mod hull;
mod matrix;
#[cfg(test)]
mod tests;

use std::cmp::Ordering;

use self::cone::{Extension, System, is_oversized};
use self::matrix::{combine, dot, negate, normalize};
use super::shape::{
    Constraint, Dims, Empty, Kind, Shape, content, join_of_sides, support, unit, zero,
};
use crate::Int;
use crate::value::Interval;

/// The rounds of integer cuts after a guard. Each can make another vertex fractional, without end.
const ROUNDINGS: usize = 3;

/// A convex polyhedron that is not empty.
#[derive(Clone, Debug)]
pub struct Polyhedron {
    constraints: System,
    generators: System,
}

impl Polyhedron {
    fn universe(dims: usize) -> Polyhedron {
        let mut origin = zero(dims);
        origin[0] = Int::ONE;
        let mut constraints = System::new(dims + 1);
        constraints.rays.push(&origin);
        let mut generators = constraints.clone();
        (0..dims).for_each(|dim| generators.lines.push(&unit(dim, dims)));
        Polyhedron { constraints, generators }
    }

    /// The polyhedron of as many of `rows` as the limits allow, or of none if they conflict.
    fn of_constraints<'a>(
        dims: usize,
        rows: impl IntoIterator<Item = (Kind, &'a [Int])>,
    ) -> Polyhedron {
        let mut result = Polyhedron::universe(dims);
        result.intersect(rows);
        if result.vertices().next().is_some() { result } else { Polyhedron::universe(dims) }
    }

    fn dims(&self) -> usize {
        self.constraints.width() - 1
    }

    /// Adds as many of `rows` as the limits allow, and tells whether that changed anything.
    fn intersect<'a>(&mut self, rows: impl IntoIterator<Item = (Kind, &'a [Int])>) -> bool {
        let mut extension = Extension::new(&mut self.constraints, &mut self.generators);
        for (kind, row) in rows {
            // Leaving a constraint out is sound.
            extension.add(kind, row).ok();
        }
        let changed = extension.finish();
        if changed {
            self.constraints.rays.reduce_by(&self.constraints.lines);
        }
        changed
    }

    fn canonicalize(&mut self) {
        self.constraints.lines.echelon();
        self.constraints.rays.reduce_by(&self.constraints.lines);
    }

    fn vertices(&self) -> impl Iterator<Item = &[Int]> {
        self.generators.rays.rows().filter(|ray| !ray[0].is_zero())
    }

    /// Constraints that cut off no integer point, but some fractional vertex.
    fn integer_cuts(&self) -> Result<Vec<Constraint>, Empty> {
        let mut cuts = Vec::new();
        for (kind, row) in self.constraints.rows() {
            if content(&row[1..]) > Int::ONE {
                cuts.push(Constraint { kind, row: row.iter().cloned().collect() }.tightened()?);
            }
        }
        for dim in 0..self.dims() {
            let fractional = || self.vertices().filter(|vertex| !vertex[0].is_one());
            if fractional().all(|vertex| vertex[dim + 1].is_zero()) {
                continue;
            }
            let (least, most) = self.extremes(|generator| generator[dim + 1].clone());
            let least =
                least.filter(|n| fractional().any(|vertex| vertex[dim + 1] < n * &vertex[0]));
            let most = most.filter(|n| fractional().any(|vertex| vertex[dim + 1] > n * &vertex[0]));
            cuts.extend(least.map(|least| Constraint::at_least(&unit(dim, self.dims()), &least)));
            cuts.extend(most.map(|most| Constraint::at_most(&unit(dim, self.dims()), &most)));
        }
        Ok(cuts)
    }

    /// The least and the greatest value of a form, rounded inward.
    fn extremes(&self, form: impl Fn(&[Int]) -> Int) -> (Option<Int>, Option<Int>) {
        if self.generators.lines.rows().any(|line| !form(line).is_zero()) {
            return (None, None);
        }
        // Each is a value with its denominator.
        let (mut least, mut most) = (None::<(Int, &Int)>, None::<(Int, &Int)>);
        let (mut falls, mut rises) = (false, false);
        for ray in self.generators.rays.rows() {
            let (value, denominator) = (form(ray), &ray[0]);
            let order =
                |(other, scale): &(Int, &Int)| compare_fractions(&value, denominator, other, scale);
            if denominator.is_zero() {
                falls |= value.is_negative();
                rises |= value.is_positive();
            } else if least.is_none() {
                (least, most) = (Some((value.clone(), denominator)), Some((value, denominator)));
            } else if least.as_ref().is_some_and(|least| order(least).is_lt()) {
                least = Some((value, denominator));
            } else if most.as_ref().is_some_and(|most| order(most).is_gt()) {
                most = Some((value, denominator));
            }
        }
        let rounded = |bound: Option<(Int, &Int)>, divide: fn(&Int, &Int) -> Option<Int>| {
            bound.and_then(
                |(value, scale)| if scale.is_one() { Some(value) } else { divide(&value, scale) },
            )
        };
        (
            rounded(least.filter(|_| !falls), Int::div_ceil),
            rounded(most.filter(|_| !rises), Int::div_floor),
        )
    }
}

/// How `a / b` compares with `c / d`, where the denominators are positive.
#[inline]
fn compare_fractions(a: &Int, b: &Int, c: &Int, d: &Int) -> Ordering {
    let wide = |n: &Int| n.to_i64().map(i128::from);
    let small = || Some((wide(a)? * wide(d)?).cmp(&(wide(c)? * wide(b)?)));
    small().unwrap_or_else(|| (a * d).cmp(&(c * b)))
}

impl PartialEq for Polyhedron {
    fn eq(&self, other: &Polyhedron) -> bool {
        let (mine, theirs) = (&self.constraints, &other.constraints);
        (mine.lines.len(), mine.rays.len()) == (theirs.lines.len(), theirs.rays.len())
            && mine.rows().all(|row| theirs.rows().any(|other| row == other))
    }
}

impl Eq for Polyhedron {}

impl Shape for Polyhedron {
    const MAX_VARS: usize = 12;

    fn cuboid(ranges: &[Interval]) -> Polyhedron {
        Polyhedron::of_ranges(ranges)
    }

    fn weight(&self) -> usize {
        self.vertices().count()
    }

    fn segment_weight(range: &Interval) -> usize {
        1 + usize::from(range.low().zip(range.high()).is_some_and(|(least, most)| least < most))
    }

    fn product(&self, other: &Polyhedron) -> Polyhedron {
        self.times(other)
    }

    fn select(&self, dims: &[usize]) -> Polyhedron {
        self.project(dims)
    }

    fn define(&mut self, form: &[Int]) {
        let width = self.constraints.width() + 1;
        if is_oversized(form) || self.generators.rows().any(|(_, row)| is_oversized(row)) {
            *self = self.times(&Polyhedron::universe(1));
            return;
        }
        self.generators = self.generators.map(width, |row, cells| {
            cells.extend_from_slice(row);
            cells.push(dot(row, form));
        });
        self.constraints = self.constraints.map(width, |row, cells| {
            cells.extend_from_slice(row);
            cells.push(Int::ZERO);
        });
        self.constraints.lines.push_with(|cells| {
            cells.extend(form.iter().map(|n| -n));
            cells.push(Int::ONE);
        });
        self.constraints.lines.echelon();
    }

    fn update(&mut self, dim: usize, form: &[Int]) {
        let column = dim + 1;
        let is_shift = form[column].is_one() && support(form) == 1 << dim;
        self.generators.for_each_row_mut(|row| {
            row[column] = dot(row, form);
            if !row[0].is_one() {
                normalize(row);
            }
        });
        // With `new = a * old + rest`, a constraint's `old` becomes `(new - rest) / a`.
        let mut inverse = zero(self.dims());
        inverse.clone_from_slice(form);
        inverse[column] -= Int::ONE;
        if form[column].is_negative() {
            negate(&mut inverse);
        }
        let scale = form[column].abs();
        self.constraints.for_each_row_mut(|row| {
            if !row[column].is_zero() {
                combine(row, &scale, &row[column].clone(), &inverse);
            }
        });
        if !is_shift {
            self.canonicalize();
        }
        if self.constraints.rows().chain(self.generators.rows()).any(|(_, row)| is_oversized(row)) {
            let rows = self.constraints.rows().filter(|(_, row)| row[column].is_zero());
            *self = Polyhedron::of_constraints(self.dims(), rows);
        }
    }

    fn constrain(&mut self, constraints: &[Constraint]) -> Result<(), Empty> {
        let mut changed = self.intersect(constraints.iter().map(|c| (c.kind, &c.row[..])));
        for _ in 0..ROUNDINGS {
            if changed && !self.is_integral() {
                let cuts = self.integer_cuts()?;
                changed = self.intersect(cuts.iter().map(|cut| (cut.kind, &cut.row[..])));
            }
        }
        self.vertices().next().map(drop).ok_or(Empty)
    }

    fn is_integral(&self) -> bool {
        self.vertices().all(|vertex| vertex[0].is_one())
    }

    fn has_strides(&self) -> bool {
        self.constraints.lines.rows().any(|row| row[1..].iter().any(|n| n.bits() > 1))
    }

    fn exclude(&mut self, form: &[Int]) -> Result<(), Empty> {
        // The hull of the two sides has every vertex that lies in one of them.
        if self.vertices().any(|vertex| dot(vertex, form).abs() < vertex[0]) {
            *self = join_of_sides(self, form)?;
        }
        Ok(())
    }

    fn range(&self, form: &[Int]) -> Interval {
        let (least, most) = self.extremes(|generator| dot(generator, form));
        Interval::new(least, most)
    }

    fn range_of(&self, dim: usize) -> Interval {
        let (least, most) = self.extremes(|generator| generator[dim + 1].clone());
        Interval::new(least, most)
    }

    fn includes(&self, other: &Polyhedron) -> bool {
        self.constraints.rows().all(|(kind, row)| other.generators.satisfies(kind, row))
    }

    fn join(&self, other: &Polyhedron) -> Polyhedron {
        self.upper_bound(other)
    }

    fn widen(&self, next: &Polyhedron, limits: &[Constraint]) -> Polyhedron {
        self.extrapolate(next, limits)
    }

    fn constraints(&self) -> Vec<Constraint> {
        let proper = self.constraints.rows().filter(|(_, row)| support(row) != 0);
        proper.map(|(kind, row)| Constraint { kind, row: row.iter().cloned().collect() }).collect()
    }

    fn for_each_link(&self, mut visit: impl FnMut(Dims)) {
        self.constraints.rows().for_each(|(_, row)| visit(support(row)));
    }
}
