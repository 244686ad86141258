//! The functions A and B, which give expressions their values in both operational semantics.

use implint_lattices::Int;
use implint_syntax::{AExpr, AExprId, ArithOp, BExpr, BExprId, CompareOp, PrintItem};

use super::machine::{Machine, Partial};
use super::{Answer, Choice, Event, Phrase, Rule};

/// `a op b`, or `None` for a zero divisor.
pub fn apply(op: ArithOp, a: &Int, b: &Int) -> Option<Int> {
    match op {
        ArithOp::Add => Some(a + b),
        ArithOp::Sub => Some(a - b),
        ArithOp::Mul => Some(a * b),
        ArithOp::Quot => a.div_trunc(b),
        ArithOp::Rem => a.rem_trunc(b),
        ArithOp::Div => a.div_euclid(b),
        ArithOp::Mod => a.rem_euclid(b),
    }
}

/// `a op b`, if the result fits in a machine word. Then it costs no extra fuel.
#[inline(always)]
pub fn apply_in_word(op: ArithOp, a: i64, b: i64) -> Option<i64> {
    match op {
        ArithOp::Add => a.checked_add(b),
        ArithOp::Sub => a.checked_sub(b),
        ArithOp::Mul => a.checked_mul(b),
        ArithOp::Quot => a.checked_div(b),
        ArithOp::Rem => a.checked_rem(b),
        ArithOp::Div => a.checked_div_euclid(b),
        ArithOp::Mod => a.checked_rem_euclid(b),
    }
}

/// Whether `a op b` holds.
#[inline(always)]
pub fn compare<T: Ord>(op: CompareOp, a: &T, b: &T) -> bool {
    let ordering = a.cmp(b);
    match op {
        CompareOp::Eq => ordering.is_eq(),
        CompareOp::Ne => ordering.is_ne(),
        CompareOp::Lt => ordering.is_lt(),
        CompareOp::Le => ordering.is_le(),
        CompareOp::Gt => ordering.is_gt(),
        CompareOp::Ge => ordering.is_ge(),
    }
}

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
        _ => todo!(),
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
        BExpr::And(b1, b2) => ("and", truth(m, b1)? && truth(m, b2)?),
        BExpr::Or(b1, b2) => ("or", truth(m, b1)? || truth(m, b2)?),
        _ => todo!(),
    };
    m.trace(Event::Close(Rule::when(rule, result), Answer::Truth(result)));
    Ok(result)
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
