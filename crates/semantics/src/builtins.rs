//! The built-in functions, computed from their definitions and paid for operation by operation.

use implint_lattices::Int;
use implint_syntax::ArithOp::{Add, Div, Mod, Mul, Sub};
use implint_syntax::{AExprId, Builtin, CompareOp};

use super::machine::{Machine, Partial};

/// The value of the call `at`. A function of one argument ignores `b`.
pub fn builtin(m: &mut Machine, function: Builtin, a: Int, b: Int, at: AExprId) -> Partial<Int> {
    match function {
        Builtin::Abs => absolute(m, a, at),
        Builtin::Min => Ok(if m.comparison(CompareOp::Le, &a, &b)? { a } else { b }),
        Builtin::Max => Ok(if m.comparison(CompareOp::Ge, &a, &b)? { a } else { b }),
        Builtin::Gcd => {
            let (mut a, mut b) = (a, b);
            while !b.is_zero() {
                m.spend(1)?;
                let remainder = m.arithmetic(Mod, &a, &b, at)?;
                (a, b) = (b, remainder);
            }
            absolute(m, a, at)
        }
        Builtin::Fact => counting(&a).try_fold(Int::ONE, |product, factor| {
            m.spend(1)?;
            m.arithmetic(Mul, &product, &factor, at)
        }),
        Builtin::Fib => {
            let (mut before, mut last) = (Int::ONE, Int::ZERO);
            for _ in counting(&a) {
                m.spend(1)?;
                let next = m.arithmetic(Add, &before, &last, at)?;
                (before, last) = (last, next);
            }
            Ok(last)
        }
        Builtin::Pow => power(m, a, b, at),
    }
}

/// 1, 2, ..., `last`
fn counting(last: &Int) -> impl Iterator<Item = Int> {
    (1i64..).map(Int::from).take_while(move |n| n <= last)
}

fn absolute(m: &mut Machine, a: Int, at: AExprId) -> Partial<Int> {
    if a.is_negative() { m.arithmetic(Sub, &Int::ZERO, &a, at) } else { Ok(a) }
}

/// By repeated squaring, so that a power of 0, 1 or -1 is cheap for any exponent.
fn power(m: &mut Machine, mut base: Int, mut exponent: Int, at: AExprId) -> Partial<Int> {
    let (mut product, two) = (Int::ONE, Int::from(2));
    while exponent.is_positive() {
        m.spend(1)?;
        if m.arithmetic(Mod, &exponent, &two, at)?.is_one() {
            product = m.arithmetic(Mul, &product, &base, at)?;
        }
        exponent = m.arithmetic(Div, &exponent, &two, at)?;
        if exponent.is_positive() {
            base = m.arithmetic(Mul, &base, &base, at)?;
        }
    }
    Ok(product)
}
