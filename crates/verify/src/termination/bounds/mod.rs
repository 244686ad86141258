//! How long a program runs: upper bounds in terms of its inputs.
//!
//! A *round* is each time that a loop begins its body. A *step* is a round, or a call of a function
//! or procedure that is already running. [`measure`] counts both on a run. Nothing else costs a
//! step: not a built-in, a quantifier, a new array, nor a `def` that the graph holds as a term.

mod amount;
mod analysis;
mod bound;
mod flow;
mod growth;
mod inputs;
mod measure;
mod potential;
mod program;
mod rounds;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

pub use bound::Bound;
pub use growth::Growth;
pub use measure::{Measured, measure};

use amount::Amount;
use implint_ir::{Cfg, NodeKind};
use implint_lattices::Budget;
use implint_syntax::{StmtId, stack};
use program::Program;

use super::driver::Driver;
use super::invariants::Invariants;
use super::region::Extent;
use super::schedule::Wanted;
use crate::budgets::termination::BOUNDS;

/// The bounds that were found. Each holds of every run, also of one that fails or does not end.
#[derive(Clone, Debug, Default)]
pub struct Bounds {
    /// On the steps of a run.
    pub steps: Option<Bound>,
    /// On all the rounds that each loop makes in a run, however often it is entered.
    pub rounds: BTreeMap<StmtId, Bound>,
}

/// The bounds of the program whose graph is `cfg`. This costs more than the verdict does.
pub fn of(cfg: &Cfg) -> Bounds {
    // A graph that covers every program has a loop, but none of the program's statements.
    if cfg.graph.node_weights().all(|node| node.kind != NodeKind::Statement) && !cfg.is_exact {
        return Bounds::default();
    }
    let extents = &Extent::all(cfg);
    let driver = Driver::run(None, cfg, extents, Wanted::Everything, false);
    let mut invariants = Invariants::of(cfg, extents.iter(), |_| true);
    invariants.lemmas = driver.invariants.map(|it| it.lemmas).unwrap_or_default();
    let budget = Budget::new(BOUNDS.program + BOUNDS.per_node * cfg.graph.node_count() as u64);
    let (statuses, summaries) = (&driver.statuses, BTreeMap::new());
    let mut program = Program { cfg, extents, statuses, invariants, summaries, budget };
    let (costs, inputs) = stack::with_room(|| program.main());
    let bound = |amount: Amount| {
        let inputs = amount.vars().into_iter().map(|it| Some((it, *inputs.quantities.get(&it)?)));
        Some(Bound { inputs: inputs.collect::<Option<_>>()?, amount })
    };
    let steps = costs.values().try_fold(Amount::default(), |sum, it| Some(sum.plus(it.clone()?)));
    let rounds = costs.into_iter().filter_map(|(stmt, amount)| Some((stmt?, bound(amount?)?)));
    Bounds { steps: steps.and_then(Amount::if_readable).and_then(bound), rounds: rounds.collect() }
}
