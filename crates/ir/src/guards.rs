//! Drops from a quantifier's body the tests that its range already makes.
//!
//! `forall k. 0 <= k < n ==> P` gets its range from its guard, and would otherwise say it twice in
//! every invariant that is made from it.

use implint_lattices::Int;
use implint_lattices::term::{Linear, Rel};
use implint_smt::term::{Formula, Ranged, Term};

/// The `forall` over `all`.
pub fn universal(all: &Ranged<Formula>) -> Formula {
    let var = Term::from(all.var);
    let outside = [(&all.low, &var), (&var, &all.high)].map(|(a, b)| excess(a, b));
    Formula::Forall(all.with(without(&all.body, &outside)))
}

/// `body` without the cases in which one of `outside` is positive.
fn without(body: &Formula, outside: &[Option<Linear>]) -> Formula {
    let is_outside = |form: Option<Linear>| form.is_some() && outside.contains(&form);
    let or_equal = |form: Linear| form.plus(&Int::ONE, &Int::ONE.into());
    match body {
        Formula::Or(cases) => Formula::any(cases.iter().map(|case| without(case, outside))),
        Formula::Forall(inner) => Formula::Forall(inner.with(without(&inner.body, outside))),
        Formula::Compare(rel, a, b) => {
            let positive = match rel {
                Rel::Gt => excess(a, b),
                Rel::Lt => excess(b, a),
                Rel::Ge => excess(a, b).map(or_equal),
                Rel::Le => excess(b, a).map(or_equal),
                Rel::Eq | Rel::Ne => None,
            };
            if is_outside(positive) { Formula::FALSE } else { body.clone() }
        }
        Formula::And(_) | Formula::Exists(_) => body.clone(),
    }
}

/// `a - b`, if it is linear.
fn excess(a: &Term, b: &Term) -> Option<Linear> {
    Linear::difference(&a.scalar()?, &b.scalar()?)
}
