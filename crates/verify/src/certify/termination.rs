//! The certificate of a termination verdict.

use implint_ir::{Cfg, NodeId};
use implint_lattices::term::Cond;
use implint_syntax::Ast;

use super::script::{self, Predicates, Script};
use crate::analysis::States;
use crate::termination::{self, Line, Proof};
use crate::{Options, Termination};

const ALWAYS: &str = "\
A proof by ranking functions that every run stops.
; For each loop and recursive procedure, the paths between its cut points are the cases of a graph.
; The tail of a run that came back to its head for ever would be a walk in that graph. Take a
; function that no case raises: the tail avoids the cases that lower it, or else stays where it is
; very negative, and so avoids the cases that bound it. Such steps leave no cycle through the head.";

const NOT_ALWAYS: &str = "\
A proof by a recurrent set that some run does not stop.
; In the set some path can always be taken, and each leads back into the set. A premise that fixes a
; variable which the program lacks says what one `?` gives. An array that nothing writes holds 0.";

const ONLY_RUN: &str = "\
A proof by a run that every run stops. A solver has nothing to check here.
; No test of the program depends on an input or a `?`, so all runs take one path, and it ends.
; `implint run` follows that path.";

const REPEATED_STATE: &str = "\
A proof by a run that some run does not stop. A solver has nothing to check here.
; The run below comes back to a loop or a function that it has not left, with no `?` in between,
; and with the same values in all that its tests depend on.";

const NEVER: &str = "A proof by inductive invariants that no run stops.";

/// The script, or why there is none.
pub fn termination(text: &str, ast: &Ast, cfg: &Cfg, options: &Options) -> Result<String, String> {
    let proof = termination::prove(ast, cfg, options).ok_or("its termination is unknown")?;
    let title = match proof.verdict {
        Termination::Never => NEVER,
        Termination::NotAlways if proof.rests_on_run => REPEATED_STATE,
        _ if proof.rests_on_run => ONLY_RUN,
        Termination::NotAlways => NOT_ALWAYS,
        _ => ALWAYS,
    };
    let mut script = Script::new(title, text, ast, cfg);
    let tables = invariants(&mut script, cfg, &proof);
    for line in &proof.lines {
        match line {
            Line::About(node) => script.heading(&format!("About {}.", script.describe(*node))),
            Line::Remark(remark) => script.remark(remark),
            Line::Function(remark, function) => {
                let function = script.printer.expr(function);
                script.remark(&format!("{remark} {function}"));
            }
            Line::Claim { conclusion, .. } if conclusion.is_true() => {}
            Line::Claim { text, path, premises, conclusion } => {
                let tables = Vec::from_iter(&tables);
                let mut all =
                    path.as_ref().map_or(Vec::new(), |path| script.premises(&tables, path));
                all.extend(premises.iter().map(|premise| script.printer.cond(premise)));
                let conclusion = script.printer.cond(conclusion);
                script.obligation(text, all, &conclusion);
            }
        }
    }
    Ok(script.finish())
}

/// Defines and proves the invariants that `proof` rests on.
fn invariants(script: &mut Script, cfg: &Cfg, proof: &Proof) -> Vec<Predicates> {
    let Some(job) = &proof.analysis else { return Vec::new() };
    // Ranking functions use the usual cut points, where the lemmas are. A run can stop anywhere.
    let stops = proof.lines.iter().filter_map(|line| match line {
        Line::About(node) if proof.verdict == Termination::Never => Some(*node),
        _ => None,
    });
    let systems = script::systems(cfg, &stops.collect::<Vec<_>>());
    let cuts: Vec<NodeId> = systems.iter().flat_map(|system| system.cuts.clone()).collect();
    let states = States::of(cfg, job, |node| cuts.binary_search(&node).is_ok());
    script.heading("The invariants of the analysis.");
    let mut tables = vec![script.invariants(&systems, &[], |node| states.cond_at(node))];
    if !proof.lemmas.is_empty() {
        script.heading("Lemmas, which rest on them.");
        let lemma = |node| proof.lemmas.get(&node).cloned().unwrap_or(Cond::TRUE);
        tables.push(script.invariants(&systems, &[&tables[0]], lemma));
    }
    tables
}
