//! What the two rules about termination have in common.

use implint_syntax::{Ident, Span, Stmt, StmtId};
use implint_verify::termination::{Cycle, Endless, Kind, Status};
use rustc_hash::FxHashMap;

use super::Context;

/// The run that never leaves `cycle`, unless it takes the right choices to stay there.
pub fn forced(cycle: &Cycle) -> Option<&Endless> {
    match &cycle.status {
        Status::Endless(endless) if endless.is_forced => Some(endless),
        _ => None,
    }
}

/// Each `wanted` loop and recursion, with the place to report and the words that name it.
pub fn named<'a>(
    context: &Context<'a>,
    wanted: impl Fn(&Cycle) -> bool,
) -> Vec<(&'a Cycle, Span, String)> {
    let ast = context.ast();
    let cycles = context.termination.iter().flat_map(|outcome| &outcome.cycles);
    let mut procedures = None;
    let name = |cycle: &'a Cycle| {
        let whole = ast[cycle.stmt].span;
        if cycle.kind == Kind::Recursion {
            let procedures = procedures.get_or_insert_with(|| procedure_names(context));
            let name = procedures.get(&cycle.stmt)?;
            let words = format!("the recursion of `{}`", ast.names.shown(name.name));
            return Some((cycle, name.span, words));
        }
        let head = match ast[cycle.stmt].kind {
            Stmt::While { cond, .. } if whole.contains(ast[cond].span) => {
                Span { start: whole.start, end: ast[cond].span.end }
            }
            _ => whole,
        };
        Some((cycle, head, "this loop".to_owned()))
    };
    cycles.filter(|cycle| wanted(cycle)).filter_map(name).collect()
}

/// For the body of each procedure and function, its declared name.
fn procedure_names(context: &Context) -> FxHashMap<StmtId, Ident> {
    let ast = context.ast();
    let procedures = ast.stmts().flat_map(|id| match &ast[id].kind {
        Stmt::Block(block) => block.procs.as_slice(),
        _ => &[],
    });
    let functions = ast.functions.iter().map(|function| (function.body, function.name));
    procedures.map(|proc| (proc.body, proc.name)).chain(functions).collect()
}
