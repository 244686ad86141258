//! One condition for all copies of a statement, without the variables that it cannot name.

use implint_lattices::State;
use implint_lattices::relational::{Octagons, Polyhedra};
use implint_lattices::state::NonRelational;
use implint_lattices::term::{Cond, Var};
use implint_lattices::value::{Congruence, Constant, Interval, Sign};
use implint_verify::analysis::PolyhedraWithCongruences;

use crate::options::DomainName;

type IsVisible<'a> = &'a dyn Fn(Var) -> bool;

/// A condition on visible variables that follows from each of `cases`, in the terms of `domain`.
pub fn visible(domain: DomainName, mut cases: Vec<Cond>, is_visible: IsVisible) -> Cond {
    cases.sort_unstable();
    cases.dedup();
    let Some(first) = cases.first() else { return Cond::FALSE };
    if cases.len() == 1 && hidden(first, is_visible).is_empty() {
        return first.clone();
    }
    let joined = match domain {
        DomainName::Sign => join::<NonRelational<Sign>>(&cases, is_visible),
        DomainName::Constant => join::<NonRelational<Constant>>(&cases, is_visible),
        DomainName::Interval => join::<NonRelational<Interval>>(&cases, is_visible),
        DomainName::Congruence => join::<NonRelational<Congruence>>(&cases, is_visible),
        DomainName::Octagon => join::<Octagons>(&cases, is_visible),
        DomainName::Polyhedra => join::<Polyhedra>(&cases, is_visible),
        _ => join::<PolyhedraWithCongruences>(&cases, is_visible),
    };
    // What the domain cannot express is kept if every case says it.
    let is_common = |part: &&Cond| {
        hidden(part, is_visible).is_empty()
            && cases[1..].iter().all(|case| case.conjuncts().contains(part))
    };
    Cond::all([joined].into_iter().chain(first.conjuncts().iter().filter(is_common).cloned()))
}

fn hidden(cond: &Cond, is_visible: IsVisible) -> Vec<Var> {
    let mut vars = Vec::new();
    cond.for_each_var(&mut |var| vars.extend(Some(var).filter(|&var| !is_visible(var))));
    vars
}

fn join<S: State>(cases: &[Cond], is_visible: IsVisible) -> Cond {
    let mut all = S::bottom();
    for case in cases {
        let mut state = S::top();
        state.assume(case);
        hidden(case, is_visible).into_iter().for_each(|var| state.forget(var));
        all.join_with(&state);
    }
    all.to_cond()
}
