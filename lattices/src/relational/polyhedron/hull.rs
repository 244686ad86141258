//! Upper bounds of two polyhedra.

use super::Polyhedron;
use super::cone::{Extension, Saturation, TooLarge};
use super::matrix::{dot, negate};
use crate::Int;
use crate::relational::shape::{Constraint, Kind, Row, support, unit};

/// The facets at which the computation of a hull is given up.
const MAX_HULL_FACETS: usize = 64;

impl Polyhedron {
    /// The closed convex hull.
    fn hull(&self, other: &Polyhedron) -> Result<Polyhedron, TooLarge> {
        let size = |part: &Polyhedron| (part.generators.lines.len(), part.generators.rays.len());
        let (larger, smaller) =
            if size(self) >= size(other) { (self, other) } else { (other, self) };
        let mut result = larger.clone();
        let mut extension = Extension::new(&mut result.generators, &mut result.constraints);
        // Directions first: they make many vertices redundant.
        for directions in [true, false] {
            let rows = smaller.generators.rows().filter(|(_, row)| row[0].is_zero() == directions);
            for (kind, row) in rows {
                extension.add(kind, row)?;
                if extension.dual_rays() > MAX_HULL_FACETS {
                    return Err(TooLarge);
                }
            }
        }
        if extension.finish() {
            result.canonicalize();
        }
        Ok(result)
    }

    /// The hull if that is simple, and else a simple polyhedron around it.
    pub(super) fn upper_bound(&self, other: &Polyhedron) -> Polyhedron {
        let hull = self.hull(other).ok();
        let most = self.most_facets();

        let dims = self.dims();
        let (mut result, mut faces) = match hull {
            Some(hull) if hull.constraints.rays.len() <= most => return hull,
            Some(hull) => {
                let equalities = hull.constraints.lines.rows().map(|row| (Kind::Equality, row));
                (Polyhedron::of_constraints(dims, equalities), hull.half_spaces())
            }
            None => (self.affine_hull(other), Vec::new()),
        };
        let mut directions = self.half_spaces();
        directions.extend(other.half_spaces());
        for dim in 0..dims {
            directions
                .extend([Constraint::at_most(&unit(dim, dims), &Int::ZERO).row, unit(dim, dims)]);
        }
        faces.extend(directions.into_iter().filter_map(|mut face| {
            face[0] = self.offset(&face)?.max(other.offset(&face)?);
            Some(face)
        }));
        faces.sort_by_cached_key(|face| face[1..].iter().map(Int::bits).sum::<usize>());
        let mut extension = Extension::new(&mut result.constraints, &mut result.generators);
        let mut added = 0;
        for face in &faces {
            added += usize::from(extension.add(Kind::Inequality, face).unwrap_or(true));
            if added == most {
                break;
            }
        }
        extension.finish();
        result.canonicalize();
        result
    }

    /// The facets that a join may have. Repeated hulls breed facets with ever larger coefficients,
    /// which cost much and are rarely part of an invariant.
    fn most_facets(&self) -> usize {
        2 * self.dims() + 8
    }

    /// The least constant that makes `face` hold of every point, fractional ones too.
    fn offset(&self, face: &[Int]) -> Option<Int> {
        let slope = |generator: &[Int]| dot(&generator[1..], &face[1..]);
        let escapes = |(kind, row): (Kind, &[Int])| match kind {
            Kind::Equality => !slope(row).is_zero(),
            Kind::Inequality => row[0].is_zero() && slope(row).is_negative(),
        };
        if self.generators.rows().any(escapes) {
            return None;
        }
        self.vertices().filter_map(|vertex| (-slope(vertex)).div_ceil(&vertex[0])).max()
    }

    /// The points that meet every equality that holds of both.
    fn affine_hull(&self, other: &Polyhedron) -> Polyhedron {
        // By duality, what solves the generators, read as equalities, is the equalities.
        let span = self.generators.rows().chain(other.generators.rows());
        let mut dual = Polyhedron::universe(self.dims());
        dual.intersect(span.map(|(_, row)| (Kind::Equality, row)));
        let equalities = dual.generators.rows().map(|(_, row)| (Kind::Equality, row));
        let holds = |&(kind, row): &(Kind, &[Int])| {
            self.generators.satisfies(kind, row) && other.generators.satisfies(kind, row)
        };
        Polyhedron::of_constraints(self.dims(), equalities.filter(holds))
    }

    /// The standard widening (Halbwachs 1979), up to `limits`.
    ///
    /// It keeps the half-spaces of `self` that hold of `next`. Where the dimension grows, which it
    /// cannot do for ever, it also keeps the constraints of `next` that could replace one of them.
    pub(super) fn extrapolate(&self, next: &Polyhedron, limits: &[Constraint]) -> Polyhedron {
        let mut stable = self.half_spaces();
        let count = stable.len();
        stable.retain(|face| next.generators.satisfies(Kind::Inequality, face));
        if stable.len() == count {
            return self.clone();
        }
        let mut rows: Vec<(Kind, &[Int])> = Vec::new();
        if next.constraints.lines.len() < self.constraints.lines.len() {
            let proper = self.constraints.rows().filter(|(_, row)| support(row) != 0);
            let faces: Vec<Saturation> =
                proper.map(|(_, row)| self.generators.saturation(row)).collect();
            rows.extend(next.constraints.rows().filter(|&(kind, row)| {
                faces.contains(&self.generators.saturation(row))
                    && self.generators.satisfies(kind, row)
            }));
        }
        rows.extend(stable.iter().map(|face| (Kind::Inequality, &face[..])));
        rows.extend(limits.iter().map(|limit| (limit.kind, &limit.row[..])));
        Polyhedron::of_constraints(self.dims(), rows)
    }

    /// The constraints, with each equality as its two halves.
    fn half_spaces(&self) -> Vec<Row> {
        let mut faces = Vec::new();
        for (kind, row) in self.constraints.rows().filter(|(_, row)| support(row) != 0) {
            let mut face: Row = row.iter().cloned().collect();
            if kind == Kind::Equality {
                faces.push(face.clone());
                negate(&mut face);
            }
            faces.push(face);
        }
        faces
    }
}
