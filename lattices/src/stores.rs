//! What a domain of whole stores offers.

use crate::Domain;
use crate::term::{Cond, Expr, Var};
use crate::value::Facts;

/// A domain that describes sets of stores, which give an integer to every [`Var`].
///
/// An expression has no value in a store where one of its divisors is zero, so `assign`, `assume`
/// and `facts` may leave that store out.
pub trait State: Domain {
    /// The stores after `var := value`.
    fn assign(&mut self, var: Var, value: &Expr);

    /// Keeps at least the stores in which `cond` holds.
    fn assume(&mut self, cond: &Cond);

    /// Lets `var` have any value.
    fn forget(&mut self, var: Var);

    /// What is known of the value of `expr`.
    fn facts(&self, expr: &Expr) -> Facts;

    /// Keeps at least the stores in which `var` agrees with `facts`.
    fn refine(&mut self, var: Var, facts: &Facts);

    /// A condition that holds in exactly the stores described, so that a proof can be rechecked.
    fn to_cond(&self) -> Cond;

    /// The conjuncts of [`State::to_cond`] that mention one of `vars`, and those linked to them by
    /// a shared variable. Its cost should not depend on the other variables.
    fn to_cond_about(&self, vars: &[Var]) -> Cond;
}
