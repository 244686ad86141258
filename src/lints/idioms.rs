//! Shapes of code that look like faults to an analysis, but that authors write on purpose.

use implint_syntax::{Ast, BExprId, Origin, Part, Stmt, StmtId};

use crate::dataflow::mentions;

/// Whether the test has no variable, so that its author knows its result.
pub fn is_literal(ast: &Ast, test: BExprId) -> bool {
    let mut is_literal = !mentions::calls_function(ast, Part::Cond(test));
    mentions::reads(ast, Part::Cond(test), &mut |_, _| is_literal = false);
    is_literal
}

/// Whether the statement is `abort`, or an assertion or assumption without variables. Where runs
/// stop at one, that is what it is for.
pub fn is_stop(ast: &Ast, stmt: StmtId) -> bool {
    match ast[stmt].kind {
        Stmt::Abort => true,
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
