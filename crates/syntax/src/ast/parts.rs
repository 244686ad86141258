//! What each node is made of, for the walks that treat most forms alike.

use crate::*;

/// A node, or a name that a node uses.
#[derive(Clone, Copy, Debug)]
pub enum Part {
    Stmt(StmtId),
    Cond(BExprId),
    Value(AExprId),
    /// An integer variable that is read.
    Read(Name),
    Write(Ident),
    /// An array that is read, or is passed to a function, which may change it.
    ReadArray(ArrayRef),
    WriteArray(ArrayRef),
}

impl Ast {
    /// Calls `visit` on the direct parts of `part`, in the order of evaluation. The parts of a block
    /// include the bodies of its procedures, but those of a call not the function.
    pub fn for_each_part(&self, part: Part, visit: &mut impl FnMut(Part)) {
        match part {
            Part::Stmt(id) => stmt_parts(&self[id].kind, visit),
            Part::Cond(id) => cond_parts(&self[id].kind, visit),
            Part::Value(id) => value_parts(&self[id].kind, visit),
            Part::Read(_) | Part::Write(_) | Part::ReadArray(_) | Part::WriteArray(_) => {}
        }
    }

    /// Calls `visit` on `part`, and goes on to the parts of each for which it says so.
    pub fn walk(&self, part: Part, visit: &mut impl FnMut(Part) -> bool) {
        if visit(part) {
            self.for_each_part(part, &mut |inner| self.walk(inner, visit));
        }
    }

    /// Whether `part`, or anything inside it, passes `test`.
    pub fn any_part(&self, part: Part, test: &mut impl FnMut(Part) -> bool) -> bool {
        let mut found = false;
        self.walk(part, &mut |inner| {
            found = found || test(inner);
            !found
        });
        found
    }
}

impl Function {
    /// All that a call may evaluate, in order.
    pub fn parts(&self) -> impl Iterator<Item = Part> {
        let cond = |clause: &Clause| Part::Cond(clause.cond);
        (self.saved.iter().map(|saved| Part::Value(saved.value)))
            .chain(self.saved_arrays.iter().copied().map(Part::ReadArray))
            .chain(self.requires.iter().map(cond))
            .chain([Part::Stmt(self.body)])
            .chain(self.ensures.iter().map(cond))
    }
}

fn stmt_parts(stmt: &Stmt, visit: &mut impl FnMut(Part)) {
    use Part::{Cond, Value};
    match *stmt {
        Stmt::Skip | Stmt::Abort | Stmt::Call(_) => {}
        Stmt::Break | Stmt::Continue | Stmt::Throw(_) | Stmt::Return(None) => {}
        Stmt::Assign { target, value } => each([Value(value), Part::Write(target)], visit),
        Stmt::Seq(ref parts) => each(parts.iter().copied().map(Part::Stmt), visit),
        Stmt::If { cond, then, otherwise } => {
            each([Cond(cond), Part::Stmt(then)], visit);
            each(otherwise.map(Part::Stmt), visit);
        }
        Stmt::While { cond, body } => each([Cond(cond), Part::Stmt(body)], visit),
        Stmt::Repeat { body, until } => each([Part::Stmt(body), Cond(until)], visit),
        Stmt::Assume(cond) | Stmt::Assert(cond) => visit(Cond(cond)),
        Stmt::Input(ref targets) => each(targets.iter().copied().map(Part::Write), visit),
        Stmt::Print(ref items) => items.iter().for_each(|item| match item {
            PrintItem::Value(value) => visit(Value(*value)),
            PrintItem::Text(_) => {}
        }),
        Stmt::Block(ref block) => {
            each(block.vars.iter().map(|decl| Value(decl.value)), visit);
            each(block.procs.iter().map(|decl| Part::Stmt(decl.body)), visit);
            visit(Part::Stmt(block.body));
        }
        Stmt::Store { array, index, value } => {
            each([Value(index), Value(value), Part::WriteArray(array)], visit);
        }
        Stmt::AssignArray { array, ref value } => {
            match **value {
                ArrayValue::Filled { length, cell } => {
                    each([length].into_iter().chain(cell).map(Value), visit);
                }
                ArrayValue::Literal(ref cells) => each(cells.iter().copied().map(Value), visit),
                ArrayValue::Copy(source) => visit(Part::ReadArray(source)),
            }
            visit(Part::WriteArray(array));
        }
        Stmt::Evaluate(value) | Stmt::Return(Some(value)) => visit(Value(value)),
        Stmt::Try(ref attempt) => {
            visit(Part::Stmt(attempt.body));
            each(attempt.handlers.iter().map(|handler| Part::Stmt(handler.body)), visit);
        }
    }
}

fn cond_parts(cond: &BExpr, visit: &mut impl FnMut(Part)) {
    use Part::{Cond, Value};
    match *cond {
        BExpr::Literal(_) | BExpr::Choice => {}
        BExpr::Compare(_, a, b) => each([Value(a), Value(b)], visit),
        BExpr::Not(a) => visit(Cond(a)),
        BExpr::And(a, b) | BExpr::Or(a, b) => each([Cond(a), Cond(b)], visit),
        BExpr::Quantified(_, ref all) => {
            each([Value(all.low), Value(all.high), Cond(all.body)], visit);
        }
    }
}

fn value_parts(value: &AExpr, visit: &mut impl FnMut(Part)) {
    use Part::{Cond, Value};
    match *value {
        AExpr::Literal(_) | AExpr::Choice => {}
        AExpr::Var(name) => visit(Part::Read(name)),
        AExpr::Neg(a) => visit(Value(a)),
        AExpr::Binary(_, a, b) => each([Value(a), Value(b)], visit),
        AExpr::Cell(array, index) => each([Value(index), Part::ReadArray(array)], visit),
        AExpr::Length(array) => visit(Part::ReadArray(array)),
        AExpr::Call(ref call) => call.arguments.iter().for_each(|argument| match *argument {
            Argument::Value(a) => visit(Value(a)),
            Argument::Array(array) => visit(Part::ReadArray(array)),
        }),
        AExpr::Builtin(_, ref operands) => each(operands.iter().copied().map(Value), visit),
        AExpr::Conditional(test, a, b) => each([Cond(test), Value(a), Value(b)], visit),
        AExpr::Sum(ref sum) => each([sum.low, sum.high, sum.body].map(Value), visit),
        AExpr::Update(target, a) => each([Value(a), Part::Write(target)], visit),
    }
}

fn each(parts: impl IntoIterator<Item = Part>, visit: &mut impl FnMut(Part)) {
    parts.into_iter().for_each(visit);
}
