//! The meanings of expressions.

use implint_lattices::Int;
use implint_syntax::{
    AExpr, AExprId, Argument, ArithOp, ArrayValue, Ast, BExpr, BExprId, CompareOp, Quantifier,
};

use super::words::{Word, for_each_operator};
use super::{Bodies, Function};
use crate::builtins::builtin;
use crate::machine::{Machine, Partial};
use crate::{Array, Choice, compare};

/// A⟦·⟧
pub fn arithmetic(ast: &Ast, id: AExprId) -> Function<'_, Int> {
    let span = ast[id].span;
    match ast[id].kind {
        AExpr::Literal(ref n) => {
            let n = n.clone();
            Box::new(move |_, _| Ok(n.clone()))
        }
        AExpr::Var(x) => Box::new(move |m, _| Ok(m.store[x].clone())),
        AExpr::Choice => Box::new(move |m, _| Ok(m.choose(Choice::Number(span)))),
        AExpr::Neg(a) => {
            let a = arithmetic(ast, a);
            Box::new(move |m, bodies| {
                a(m, bodies).and_then(|v| m.arithmetic(ArithOp::Sub, &Int::ZERO, &v, id))
            })
        }
        AExpr::Binary(op, a1, a2) => {
            let (a1, a2) = (arithmetic(ast, a1), arithmetic(ast, a2));
            Box::new(move |m, bodies| {
                let (v1, v2) = (a1(m, bodies)?, a2(m, bodies)?);
                m.arithmetic(op, &v1, &v2, id)
            })
        }
        AExpr::Cell(v, index) => {
            let index = arithmetic(ast, index);
            Box::new(move |m, bodies| index(m, bodies).and_then(|i| m.cell(v, &i, id)))
        }
        AExpr::Length(v) => Box::new(move |m, _| Ok(m.store.arrays.get(v).length())),
        // A⟦f(a, ...)⟧ applies what the function environment gives for f.
        AExpr::Call(ref call) => {
            let meaning = |argument: &Argument| match *argument {
                Argument::Value(a) => arithmetic(ast, a),
                Argument::Array(_) => or_zero(ast, None),
            };
            let arguments: Box<[_]> = call.arguments.iter().map(meaning).collect();
            Box::new(move |m, bodies| {
                m.pass(call, |m, index, _| arguments[index](m, bodies))?;
                m.call_function(call.function, id, &bodies.function(call.function))
            })
        }
        AExpr::Builtin(function, ref operands) => {
            let [a1, a2] = [0, 1].map(|n| or_zero(ast, operands.get(n).copied()));
            Box::new(move |m, bodies| {
                let (v1, v2) = (a1(m, bodies)?, a2(m, bodies)?);
                builtin(m, function, v1, v2, id)
            })
        }
        AExpr::Conditional(b, a1, a2) => {
            let (b, a1, a2) = (boolean(ast, b), arithmetic(ast, a1), arithmetic(ast, a2));
            Box::new(move |m, bodies| if b(m, bodies)? { a1(m, bodies) } else { a2(m, bodies) })
        }
        AExpr::Sum(ref sum) => {
            let [low, high, term] = [sum.low, sum.high, sum.body].map(|a| arithmetic(ast, a));
            Box::new(move |m, bodies| {
                let (ends, mut total) = ((low(m, bodies)?, high(m, bodies)?), Int::ZERO);
                m.for_range(sum.variable.name, ends, |m| {
                    let next = term(m, bodies)?;
                    total = m.arithmetic(ArithOp::Add, &total, &next, id)?;
                    Ok(true)
                })?;
                Ok(total)
            })
        }
        AExpr::Update(x, a) => {
            let a = arithmetic(ast, a);
            Box::new(move |m, bodies| a(m, bodies).inspect(|v| m.store[x.name] = v.clone()))
        }
    }
}

/// B⟦·⟧
pub fn boolean(ast: &Ast, id: BExprId) -> Function<'_, bool> {
    let span = ast[id].span;
    match ast[id].kind {
        BExpr::Literal(t) => Box::new(move |_, _| Ok(t)),
        BExpr::Choice => Box::new(move |m, _| Ok(!m.choose(Choice::Truth(span)).is_zero())),
        BExpr::Compare(op, a1, a2) => {
            let (w1, w2) = (Word::of(ast, a1), Word::of(ast, a2));
            let (a1, a2) = (arithmetic(ast, a1), arithmetic(ast, a2));
            for_each_operator!(op: CompareOp in [Eq, Ne, Lt, Le, Gt, Ge] =>
                move |m: &mut Machine, bodies: &Bodies| {
                    if let (Some(v1), Some(v2)) = (w1.at(&m.store), w2.at(&m.store)) {
                        return Ok(compare(OP, &v1, &v2));
                    }
                    let (v1, v2) = (a1(m, bodies)?, a2(m, bodies)?);
                    m.comparison(OP, &v1, &v2)
                }
            )
        }
        BExpr::Not(b) => not(boolean(ast, b)),
        BExpr::And(b1, b2) => {
            let (b1, b2) = (boolean(ast, b1), boolean(ast, b2));
            Box::new(move |m, bodies| Ok(b1(m, bodies)? && b2(m, bodies)?))
        }
        BExpr::Or(b1, b2) => {
            let (b1, b2) = (boolean(ast, b1), boolean(ast, b2));
            Box::new(move |m, bodies| Ok(b1(m, bodies)? || b2(m, bodies)?))
        }
        // `exists` is `not forall not`.
        BExpr::Quantified(quantifier, ref range) => {
            let [low, high] = [range.low, range.high].map(|a| arithmetic(ast, a));
            let dual = |b| if quantifier == Quantifier::Exists { not(b) } else { b };
            let b = dual(boolean(ast, range.body));
            dual(Box::new(move |m, bodies| {
                let ends = (low(m, bodies)?, high(m, bodies)?);
                m.for_range(range.variable.name, ends, |m| b(m, bodies))
            }))
        }
    }
}

pub fn not(b: Function<bool>) -> Function<bool> {
    Box::new(move |m, bodies| b(m, bodies).map(|t| !t))
}

/// A⟦a⟧, or 0 where `a` is left out.
pub fn or_zero(ast: &Ast, a: Option<AExprId>) -> Function<'_, Int> {
    a.map_or(Box::new(|_, _| Ok(Int::ZERO)), |a| arithmetic(ast, a))
}

/// The right side of an assignment to a whole array.
pub fn whole_array<'a>(ast: &'a Ast, right: &ArrayValue) -> Function<'a, Array> {
    match *right {
        ArrayValue::Filled { length, cell } => {
            let (length, cell) = (arithmetic(ast, length), or_zero(ast, cell));
            Box::new(move |m, bodies| {
                let (length, cell) = (length(m, bodies)?, cell(m, bodies)?);
                m.filled(length, cell)
            })
        }
        ArrayValue::Literal(ref cells) => {
            let cells: Box<[_]> = cells.iter().map(|a| arithmetic(ast, *a)).collect();
            Box::new(move |m, bodies| {
                cells.iter().map(|a| a(m, bodies)).collect::<Partial<_>>().map(Array::of)
            })
        }
        ArrayValue::Copy(source) => Box::new(move |m, _| m.copy(source)),
    }
}
