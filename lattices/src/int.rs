//! Unbounded integers that stay in a machine word while they fit.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, AddAssign, Mul, MulAssign, Neg, Sub, SubAssign};
use std::str::FromStr;
use std::sync::Arc;

use dashu_int::IBig;
use dashu_int::ops::{BitTest, DivEuclid, Gcd, RemEuclid, UnsignedAbs};

/// An unbounded integer. Values that fit in 64 bits never allocate, and every clone is cheap.
///
/// There is no `/` operator: each division names its rounding, and gives `None` for a zero divisor.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Int(Repr);

/// `Big` never holds a value that fits `Small`, so derived equality is equality of values.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    Small(i64),
    Big(Arc<IBig>),
}

impl Int {
    /// 0.
    pub const ZERO: Int = Int(Repr::Small(0));
    /// 1.
    pub const ONE: Int = Int(Repr::Small(1));
    /// -1.
    pub const MINUS_ONE: Int = Int(Repr::Small(-1));

    /// The value as a machine integer, if it fits.
    #[inline]
    pub fn to_i64(&self) -> Option<i64> {
        match self.0 {
            Repr::Small(n) => Some(n),
            Repr::Big(_) => None,
        }
    }

    /// How the value compares with zero.
    #[inline]
    pub fn sign(&self) -> Ordering {
        match &self.0 {
            Repr::Small(n) => n.cmp(&0),
            Repr::Big(n) => n.as_ref().cmp(&IBig::ZERO),
        }
    }

    /// Whether this is 0.
    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self.0, Repr::Small(0))
    }

    /// Whether this is 1.
    #[inline]
    pub fn is_one(&self) -> bool {
        matches!(self.0, Repr::Small(1))
    }

    /// Whether this is below 0.
    #[inline]
    pub fn is_negative(&self) -> bool {
        self.sign().is_lt()
    }

    /// Whether this is above 0.
    #[inline]
    pub fn is_positive(&self) -> bool {
        self.sign().is_gt()
    }

    /// The absolute value.
    #[inline]
    pub fn abs(&self) -> Int {
        if self.is_negative() { -self } else { self.clone() }
    }

    /// The number of bits in the absolute value.
    #[inline]
    pub fn bits(&self) -> usize {
        match &self.0 {
            Repr::Small(n) => (u64::BITS - n.unsigned_abs().leading_zeros()) as usize,
            Repr::Big(n) => n.as_ref().unsigned_abs().bit_len(),
        }
    }

    /// The quotient, truncated toward zero.
    #[inline]
    pub fn div_trunc(&self, divisor: &Int) -> Option<Int> {
        (!divisor.is_zero()).then(|| self.combine(divisor, i64::checked_div, |a, b| a / b))
    }

    /// The remainder of [`Int::div_trunc`], which has the sign of `self`.
    #[inline]
    pub fn rem_trunc(&self, divisor: &Int) -> Option<Int> {
        (!divisor.is_zero()).then(|| self.combine(divisor, i64::checked_rem, |a, b| a % b))
    }

    /// The quotient that leaves a remainder of at least 0.
    #[inline]
    pub fn div_euclid(&self, divisor: &Int) -> Option<Int> {
        (!divisor.is_zero())
            .then(|| self.combine(divisor, i64::checked_div_euclid, |a, b| a.div_euclid(b)))
    }

    /// The remainder of [`Int::div_euclid`], which is never negative.
    #[inline]
    pub fn rem_euclid(&self, divisor: &Int) -> Option<Int> {
        (!divisor.is_zero())
            .then(|| self.combine(divisor, i64::checked_rem_euclid, |a, b| a.rem_euclid(b).into()))
    }

    /// The quotient, rounded down.
    #[inline]
    pub fn div_floor(&self, divisor: &Int) -> Option<Int> {
        if divisor.is_negative() { (-self).div_euclid(&-divisor) } else { self.div_euclid(divisor) }
    }

    /// The quotient, rounded up.
    #[inline]
    pub fn div_ceil(&self, divisor: &Int) -> Option<Int> {
        (-self).div_floor(divisor).map(|quotient| -quotient)
    }

    /// Whether this is a multiple of `divisor`. Only 0 is a multiple of 0.
    #[inline]
    pub fn is_multiple_of(&self, divisor: &Int) -> bool {
        self.rem_trunc(divisor).map_or(self.is_zero(), |remainder| remainder.is_zero())
    }

    /// The greatest common divisor, which is never negative. That of 0 and 0 is 0.
    #[inline]
    pub fn gcd(&self, other: &Int) -> Int {
        self.combine(other, small_gcd, |a, b| a.gcd(b).into())
    }

    /// This number to the power `exponent`.
    pub fn pow(&self, exponent: u32) -> Int {
        match self.to_i64().and_then(|n| n.checked_pow(exponent)) {
            Some(n) => n.into(),
            None => Int::from_big(self.with_big(|n| n.pow(exponent as usize))),
        }
    }

    #[inline(always)]
    fn combine(
        &self,
        other: &Int,
        small: impl FnOnce(i64, i64) -> Option<i64>,
        big: fn(&IBig, &IBig) -> IBig,
    ) -> Int {
        if let (Repr::Small(a), Repr::Small(b)) = (&self.0, &other.0)
            && let Some(result) = small(*a, *b)
        {
            return Int(Repr::Small(result));
        }
        self.combine_big(other, big)
    }

    #[cold]
    fn combine_big(&self, other: &Int, operation: fn(&IBig, &IBig) -> IBig) -> Int {
        Int::from_big(self.with_big(|a| other.with_big(|b| operation(a, b))))
    }

    #[cold]
    fn cmp_big(&self, other: &Int) -> Ordering {
        self.with_big(|a| other.with_big(|b| a.cmp(b)))
    }

    fn with_big<R>(&self, use_it: impl FnOnce(&IBig) -> R) -> R {
        match &self.0 {
            Repr::Small(n) => use_it(&IBig::from(*n)),
            Repr::Big(n) => use_it(n),
        }
    }

    fn from_big(n: IBig) -> Int {
        Int(i64::try_from(&n).map_or_else(|_| Repr::Big(Arc::new(n)), Repr::Small))
    }
}

#[inline]
fn small_gcd(a: i64, b: i64) -> Option<i64> {
    let (mut a, mut b) = (a.unsigned_abs(), b.unsigned_abs());
    while b != 0 {
        (a, b) = (b, a % b);
    }
    i64::try_from(a).ok()
}

macro_rules! operator {
    ($trait:ident, $method:ident, $assign_trait:ident, $assign:ident, $small:path) => {
        impl $trait<&Int> for &Int {
            type Output = Int;
            #[inline]
            fn $method(self, other: &Int) -> Int {
                self.combine(other, $small, |a, b| a.$method(b))
            }
        }
        impl $trait<Int> for &Int {
            type Output = Int;
            #[inline]
            fn $method(self, other: Int) -> Int {
                self.$method(&other)
            }
        }
        impl $trait<&Int> for Int {
            type Output = Int;
            #[inline]
            fn $method(self, other: &Int) -> Int {
                (&self).$method(other)
            }
        }
        impl $trait<Int> for Int {
            type Output = Int;
            #[inline]
            fn $method(self, other: Int) -> Int {
                (&self).$method(&other)
            }
        }
        impl $assign_trait<&Int> for Int {
            #[inline]
            fn $assign(&mut self, other: &Int) {
                *self = (&*self).$method(other);
            }
        }
        impl $assign_trait<Int> for Int {
            #[inline]
            fn $assign(&mut self, other: Int) {
                *self = (&*self).$method(&other);
            }
        }
    };
}

operator!(Add, add, AddAssign, add_assign, i64::checked_add);
operator!(Sub, sub, SubAssign, sub_assign, i64::checked_sub);
operator!(Mul, mul, MulAssign, mul_assign, i64::checked_mul);

impl Neg for &Int {
    type Output = Int;
    #[inline]
    fn neg(self) -> Int {
        Int::ZERO - self
    }
}

impl Neg for Int {
    type Output = Int;
    #[inline]
    fn neg(self) -> Int {
        -&self
    }
}

impl Ord for Int {
    #[inline]
    fn cmp(&self, other: &Int) -> Ordering {
        match (&self.0, &other.0) {
            (Repr::Small(a), Repr::Small(b)) => a.cmp(b),
            _ => self.cmp_big(other),
        }
    }
}

impl PartialOrd for Int {
    #[inline]
    fn partial_cmp(&self, other: &Int) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Default for Int {
    fn default() -> Int {
        Int::ZERO
    }
}

impl From<i64> for Int {
    #[inline]
    fn from(n: i64) -> Int {
        Int(Repr::Small(n))
    }
}

impl From<i32> for Int {
    #[inline]
    fn from(n: i32) -> Int {
        Int(Repr::Small(n.into()))
    }
}

/// The text was not a decimal integer.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ParseIntError;

impl fmt::Display for ParseIntError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("not a decimal integer")
    }
}

impl std::error::Error for ParseIntError {}

impl FromStr for Int {
    type Err = ParseIntError;

    fn from_str(text: &str) -> Result<Int, ParseIntError> {
        if let Ok(n) = text.parse::<i64>() {
            return Ok(n.into());
        }
        let digits = text.strip_prefix(['-', '+']).unwrap_or(text);
        if !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(ParseIntError);
        }
        text.parse().map(Int::from_big).map_err(|_| ParseIntError)
    }
}

impl fmt::Display for Int {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Repr::Small(n) => n.fmt(f),
            Repr::Big(n) => n.fmt(f),
        }
    }
}

impl fmt::Debug for Int {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn int(n: i128) -> Int {
        n.to_string().parse().unwrap()
    }

    #[test]
    fn agrees_with_wider_machine_integers_around_the_word_limits() {
        let (min, max) = (i128::from(i64::MIN), i128::from(i64::MAX));
        let samples = [min - 1, min, min + 1, -17, -5, -1, 0, 1, 5, 17, max, max + 1];
        for a in samples {
            assert_eq!(-int(a), int(-a));
            for b in samples {
                let (x, y) = (int(a), int(b));
                assert_eq!(&x + &y, int(a + b));
                assert_eq!(&x - &y, int(a - b));
                assert_eq!(&x * &y, int(a * b));
                assert_eq!(x.cmp(&y), a.cmp(&b));
                assert_eq!(x.div_trunc(&y), a.checked_div(b).map(int));
                assert_eq!(x.rem_trunc(&y), a.checked_rem(b).map(int));
                assert_eq!(x.div_euclid(&y), a.checked_div_euclid(b).map(int));
                assert_eq!(x.rem_euclid(&y), a.checked_rem_euclid(b).map(int));
                assert!(x.is_multiple_of(&x.gcd(&y)) && y.is_multiple_of(&x.gcd(&y)));
            }
        }
    }

    #[test]
    fn floor_and_ceiling_ignore_the_sign_of_the_divisor() {
        assert_eq!(int(7).div_floor(&int(-2)), Some(int(-4)));
        assert_eq!(int(7).div_ceil(&int(-2)), Some(int(-3)));
        assert_eq!(int(-7).div_floor(&int(2)), Some(int(-4)));
        assert_eq!(int(7).div_ceil(&int(2)), Some(int(4)));
    }

    #[test]
    fn only_decimal_text_parses() {
        for text in ["", "-", "1_000", "0x10", "1.5", "99999999999999999999_9"] {
            assert_eq!(text.parse::<Int>(), Err(ParseIntError), "{text}");
        }
    }
}
