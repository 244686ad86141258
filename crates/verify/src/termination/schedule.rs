//! The methods in order, cheapest first. Each works on the loops and recursions that are still open.

use implint_lattices::term::Polynomial;

use super::lasso::Sought;
use super::rank::Refinement;
use super::region::Region;
use crate::budgets::termination::{Allowance, PLAIN, REFINED};

/// How much the caller needs to know.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wanted {
    /// Only the loops that are endless whatever `?` says. All else may be left unknown.
    EndlessLoops,
    Everything,
}

#[derive(Clone, Copy)]
pub enum Method {
    Counting,
    /// Ranking functions of up to so many phases, unless there is no plan for the region.
    Ranking(Allowance, usize, Plan),
    /// The invariants of the analysis, if more than so many are open.
    Invariants(usize),
    Lemmas,
    /// Ranking functions over cells and applications.
    Ghosts,
    RecurrentSet(Sought),
    RepeatedState,
    OnlyRun,
    Never,
}

/// The ways to make a region's cases finer, in order.
pub type Plan = fn(&Region) -> Option<Vec<Refinement>>;

/// The loops that a stage is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Loops {
    All,
    /// Those that `?`s alone can end at any test. None of them is endless by force.
    Voluntary,
    Compulsory,
}

/// With more loops open than this, invariants are cheaper than a search in each.
pub const FEW_LOOPS: usize = 3;

/// All that can find a loop that is endless by force. Each stage has a budget of its own, so those
/// findings do not depend on whether [`REST`] follows.
pub const FIRST: &[(Loops, Method)] = &[
    (Loops::All, Method::Counting),
    (Loops::Compulsory, LEXICOGRAPHIC),
    (Loops::Compulsory, Method::Invariants(FEW_LOOPS)),
    (Loops::Compulsory, Method::RecurrentSet(Sought::Forced)),
    (Loops::Compulsory, Method::RepeatedState),
];

pub const REST: &[(Loops, Method)] = &[
    (Loops::Voluntary, Method::RecurrentSet(Sought::Fixed)),
    (Loops::All, Method::Invariants(0)),
    (Loops::All, LOOKING_AHEAD),
    (Loops::All, Method::Ghosts),
    (Loops::All, Method::Lemmas),
    (Loops::All, Method::Ranking(REFINED, 4, by_direction)),
    (Loops::All, Method::Ranking(REFINED, 4, by_order)),
    (Loops::All, Method::RecurrentSet(Sought::Steered)),
    (Loops::All, Method::OnlyRun),
    (Loops::All, Method::Never),
];

/// This is tried again after [`Method::Invariants`].
pub const LEXICOGRAPHIC: Method = Method::Ranking(PLAIN, 0, |_| Some(Vec::new()));
/// This is tried again when [`Method::Lemmas`] has found any.
pub const LOOKING_AHEAD: Method =
    Method::Ranking(REFINED, 4, |_| Some(vec![Refinement::Lookahead; 5]));

/// Cases by whether what the guards test goes up or down.
fn by_direction(region: &Region) -> Option<Vec<Refinement>> {
    by_signs(region.changes(&region.tested(4), 3))
}

/// Cases by which of two tested values is greater, for functions such as their maximum.
fn by_order(region: &Region) -> Option<Vec<Refinement>> {
    let tested = region.tested(4);
    let pairs =
        tested.iter().enumerate().flat_map(|(index, a)| tested[..index].iter().map(move |b| a - b));
    by_signs(pairs.filter(|difference| difference.degree() == 1).take(2).collect())
}

fn by_signs(values: Vec<Polynomial>) -> Option<Vec<Refinement>> {
    let is_any = !values.is_empty();
    let splits = values.into_iter().map(Refinement::BySign);
    is_any.then(|| splits.chain([Refinement::Lookahead, Refinement::Lookahead]).collect())
}
