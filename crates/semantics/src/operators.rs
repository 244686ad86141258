//! The meaning of each operator on numbers.

use implint_lattices::Int;
use implint_syntax::{ArithOp, CompareOp};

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
