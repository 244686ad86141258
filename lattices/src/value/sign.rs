//! The eight subsets of {negative, zero, positive}. Each operator is the most precise one.

use std::cmp::Ordering::{self, Equal, Greater, Less};
use std::fmt;

use super::{Facts, Interval, Value, join};
use crate::term::{Op, Rel};
use crate::{Domain, Int, Lattice};

/// The signs that an integer may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Sign {
    /// NONE: no integer.
    None = 0b000,
    /// NEG: below 0.
    Neg = 0b001,
    /// NULL: 0.
    Null = 0b010,
    /// NONPOS: at most 0.
    NonPos = 0b011,
    /// POS: above 0.
    Pos = 0b100,
    /// NONNULL: not 0.
    NonNull = 0b101,
    /// NONNEG: at least 0.
    NonNeg = 0b110,
    /// BEL (German *beliebig*): any integer.
    Any = 0b111,
}

impl Sign {
    /// Every element.
    pub const ALL: [Sign; 8] = [
        Sign::None,
        Sign::Neg,
        Sign::Null,
        Sign::NonPos,
        Sign::Pos,
        Sign::NonNull,
        Sign::NonNeg,
        Sign::Any,
    ];

    /// The name that textbooks use, such as `NONNEG`.
    pub fn name(self) -> &'static str {
        ["NONE", "NEG", "NULL", "NONPOS", "POS", "NONNULL", "NONNEG", "BEL"][self as usize]
    }

    /// The sign of the integers that compare so with zero.
    fn of(atom: Ordering) -> Sign {
        match atom {
            Less => Sign::Neg,
            Equal => Sign::Null,
            Greater => Sign::Pos,
        }
    }

    fn has(self, atom: Ordering) -> bool {
        Sign::of(atom).leq(&self)
    }

    fn atoms(self) -> impl Iterator<Item = Ordering> {
        [Less, Equal, Greater].into_iter().filter(move |atom| self.has(*atom))
    }

    fn pairs(left: Sign, right: Sign) -> impl Iterator<Item = (Ordering, Ordering)> {
        left.atoms().flat_map(move |a| right.atoms().map(move |b| (a, b)))
    }

    fn keep_pairs(left: &mut Sign, right: &mut Sign, keep: impl Fn(Ordering, Ordering) -> bool) {
        let pairs = Sign::pairs(*left, *right);
        (*left, *right) = (Sign::None, Sign::None);
        for (a, b) in pairs.filter(|(a, b)| keep(*a, *b)) {
            left.join_with(&Sign::of(a));
            right.join_with(&Sign::of(b));
        }
    }
}

/// The rule of signs.
fn apply_to_atoms(op: Op, a: Ordering, b: Ordering) -> Sign {
    let product = || Sign::of(if a == b { Greater } else { Less });
    match (op, a, b) {
        (Op::Sub, ..) => apply_to_atoms(Op::Add, a, b.reverse()),
        (Op::Add, Equal, other) | (Op::Add, other, Equal) => Sign::of(other),
        (Op::Add, ..) if a == b => Sign::of(a),
        (Op::Add, ..) => Sign::Any,
        (_, _, Equal) if op.divides() => Sign::None,
        (_, Equal, _) | (_, _, Equal) => Sign::Null,
        // The Euclidean quotient of a negative number is rounded away from zero.
        (Op::Mul, ..) | (Op::Div, Less, _) => product(),
        (Op::Quot | Op::Div, ..) => join(product(), &Sign::Null),
        (Op::Rem, ..) => join(Sign::of(a), &Sign::Null),
        (Op::Mod, ..) => Sign::NonNeg,
    }
}

impl Lattice for Sign {
    fn bottom() -> Sign {
        Sign::None
    }

    fn is_bottom(&self) -> bool {
        *self == Sign::None
    }

    fn leq(&self, other: &Sign) -> bool {
        *self as usize & !(*other as usize) == 0
    }

    fn join_with(&mut self, other: &Sign) {
        *self = Sign::ALL[*self as usize | *other as usize];
    }
}

impl Domain for Sign {
    fn top() -> Sign {
        Sign::Any
    }

    fn meet_with(&mut self, other: &Sign) {
        *self = Sign::ALL[*self as usize & *other as usize];
    }

    fn narrow_with(&mut self, next: &Sign) {
        self.meet_with(next);
    }
}

impl Value for Sign {
    fn constant(n: &Int) -> Sign {
        Sign::of(n.sign())
    }

    fn from_facts(facts: &Facts) -> Sign {
        if facts.is_bottom() {
            return Sign::None;
        }
        let negative = facts.interval().low().is_none_or(Int::is_negative);
        let zero = facts.contains(&Int::ZERO);
        let positive = facts.interval().high().is_none_or(Int::is_positive);
        Sign::ALL[usize::from(negative) | usize::from(zero) << 1 | usize::from(positive) << 2]
    }

    fn to_facts(&self) -> Facts {
        if self.is_bottom() {
            return Facts::bottom();
        }
        let bound = |atom| (!self.has(atom)).then_some(Int::ZERO);
        let facts = Facts::from(Interval::new(bound(Less), bound(Greater)));
        if self.has(Equal) { facts } else { facts.without_zero() }
    }

    fn apply(op: Op, left: &Sign, right: &Sign) -> Sign {
        Sign::pairs(*left, *right)
            .fold(Sign::None, |all, (a, b)| join(all, &apply_to_atoms(op, a, b)))
    }

    fn contains(&self, n: &Int) -> bool {
        self.has(n.sign())
    }

    fn square(&self) -> Sign {
        self.atoms().fold(Sign::None, |all, a| join(all, &apply_to_atoms(Op::Mul, a, a)))
    }

    fn refine_operands(op: Op, result: &Sign, left: &mut Sign, right: &mut Sign) {
        Sign::keep_pairs(left, right, |a, b| {
            apply_to_atoms(op, a, b).atoms().any(|atom| result.has(atom))
        });
    }

    fn refine_comparison(rel: Rel, left: &mut Sign, right: &mut Sign) {
        Sign::keep_pairs(left, right, |a, b| {
            apply_to_atoms(Op::Sub, a, b).atoms().any(|difference| rel.holds(difference))
        });
    }

    fn refine_by_constant(&mut self, rel: Rel, n: &Int) {
        let mut facts = self.to_facts();
        facts.refine_by_constant(rel, n);
        self.meet_with(&Sign::from_facts(&facts));
    }
}

impl fmt::Display for Sign {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
