//! The proof that no run stops: the invariants rule out every way to stop.

use std::rc::Rc;

use implint_ir::{Action, Cfg, NodeId, NodeKind};
use implint_lattices::Budget;
use implint_lattices::term::Cond;

use super::evidence::{Line, Log};
use super::induction::{assuming, proves};
use super::invariants::Invariants;
use super::region::empty_path;

/// When a run stops at `node`: at the exit, at a failed check, or at an `assume` that is false.
pub fn stops_at(cfg: &Cfg, node: NodeId) -> Cond {
    let mut actions = cfg.actions(node.index()..node.index() + 1);
    match (cfg[node].kind, actions.next(), actions.next()) {
        (NodeKind::Entry, ..) => Cond::FALSE,
        (NodeKind::Exit, ..) => (node == cfg.exit).into(),
        (_, None, _) | (_, Some(Action::Choose(_)), None) => Cond::TRUE,
        (_, Some(Action::Assume(cond)), None) => !cond,
        (_, Some(Action::Require(_)), None) => Cond::TRUE,
        // A test has an edge for each answer, and any other edge can always be taken.
        (_, Some(_), _) => Cond::FALSE,
    }
}

/// Whether the invariants, which must be kept wherever a run may stop, show that none does.
pub fn no_run_stops(
    cfg: &Cfg,
    invariants: &Invariants,
    log: &mut Log,
    budget: &mut Budget,
) -> bool {
    cfg.graph.node_indices().rev().all(|node| {
        let stops = stops_at(cfg, node);
        if stops.is_false() {
            return true;
        }
        let mut vars = Vec::new();
        stops.for_each_var(&mut |var| vars.push(var));
        log.note(|| Line::About(node));
        log.note(|| Line::Claim {
            text: "No run stops here.".into(),
            path: Some(Rc::new(empty_path(node, node))),
            premises: Vec::new(),
            conclusion: !&stops,
        });
        proves(&mut assuming([&invariants.about(node, &vars)]), &!&stops, budget)
    })
}
