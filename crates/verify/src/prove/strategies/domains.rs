//! Abstract interpretation of the whole program: a check holds if no abstract state reaches its
//! failure.
//!
//! Cousot and Halbwachs, "Automatic Discovery of Linear Restraints among Variables of a Program",
//! POPL 1978.

use implint_ir::NodeId;
use implint_lattices::Budget;

use crate::analysis::{Job, Slice};
use crate::prove::known::{Keep, KnownStates};
use crate::prove::progress::Progress;
use crate::prove::slice;
use crate::{DomainName, Effort, budgets};

/// Polyhedra with congruences on a small program. They also find more dead code.
pub fn polyhedra(progress: &mut Progress, cost: &mut Budget) {
    let most_steps = progress.open.is_empty().then_some(budgets::IDLE_ANALYSIS);
    let job = Job { most_steps, is_for_tests: true, ..Job::new(DomainName::Auto) };
    if progress.is_small()
        && let Some(mut known) = KnownStates::of(progress.cfg, &job, Keep::All, cost)
    {
        known.reach.meet_with(&progress.known.reach);
        progress.open.retain(|goal| known.reach.has_node(*goal));
        progress.known = known;
        progress.proof.analyses.push(job);
    }
}

/// The same on a large main program, seen through the variables that the open checks depend on.
pub fn sliced_polyhedra(progress: &mut Progress, cost: &mut Budget) {
    if let Some(slice) = slice_for_open_checks(progress) {
        analyze(progress, Job { slice: Some(slice), ..Job::new(DomainName::Auto) }, cost);
    }
}

/// Every other domain, so that `auto` proves no less than one of them. On a large program the
/// relational ones cost a hundred times as much as intervals, and mostly repeat the sliced analysis.
pub fn others(progress: &mut Progress, cost: &mut Budget) {
    let spares_nothing = progress.is_small() || progress.options.effort == Effort::Thorough;
    let was_whole = |slice: Slice| slice.variables.len() < progress.scale.most_variables;
    let is_covered = progress.cfg.procedures.is_empty()
        && slice_for_open_checks(progress).is_some_and(was_whole);
    for domain in DomainName::SINGLE {
        let is_worth = match domain {
            DomainName::Interval => false,
            DomainName::Octagon => spares_nothing,
            DomainName::Polyhedra => spares_nothing || !is_covered,
            _ => true,
        };
        if is_worth && !progress.open.is_empty() {
            analyze(progress, Job::new(domain), cost);
        }
    }
}

fn slice_for_open_checks(progress: &Progress) -> Option<Slice> {
    let cfg = progress.cfg;
    let goals: Vec<NodeId> = progress.open.range(..cfg.exit).copied().collect();
    let is_wanted = !progress.is_small() && !goals.is_empty();
    is_wanted.then(|| slice::of(progress.scale, cfg, cfg.main(), &goals))
}

fn analyze(progress: &mut Progress, job: Job, cost: &mut Budget) {
    let Some(known) = KnownStates::of(progress.cfg, &job, Keep::NoOthers, cost) else { return };
    let covered = job.slice.as_ref().map_or(0..usize::MAX, |slice| slice.nodes.clone());
    let before = progress.open.len();
    progress.open.retain(|goal| known.reach.has_node(*goal) || !covered.contains(&goal.index()));
    if progress.open.len() < before {
        progress.proof.analyses.push(job);
    }
}
