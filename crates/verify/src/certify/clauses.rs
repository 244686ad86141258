//! The part of a certificate for invariants with arrays, functions and quantifiers.
//!
//! Functions and sums are uninterpreted in it. An obligation states the instances of their defining
//! equations and lemmas that it needs, each under its name: those are all that must be trusted.

use std::collections::BTreeMap;

use implint_ir::NodeId;
use implint_lattices::Budget;
use implint_smt::term::Formula;
use implint_smt::theory::{Ground, Prover};

use super::script::{Predicates, Script};
use crate::budgets::{CERTIFICATE, QUERY};
use crate::horn::{Clause, Inference, Invariants};

/// Defines and proves what `found` needs for its goals, which rests on `earlier`.
pub fn write(
    script: &mut Script,
    inference: Inference,
    found: &Invariants,
    earlier: &[Predicates],
) -> Predicates {
    let (system, definitions) = (inference.system, &inference.cfg.definitions);
    let given: Vec<Formula> = inference.given.iter().map(Formula::from).collect();
    let needed = inference.minimize(found, &mut Budget::new(CERTIFICATE));
    let goals = needed.proved.iter().map(|goal| (*goal, Formula::FALSE));
    let invariants: BTreeMap<NodeId, Formula> = needed.at.iter().cloned().chain(goals).collect();
    script.heading("Invariants of the whole program, which rest on the analyses.");
    let table = script.define(invariants.clone());
    let tables: Vec<&Predicates> = earlier.iter().chain([&table]).collect();
    let node = |place: usize| system.places[place].node;
    let known = |place: usize| {
        Formula::all(
            [given[place].clone()].into_iter().chain(invariants.get(&node(place)).cloned()),
        )
    };
    for clause in &system.clauses {
        let Some(target) = invariants.get(&node(clause.to)) else { continue };
        let mut prover = Prover::new(definitions);
        clause.assumptions(known).iter().for_each(|assumption| prover.assume(assumption));
        let (from, to) = (script.describe(node(clause.from)), script.describe(node(clause.to)));
        for part in target.conjuncts() {
            let conclusion = clause.updates.apply(part);
            let mut premises = premises(script, &tables, clause, &node);
            // Without the instances a solver may still find the proof, but cannot accept a wrong one.
            prover.entails(&conclusion, &mut Budget::new(20 * QUERY));
            for instance in prover.instances().formulas {
                let formula = script.printer.writer.formula(&instance.formula);
                premises.push(format!("\n  ; {}\n  {formula}", reason(instance.ground)));
            }
            let conclusion = script.printer.writer.formula(&conclusion);
            script.obligation(&format!("From {from} to {to}."), premises, &conclusion);
        }
    }
    table
}

fn premises(
    script: &mut Script,
    tables: &[&Predicates],
    clause: &Clause,
    node: &impl Fn(usize) -> NodeId,
) -> Vec<String> {
    let mut premises = Vec::new();
    for table in tables {
        premises.push(script.holds_of(table, node(clause.from), |_| None));
        for (exit, values) in &clause.calls {
            premises.push(script.holds_of(table, node(*exit), |var| values.0.get(&var).cloned()));
        }
    }
    premises.extend(clause.guards.iter().map(|guard| script.printer.writer.formula(guard)));
    premises
}

fn reason(ground: Ground) -> &'static str {
    match ground {
        Ground::Lemma(name) => name,
        Ground::Unfolding => "the equation of a def",
        Ground::Evaluation => "evaluation",
        Ground::Congruence => "congruence",
        Ground::Instantiation => "an instance of a quantifier",
        Ground::Witness => "a name for what exists",
    }
}
