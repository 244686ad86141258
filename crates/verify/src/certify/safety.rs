//! The certificate that no check fails.

use clap::ValueEnum;
use implint_ir::paths::System;
use implint_ir::{Cfg, NodeId, NodeKind};
use implint_lattices::term::{Cond, Expr};
use implint_syntax::Ast;

use super::clauses;
use super::script::{self, Predicates, Script};
use crate::analysis::States;
use crate::contracts::Alone;
use crate::horn::{Clauses, Inference};
use crate::prove::Proof;

/// The script for `proof`, and for that of the functions which are checked by themselves. Each
/// part ends by asking, of each check, whether the invariants let it fail.
pub fn safety(text: &str, ast: &Ast, cfg: &Cfg, proof: &Proof, alone: Option<&Alone>) -> String {
    let mut script =
        Script::new("A proof by inductive invariants that no check fails.", text, ast, cfg);
    write(&mut script, ast, cfg, proof);
    if let Some(Alone { cfg, decisions }) = alone {
        script.restart(cfg);
        script.heading("The functions with contracts, from every state that they allow.");
        write(&mut script, ast, cfg, &decisions.proof);
    }
    script.finish()
}

fn write(script: &mut Script, ast: &Ast, cfg: &Cfg, proof: &Proof) {
    let clauses =
        proof.clauses.as_ref().map(|found| (found, Clauses::new(cfg, &found.proved, |_| true)));
    let places: Vec<NodeId> =
        clauses.iter().flat_map(|(_, it)| &it.places).map(|it| it.node).collect();
    let mut given = vec![Cond::TRUE; places.len()];
    let lemma_systems: Vec<System> = proof
        .lemmas
        .iter()
        .map(|lemma| System::new(cfg, lemma.nodes.clone(), &[], &|_| true))
        .collect();
    let mut cuts: Vec<NodeId> =
        lemma_systems.iter().flat_map(|system| system.cuts.clone()).collect();
    cuts.extend(
        proof.analyses.iter().filter_map(|job| Some(NodeId::new(job.slice.as_ref()?.nodes.start))),
    );
    cuts.extend(&places);
    let systems = script::systems(cfg, &cuts);
    let cuts: Vec<NodeId> = systems.iter().flat_map(|system| system.cuts.clone()).collect();

    let mut tables: Vec<Predicates> = Vec::new();
    for job in &proof.analyses {
        let name = job.domain.to_possible_value();
        script.heading(&format!(
            "The analysis `{}`.",
            name.as_ref().map_or("", |name| name.get_name())
        ));
        let states = States::of(cfg, job, |node| cuts.binary_search(&node).is_ok());
        let covered =
            job.slice.as_ref().map_or(0..cfg.graph.node_count(), |slice| slice.nodes.clone());
        let invariant = |node: NodeId| {
            if covered.contains(&node.index()) { states.cond_at(node) } else { Cond::TRUE }
        };
        for (known, node) in given.iter_mut().zip(&places) {
            *known = Cond::all([std::mem::replace(known, Cond::TRUE), invariant(*node)]);
        }
        tables.push(script.invariants(&systems, &Vec::from_iter(&tables), invariant));
    }
    let analyses = tables.len();
    for (lemma, system) in proof.lemmas.iter().zip(&lemma_systems) {
        script.heading("A lemma, which rests on the analyses.");
        let (table, earlier) = (
            script.define(lemma.invariants.iter().map(|(node, it)| (*node, it.into()))),
            Vec::from_iter(&tables[..analyses]),
        );
        script.start(&table, &earlier, NodeId::new(lemma.nodes.start));
        script.inductive(&table, &earlier, system);
        tables.push(table);
    }
    if let Some((found, system)) = &clauses {
        let inference = Inference { ast, cfg, system, given };
        let table = clauses::write(script, inference, found, &tables[..analyses]);
        tables.push(table);
    }
    script.heading("The checks.");
    for &node in cuts.iter().filter(|node| matches!(cfg[**node].kind, NodeKind::Fail(_))) {
        let premises = tables.iter().map(|table| script.holds(table, node, Expr::Var)).collect();
        script.obligation(&format!("No run reaches {}.", script.describe(node)), premises, "false");
    }
}
