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
use crate::{DomainName, Effort, budgets, parallel};

/// How often the open checks may be halved to make their slices small enough. Each slice is one
/// more analysis.
const HALVINGS: usize = 3;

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
    let goals = goals_to_slice_for(progress);
    if goals.is_empty() {
        return;
    }
    let slices =
        whole_slices(progress, &goals, HALVINGS).unwrap_or_else(|| vec![sliced(progress, &goals)]);
    let job = |slice| Job { slice: Some(slice), ..Job::new(DomainName::Auto) };
    analyze(progress, slices.into_iter().map(job).collect(), cost);
}

/// Every other domain, so that `auto` proves no less than one of them. On a large program the
/// relational ones cost a hundred times as much as intervals, and mostly repeat the sliced analysis.
pub fn others(progress: &mut Progress, cost: &mut Budget) {
    let spares_nothing = progress.is_small() || progress.options.effort == Effort::Thorough;
    let goals = goals_to_slice_for(progress);
    let is_covered = progress.cfg.procedures.is_empty()
        && !goals.is_empty()
        && whole_slices(progress, &goals, HALVINGS).is_some();
    let is_worth = |domain: &DomainName| match domain {
        DomainName::Interval => false,
        DomainName::Octagon => spares_nothing,
        DomainName::Polyhedra => spares_nothing || !is_covered,
        _ => true,
    };
    let (costly, cheap): (Vec<_>, Vec<_>) = DomainName::SINGLE
        .into_iter()
        .filter(is_worth)
        .partition(|domain| matches!(domain, DomainName::Octagon | DomainName::Polyhedra));
    for domains in [cheap, costly] {
        if !progress.open.is_empty() {
            analyze(progress, domains.into_iter().map(Job::new).collect(), cost);
        }
    }
}

fn goals_to_slice_for(progress: &Progress) -> Vec<NodeId> {
    progress.open.range(..progress.cfg.exit).copied().filter(|_| !progress.is_small()).collect()
}

fn sliced(progress: &Progress, goals: &[NodeId]) -> Slice {
    slice::of(progress.scale, progress.cfg, progress.cfg.main(), goals)
}

/// Slices that between them leave out no variable on which one of `goals` depends.
fn whole_slices(progress: &Progress, goals: &[NodeId], halvings: usize) -> Option<Vec<Slice>> {
    let slice = sliced(progress, goals);
    if slice.variables.len() < progress.scale.most_variables {
        return Some(vec![slice]);
    }
    let left = halvings.checked_sub(1).filter(|_| goals.len() > 1)?;
    let (early, late) = goals.split_at(goals.len() / 2);
    let mut slices = whole_slices(progress, early, left)?;
    slices.extend(whole_slices(progress, late, left)?);
    Some(slices)
}

/// Runs the `jobs` side by side.
fn analyze(progress: &mut Progress, jobs: Vec<Job>, cost: &mut Budget) {
    let cfg = progress.cfg;
    let results = parallel::map(jobs, |job| {
        let mut meter = Budget::new(u64::MAX);
        let reach = KnownStates::of(cfg, &job, Keep::NoOthers, &mut meter).map(|known| known.reach);
        (job, reach, u64::MAX - meter.left())
    });
    for (job, reach, steps) in results {
        cost.spend(steps);
        let Some(reach) = reach else { continue };
        let covered = job.slice.as_ref().map_or(0..usize::MAX, |slice| slice.nodes.clone());
        let before = progress.open.len();
        progress.open.retain(|goal| reach.has_node(*goal) || !covered.contains(&goal.index()));
        if progress.open.len() < before {
            progress.proof.analyses.push(job);
        }
    }
}
