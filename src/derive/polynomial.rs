//! Polynomials in the variables of a state, for writing the iterates of a loop by cases.

use std::collections::BTreeMap;
use std::fmt;

use implint_lattices::Int;

/// Coefficients by sorted factors. A factor is a variable, or the text of a quotient.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Polynomial(BTreeMap<Vec<String>, Int>);

impl Polynomial {
    pub fn number(n: Int) -> Polynomial {
        Polynomial::sum([(Vec::new(), n)])
    }

    pub fn factor(text: String) -> Polynomial {
        Polynomial::sum([(vec![text], Int::ONE)])
    }

    fn sum(terms: impl IntoIterator<Item = (Vec<String>, Int)>) -> Polynomial {
        let mut sum: BTreeMap<_, Int> = BTreeMap::new();
        for (mut factors, coefficient) in terms {
            factors.sort_unstable();
            *sum.entry(factors).or_default() += coefficient;
        }
        sum.retain(|_, coefficient| !coefficient.is_zero());
        Polynomial(sum)
    }

    pub fn plus(&self, other: &Polynomial) -> Polynomial {
        Polynomial::sum(self.0.clone().into_iter().chain(other.0.clone()))
    }

    pub fn negated(&self) -> Polynomial {
        self.times(&Polynomial::number(Int::MINUS_ONE))
    }

    pub fn times(&self, other: &Polynomial) -> Polynomial {
        let row = |(left, a): (&Vec<String>, &Int)| -> Vec<_> {
            other.0.iter().map(|(right, b)| ([&left[..], right].concat(), a * b)).collect()
        };
        Polynomial::sum(self.0.iter().flat_map(row))
    }

    /// The terms with factors, and the constant.
    pub fn split(mut self) -> (Polynomial, Int) {
        let constant = self.0.remove(&Vec::new()).unwrap_or_default();
        (self, constant)
    }

    pub fn as_number(&self) -> Option<Int> {
        let (rest, constant) = self.clone().split();
        rest.0.is_empty().then_some(constant)
    }

    pub fn leads_negative(&self) -> bool {
        self.0.values().next().is_some_and(Int::is_negative)
    }

    /// With numbers for the factors that have a `value`.
    pub fn given(&self, value: impl Fn(&str) -> Option<Int>) -> Polynomial {
        Polynomial::sum(self.0.iter().map(|(factors, coefficient)| {
            let known = factors.iter().filter_map(|factor| value(factor));
            let unknown = factors.iter().filter(|factor| value(factor).is_none());
            (unknown.cloned().collect(), known.fold(coefficient.clone(), |product, n| product * n))
        }))
    }

    /// Roughly the length of its text.
    pub fn size(&self) -> usize {
        let term =
            |(factors, n): (&Vec<String>, &Int)| 3 + n.bits() / 3 + factors.join(" * ").len();
        self.0.iter().map(term).sum()
    }
}

impl fmt::Display for Polynomial {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut terms: Vec<_> = self.0.iter().collect();
        terms.sort_by_key(|(factors, _)| std::cmp::Reverse(factors.len()));
        for (index, (factors, coefficient)) in terms.iter().enumerate() {
            let signs = if index == 0 { ["", "-"] } else { [" + ", " - "] };
            let size = Some(coefficient.abs()).filter(|n| !n.is_one() || factors.is_empty());
            let product: Vec<_> = size.iter().map(Int::to_string).chain(factors.to_vec()).collect();
            write!(f, "{}{}", signs[usize::from(coefficient.is_negative())], product.join(" * "))?;
        }
        if terms.is_empty() { f.write_str("0") } else { Ok(()) }
    }
}
