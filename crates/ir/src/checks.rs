//! The places where a run could end with an error.

use implint_syntax::{AExpr, AExprId, ArithOp, ArrayValue, Arrays, Ast, Name, Part, Span, Stmt};
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use crate::scopes::Scopes;

/// An index into [`Cfg::checks`](crate::Cfg::checks).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CheckId(pub u32);

/// A check: the span is that of its statement, its expression or its `ensures`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct CheckSite {
    pub span: Span,
    pub kind: CheckKind,
}

/// The ways to end with an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum CheckKind {
    /// An `assert`.
    Assert,
    /// An `abort`.
    Abort,
    /// A division by anything but a non-zero literal.
    Division,
    /// A call that may name no procedure.
    Call,
    /// An index into a bounded array, or the length of a new one.
    Index,
    /// A function's `requires`, at a call.
    Requires,
    /// A function's `ensures`.
    Ensures,
    /// A `throw` that may not be caught.
    Throw,
}

impl CheckId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Whether a division is a check.
pub fn may_divide_by_zero(ast: &Ast, op: ArithOp, divisor: AExprId) -> bool {
    op.divides() && ast.literal(divisor).is_none_or(|n| n.is_zero())
}

/// The check that this operation makes itself.
pub fn of_expression(ast: &Ast, id: AExprId) -> Option<CheckKind> {
    match &ast[id].kind {
        AExpr::Binary(op, _, divisor) => {
            may_divide_by_zero(ast, *op, *divisor).then_some(CheckKind::Division)
        }
        AExpr::Cell(..) => (ast.arrays == Arrays::Bounded).then_some(CheckKind::Index),
        AExpr::Call(call) => {
            (!ast[call.function].requires.is_empty()).then_some(CheckKind::Requires)
        }
        AExpr::Literal(_) | AExpr::Var(_) | AExpr::Choice | AExpr::Neg(_) => None,
        AExpr::Length(_) | AExpr::Builtin(..) | AExpr::Conditional(..) => None,
        AExpr::Sum(_) | AExpr::Update(..) => None,
    }
}

/// Every check of the source, in order.
pub fn all(ast: &Ast, scopes: &Scopes) -> Vec<CheckSite> {
    let is_bounded = ast.arrays == Arrays::Bounded;
    let mut all = Vec::new();
    let mut throws = false;
    for id in ast.stmts() {
        let kind = match &ast[id].kind {
            Stmt::Assert(_) => Some(CheckKind::Assert),
            Stmt::Abort => Some(CheckKind::Abort),
            Stmt::Call(_) => {
                scopes.call(id).filter(|call| call.target.is_none()).map(|_| CheckKind::Call)
            }
            Stmt::Store { .. } => is_bounded.then_some(CheckKind::Index),
            Stmt::AssignArray { value, .. } => {
                let has_length = matches!(**value, ArrayValue::Filled { .. });
                (is_bounded && has_length).then_some(CheckKind::Index)
            }
            Stmt::Throw(_) => {
                throws = true;
                None
            }
            Stmt::Skip | Stmt::Assign { .. } | Stmt::Seq(_) | Stmt::If { .. } => None,
            Stmt::While { .. } | Stmt::Repeat { .. } | Stmt::Assume(_) | Stmt::Input(_) => None,
            Stmt::Print(_) | Stmt::Block(_) | Stmt::Evaluate(_) | Stmt::Return(_) => None,
            Stmt::Break | Stmt::Continue | Stmt::Try(_) => None,
        };
        all.extend(kind.map(|kind| CheckSite { span: ast[id].span, kind }));
    }
    let mut never_evaluated = FxHashSet::default();
    for variant in ast.outline.variants.values() {
        ast.walk(Part::Value(*variant), &mut |part| {
            if let Part::Value(id) = part {
                never_evaluated.insert(id);
            }
            true
        });
    }
    for id in ast.aexprs() {
        let kind = of_expression(ast, id).filter(|_| !never_evaluated.contains(&id));
        all.extend(kind.map(|kind| CheckSite { span: ast[id].span, kind }));
    }
    let clauses = ast.functions.iter().flat_map(|function| &function.ensures);
    all.extend(clauses.map(|clause| CheckSite { span: clause.span, kind: CheckKind::Ensures }));
    if throws {
        for body in ast.functions.iter().map(|function| function.body).chain([ast.root]) {
            unhandled(ast, Part::Stmt(body), &[], &mut all);
        }
    }
    all.sort();
    all.dedup();
    all
}

/// Adds the `throw`s in `part` that no `try` around them in the same body catches.
fn unhandled(ast: &Ast, part: Part, caught: &[Name], all: &mut Vec<CheckSite>) {
    let Part::Stmt(id) = part else { return };
    if let Stmt::Throw(exception) = &ast[id].kind {
        let site = CheckSite { span: ast[id].span, kind: CheckKind::Throw };
        all.extend((!caught.contains(&exception.name)).then_some(site));
    } else if let Stmt::Try(attempt) = &ast[id].kind {
        let names = attempt.handlers.iter().map(|handler| handler.exception.name);
        let inside: Vec<Name> = caught.iter().copied().chain(names).collect();
        unhandled(ast, Part::Stmt(attempt.body), &inside, all);
        attempt.handlers.iter().for_each(|it| unhandled(ast, Part::Stmt(it.body), caught, all));
    } else if let Stmt::Block(block) = &ast[id].kind {
        block.procs.iter().for_each(|it| unhandled(ast, Part::Stmt(it.body), &[], all));
        unhandled(ast, Part::Stmt(block.body), caught, all);
    } else {
        ast.for_each_part(part, &mut |inner| unhandled(ast, inner, caught, all));
    }
}
