//! The search for runs that do something: fail a check, or tell two programs apart.
//!
//! An [`Explorer`] proposes starts, by sampling and by solving path constraints, and a judge runs
//! each in the concrete semantics. So the search may be as rough as it likes: only a real run
//! ever counts.

mod directed;
mod explorer;
mod flip;
mod follow;
mod path;
mod sample;
mod shrink;
mod space;
#[cfg(test)]
mod tests;
mod trial;

pub use explorer::Explorer;
pub use follow::Aim;
pub use trial::{Hit, Trial};

use std::cell::RefCell;
use std::collections::{BTreeMap, VecDeque};
use std::ops::ControlFlow;

use implint_ir::{CheckKind, Init};
use implint_semantics::{Outcome, Point};
use implint_syntax::stack::with_room;
use implint_syntax::{Ast, Origin, Scoping, Span, Stmt};
use rustc_hash::FxHashSet;

use crate::Witness;

/// How hard to search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// A few short runs.
    Quick,
    /// Many runs, directed by the solver, and some long ones.
    Deep,
}

/// A run that was replayed.
#[derive(Clone, Debug)]
pub struct Found {
    pub witness: Witness,
    /// The statements that it executes; of a long run, the first and the last.
    pub trace: Vec<Span>,
}

/// For each of `targets`, a small run from `init` that fails there, if one is found.
pub fn search(
    ast: &Ast,
    scoping: Scoping,
    init: &Init,
    targets: &[(CheckKind, Span)],
    effort: Effort,
) -> Vec<Option<Found>> {
    if targets.is_empty() {
        return Vec::new();
    }
    with_room(|| {
        let explorer = Explorer::new(&[ast], scoping, init);
        let open = RefCell::new(targets.iter().copied().collect::<FxHashSet<_>>());
        let is_open = |kind, span| open.borrow().contains(&(kind, span));
        let mut hits = Vec::new();
        explorer.explore(Aim::Checks(&is_open), explorer.plan(effort), &mut |trial| {
            let mut open = open.borrow_mut();
            if let Some(check) = failure(trial.run(0).outcome).filter(|check| open.remove(check)) {
                hits.push((check, trial.hit()));
            }
            stop_if(open.is_empty())
        });
        let mut budget = explorer.shrinking_budget(hits.len());
        let mut found = BTreeMap::new();
        for (index, (check, hit)) in hits.iter().enumerate() {
            let fails = |outcome| failure(outcome) == Some(*check);
            let hit = budget.share(budget.left() / (hits.len() - index) as u64, |budget| {
                explorer.shrink(hit, budget, &mut |trial| fails(trial.run(0).outcome))
            });
            let (outcome, replayed) = replay(&explorer, ast, &hit);
            found.extend(fails(outcome).then_some((*check, replayed)));
        }
        targets.iter().map(|target| found.get(target).cloned()).collect()
    })
}

/// The check at which a run failed.
pub fn failure(outcome: Outcome) -> Option<(CheckKind, Span)> {
    match outcome {
        Outcome::AssertionFailed(span) => Some((CheckKind::Assert, span)),
        Outcome::Aborted(span) => Some((CheckKind::Abort, span)),
        Outcome::DivisionByZero(span) => Some((CheckKind::Division, span)),
        Outcome::UndefinedProcedure(span) => Some((CheckKind::Call, span)),
        Outcome::IndexOutOfBounds(span) => Some((CheckKind::Index, span)),
        Outcome::RequiresFailed(span) => Some((CheckKind::Requires, span)),
        Outcome::EnsuresFailed(span) => Some((CheckKind::Ensures, span)),
        Outcome::Uncaught(span) => Some((CheckKind::Throw, span)),
        _ => None,
    }
}

fn stop_if(stops: bool) -> ControlFlow<()> {
    if stops { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
}

/// Runs a hit as `implint run` would.
fn replay(explorer: &Explorer, ast: &Ast, hit: &Hit) -> (Outcome, Found) {
    /// A trace keeps this many statements from each end.
    const KEPT: usize = 25;
    let (mut first, mut last) = (Vec::new(), VecDeque::new());
    let mut trial = explorer.replay(hit);
    let run = trial.observe(0, &mut |point, _| {
        let node = &ast[point.stmt()];
        let is_compound =
            matches!(node.kind, Stmt::While { .. } | Stmt::Repeat { .. } | Stmt::Block(_));
        let is_test = matches!(point, Point::Test(_));
        let is_check = matches!(node.kind, Stmt::Assert(_) | Stmt::Abort);
        if is_test || is_check || (!is_compound && node.origin == Origin::Written) {
            if first.len() < KEPT {
                first.push(node.span);
            } else {
                last.push_back(node.span);
                if last.len() > KEPT {
                    last.pop_front();
                }
            }
        }
        ControlFlow::Continue(())
    });
    first.extend(last);
    let found = Found { witness: explorer.witness(hit, Aim::Coverage), trace: first };
    (run.outcome, found)
}
