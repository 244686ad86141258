//! A shape whose dimensions are named by variables.

use smallvec::SmallVec;

use crate::Int;
use crate::relational::shape::{Constraint, Dims, Kind, Row, Shape, zero};
use crate::term::{Cond, Linear, Rel, Var};
use crate::value::Interval;

/// The variables of one pack.
pub type Vars = SmallVec<[Var; 12]>;

/// Related variables. The one that came last is last.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pack<S> {
    pub vars: Vars,
    pub shape: S,
}

/// A part of a pack that does not fall apart.
pub enum Part<S> {
    Single(Var, Interval),
    Related(Pack<S>),
}

impl<S: Shape> Pack<S> {
    pub fn single(var: Var, range: Interval) -> Pack<S> {
        Pack { vars: Vars::from_slice(&[var]), shape: S::cuboid(&[range]) }
    }

    pub fn dim(&self, var: Var) -> Option<usize> {
        self.vars.iter().position(|&other| other == var)
    }

    pub fn product(&self, other: &Pack<S>) -> Pack<S> {
        let vars = self.vars.iter().chain(&other.vars).copied().collect();
        Pack { vars, shape: self.shape.product(&other.shape) }
    }

    /// The projection on those of `vars` that it has, in their order.
    pub fn select(&self, vars: &[Var]) -> Pack<S> {
        let dims: SmallVec<[usize; 12]> = vars.iter().filter_map(|&var| self.dim(var)).collect();
        self.on_dims(&dims)
    }

    /// The projection on the variables that `keep` accepts, if there is one.
    pub fn filter(&self, keep: impl Fn(Var) -> bool) -> Option<Pack<S>> {
        let dims: SmallVec<[usize; 12]> =
            (0..self.vars.len()).filter(|&dim| keep(self.vars[dim])).collect();
        (!dims.is_empty()).then(|| self.on_dims(&dims))
    }

    fn on_dims(&self, dims: &[usize]) -> Pack<S> {
        if dims.iter().copied().eq(0..self.vars.len()) {
            return self.clone();
        }
        let vars = dims.iter().map(|&dim| self.vars[dim]).collect();
        Pack { vars, shape: self.shape.select(dims) }
    }

    /// The sets of dimensions that nothing relates to each other.
    pub fn classes(&self) -> SmallVec<[Dims; 12]> {
        let mut classes: SmallVec<[Dims; 12]> = (0..self.vars.len()).map(|dim| 1 << dim).collect();
        self.shape.for_each_link(|link| {
            if classes.len() > 1 && link & link.wrapping_sub(1) != 0 {
                let merged = classes.iter().filter(|&class| class & link != 0).sum();
                classes.retain(|class| *class & link == 0);
                classes.push(merged);
            }
        });
        classes
    }

    /// The projections on `classes`, of which this is the product.
    pub fn split(self, classes: &[Dims]) -> Vec<Part<S>> {
        if classes.len() == 1 && self.vars.len() > 1 {
            return vec![Part::Related(self)];
        }
        let part = |class: &Dims| {
            let dims: SmallVec<[usize; 12]> =
                (0..self.vars.len()).filter(|dim| class >> dim & 1 == 1).collect();
            match dims[..] {
                [dim] => Part::Single(self.vars[dim], self.shape.range_of(dim)),
                _ => Part::Related(self.on_dims(&dims)),
            }
        };
        classes.iter().map(part).collect()
    }

    /// The constant of `form`, and its terms in these variables.
    pub fn row(&self, form: &Linear) -> Row {
        let mut row = zero(self.vars.len());
        row[0] = form.constant().clone();
        for (var, coefficient) in form.terms() {
            if let Some(dim) = self.dim(*var) {
                row[dim + 1] = coefficient.clone();
            }
        }
        row
    }

    pub fn form(&self, row: &[Int]) -> Linear {
        Linear::new(self.vars.iter().copied().zip(row[1..].iter().cloned()), row[0].clone())
    }

    /// One condition for each constraint.
    pub fn conds(&self) -> impl Iterator<Item = Cond> {
        self.shape.constraints().into_iter().map(|constraint| match constraint.tightened() {
            Ok(Constraint { kind: Kind::Equality, row }) => self.form(&row).to_cond(Rel::Eq),
            Ok(Constraint { kind: Kind::Inequality, row }) => self.form(&row).to_cond(Rel::Ge),
            Err(_) => Cond::FALSE,
        })
    }
}
