//! One octagon: bounds on each dimension, and on the sum and the difference of each two.
//!
//! See Miné, "The octagon abstract domain" (2006).

mod bounds;

use smallvec::SmallVec;

use self::bounds::{Bound, Bounds, is_within, sum};
use super::shape::{Constraint, Dims, Empty, Kind, Row, Shape, join_of_sides, support, zero};
use crate::Int;
use crate::value::Interval;

/// An octagon that has an integer point.
#[derive(Clone, Debug)]
pub struct Octagon {
    closed: Bounds,
    /// What a widening left, before closure. The next one starts from it, since closure can bring
    /// back a dropped bound, a little larger each time.
    widened: Option<Bounds>,
}

/// A sum of positive multiples of nodes.
type Terms = SmallVec<[(usize, Int); 4]>;

fn terms(form: &[Int]) -> Terms {
    let present = form[1..].iter().enumerate().filter(|(_, n)| !n.is_zero());
    present.map(|(dim, n)| (2 * dim + usize::from(n.is_negative()), n.abs())).collect()
}

fn negated(form: &[Int]) -> Row {
    form.iter().map(|n| -n).collect()
}

/// `form + factor * node`.
fn plus(mut form: Row, factor: &Int, node: usize) -> Row {
    form[node / 2 + 1] += if node & 1 == 0 { factor.clone() } else { -factor };
    form
}

impl Octagon {
    fn dims(&self) -> usize {
        self.closed.nodes() / 2
    }

    fn unclosed(&self) -> &Bounds {
        self.widened.as_ref().unwrap_or(&self.closed)
    }

    /// A bound on `form`, from related pairs of its terms, and then from the terms that are left.
    fn upper(&self, form: &[Int]) -> Bound {
        let mut terms = terms(form);
        let mut total = form[0].clone();
        for first in 0..terms.len() {
            for second in first + 1..terms.len() {
                let (from, to) = (terms[first].0, terms[second].0 ^ 1);
                let shared = (&terms[first].1).min(&terms[second].1).clone();
                if !shared.is_zero() && self.closed.relates(from, to) {
                    total += &shared * self.closed.get(from, to).as_ref()?;
                    terms[first].1 -= &shared;
                    terms[second].1 -= &shared;
                }
            }
            if !terms[first].1.is_zero() {
                total += &terms[first].1 * self.closed.single(terms[first].0)?;
            }
        }
        Some(total)
    }

    /// Adds what `form >= 0` says of each of its terms, and of each two.
    fn assume_non_negative(&mut self, form: &Row) -> Result<(), Empty> {
        if self.upper(form).is_some_and(|most| most.is_negative()) {
            return Err(Empty);
        }
        let terms = terms(&negated(form));
        for (index, (first, size)) in terms.iter().enumerate() {
            for (second, other_size) in &terms[..index] {
                let shared = size.min(other_size);
                let rest = plus(plus(form.clone(), shared, *first), shared, *second);
                let bound = self.upper(&rest).and_then(|most| most.div_floor(shared));
                self.closed.add(*first, second ^ 1, &bound)?;
            }
            let rest = plus(form.clone(), size, *first);
            let bound = self.upper(&rest).and_then(|most| most.div_floor(size));
            self.closed.add(*first, first ^ 1, &sum(&bound, &bound))?;
        }
        Ok(())
    }

    /// `from - to <= bound`, or the equality, as a constraint.
    fn constraint(&self, kind: Kind, from: usize, to: usize) -> Option<Constraint> {
        let mut row = plus(plus(zero(self.dims()), &Int::MINUS_ONE, from), &Int::ONE, to);
        row[0] = self.closed.get(from, to).clone()?;
        Some(Constraint { kind, row })
    }
}

impl From<Bounds> for Octagon {
    fn from(closed: Bounds) -> Octagon {
        Octagon { closed, widened: None }
    }
}

impl PartialEq for Octagon {
    fn eq(&self, other: &Octagon) -> bool {
        self.closed == other.closed
    }
}

impl Eq for Octagon {}

impl Shape for Octagon {
    const MAX_VARS: usize = 12;

    fn cuboid(ranges: &[Interval]) -> Octagon {
        let bounds = |range: &Interval| [range.high().cloned(), range.low().map(|least| -least)];
        let singles: Vec<Bound> = ranges.iter().flat_map(bounds).collect();
        Bounds::from_fn(singles.len(), |from, to| sum(&singles[from], &singles[to ^ 1])).into()
    }

    fn weight(&self) -> usize {
        1
    }

    fn segment_weight(_: &Interval) -> usize {
        1
    }

    fn product(&self, other: &Octagon) -> Octagon {
        let split = self.closed.nodes();
        let singles: Vec<Bound> = [&self.closed, &other.closed]
            .iter()
            .flat_map(|part| (0..part.nodes()).map(|node| part.single(node)))
            .collect();
        let combine = |left: &Bounds, right: &Bounds| {
            Bounds::from_fn(singles.len(), |from, to| match (from < split, to < split) {
                (true, true) => left.get(from, to).clone(),
                (false, false) => right.get(from - split, to - split).clone(),
                _ => sum(&singles[from], &singles[to ^ 1]),
            })
        };
        let is_widened = self.widened.is_some() || other.widened.is_some();
        Octagon {
            closed: combine(&self.closed, &other.closed),
            widened: is_widened.then(|| combine(self.unclosed(), other.unclosed())),
        }
    }

    fn select(&self, dims: &[usize]) -> Octagon {
        let old = |node: usize| 2 * dims[node / 2] + node % 2;
        let pick = |bounds: &Bounds| {
            Bounds::from_fn(2 * dims.len(), |from, to| bounds.get(old(from), old(to)).clone())
        };
        Octagon { closed: pick(&self.closed), widened: self.widened.as_ref().map(pick) }
    }

    fn define(&mut self, form: &[Int]) {
        let new = self.closed.nodes();
        let old = |from, to| {
            if from < new && to < new { self.closed.get(from, to).clone() } else { None }
        };
        let mut bounds = Bounds::from_fn(new + 2, old);
        for (node, value) in [(new, form.iter().cloned().collect()), (new + 1, negated(form))] {
            let most = self.upper(&value);
            bounds.record(node, node ^ 1, &sum(&most, &most));
            for other in 0..new {
                bounds.record(
                    node,
                    other,
                    &self.upper(&plus(value.clone(), &Int::MINUS_ONE, other)),
                );
            }
        }
        *self = match bounds.close() {
            Ok(()) => bounds.into(),
            Err(Empty) => Bounds::from_fn(new + 2, old).into(),
        };
    }

    fn update(&mut self, dim: usize, form: &[Int]) {
        if form[dim + 1].is_one() && support(form) == 1 << dim {
            let shift = |node: usize| match node ^ (2 * dim) {
                0 => form[0].clone(),
                1 => -&form[0],
                _ => Int::ZERO,
            };
            let shifted =
                |from, to| Some(self.closed.get(from, to).as_ref()? + shift(from) - shift(to));
            *self = Bounds::from_fn(self.closed.nodes(), shifted).into();
        } else {
            let mut dims: Vec<usize> = (0..self.dims()).collect();
            dims[dim] = self.dims();
            self.define(form);
            *self = self.select(&dims);
        }
    }

    fn constrain(&mut self, constraints: &[Constraint]) -> Result<(), Empty> {
        self.widened = None;
        for Constraint { kind, row } in constraints {
            self.assume_non_negative(row)?;
            if *kind == Kind::Equality {
                self.assume_non_negative(&negated(row))?;
            }
        }
        Ok(())
    }

    fn exclude(&mut self, form: &[Int]) -> Result<(), Empty> {
        if support(form).count_ones() <= 2 {
            *self = join_of_sides(self, form)?;
        }
        Ok(())
    }

    fn range(&self, form: &[Int]) -> Interval {
        Interval::new(self.upper(&negated(form)).map(|n| -n), self.upper(form))
    }

    fn range_of(&self, dim: usize) -> Interval {
        Interval::new(self.closed.single(2 * dim + 1).map(|n| -n), self.closed.single(2 * dim))
    }

    fn includes(&self, other: &Octagon) -> bool {
        other.closed.is_within(&self.closed)
    }

    fn join(&self, other: &Octagon) -> Octagon {
        let larger = |from, to| {
            Some(
                self.closed
                    .get(from, to)
                    .as_ref()?
                    .max(other.closed.get(from, to).as_ref()?)
                    .clone(),
            )
        };
        Bounds::from_fn(self.closed.nodes(), larger).into()
    }

    fn widen(&self, next: &Octagon, limits: &[Constraint]) -> Octagon {
        let stable = Bounds::from_fn(self.closed.nodes(), |from, to| {
            let old = self.unclosed().get(from, to);
            old.clone().filter(|_| is_within(next.closed.get(from, to), old))
        });
        let mut result = Octagon::from(stable.clone());
        match result.closed.close().and_then(|()| result.constrain(limits)) {
            Ok(()) => Octagon { widened: Some(stable), ..result },
            Err(Empty) => self.clone(),
        }
    }

    fn constraints(&self) -> Vec<Constraint> {
        let bounds = &self.closed;
        let is_fixed =
            |from, to| sum(bounds.get(from, to), bounds.get(to, from)) == Some(Int::ZERO);
        let mut constraints = Vec::new();
        // The nodes that no equality ties to a constant or to an earlier one.
        let mut free: Vec<usize> = Vec::new();
        for node in (0..bounds.nodes()).step_by(2) {
            match [node ^ 1].iter().chain(&free).find(|&&other| is_fixed(node, other)) {
                Some(&other) => constraints.extend(self.constraint(Kind::Equality, node, other)),
                None => free.extend([node, node ^ 1]),
            }
        }
        for &from in &free {
            for &to in
                free.iter().filter(|&&to| to == from ^ 1 || to < from && bounds.relates(from, to))
            {
                let is_path = |&middle: &usize| {
                    let path = sum(bounds.get(from, middle), bounds.get(middle, to));
                    middle != from && middle != to && is_within(&path, bounds.get(from, to))
                };
                if !free.iter().any(is_path) {
                    constraints.extend(self.constraint(Kind::Inequality, from, to));
                }
            }
        }
        constraints
    }

    fn for_each_link(&self, mut visit: impl FnMut(Dims)) {
        for from in 0..self.closed.nodes() {
            let related = (0..from).filter(|&to| self.closed.relates(from, to));
            visit(related.fold(1 << (from / 2), |dims, to| dims | 1 << (to / 2)));
        }
    }
}
