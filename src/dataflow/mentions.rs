//! The variables that a statement mentions itself, and the statements nested in it.

use implint_syntax::{AExpr, Ast, BExpr, Ident, Name, Part, Span, Stmt, StmtId};

/// The statements directly inside `stmt`, in source order, without the bodies of procedures.
pub fn children(stmt: &Stmt) -> impl DoubleEndedIterator<Item = StmtId> {
    let (first, second, handlers): (&[StmtId], Option<StmtId>, &[_]) = match stmt {
        Stmt::Seq(parts) => (parts, None, &[]),
        Stmt::If { then, otherwise, .. } => (std::slice::from_ref(then), *otherwise, &[]),
        Stmt::While { body, .. } | Stmt::Repeat { body, .. } => (&[], Some(*body), &[]),
        Stmt::Block(block) => (&[], Some(block.body), &[]),
        Stmt::Try(attempt) => (&[], Some(attempt.body), &attempt.handlers),
        Stmt::Skip | Stmt::Abort | Stmt::Assign { .. } | Stmt::Assume(_) | Stmt::Assert(_) => {
            (&[], None, &[])
        }
        Stmt::Input(_) | Stmt::Print(_) | Stmt::Call(_) | Stmt::Evaluate(_) => (&[], None, &[]),
        Stmt::Store { .. } | Stmt::AssignArray { .. } => (&[], None, &[]),
        Stmt::Return(_) | Stmt::Break | Stmt::Continue | Stmt::Throw(_) => (&[], None, &[]),
    };
    first.iter().copied().chain(second).chain(handlers.iter().map(|handler| handler.body))
}

/// Calls `visit` on all that is in `whole`, but not in a statement inside it.
pub fn own_parts(ast: &Ast, whole: Part, visit: &mut impl FnMut(Part)) {
    visit(whole);
    ast.for_each_part(whole, &mut |part| {
        if !matches!(part, Part::Stmt(_)) {
            own_parts(ast, part, visit);
        }
    });
}

/// Calls `visit` on each integer or array that `whole` itself assigns, other than by declaring it.
pub fn writes(ast: &Ast, whole: Part, visit: &mut impl FnMut(Ident)) {
    own_parts(ast, whole, &mut |part| {
        if let Part::Write(target) = part {
            visit(target);
        } else if let Part::WriteArray(array) = part {
            visit(array.name);
        }
    });
}

/// Calls `visit` on each integer or array that `whole` itself reads, from left to right. The
/// variable of a quantifier or a sum does not count.
pub fn reads(ast: &Ast, whole: Part, visit: &mut impl FnMut(Name, Span)) {
    let mut bound = Vec::new();
    own_parts(ast, whole, &mut |part| match part {
        Part::Value(id) => {
            if let AExpr::Sum(sum) = &ast[id].kind {
                bound.push(sum.variable.name);
            } else if let AExpr::Var(name) = ast[id].kind
                && !bound.contains(&name)
            {
                visit(name, ast[id].span);
            }
        }
        Part::Cond(id) => {
            if let BExpr::Quantified(_, all) = &ast[id].kind {
                bound.push(all.variable.name);
            }
        }
        Part::ReadArray(array) => visit(array.name.name, array.name.span),
        Part::Stmt(_) | Part::Read(_) | Part::Write(_) | Part::WriteArray(_) => {}
    });
}

/// Calls `visit` on each variable that `whole` itself reads, and then on each that it assigns.
pub fn all(ast: &Ast, whole: Part, visit: &mut impl FnMut(Name, Span)) {
    reads(ast, whole, visit);
    writes(ast, whole, &mut |target| visit(target.name, target.span));
}

/// Whether `whole` itself calls a function.
pub fn calls_function(ast: &Ast, whole: Part) -> bool {
    let mut found = false;
    own_parts(ast, whole, &mut |part| {
        found |= matches!(part, Part::Value(id) if matches!(ast[id].kind, AExpr::Call(_)));
    });
    found
}

/// Whether the state may change between the start of the statement and a check in it.
pub fn has_effects(ast: &Ast, stmt: StmtId) -> bool {
    let mut found = matches!(ast[stmt].kind, Stmt::Block(_));
    own_parts(ast, Part::Stmt(stmt), &mut |part| {
        let Part::Value(id) = part else { return };
        found |= matches!(&ast[id].kind, AExpr::Update(..))
            || matches!(&ast[id].kind, AExpr::Call(call) if !ast[call.function].is_definition);
    });
    found
}

/// Where the statement's own expressions first read `name`.
pub fn first_read(ast: &Ast, id: StmtId, name: Name) -> Option<Span> {
    let mut first = None;
    let mut note = |other, span| first = first.or((other == name).then_some(span));
    reads(ast, Part::Stmt(id), &mut note);
    first
}
