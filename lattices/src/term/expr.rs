//! Integer expressions.

use std::ops::{Add, Mul, Neg, Sub};
use std::sync::Arc;

use crate::Int;

/// A variable. Domains work best when the numbers are dense.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(pub u32);

impl Var {
    /// The number, for indexing.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// An integer expression. Clones share their operands.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Expr {
    /// A number.
    Const(Int),
    /// A variable's value.
    Var(Var),
    /// An operator on two operands. Negation is subtraction from 0.
    Binary(Op, Arc<[Expr; 2]>),
}

/// An arithmetic operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Op {
    /// The sum.
    Add,
    /// The difference.
    Sub,
    /// The product.
    Mul,
    /// The quotient, truncated toward zero.
    Quot,
    /// The remainder of `Quot`, which has the dividend's sign.
    Rem,
    /// The Euclidean quotient.
    Div,
    /// The remainder of `Div`, which is never negative.
    Mod,
}

impl Op {
    /// Every operator.
    pub const ALL: [Op; 7] = [Op::Add, Op::Sub, Op::Mul, Op::Quot, Op::Rem, Op::Div, Op::Mod];

    /// The result, or `None` for a zero divisor.
    #[inline]
    pub fn apply(self, left: &Int, right: &Int) -> Option<Int> {
        match self {
            Op::Add => Some(left + right),
            Op::Sub => Some(left - right),
            Op::Mul => Some(left * right),
            Op::Quot => left.div_trunc(right),
            Op::Rem => left.rem_trunc(right),
            Op::Div => left.div_euclid(right),
            Op::Mod => left.rem_euclid(right),
        }
    }

    /// Whether the right operand is a divisor.
    pub fn divides(self) -> bool {
        !matches!(self, Op::Add | Op::Sub | Op::Mul)
    }
}

impl Expr {
    /// `left op right`, as written.
    pub fn binary(op: Op, left: Expr, right: Expr) -> Expr {
        Expr::Binary(op, Arc::new([left, right]))
    }

    /// The value in `store`, or `None` if a divisor is zero.
    pub fn eval(&self, store: &impl Fn(Var) -> Int) -> Option<Int> {
        match self {
            Expr::Const(n) => Some(n.clone()),
            Expr::Var(var) => Some(store(*var)),
            Expr::Binary(op, operands) => {
                op.apply(&operands[0].eval(store)?, &operands[1].eval(store)?)
            }
        }
    }

    /// Calls `visit` on each occurrence of a variable, from left to right.
    pub fn for_each_var(&self, visit: &mut impl FnMut(Var)) {
        match self {
            Expr::Const(_) => {}
            Expr::Var(var) => visit(*var),
            Expr::Binary(_, operands) => operands.iter().for_each(|e| e.for_each_var(visit)),
        }
    }

    /// Whether `var` occurs.
    pub fn mentions(&self, var: Var) -> bool {
        let mut found = false;
        self.for_each_var(&mut |other| found |= other == var);
        found
    }

    /// This expression with every variable replaced at once.
    pub fn substitute(&self, replacement: &mut impl FnMut(Var) -> Expr) -> Expr {
        match self {
            Expr::Const(_) => self.clone(),
            Expr::Var(var) => replacement(*var),
            Expr::Binary(op, operands) => {
                let left = operands[0].substitute(replacement);
                Expr::binary(*op, left, operands[1].substitute(replacement))
            }
        }
    }
}

impl From<Int> for Expr {
    fn from(n: Int) -> Expr {
        Expr::Const(n)
    }
}

impl From<i64> for Expr {
    fn from(n: i64) -> Expr {
        Expr::Const(n.into())
    }
}

impl From<Var> for Expr {
    fn from(var: Var) -> Expr {
        Expr::Var(var)
    }
}

macro_rules! operator {
    ($name:ident, $method:ident) => {
        impl<R: Into<Expr>> $name<R> for Expr {
            type Output = Expr;
            fn $method(self, right: R) -> Expr {
                Expr::binary(Op::$name, self, right.into())
            }
        }
    };
}

operator!(Add, add);
operator!(Sub, sub);
operator!(Mul, mul);

impl Neg for Expr {
    type Output = Expr;

    fn neg(self) -> Expr {
        match self {
            Expr::Const(n) => Expr::Const(-n),
            other => Expr::from(0) - other,
        }
    }
}
