//! The variables that a statement mentions itself, and the statements nested in it.

use implint_syntax::{AExpr, AExprId, Ast, BExpr, BExprId, Name, PrintItem, Span, Stmt, StmtId};

/// The statements directly inside `stmt`, in source order, without the bodies of procedures.
pub fn children(stmt: &Stmt) -> impl DoubleEndedIterator<Item = StmtId> {
    let (first, second): (&[StmtId], Option<StmtId>) = match stmt {
        Stmt::Seq(parts) => (parts, None),
        Stmt::If { then, otherwise, .. } => (std::slice::from_ref(then), *otherwise),
        Stmt::While { body, .. } | Stmt::Repeat { body, .. } => (&[], Some(*body)),
        Stmt::Block(block) => (&[], Some(block.body)),
        _ => (&[], None),
    };
    first.iter().copied().chain(second)
}

/// The variables that `stmt` assigns, other than by declaring them.
pub fn targets(stmt: &Stmt) -> &[implint_syntax::Ident] {
    match stmt {
        Stmt::Assign { target, .. } => std::slice::from_ref(target),
        Stmt::Input(targets) => targets,
        _ => &[],
    }
}

/// Calls `visit` on each variable in the statement's own expressions, from left to right.
pub fn in_stmt(ast: &Ast, id: StmtId, visit: &mut impl FnMut(Name, Span)) {
    match &ast[id].kind {
        Stmt::Assign { value, .. } => in_aexpr(ast, *value, visit),
        Stmt::If { cond, .. }
        | Stmt::While { cond, .. }
        | Stmt::Repeat { until: cond, .. }
        | Stmt::Assume(cond)
        | Stmt::Assert(cond) => in_bexpr(ast, *cond, visit),
        Stmt::Print(items) => {
            for item in items {
                if let PrintItem::Value(value) = item {
                    in_aexpr(ast, *value, visit);
                }
            }
        }
        Stmt::Block(block) => block.vars.iter().for_each(|var| in_aexpr(ast, var.value, visit)),
        Stmt::Skip | Stmt::Abort | Stmt::Seq(_) | Stmt::Input(_) | Stmt::Call(_) => {}
        _ => todo!(),
    }
}

pub fn in_bexpr(ast: &Ast, id: BExprId, visit: &mut impl FnMut(Name, Span)) {
    match ast[id].kind {
        BExpr::Literal(_) | BExpr::Choice => {}
        BExpr::Compare(_, left, right) => {
            in_aexpr(ast, left, visit);
            in_aexpr(ast, right, visit);
        }
        BExpr::Not(operand) => in_bexpr(ast, operand, visit),
        BExpr::And(left, right) | BExpr::Or(left, right) => {
            in_bexpr(ast, left, visit);
            in_bexpr(ast, right, visit);
        }
        _ => todo!(),
    }
}

pub fn in_aexpr(ast: &Ast, id: AExprId, visit: &mut impl FnMut(Name, Span)) {
    match ast[id].kind {
        AExpr::Literal(_) | AExpr::Choice => {}
        AExpr::Var(name) => visit(name, ast[id].span),
        AExpr::Neg(operand) => in_aexpr(ast, operand, visit),
        AExpr::Binary(_, left, right) => {
            in_aexpr(ast, left, visit);
            in_aexpr(ast, right, visit);
        }
        _ => todo!(),
    }
}

/// Where the statement's own expressions first read `name`.
pub fn first_read(ast: &Ast, id: StmtId, name: Name) -> Option<Span> {
    let mut first = None;
    in_stmt(ast, id, &mut |other, span| first = first.or((other == name).then_some(span)));
    first
}
