//! Domains that relate variables, and the combinators that keep them affordable.
//!
//! ```
//! use implint_lattices::relational::Polyhedra;
//! use implint_lattices::term::{Cond, Expr, Rel, Var};
//! use implint_lattices::{Domain, Lattice, State};
//!
//! let (x, y) = (Var(0), Var(1));
//! let point = |a: i64, b: i64| {
//!     let mut state = Polyhedra::top();
//!     state.assign(x, &a.into());
//!     state.assign(y, &b.into());
//!     state
//! };
//! let mut state = point(0, 10);
//! state.join_with(&point(1, 8));
//! state.assume(&Cond::compare(Expr::from(x) * 2 + y, Rel::Ne, 10));
//! assert!(state.is_bottom());
//! ```

mod guards;
mod octagon;
mod packed;
mod polyhedron;
mod product;
mod shape;
#[cfg(test)]
mod tests;

use self::octagon::Octagon;
use self::packed::Packed;
use self::polyhedron::Polyhedron;
pub use self::product::Product;
use crate::term::{Cond, Expr, Var};
use crate::value::Facts;
use crate::{Domain, Lattice, State, Thresholds};

/// Bounds on `±x ± y`, tight on the integers, within packs of up to 12 related variables, and an
/// interval for every variable.
#[derive(Clone, Debug)]
pub struct Octagons(Packed<Octagon>);

/// Linear equalities and inequalities, in exact arithmetic, within packs of up to 12 related
/// variables, and an interval for every variable.
///
/// A pack has at most 128 constraints and 128 generators, with numbers of about 256 bits. An
/// operation that would need more drops constraints instead. A join of `n` variables keeps the
/// `2n + 8` inequalities with the smallest coefficients.
#[derive(Clone, Debug)]
pub struct Polyhedra(Packed<Polyhedron>);

/// Implements the traits by the wrapped state, whose type stays private.
macro_rules! delegate {
    ($name:ident) => {
        impl Lattice for $name {
            fn bottom() -> $name {
                $name(Packed::bottom())
            }

            fn is_bottom(&self) -> bool {
                self.0.is_bottom()
            }

            fn leq(&self, other: &$name) -> bool {
                self.0.leq(&other.0)
            }

            fn join_with(&mut self, other: &$name) {
                self.0.join_with(&other.0);
            }
        }

        impl Domain for $name {
            fn top() -> $name {
                $name(Packed::top())
            }

            fn meet_with(&mut self, other: &$name) {
                self.0.meet_with(&other.0);
            }

            fn widen_with(&mut self, next: &$name, thresholds: &Thresholds) {
                self.0.widen_with(&next.0, thresholds);
            }

            fn narrow_with(&mut self, next: &$name) {
                self.0.narrow_with(&next.0);
            }
        }

        impl State for $name {
            fn assign(&mut self, var: Var, value: &Expr) {
                self.0.assign(var, value);
            }

            fn assume(&mut self, cond: &Cond) {
                self.0.assume(cond);
            }

            fn forget(&mut self, var: Var) {
                self.0.forget(var);
            }

            fn facts(&self, expr: &Expr) -> Facts {
                self.0.facts(expr)
            }

            fn refine(&mut self, var: Var, facts: &Facts) {
                self.0.refine(var, facts);
            }

            fn to_cond(&self) -> Cond {
                self.0.to_cond()
            }

            fn to_cond_about(&self, vars: &[Var]) -> Cond {
                self.0.to_cond_about(vars)
            }
        }
    };
}

delegate!(Octagons);
delegate!(Polyhedra);
