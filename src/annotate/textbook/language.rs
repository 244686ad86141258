//! The textbook's language: what lies outside it, and which variables a statement has.

use std::collections::BTreeSet;

use implint_syntax::{AExpr, AExprId, ArithOp, Ast, BExpr, BExprId, Name, Span, Stmt, StmtId};

use super::Refusal;

/// The variables of `id`, or the first construct in it that the textbook lacks. It also gives the
/// number of nodes that it has looked at.
pub fn variables(ast: &Ast, id: StmtId) -> Result<(BTreeSet<Name>, u64), Refusal> {
    let mut walk = Walk { ast, names: BTreeSet::new(), size: 0 };
    walk.stmt(id)?;
    Ok((walk.names, walk.size))
}

struct Walk<'a> {
    ast: &'a Ast,
    names: BTreeSet<Name>,
    size: u64,
}

fn lacks(span: Span, construct: &'static str) -> Result<(), Refusal> {
    Err(Refusal::Outside(span, construct))
}

impl Walk<'_> {
    fn stmt(&mut self, id: StmtId) -> Result<(), Refusal> {
        let span = self.ast[id].span;
        self.size += 1;
        match &self.ast[id].kind {
            Stmt::Skip | Stmt::Abort => Ok(()),
            Stmt::Assign { target, value } => {
                self.names.insert(target.name);
                self.aexpr(*value)
            }
            Stmt::Seq(parts) => parts.iter().try_for_each(|part| self.stmt(*part)),
            Stmt::If { cond, then, otherwise } => {
                self.bexpr(*cond)?;
                [*then].into_iter().chain(*otherwise).try_for_each(|part| self.stmt(part))
            }
            Stmt::While { cond, body } => self.bexpr(*cond).and_then(|()| self.stmt(*body)),
            Stmt::Repeat { .. } => lacks(span, "`repeat`"),
            Stmt::Assume(_) => lacks(span, "an assumption"),
            Stmt::Assert(_) => lacks(span, "an assertion"),
            Stmt::Input(_) => lacks(span, "input"),
            Stmt::Print(_) => lacks(span, "output"),
            Stmt::Call(_) => lacks(span, "a call"),
            Stmt::Block(_) => lacks(span, "a block"),
            Stmt::Store { .. } | Stmt::AssignArray { .. } => lacks(span, "an array"),
            Stmt::Evaluate(_) => lacks(span, "a call"),
            Stmt::Return(_) | Stmt::Break | Stmt::Continue => lacks(span, "a jump"),
            Stmt::Throw(_) | Stmt::Try(_) => lacks(span, "an exception"),
        }
    }

    fn bexpr(&mut self, id: BExprId) -> Result<(), Refusal> {
        self.size += 1;
        match self.ast[id].kind {
            BExpr::Literal(_) => Ok(()),
            BExpr::Choice => lacks(self.ast[id].span, "`?`"),
            BExpr::Compare(_, left, right) => self.aexpr(left).and_then(|()| self.aexpr(right)),
            BExpr::Not(operand) => self.bexpr(operand),
            BExpr::And(left, right) | BExpr::Or(left, right) => {
                self.bexpr(left).and_then(|()| self.bexpr(right))
            }
            BExpr::Quantified(..) => lacks(self.ast[id].span, "a quantifier"),
        }
    }

    fn aexpr(&mut self, id: AExprId) -> Result<(), Refusal> {
        self.size += 1;
        match self.ast[id].kind {
            AExpr::Literal(_) => Ok(()),
            AExpr::Var(name) => {
                self.names.insert(name);
                Ok(())
            }
            AExpr::Choice => lacks(self.ast[id].span, "`?`"),
            AExpr::Neg(operand) => self.aexpr(operand),
            AExpr::Binary(ArithOp::Quot | ArithOp::Div, ..) => lacks(self.ast[id].span, "division"),
            AExpr::Binary(_, left, right) => self.aexpr(left).and_then(|()| self.aexpr(right)),
            AExpr::Cell(..) | AExpr::Length(_) => lacks(self.ast[id].span, "an array"),
            AExpr::Call(_) | AExpr::Builtin(..) => lacks(self.ast[id].span, "a call"),
            AExpr::Conditional(..) => lacks(self.ast[id].span, "a conditional expression"),
            AExpr::Sum(_) => lacks(self.ast[id].span, "a sum"),
            AExpr::Update(..) => lacks(self.ast[id].span, "an assignment in an expression"),
        }
    }
}
