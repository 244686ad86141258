//! The flat lattice of constant propagation.

use std::fmt;

use super::{Congruence, Facts, MAX_BITS, Value};
use crate::term::{Op, Rel};
use crate::{Domain, Int, Lattice};

/// The value of an integer, if it is known.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Constant {
    /// No integer.
    None,
    /// Just this one.
    Exactly(Int),
    /// Any integer.
    Any,
}

impl Constant {
    fn to_congruence(&self) -> Congruence {
        match self {
            Constant::None => Congruence::bottom(),
            Constant::Exactly(n) => Congruence::constant(n),
            Constant::Any => Congruence::top(),
        }
    }

    fn from_congruence(class: &Congruence) -> Constant {
        match class.as_constant() {
            Some(n) => Constant::Exactly(n.clone()),
            None if class.is_bottom() => Constant::None,
            None => Constant::Any,
        }
    }

    /// Constants are the congruences modulo 0, so they borrow those backward operators.
    fn refine_as_congruences(
        left: &mut Constant,
        right: &mut Constant,
        refine: impl FnOnce(&mut Congruence, &mut Congruence),
    ) {
        let (mut a, mut b) = (left.to_congruence(), right.to_congruence());
        refine(&mut a, &mut b);
        left.meet_with(&Constant::from_congruence(&a));
        right.meet_with(&Constant::from_congruence(&b));
    }
}

impl Lattice for Constant {
    fn bottom() -> Constant {
        Constant::None
    }

    fn is_bottom(&self) -> bool {
        *self == Constant::None
    }

    fn leq(&self, other: &Constant) -> bool {
        self.is_bottom() || other.is_top() || self == other
    }

    fn join_with(&mut self, other: &Constant) {
        if !other.leq(self) {
            *self = if self.is_bottom() { other.clone() } else { Constant::Any };
        }
    }
}

impl Domain for Constant {
    fn top() -> Constant {
        Constant::Any
    }

    fn meet_with(&mut self, other: &Constant) {
        if !self.leq(other) {
            *self = if self.is_top() { other.clone() } else { Constant::None };
        }
    }

    fn narrow_with(&mut self, next: &Constant) {
        self.meet_with(next);
    }
}

impl Value for Constant {
    fn constant(n: &Int) -> Constant {
        Constant::Exactly(n.clone())
    }

    fn from_facts(facts: &Facts) -> Constant {
        Constant::from_congruence(facts.congruence())
    }

    fn to_facts(&self) -> Facts {
        self.to_congruence().into()
    }

    fn apply(op: Op, left: &Constant, right: &Constant) -> Constant {
        match (left, right) {
            (Constant::Exactly(a), Constant::Exactly(b)) => match op.apply(a, b) {
                Some(n) if n.bits() > MAX_BITS => Constant::Any,
                Some(n) => Constant::Exactly(n),
                None => Constant::None,
            },
            _ => {
                let class = Congruence::apply(op, &left.to_congruence(), &right.to_congruence());
                Constant::from_congruence(&class)
            }
        }
    }

    fn refine_operands(op: Op, result: &Constant, left: &mut Constant, right: &mut Constant) {
        Constant::refine_as_congruences(left, right, |a, b| {
            Congruence::refine_operands(op, &result.to_congruence(), a, b);
        });
    }

    fn refine_comparison(rel: Rel, left: &mut Constant, right: &mut Constant) {
        Constant::refine_as_congruences(left, right, |a, b| {
            Congruence::refine_comparison(rel, a, b);
        });
    }
}

impl fmt::Display for Constant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_congruence().fmt(f)
    }
}
