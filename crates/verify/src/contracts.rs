//! Functions with contracts, each checked by itself for every state that its `requires` allows.

use implint_ir::{Cfg, Init, Lowering, NodeId, Root};
use implint_lattices::term::Cond;
use implint_syntax::{Ast, FunId};

use crate::incremental::Memory;
use crate::prove::{self, Decision, Decisions};
use crate::witness::{self, Diligence};
use crate::{Options, lower_with};

/// A graph whose main program calls those functions, and its verdicts.
pub struct Alone {
    pub cfg: Cfg,
    pub decisions: Decisions,
}

/// The verdicts of [`prove::decide`], made worse where a function fails by itself.
pub fn decide(ast: &Ast, cfg: &Cfg, options: &Options) -> (Decisions, Option<Alone>) {
    decide_again(ast, cfg, options, None)
}

/// The same, with what `memory` has of an earlier version of the program.
pub fn decide_again(
    ast: &Ast,
    cfg: &Cfg,
    options: &Options,
    mut memory: Option<&mut Memory>,
) -> (Decisions, Option<Alone>) {
    let mut decide = |cfg: &Cfg, root: Root, options: &Options| match &mut memory {
        Some(memory) => memory.decide(ast, cfg, root, options),
        None => prove::decide(ast, cfg, options),
    };
    let mut decisions = decide(cfg, Root::Program, options);
    let Some(calls) = graph(ast, options) else { return (decisions, None) };
    let (functions, scoping, init) = (functions(ast), options.scoping, Init::default());
    let by_itself = Options { witnesses: false, init, ..options.clone() };
    let alone = decide(&calls, Root::Calls(&functions), &by_itself);
    let is_open = |index: &usize| {
        !matches!(alone.checks[*index], Decision::Proved)
            && !matches!(decisions.checks[*index], Decision::Violated { .. })
    };
    let open: Vec<usize> = (0..cfg.checks.len()).filter(is_open).collect();
    let targets: Vec<_> =
        open.iter().map(|index| (cfg.checks[*index].kind, cfg.checks[*index].span)).collect();
    let searched = if options.witnesses { &functions[..] } else { &[] };
    let found = witness::search_calls(ast, scoping, searched, &targets, Diligence::Deep);
    for (index, found) in open.into_iter().zip(found) {
        decisions.costs[index].steps += alone.costs[index].steps;
        decisions.costs[index].strategy = found.as_ref().map(|_| "directed-runs");
        if let Some(witness::Found { witness, trace, .. }) = found {
            decisions.checks[index] = Decision::Violated { witness, trace };
        } else if matches!(decisions.checks[index], Decision::Proved) {
            decisions.checks[index] =
                Decision::Unknown { node: NodeId::new(Cfg::ENTRY), known: Cond::TRUE };
        }
    }
    (decisions, Some(Alone { cfg: calls, decisions: alone }))
}

/// The graph whose main program calls the functions with contracts, if there are any.
pub fn graph(ast: &Ast, options: &Options) -> Option<Cfg> {
    let (functions, init) = (functions(ast), Init::default());
    let lowering =
        Lowering { root: Root::Calls(&functions), ..Lowering::new(options.scoping, &init) };
    (!functions.is_empty()).then(|| lower_with(ast, lowering))
}

fn functions(ast: &Ast) -> Vec<FunId> {
    ast.function_ids().filter(|id| ast[*id].has_contract()).collect()
}
