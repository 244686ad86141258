//! The functions A and B, which give expressions their values in both operational semantics.

use implint_lattices::Int;
use implint_syntax::{
    AExpr, AExprId, ArithOp, ArrayRef, ArrayValue, BExpr, BExprId, Builtin, CompareOp, Function,
    PrintItem, Quantifier, Ranged,
};

use super::builtins::builtin;
use super::machine::{Callee, Machine, Partial};
use super::{Answer, Array, Choice, Event, Phrase, Rule};

/// A⟦a⟧ in the current state.
pub fn value(m: &mut Machine, a: AExprId) -> Partial<Int> {
    m.trace(Event::Open(Phrase::AExpr(a)));
    let node = &m.ast[a];
    let (rule, result) = match node.kind {
        AExpr::Literal(ref n) => ("num", n.clone()),
        AExpr::Var(x) => ("var", m.store[x].clone()),
        AExpr::Choice => ("choice", m.choose(Choice::Number(node.span))),
        AExpr::Neg(a1) => {
            let v1 = value(m, a1)?;
            ("neg", m.arithmetic(ArithOp::Sub, &Int::ZERO, &v1, a)?)
        }
        AExpr::Binary(op, a1, a2) => {
            let (v1, v2) = (value(m, a1)?, value(m, a2)?);
            (arithmetic_rule(op), m.arithmetic(op, &v1, &v2, a)?)
        }
        AExpr::Cell(v, index) => ("cell", value(m, index).and_then(|i| m.cell(v, &i, a))?),
        AExpr::Length(v) => ("len", m.store.arrays.get(v).length()),
        AExpr::Call(ref call) => {
            m.pass(call, |m, _, argument| value(m, argument))?;
            ("fun", m.call_function(call.function, a, &m.ast[call.function])?)
        }
        AExpr::Builtin(function, ref operands) => {
            (function.name(), built_in(m, function, operands, a)?)
        }
        AExpr::Conditional(b, a1, a2) => {
            let branch = if truth(m, b)? { a1 } else { a2 };
            ("cond", value(m, branch)?)
        }
        AExpr::Sum(ref terms) => ("sum", sum(m, terms, a)?),
        AExpr::Update(x, a1) => {
            m.store[x.name] = value(m, a1)?;
            ("update", m.store[x.name].clone())
        }
    };
    m.trace(Event::Close(Rule::named(rule), Answer::Number(&result)));
    Ok(result)
}

/// B⟦b⟧ in the current state.
pub fn truth(m: &mut Machine, b: BExprId) -> Partial<bool> {
    m.trace(Event::Open(Phrase::BExpr(b)));
    let node = &m.ast[b];
    let (rule, result) = match node.kind {
        BExpr::Literal(t) => ("bool", t),
        BExpr::Choice => ("choice", !m.choose(Choice::Truth(node.span)).is_zero()),
        BExpr::Compare(op, a1, a2) => {
            let (v1, v2) = (value(m, a1)?, value(m, a2)?);
            (comparison_rule(op), m.comparison(op, &v1, &v2)?)
        }
        BExpr::Not(b1) => ("not", !truth(m, b1)?),
        BExpr::And(b1, b2) => ("and", connective(m, false, b1, b2)?),
        BExpr::Or(b1, b2) => ("or", connective(m, true, b1, b2)?),
        BExpr::Quantified(Quantifier::Forall, ref range) => ("forall", all_are(m, range, true)?),
        BExpr::Quantified(Quantifier::Exists, ref range) => ("exists", !all_are(m, range, false)?),
    };
    m.trace(Event::Close(Rule::when(rule, result), Answer::Truth(result)));
    Ok(result)
}

/// `and` or `or`, whose left side decides if it is `decisive`.
#[inline(always)]
fn connective(m: &mut Machine, decisive: bool, b1: BExprId, b2: BExprId) -> Partial<bool> {
    if truth(m, b1)? != decisive {
        return truth(m, b2);
    }
    if m.is_strict() {
        truth(m, b2)?;
    }
    Ok(decisive)
}

#[inline(never)]
fn all_are(m: &mut Machine, range: &Ranged<BExprId>, expected: bool) -> Partial<bool> {
    let ends = (value(m, range.low)?, value(m, range.high)?);
    m.for_range(range.variable.name, ends, |m| Ok(truth(m, range.body)? == expected))
}

#[inline(never)]
fn sum(m: &mut Machine, terms: &Ranged<AExprId>, at: AExprId) -> Partial<Int> {
    let ends = (value(m, terms.low)?, value(m, terms.high)?);
    let mut total = Int::ZERO;
    m.for_range(terms.variable.name, ends, |m| {
        let term = value(m, terms.body)?;
        total = m.arithmetic(ArithOp::Add, &total, &term, at)?;
        Ok(true)
    })?;
    Ok(total)
}

#[inline(never)]
fn built_in(m: &mut Machine, function: Builtin, operands: &[AExprId], at: AExprId) -> Partial<Int> {
    let mut operand = |n: usize| operands.get(n).map_or(Ok(Int::ZERO), |a| value(m, *a));
    let (v1, v2) = (operand(0)?, operand(1)?);
    builtin(m, function, v1, v2, at)
}

/// The parts of a function mean what the operational semantics in use says.
impl Callee for Function {
    fn saved(&self, m: &mut Machine, index: usize) -> Partial<Int> {
        value(m, self.saved[index].value)
    }

    fn requires(&self, m: &mut Machine, index: usize) -> Partial<bool> {
        truth(m, self.requires[index].cond)
    }

    fn body(&self, m: &mut Machine) -> Partial {
        (m.execute)(m, self.body)
    }

    fn ensures(&self, m: &mut Machine, index: usize) -> Partial<bool> {
        truth(m, self.ensures[index].cond)
    }
}

/// `v[index] := a`
#[inline(never)]
pub fn assign_cell(m: &mut Machine, v: ArrayRef, index: AExprId, a: AExprId) -> Partial {
    let (index, cell) = (value(m, index)?, value(m, a)?);
    m.set_cell(v, &index, cell)
}

/// `v := ...`
#[inline(never)]
pub fn assign_array(m: &mut Machine, v: ArrayRef, right: &ArrayValue) -> Partial {
    let array = match *right {
        ArrayValue::Filled { length, cell } => {
            let length = value(m, length)?;
            let cell = cell.map_or(Ok(Int::ZERO), |a| value(m, a))?;
            m.filled(length, cell)?
        }
        ArrayValue::Literal(ref cells) => {
            Array::of(cells.iter().map(|a| value(m, *a)).collect::<Partial<_>>()?)
        }
        ArrayValue::Copy(source) => m.copy(source)?,
    };
    m.set_array(v, array)
}

/// The value of `return [a]`.
pub fn returned(m: &mut Machine, a: Option<AExprId>) -> Partial<Int> {
    a.map_or(Ok(Int::ZERO), |a| value(m, a))
}

/// B⟦not b⟧, for the test of a `repeat`.
pub fn negated_truth(m: &mut Machine, b: BExprId) -> Partial<bool> {
    m.trace(Event::Open(Phrase::Negation(b)));
    let result = !truth(m, b)?;
    m.trace(Event::Close(Rule::when("not", result), Answer::Truth(result)));
    Ok(result)
}

/// Prints the items from left to right.
pub fn print(m: &mut Machine, items: &[PrintItem]) -> Partial {
    items.iter().try_for_each(|item| match item {
        PrintItem::Value(a) => value(m, *a).and_then(|n| m.print_number(&n)),
        PrintItem::Text(text) => m.print(text.to_string()),
    })
}

fn arithmetic_rule(op: ArithOp) -> &'static str {
    match op {
        ArithOp::Add => "add",
        ArithOp::Sub => "sub",
        ArithOp::Mul => "mul",
        ArithOp::Quot => "quot",
        ArithOp::Rem => "rem",
        ArithOp::Div => "div",
        ArithOp::Mod => "mod",
    }
}

fn comparison_rule(op: CompareOp) -> &'static str {
    match op {
        CompareOp::Eq => "eq",
        CompareOp::Ne => "ne",
        CompareOp::Lt => "lt",
        CompareOp::Le => "le",
        CompareOp::Gt => "gt",
        CompareOp::Ge => "ge",
    }
}
