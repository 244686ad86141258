//! The search for runs that fail checks.

use std::cell::RefCell;
use std::collections::{BTreeMap, VecDeque};
use std::ops::ControlFlow;

use implint_ir::{Action, Cfg, CheckKind, Init, NodeId, NodeKind};
use implint_lattices::Budget;
use implint_semantics::{Outcome, Point};
use implint_syntax::stack::with_room;
use implint_syntax::{Ast, FunId, Origin, Scoping, Span, Stmt};
use rustc_hash::FxHashSet;

use super::explorer::Explorer;
use super::follow::Aim;
use super::plan::{Diligence, Plan};
use super::trial::Hit;
use crate::{Effort, Options, Witness};

/// How many functions get more than a quick search by themselves.
const MOST_FUNCTIONS: usize = 6;

type Check = (CheckKind, Span);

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
    targets: &[Check],
    diligence: Diligence,
) -> Vec<Option<Found>> {
    let explorer = || Explorer::new(&[ast], scoping, init);
    search_with(explorer, targets, diligence, Effort::Normal, &mut Budget::new(0))
}

/// The same on the graph that the caller has built with `options`. It charges `spent` for its work,
/// but keeps to budgets of its own.
pub fn search_on(
    ast: &Ast,
    cfg: &Cfg,
    options: &Options,
    targets: &[Check],
    diligence: Diligence,
    spent: &mut Budget,
) -> Vec<Option<Found>> {
    let explorer = || {
        let mut explorer = Explorer::new(&[ast], options.scoping, &options.init);
        explorer.subject.programs[0].given = Some(cfg);
        explorer
    };
    search_with(explorer, targets, diligence, options.effort, spent)
}

fn search_with<'a>(
    explorer: impl FnOnce() -> Explorer<'a>,
    targets: &[Check],
    diligence: Diligence,
    effort: Effort,
    spent: &mut Budget,
) -> Vec<Option<Found>> {
    if targets.is_empty() {
        return Vec::new();
    }
    with_room(|| {
        let explorer = explorer();
        let found = fail(&explorer, targets, explorer.plan(diligence).at(effort), spent);
        targets.iter().map(|target| found.get(target).cloned()).collect()
    })
}

/// For each of `targets`, a small call of one of `functions` that fails there, if one is found.
///
/// A call has any globals, and any distinct arrays and integers that its `requires` allows. An
/// exception that leaves it is no failure.
pub fn search_calls(
    ast: &Ast,
    scoping: Scoping,
    functions: &[FunId],
    targets: &[Check],
    diligence: Diligence,
) -> Vec<Option<Found>> {
    let mut open: FxHashSet<Check> =
        targets.iter().copied().filter(|(kind, _)| *kind != CheckKind::Throw).collect();
    if open.is_empty() || functions.is_empty() {
        return vec![None; targets.len()];
    }
    // The function that a check stands in gives the witness that is easiest to read.
    let mut functions = functions.to_vec();
    functions.sort_by_cached_key(|id| {
        let own = ast[*id].span;
        !open.iter().any(|(_, span)| own.start <= span.start && span.end <= own.end)
    });
    with_room(|| {
        let mut explorer = Explorer::new(&[ast], scoping, &Init::default());
        explorer.subject.functions = &functions;
        let (mut found, mut searched) = (BTreeMap::new(), 0);
        let mut choice = NodeId::new(Cfg::ENTRY);
        for &function in &functions {
            let cfg = explorer.subject.cfg(0);
            let Some((call, next)) = next_call(cfg, choice).filter(|_| !open.is_empty()) else {
                break;
            };
            choice = next;
            let mut reached = checks_after(cfg, call);
            reached.retain(|check| open.contains(check));
            if !reached.is_empty() {
                searched += 1;
                let diligence =
                    if searched > MOST_FUNCTIONS { Diligence::Quick } else { diligence };
                explorer.subject.space.call(ast, function);
                let plan = explorer.plan(diligence);
                found.append(&mut fail(&explorer, &reached, plan, &mut Budget::new(0)));
                open.retain(|check| !found.contains_key(check));
            }
        }
        targets.iter().map(|target| found.get(target).cloned()).collect()
    })
}

/// Where the first choice from `node` on calls a function, and where it passes it over.
fn next_call(cfg: &Cfg, mut node: NodeId) -> Option<(NodeId, NodeId)> {
    loop {
        let way = |truth| {
            let is_way = |edge| matches!(cfg[edge], implint_ir::Edge { action: Action::Choose(it), .. } if it == truth);
            cfg.outgoing(node).find(|(edge, _)| is_way(*edge)).map(|(_, target)| target)
        };
        if let Some(both) = way(true).zip(way(false)) {
            return Some(both);
        }
        node = cfg.outgoing(node).map(|(_, target)| target).find(|target| *target > node)?;
    }
}

/// The checks that some path from `node` fails.
fn checks_after(cfg: &Cfg, node: NodeId) -> Vec<Check> {
    let (mut seen, mut waiting, mut checks) = (FxHashSet::default(), vec![node], Vec::new());
    while let Some(node) = waiting.pop() {
        if let NodeKind::Fail(check) = cfg[node].kind {
            checks.push((cfg.checks[check.index()].kind, cfg.checks[check.index()].span));
        }
        for (edge, target) in cfg.outgoing(node) {
            let callee =
                if let Action::Call(it) = cfg[edge].action { Some(cfg[it].entry()) } else { None };
            waiting.extend(callee.into_iter().chain([target]).filter(|it| seen.insert(*it)));
        }
    }
    checks
}

/// Explores, shrinks what fails a target, and replays it.
fn fail(
    explorer: &Explorer,
    targets: &[Check],
    plan: Plan,
    spent: &mut Budget,
) -> BTreeMap<Check, Found> {
    let open = RefCell::new(targets.iter().copied().collect::<FxHashSet<_>>());
    let is_open = |kind, span| open.borrow().contains(&(kind, span));
    let mut hits = Vec::new();
    let cost = explorer.explore(Aim::Checks(&is_open), plan, &mut |trial| {
        let mut open = open.borrow_mut();
        if let Some(check) = failure(trial.run(0).outcome).filter(|check| open.remove(check)) {
            hits.push((check, trial.hit()));
        }
        if open.is_empty() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    spent.spend(cost);
    let mut budget = explorer.shrinking_budget(hits.len());
    let mut found = BTreeMap::new();
    for (index, (check, hit)) in hits.iter().enumerate() {
        let fails = |outcome| failure(outcome) == Some(*check);
        let hit = budget.share(budget.left() / (hits.len() - index) as u64, |budget| {
            explorer.shrink(hit, budget, &mut |trial| fails(trial.run(0).outcome))
        });
        let (outcome, replayed) = replay(explorer, &hit);
        found.extend(fails(outcome).then_some((*check, replayed)));
    }
    found
}

/// The check at which a run failed.
pub fn failure(outcome: Outcome) -> Option<Check> {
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

/// Runs a hit as `implint run` would.
fn replay(explorer: &Explorer, hit: &Hit) -> (Outcome, Found) {
    /// A trace keeps this many statements from each end.
    const KEPT: usize = 25;
    let (mut first, mut last) = (Vec::new(), VecDeque::new());
    let ast = explorer.subject.programs[0].ast;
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
