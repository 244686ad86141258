//! Upper bounds of two polyhedra.

use super::Polyhedron;
use super::cone::{Extension, Saturation, TooLarge};
use super::matrix::{dot, negate};
use crate::Int;
use crate::relational::shape::{Constraint, Kind, Row, support};

impl Polyhedron {
    /// The closed convex hull.
    pub(super) fn hull(&self, other: &Polyhedron) -> Result<Polyhedron, TooLarge> {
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
            }
        }
        if extension.finish() {
            result.canonicalize();
        }
        Ok(result)
    }

    /// The equalities of the hull, and the faces of both, each moved outward until both lie inside.
    pub(super) fn weak_hull(&self, other: &Polyhedron) -> Polyhedron {
        let span = self.generators.rows().chain(other.generators.rows());
        let mut flat = Polyhedron::universe(self.dims());
        flat.intersect(span.map(|(_, row)| (Kind::Equality, row)));
        // By duality, what solves the generators read as equalities is the hull's equalities.
        let equalities = flat.generators.rows().map(|(_, row)| row).filter(|row| {
            [self, other].iter().all(|part| part.generators.satisfies(Kind::Equality, row))
        });

        let mut faces: Vec<Row> = Vec::new();
        for (owner, guest) in [(self, other), (other, self)] {
            for mut face in owner.half_spaces() {
                if let (Some(least), _) = guest.extremes(|generator| dot(generator, &face)) {
                    face[0] -= least.min(Int::ZERO);
                    // The bound was rounded inward, and `leq` must see fractional vertices inside too.
                    if !guest.generators.satisfies(Kind::Inequality, &face) {
                        face[0] += Int::ONE;
                    }
                    faces.push(face);
                }
            }
        }
        faces.sort_by_key(|face| support(face).count_ones());
        let equalities = equalities.map(|row| (Kind::Equality, row));
        let faces = faces.iter().map(|face| (Kind::Inequality, &face[..]));
        Polyhedron::of_constraints(self.dims(), equalities.chain(faces))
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
