//! Conditions, with negation pushed into the comparisons.

use std::cmp::Ordering;
use std::ops::Not;

use super::{Expr, Var};
use crate::Int;

/// A condition on a store.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Cond {
    /// A comparison of two expressions.
    Compare(Rel, Expr, Expr),
    /// All of these hold. With none, this is true.
    And(Vec<Cond>),
    /// One of these holds. With none, this is false.
    Or(Vec<Cond>),
}

/// A way to compare two integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Rel {
    /// `=`
    Eq,
    /// `!=`
    Ne,
    /// `<`
    Lt,
    /// `<=`
    Le,
    /// `>`
    Gt,
    /// `>=`
    Ge,
}

impl Rel {
    /// Every relation.
    pub const ALL: [Rel; 6] = [Rel::Eq, Rel::Ne, Rel::Lt, Rel::Le, Rel::Gt, Rel::Ge];

    /// Whether it holds of a left and a right operand that are ordered so.
    #[inline]
    pub fn holds(self, ordering: Ordering) -> bool {
        match self {
            Rel::Eq => ordering.is_eq(),
            Rel::Ne => ordering.is_ne(),
            Rel::Lt => ordering.is_lt(),
            Rel::Le => ordering.is_le(),
            Rel::Gt => ordering.is_gt(),
            Rel::Ge => ordering.is_ge(),
        }
    }

    /// The relation that holds exactly when this one does not.
    pub fn negated(self) -> Rel {
        match self {
            Rel::Eq => Rel::Ne,
            Rel::Ne => Rel::Eq,
            Rel::Lt => Rel::Ge,
            Rel::Le => Rel::Gt,
            Rel::Gt => Rel::Le,
            Rel::Ge => Rel::Lt,
        }
    }

    /// The same relation with its operands exchanged.
    pub fn flipped(self) -> Rel {
        match self {
            Rel::Eq | Rel::Ne => self,
            Rel::Lt => Rel::Gt,
            Rel::Le => Rel::Ge,
            Rel::Gt => Rel::Lt,
            Rel::Ge => Rel::Le,
        }
    }
}

impl Cond {
    /// The condition that always holds.
    pub const TRUE: Cond = Cond::And(Vec::new());
    /// The condition that never holds.
    pub const FALSE: Cond = Cond::Or(Vec::new());

    /// `left rel right`.
    pub fn compare(left: impl Into<Expr>, rel: Rel, right: impl Into<Expr>) -> Cond {
        Cond::Compare(rel, left.into(), right.into())
    }

    /// The conjunction, flattened and without `true` and `false` inside.
    pub fn all(conds: impl IntoIterator<Item = Cond>) -> Cond {
        let mut parts = Vec::new();
        for cond in conds {
            match cond {
                Cond::And(inner) if parts.is_empty() => parts = inner,
                Cond::And(inner) => parts.extend(inner),
                cond if cond.is_false() => return cond,
                cond => parts.push(cond),
            }
        }
        if parts.len() == 1 { parts.remove(0) } else { Cond::And(parts) }
    }

    /// The disjunction, flattened and without `true` and `false` inside.
    pub fn any(conds: impl IntoIterator<Item = Cond>) -> Cond {
        let mut parts = Vec::new();
        for cond in conds {
            match cond {
                Cond::Or(inner) if parts.is_empty() => parts = inner,
                Cond::Or(inner) => parts.extend(inner),
                cond if cond.is_true() => return cond,
                cond => parts.push(cond),
            }
        }
        if parts.len() == 1 { parts.remove(0) } else { Cond::Or(parts) }
    }

    /// Whether this is [`Cond::TRUE`] as written.
    pub fn is_true(&self) -> bool {
        matches!(self, Cond::And(parts) if parts.is_empty())
    }

    /// Whether this is [`Cond::FALSE`] as written.
    pub fn is_false(&self) -> bool {
        matches!(self, Cond::Or(parts) if parts.is_empty())
    }

    /// The parts of a conjunction, or else this condition alone.
    pub fn conjuncts(&self) -> &[Cond] {
        match self {
            Cond::And(parts) => parts,
            other => std::slice::from_ref(other),
        }
    }

    /// The truth in `store`, read from left to right, or `None` if that meets a zero divisor.
    pub fn eval(&self, store: &impl Fn(Var) -> Int) -> Option<bool> {
        match self {
            Cond::Compare(rel, left, right) => {
                Some(rel.holds(left.eval(store)?.cmp(&right.eval(store)?)))
            }
            Cond::And(parts) | Cond::Or(parts) => {
                let unit = Some(matches!(self, Cond::And(_)));
                parts.iter().map(|part| part.eval(store)).find(|v| *v != unit).unwrap_or(unit)
            }
        }
    }

    /// Calls `visit` on each comparison, from left to right.
    pub fn for_each_comparison<'a>(&'a self, visit: &mut impl FnMut(Rel, &'a Expr, &'a Expr)) {
        match self {
            Cond::Compare(rel, left, right) => visit(*rel, left, right),
            Cond::And(parts) | Cond::Or(parts) => {
                parts.iter().for_each(|part| part.for_each_comparison(visit));
            }
        }
    }

    /// Calls `visit` on each occurrence of a variable, from left to right.
    pub fn for_each_var(&self, visit: &mut impl FnMut(Var)) {
        self.for_each_comparison(&mut |_, left, right| {
            left.for_each_var(visit);
            right.for_each_var(visit);
        });
    }

    /// This condition with every variable replaced at once.
    pub fn substitute(&self, replacement: &mut impl FnMut(Var) -> Expr) -> Cond {
        match self {
            Cond::Compare(rel, left, right) => {
                Cond::Compare(*rel, left.substitute(replacement), right.substitute(replacement))
            }
            Cond::And(parts) => {
                Cond::And(parts.iter().map(|p| p.substitute(replacement)).collect())
            }
            Cond::Or(parts) => Cond::Or(parts.iter().map(|p| p.substitute(replacement)).collect()),
        }
    }
}

impl From<bool> for Cond {
    fn from(truth: bool) -> Cond {
        if truth { Cond::TRUE } else { Cond::FALSE }
    }
}

impl Not for &Cond {
    type Output = Cond;

    fn not(self) -> Cond {
        match self {
            Cond::Compare(rel, left, right) => {
                Cond::Compare(rel.negated(), left.clone(), right.clone())
            }
            Cond::And(parts) => Cond::Or(parts.iter().map(Not::not).collect()),
            Cond::Or(parts) => Cond::And(parts.iter().map(Not::not).collect()),
        }
    }
}
