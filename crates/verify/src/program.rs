//! The graph of a program, with each `def` that is proved well-founded as a pure function.

use implint_ir::{Cfg, Lowering, Root};
use implint_syntax::{Ast, FunId};

use crate::{Options, termination};

/// The graph of a program that parsed without errors. A `def` has no equation in it only if it is
/// not known to end.
pub fn lower(ast: &Ast, options: &Options) -> Cfg {
    lower_with(ast, Lowering::new(options.scoping, &options.init))
}

/// The same, for any way to lower it.
pub fn lower_with(ast: &Ast, lowering: Lowering) -> Cfg {
    Lowering { well_founded: &well_founded(ast, lowering), ..lowering }.build(ast)
}

/// The `def`s that end on all arguments, even where a failed check would not stop them.
fn well_founded(ast: &Ast, lowering: Lowering) -> Vec<FunId> {
    let mut found: Vec<FunId> = ast.function_ids().filter(|id| ast[*id].is_definition).collect();
    if !found.is_empty() {
        let root = Root::UncheckedCalls(&found);
        let cfg =
            Lowering { root, well_founded: &[], inlines_functions: false, ..lowering }.build(ast);
        let copies = cfg.procedures.iter().zip(termination::always_ends(&cfg));
        let (ending, doubtful): (Vec<_>, Vec<_>) = copies.partition(|(_, ends)| *ends);
        let has = |copies: &[(&implint_ir::Procedure, bool)], id| {
            copies.iter().any(|(it, _)| it.function == Some(id))
        };
        found.retain(|id| has(&ending, *id) && !has(&doubtful, *id));
    }
    found
}
