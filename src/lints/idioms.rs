//! Shapes of code that look like faults to an analysis, but that authors write on purpose.

use implint_syntax::{Ast, BExprId, Origin, Part, Stmt, StmtId};

use crate::dataflow::mentions;

/// Whether the test has no variable, so that its author knows its result.
pub fn is_literal(ast: &Ast, test: BExprId) -> bool {
    let mut is_literal = !mentions::calls_function(ast, Part::Cond(test));
    mentions::reads(ast, Part::Cond(test), &mut |_, _| is_literal = false);
    is_literal
}

/// Whether the statement is `abort`, `throw`, or an assertion or assumption without variables. Where
/// runs stop at one, that is what it is for.
pub fn is_stop(ast: &Ast, stmt: StmtId) -> bool {
    match ast[stmt].kind {
        Stmt::Abort | Stmt::Throw(_) => true,
        Stmt::Assert(test) | Stmt::Assume(test) => is_literal(ast, test),
        _ => false,
    }
}

/// Whether the statement was written as `halt`.
pub fn is_halt(ast: &Ast, stmt: StmtId) -> bool {
    matches!(ast[stmt].kind, Stmt::Assume(test) if ast[test].span == ast[stmt].span && is_literal(ast, test))
        && ast[stmt].origin == Origin::Sugar
}

/// Whether `region` is straight code that ends in a stop: the handling of a case that cannot arise.
pub fn is_defensive(ast: &Ast, region: &[StmtId]) -> bool {
    let Some((last, before)) = region.split_last() else { return false };
    let is_straight = |stmt: &StmtId| {
        matches!(ast[*stmt].kind, Stmt::Skip | Stmt::Assign { .. } | Stmt::Print(_))
    };
    before.iter().all(is_straight)
        && match &ast[*last].kind {
            Stmt::Seq(parts) => is_defensive(ast, parts),
            Stmt::Block(block) => is_defensive(ast, &[block.body]),
            _ => is_stop(ast, *last),
        }
}

/// Whether the author wrote nothing in the statement but `skip`.
pub fn is_idle(ast: &Ast, stmt: StmtId) -> bool {
    let node = &ast[stmt];
    (node.origin == Origin::Sugar || matches!(node.kind, Stmt::Skip | Stmt::Seq(_)))
        && mentions::children(&node.kind).all(|child| is_idle(ast, child))
}

/// Whether the loop has a way out besides its test.
pub fn has_early_exit(ast: &Ast, stmt: StmtId) -> bool {
    ast.any_part(Part::Stmt(stmt), &mut |part| {
        matches!(part, Part::Stmt(id) if is_halt(ast, id)
            || matches!(ast[id].kind, Stmt::Break | Stmt::Return(_) | Stmt::Throw(_)))
    })
}

/// The blocks that the whole program consists of, its annotations aside. Their variables are its
/// result.
pub fn outermost_blocks(ast: &Ast) -> Vec<StmtId> {
    let is_work = |id: &StmtId| {
        !is_idle(ast, *id) && !matches!(ast[*id].kind, Stmt::Assume(_) | Stmt::Assert(_))
    };
    let is_wrapper = |id: StmtId| matches!(ast[id].kind, Stmt::Seq(_) | Stmt::Block(_));
    let inner = |id: &StmtId| {
        let mut parts =
            mentions::children(&ast[*id].kind).filter(|it| is_wrapper(*it) || is_work(it));
        parts.next().filter(|_| is_wrapper(*id) && parts.next().is_none())
    };
    let chain = std::iter::successors(Some(ast.root), inner);
    chain.filter(|id| matches!(ast[*id].kind, Stmt::Block(_))).collect()
}
