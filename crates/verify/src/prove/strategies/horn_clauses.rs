//! Invariants of the whole program with cases, functions and quantifiers: see [`horn`](crate::horn).

use implint_ir::NodeId;
use implint_lattices::Budget;

use crate::horn::{Clauses, Inference};
use crate::prove::progress::Progress;

/// On a program with arrays, pure functions or summaries, which other strategies see only roughly.
pub fn beyond_numbers(progress: &mut Progress, budget: &mut Budget) {
    if !progress.cfg.is_numeric || !progress.cfg.procedures.is_empty() {
        infer(progress, budget);
    }
}

/// On any other program, for what its loops compute without naming it, such as powers of two.
pub fn on_numbers(progress: &mut Progress, budget: &mut Budget) {
    if progress.cfg.is_numeric && progress.cfg.procedures.is_empty() && progress.is_small() {
        infer(progress, budget);
    }
}

fn infer(progress: &mut Progress, budget: &mut Budget) {
    let (ast, cfg, goals) =
        (progress.ast, progress.cfg, Vec::from_iter(progress.open.iter().copied()));
    let reach = &progress.known.reach;
    let system =
        Clauses::new(cfg, &goals, |path| path.edges.iter().all(|edge| reach.has_edge(*edge)));
    let nodes: Vec<NodeId> = system.places.iter().map(|place| place.node).collect();
    let given = progress.polyhedra_at(&nodes);
    let invariants = Inference { ast, cfg, system: &system, given }.run(&goals, budget);
    if !invariants.proved.is_empty() {
        invariants.proved.iter().for_each(|goal| _ = progress.open.remove(goal));
        progress.proof.clauses = Some(invariants);
    }
}
