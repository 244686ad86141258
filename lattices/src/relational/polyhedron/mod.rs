//! One convex polyhedron, kept both as constraints and as generators.
//!
//! It is the cone over its points in one more dimension, column 0. There a constraint has its
//! constant, a vertex its positive denominator, and a direction 0. Both sides are always minimal,
//! and the constraints are reduced by the equalities, which makes them unique.

mod cone;
mod dimensions;
mod hull;
mod matrix;

use self::cone::{Extension, System, is_oversized};
use self::matrix::{combine, dot, negate, normalize};
use super::shape::{
    Constraint, Dims, Empty, Kind, Shape, content, join_of_sides, support, unit, zero,
};
use crate::Int;
use crate::value::Interval;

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
            let (least, most) = self.extremes(|generator| generator[dim + 1].clone());
            let form = unit(dim, self.dims());
            cuts.extend(least.map(|least| Constraint::at_least(&form, &least)));
            cuts.extend(most.map(|most| Constraint::at_most(&form, &most)));
        }
        Ok(cuts)
    }

    /// The least and the greatest value of a form, rounded inward.
    fn extremes(&self, form: impl Fn(&[Int]) -> Int) -> (Option<Int>, Option<Int>) {
        if self.generators.lines.rows().any(|line| !form(line).is_zero()) {
            return (None, None);
        }
        let (mut least, mut most) = (None::<Int>, None::<Int>);
        let (mut falls, mut rises) = (false, false);
        for ray in self.generators.rays.rows() {
            let value = form(ray);
            let (up, down) = if ray[0].is_one() {
                (value.clone(), value)
            } else if let Some(rounded) = value.div_ceil(&ray[0]).zip(value.div_floor(&ray[0])) {
                rounded
            } else {
                falls |= value.is_negative();
                rises |= value.is_positive();
                continue;
            };
            if least.as_ref().is_none_or(|least| up < *least) {
                least = Some(up);
            }
            if most.as_ref().is_none_or(|most| down > *most) {
                most = Some(down);
            }
        }
        (least.filter(|_| !falls), most.filter(|_| !rises))
    }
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

    fn segment(range: &Interval) -> Polyhedron {
        let (mut constraints, mut generators) = (System::new(2), System::new(2));
        let (one, zero) = (|| Int::ONE, || Int::ZERO);
        match (range.low(), range.high()) {
            (None, None) => return Polyhedron::universe(1),
            (Some(least), Some(most)) if least == most => {
                constraints.lines.push(&[-least, one()]);
                constraints.rays.push(&[one(), zero()]);
                generators.rays.push(&[one(), least.clone()]);
            }
            (least, most) => {
                for (bound, inward) in [(least, Int::ONE), (most, Int::MINUS_ONE)] {
                    let (constraint, generator) = match bound {
                        Some(bound) => ([-(bound * &inward), inward], [one(), bound.clone()]),
                        None => ([one(), zero()], [zero(), -inward]),
                    };
                    constraints.rays.push(&constraint);
                    generators.rays.push(&generator);
                }
            }
        }
        Polyhedron { constraints, generators }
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
        if self.intersect(constraints.iter().map(|c| (c.kind, &c.row[..]))) {
            self.round()?;
        }
        Ok(())
    }

    fn is_integral(&self) -> bool {
        self.vertices().all(|vertex| vertex[0].is_one())
    }

    fn round(&mut self) -> Result<(), Empty> {
        if !self.is_integral() {
            let cuts = self.integer_cuts()?;
            self.intersect(cuts.iter().map(|cut| (cut.kind, &cut.row[..])));
        }
        self.vertices().next().map(drop).ok_or(Empty)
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
        self.hull(other).unwrap_or_else(|_| self.weak_hull(other))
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
