//! The two descriptions must agree, and be minimal, after every operation.

use super::*;
use crate::relational::shape::Row;
use crate::relational::tests::Random;

fn assert_canonical(shape: &Polyhedron, context: &str) {
    let rebuilt = Polyhedron::of_constraints(shape.dims(), shape.constraints.rows());
    let size = |shape: &Polyhedron| (shape.generators.lines.len(), shape.generators.rays.len());
    assert!(shape.includes(shape), "{context}: a generator lies outside");
    assert!(rebuilt == *shape, "{context}: the constraints are not canonical");
    assert_eq!(size(&rebuilt), size(shape), "{context}: generators are missing or redundant");
}

fn cuboid(random: &mut Random, dims: usize) -> Polyhedron {
    let range = |_| {
        let (low, length) = (random.below(5) as i64 - 2, random.below(3) as i64);
        let mut maybe = |bound: i64| (random.below(4) > 0).then(|| bound.into());
        Interval::new(maybe(low), maybe(low + length))
    };
    Polyhedron::cuboid(&Vec::from_iter((0..dims).map(range)))
}

#[test]
fn both_descriptions_stay_minimal_and_in_agreement() {
    for seed in 0..300 {
        let random = &mut Random(seed);
        let mut shape = cuboid(random, 2);
        for round in 0..10 {
            let (dims, before) = (shape.dims(), shape.clone());
            let form: Row = (0..=dims).map(|_| ((random.below(9) as i64 - 4) / 2).into()).collect();
            let dim = random.below(dims);
            match random.below(7) {
                0 if dims < 4 => shape = shape.product(&cuboid(random, 1)),
                1 if dims < 4 => shape.define(&form),
                2 if dims > 1 => {
                    shape = shape.select(&Vec::from_iter((0..dims).rev().filter(|&d| d != dim)))
                }
                3 if !form[dim + 1].is_zero() => shape.update(dim, &form),
                4 => {
                    let other = cuboid(random, dims);
                    shape = shape.join(&other);
                    assert!(shape.includes(&before) && shape.includes(&other), "seed {seed}");
                }
                _ => {
                    let kind = if round % 4 == 3 { Kind::Equality } else { Kind::Inequality };
                    if shape.constrain(&[Constraint { kind, row: form }]).is_err() {
                        break;
                    }
                    assert!(before.includes(&shape), "seed {seed}");
                }
            }
            assert_canonical(&shape, &format!("seed {seed}, round {round}"));
        }
    }
}

#[test]
fn a_join_with_too_many_facets_keeps_its_equalities_and_bounds() {
    let point = |x: i64| {
        Polyhedron::cuboid(
            &[x, x * x, 2 * x + 1].map(|n| Interval::new(Some(n.into()), Some(n.into()))),
        )
    };
    let shape = (1..100).fold(point(0), |shape, x| shape.join(&point(x)));
    assert!((0..100).all(|x| shape.includes(&point(x))));
    assert!(shape.constraints.rays.len() <= 14);
    assert_eq!(shape.constraints.lines.len(), 1);
    assert_eq!(shape.range_of(1), Interval::new(Some(0.into()), Some((99 * 99).into())));
}
