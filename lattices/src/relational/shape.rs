//! What packing asks of a relation between a few integers.

use std::fmt::Debug;

use smallvec::{SmallVec, smallvec};

use crate::Int;
use crate::value::Interval;

/// A linear form over the dimensions of a shape: the constant, then one coefficient for each.
pub type Row = SmallVec<[Int; 8]>;

/// A set of dimensions, one bit each.
pub type Dims = u32;

/// The most bits in a number that a shape takes in. Intervals keep the larger bounds.
pub const MAX_BITS: usize = 256;

/// How a linear form compares with zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// It is zero.
    Equality,
    /// It is at least zero.
    Inequality,
}

/// A linear form that is zero, or at least zero.
#[derive(Clone, Debug)]
pub struct Constraint {
    pub kind: Kind,
    pub row: Row,
}

/// No integer point is left.
#[derive(Debug)]
pub struct Empty;

/// A convex set of integer points, never known to be empty. Past its limits, an operation gives a
/// larger set than the best one.
pub trait Shape: Clone + Debug + Eq {
    /// The most variables that one pack may relate.
    const MAX_VARS: usize;

    /// The shape whose dimensions lie in `ranges`, none of which is empty.
    fn cuboid(ranges: &[Interval]) -> Self;

    /// A measure of cost that [`Shape::product`] multiplies.
    fn weight(&self) -> usize;

    /// The weight of a [`Shape::cuboid`] of one dimension.
    fn segment_weight(range: &Interval) -> usize;

    /// The dimensions of `self`, then those of `other`, unrelated.
    fn product(&self, other: &Self) -> Self;

    /// The projection on `dims`, in that order.
    fn select(&self, dims: &[usize]) -> Self;

    /// Adds a last dimension that equals `form`.
    fn define(&mut self, form: &[Int]);

    /// Replaces `dim` by `form`, in which it occurs.
    fn update(&mut self, dim: usize, form: &[Int]);

    /// Keeps at least the points that meet all of `constraints`.
    fn constrain(&mut self, constraints: &[Constraint]) -> Result<(), Empty>;

    /// Whether every vertex is an integer point, as far as that matters to its bounds.
    fn is_integral(&self) -> bool {
        true
    }

    /// Whether an equality may fix the residue of a dimension, as `x = 2 * y` does.
    fn has_strides(&self) -> bool {
        false
    }

    /// Removes what it can of the points where `form` is zero, given that it takes both signs.
    fn exclude(&mut self, form: &[Int]) -> Result<(), Empty>;

    /// The values that `form` may take.
    fn range(&self, form: &[Int]) -> Interval;

    /// The values that `dim` may take.
    fn range_of(&self, dim: usize) -> Interval;

    /// Whether this is known to hold every point of `other`.
    fn includes(&self, other: &Self) -> bool;

    /// An upper bound of both.
    fn join(&self, other: &Self) -> Self;

    /// An upper bound of both that keeps what is stable. `limits` hold of both, and are kept too.
    fn widen(&self, next: &Self, limits: &[Constraint]) -> Self;

    /// Constraints that describe the shape, none of which follows from the others.
    fn constraints(&self) -> Vec<Constraint>;

    /// Calls `visit` on sets of dimensions. The shape is the product of its projections on the
    /// classes that these sets link.
    fn for_each_link(&self, visit: impl FnMut(Dims));
}

impl Constraint {
    /// `form >= 0`.
    pub fn non_negative(row: Row) -> Constraint {
        Constraint { kind: Kind::Inequality, row }
    }

    /// `form >= least`.
    pub fn at_least(form: &[Int], least: &Int) -> Constraint {
        let mut row: Row = form.iter().cloned().collect();
        row[0] -= least;
        Constraint::non_negative(row)
    }

    /// `form <= most`.
    pub fn at_most(form: &[Int], most: &Int) -> Constraint {
        let mut row: Row = form.iter().map(|n| -n).collect();
        row[0] += most;
        Constraint::non_negative(row)
    }

    /// The bounds of `wanted` that `known` does not give already, on dimension `dim` of `dims`.
    pub fn bounds(
        dim: usize,
        dims: usize,
        wanted: &Interval,
        known: &Interval,
    ) -> impl Iterator<Item = Constraint> + use<> {
        let least = wanted.low().filter(|&n| known.low().is_none_or(|old| old < n));
        let most = wanted.high().filter(|&n| known.high().is_none_or(|old| old > n));
        let least = least.map(|n| Constraint::at_least(&unit(dim, dims), n));
        least.into_iter().chain(most.map(|n| Constraint::at_most(&unit(dim, dims), n)))
    }

    /// The same integer points, with coefficients that have no common factor.
    pub fn tightened(mut self) -> Result<Constraint, Empty> {
        let content = content(&self.row[1..]);
        let solvable = match self.kind {
            Kind::Equality => self.row[0].is_multiple_of(&content),
            Kind::Inequality => !(content.is_zero() && self.row[0].is_negative()),
        };
        divide(&mut self.row, &content);
        if solvable { Ok(self) } else { Err(Empty) }
    }
}

/// The form that is 0 everywhere.
pub fn zero(dims: usize) -> Row {
    smallvec![Int::ZERO; dims + 1]
}

/// The form that is dimension `dim` of `dims`.
pub fn unit(dim: usize, dims: usize) -> Row {
    let mut row = zero(dims);
    row[dim + 1] = Int::ONE;
    row
}

/// The dimensions that occur in `form`.
pub fn support(form: &[Int]) -> Dims {
    form[1..].iter().enumerate().fold(0, |dims, (dim, n)| dims | Dims::from(!n.is_zero()) << dim)
}

/// The greatest common divisor of `numbers`, which is 0 if all are.
pub fn content(numbers: &[Int]) -> Int {
    let mut gcd = Int::ZERO;
    for number in numbers.iter().filter(|number| !number.is_zero()) {
        gcd = number.gcd(&gcd);
        if gcd.is_one() {
            break;
        }
    }
    gcd
}

/// Divides by `divisor` if that is above 1, rounding down.
pub fn divide(numbers: &mut [Int], divisor: &Int) {
    if *divisor > Int::ONE {
        for number in numbers.iter_mut().filter(|number| !number.is_zero()) {
            *number = number.div_euclid(divisor).unwrap_or_default();
        }
    }
}

/// The join of the parts of `shape` where `form` is positive and where it is negative.
pub fn join_of_sides<S: Shape>(shape: &S, form: &[Int]) -> Result<S, Empty> {
    let side = |constraint: Constraint| {
        let mut side = shape.clone();
        side.constrain(&[constraint]).map(|()| side)
    };
    let above = side(Constraint::at_least(form, &Int::ONE));
    match (above, side(Constraint::at_most(form, &Int::MINUS_ONE))) {
        (Ok(above), Ok(below)) => Ok(above.join(&below)),
        (above, below) => above.or(below),
    }
}
