//! Arithmetic modulo the prime 2⁶¹ - 1, in which elimination cannot blow numbers up.

use std::ops::{Mul, Sub};

use crate::Int;

const PRIME: u64 = (1 << 61) - 1;

/// The most bits in the product of a fraction's numerator and denominator. Few residues by chance
/// have a fraction that small.
const MAX_FRACTION_BITS: u32 = 48;

/// A number modulo the prime.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Residue(u64);

impl Residue {
    pub const ZERO: Residue = Residue(0);
    pub const ONE: Residue = Residue(1);

    pub fn of(n: &Int) -> Residue {
        let rest = n.rem_euclid(&(PRIME as i64).into()).and_then(|rest| rest.to_i64());
        Residue(rest.unwrap_or(0) as u64)
    }

    fn reduce(n: u128) -> Residue {
        let folded = (n as u64 & PRIME) + ((n >> 61) as u64 & PRIME) + (n >> 122) as u64;
        let folded = (folded & PRIME) + (folded >> 61);
        Residue(if folded >= PRIME { folded - PRIME } else { folded })
    }

    /// `self` plus the scalar product.
    pub fn plus_dot(self, left: &[Residue], right: &[Residue]) -> Residue {
        // A machine word of 128 bits has room for 63 products.
        left.chunks(32).zip(right.chunks(32)).fold(self, |sum, (left, right)| {
            let products = left.iter().zip(right).map(|(a, b)| u128::from(a.0) * u128::from(b.0));
            Residue::reduce(u128::from(sum.0) + products.sum::<u128>())
        })
    }

    /// Pairs of a numerator and a denominator that stand for this residue, from Euclid's algorithm.
    fn fractions(self) -> impl Iterator<Item = (i64, i64)> {
        let steps =
            std::iter::successors(Some(((PRIME as i64, 0), (self.0 as i64, 1))), |&(a, b)| {
                let quotient = a.0.checked_div(b.0)?;
                Some((b, (a.0 % b.0, a.1 - quotient * b.1))).filter(|(_, next)| next.0 != 0)
            });
        steps.map(|(_, fraction)| fraction)
    }

    /// The number whose product with this one is 1, unless this one is 0.
    pub fn inverse(self) -> Residue {
        let (_, inverse) = self.fractions().last().unwrap_or_default();
        Residue(inverse.rem_euclid(PRIME as i64) as u64)
    }

    /// The simplest fraction with this residue, if it is small. Its denominator is positive.
    pub fn to_fraction(self) -> Option<(Int, Int)> {
        let size =
            |(n, d): &(i64, i64)| u128::from(n.unsigned_abs()) * u128::from(d.unsigned_abs());
        let (n, d) = self
            .fractions()
            .min_by_key(size)
            .filter(|best| size(best) >> MAX_FRACTION_BITS == 0)?;
        Some(((n * d.signum()).into(), d.abs().into()))
    }
}

impl Mul for Residue {
    type Output = Residue;

    fn mul(self, other: Residue) -> Residue {
        Residue::reduce(u128::from(self.0) * u128::from(other.0))
    }
}

impl Sub for Residue {
    type Output = Residue;

    fn sub(self, other: Residue) -> Residue {
        Residue(if self.0 >= other.0 { self.0 - other.0 } else { self.0 + PRIME - other.0 })
    }
}
