//! Linear forms: a sum of multiples of variables, plus a constant.

use smallvec::SmallVec;

use super::{Cond, Expr, Op, Rel, Var};
use crate::Int;

/// `a₁x₁ + … + aₙxₙ + c`. The terms are sorted by variable and none is zero, so equal forms compare
/// equal.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Linear {
    terms: SmallVec<[(Var, Int); 3]>,
    constant: Int,
}

impl Linear {
    /// The form with these terms, in any order, and this constant.
    pub fn new(terms: impl IntoIterator<Item = (Var, Int)>, constant: Int) -> Linear {
        let mut terms: SmallVec<[(Var, Int); 3]> = terms.into_iter().collect();
        terms.sort_by_key(|(var, _)| *var);
        terms.dedup_by(|later, earlier| {
            let same = later.0 == earlier.0;
            if same {
                earlier.1 += &later.1;
            }
            same
        });
        terms.retain(|(_, coefficient)| !coefficient.is_zero());
        Linear { terms, constant }
    }

    /// The form of `expr`, if it is linear.
    pub fn of(expr: &Expr) -> Option<Linear> {
        Linear::of_with(expr, &mut |_, _, _| None)
    }

    /// The form of `left - right`, if it is linear.
    pub fn difference(left: &Expr, right: &Expr) -> Option<Linear> {
        Some(Linear::of(left)?.plus(&Int::MINUS_ONE, &Linear::of(right)?))
    }

    /// The form of `expr`, where `other` gives that of each operation that is not linear.
    pub fn of_with(
        expr: &Expr,
        other: &mut impl FnMut(Op, Linear, Linear) -> Option<Linear>,
    ) -> Option<Linear> {
        let (op, operands) = match expr {
            Expr::Const(n) => return Some(n.clone().into()),
            Expr::Var(var) => return Some((*var).into()),
            Expr::Binary(op, operands) => (*op, operands),
        };
        let left = Linear::of_with(&operands[0], other)?;
        let right = Linear::of_with(&operands[1], other)?;
        match (op, left.as_constant(), right.as_constant()) {
            (Op::Add, ..) => Some(left.plus(&Int::ONE, &right)),
            (Op::Sub, ..) => Some(left.plus(&Int::MINUS_ONE, &right)),
            (Op::Mul, Some(factor), _) => Some(right.times(factor)),
            (Op::Mul, _, Some(factor)) => Some(left.times(factor)),
            (_, Some(a), Some(b)) if !b.is_zero() => op.apply(a, b).map(Linear::from),
            _ => other(op, left, right),
        }
    }

    /// The variables with their coefficients, in order.
    pub fn terms(&self) -> &[(Var, Int)] {
        &self.terms
    }

    /// The constant term.
    pub fn constant(&self) -> &Int {
        &self.constant
    }

    /// The value, if no variable occurs.
    pub fn as_constant(&self) -> Option<&Int> {
        self.terms.is_empty().then_some(&self.constant)
    }

    /// The coefficient of `var`.
    pub fn coefficient(&self, var: Var) -> Int {
        let found = self.terms.binary_search_by_key(&var, |(other, _)| *other);
        found.map_or(Int::ZERO, |index| self.terms[index].1.clone())
    }

    /// The same terms with another constant.
    pub fn with_constant(mut self, constant: Int) -> Linear {
        self.constant = constant;
        self
    }

    /// `self + factor * other`.
    pub fn plus(mut self, factor: &Int, other: &Linear) -> Linear {
        self.constant += factor * &other.constant;
        for (var, coefficient) in &other.terms {
            let added = factor * coefficient;
            match self.terms.binary_search_by_key(var, |(mine, _)| *mine) {
                Ok(index) => {
                    self.terms[index].1 += added;
                    if self.terms[index].1.is_zero() {
                        self.terms.remove(index);
                    }
                }
                Err(_) if added.is_zero() => {}
                Err(index) => self.terms.insert(index, (*var, added)),
            }
        }
        self
    }

    /// `factor * self`.
    pub fn times(mut self, factor: &Int) -> Linear {
        if factor.is_zero() {
            self.terms.clear();
        }
        self.terms.iter_mut().for_each(|(_, coefficient)| *coefficient *= factor);
        self.constant *= factor;
        self
    }

    /// The greatest common divisor of the variables' coefficients, or 0 if there is none.
    pub fn content(&self) -> Int {
        self.terms.iter().fold(Int::ZERO, |gcd, (_, coefficient)| gcd.gcd(coefficient))
    }

    /// The form `f` with coprime coefficients such that, on integers, `f >= 0` means `self >= 0`.
    pub fn tightened(mut self) -> Linear {
        let content = self.content();
        if content > Int::ONE {
            for number in self.terms.iter_mut().map(|(_, n)| n).chain([&mut self.constant]) {
                *number = number.div_floor(&content).unwrap_or(Int::ZERO);
            }
        }
        self
    }

    /// The value in `store`.
    pub fn eval(&self, store: &impl Fn(Var) -> Int) -> Int {
        self.terms.iter().fold(self.constant.clone(), |sum, (var, a)| sum + a * store(*var))
    }

    /// The form as a person would write it: `2 * x - y + 1`.
    pub fn to_expr(&self) -> Expr {
        let (added, subtracted): (Vec<_>, Vec<_>) =
            self.terms.iter().partition(|(_, coefficient)| coefficient.is_positive());
        let term = |(var, coefficient): &(Var, Int)| match coefficient.abs() {
            size if size.is_one() => Expr::Var(*var),
            size => Expr::Const(size) * *var,
        };
        let Some(sum) = added.into_iter().map(term).reduce(|sum, next| sum + next) else {
            let start = Expr::Const(self.constant.clone());
            return subtracted.into_iter().map(term).fold(start, |sum, next| sum - next);
        };
        let sum = subtracted.into_iter().map(term).fold(sum, |sum, next| sum - next);
        match &self.constant {
            n if n.is_zero() => sum,
            n if n.is_negative() => sum - n.abs(),
            n => sum + n.clone(),
        }
    }

    /// `self rel 0` as a person would write it: `x <= y + 1`, with no negative coefficient.
    pub fn to_cond(&self, rel: Rel) -> Cond {
        match self.terms.first() {
            None => rel.holds(self.constant.sign()).into(),
            Some((_, first)) if first.is_negative() => {
                self.clone().times(&Int::MINUS_ONE).to_cond(rel.flipped())
            }
            Some(_) => {
                let positive = self.terms.iter().filter(|(_, a)| a.is_positive()).cloned();
                let left = Linear::new(positive, Int::ZERO);
                let right = left.clone().plus(&Int::MINUS_ONE, self);
                Cond::Compare(rel, left.to_expr(), right.to_expr())
            }
        }
    }
}

impl From<Int> for Linear {
    fn from(constant: Int) -> Linear {
        Linear { terms: SmallVec::new(), constant }
    }
}

impl From<Var> for Linear {
    fn from(var: Var) -> Linear {
        Linear { terms: [(var, Int::ONE)].into_iter().collect(), constant: Int::ZERO }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const X: Var = Var(0);
    const Y: Var = Var(1);

    #[test]
    fn like_terms_are_collected() {
        let expr = (Expr::from(X) + Y) * 3 - Expr::from(Y) * 3
            + Expr::binary(Op::Quot, (-7).into(), 2.into());
        assert_eq!(Linear::of(&expr), Some(Linear::new([(X, 3.into())], (-3).into())));
        assert_eq!(Linear::of(&(Expr::from(X) * Y)), None);
        assert_eq!(Linear::of(&Expr::binary(Op::Mod, 1.into(), 0.into())), None);
    }

    #[test]
    fn conditions_and_tightening_keep_the_meaning() {
        let range = || (-4..=4i64).map(Int::from);
        for (a, b) in range().flat_map(|a| range().map(move |b| (a.clone(), b))) {
            let form = Linear::new([(Y, b), (X, a)], (-3).into());
            for (x, y) in range().flat_map(|x| range().map(move |y| (x.clone(), y))) {
                let store = |var| if var == X { x.clone() } else { y.clone() };
                let value = form.eval(&store);
                assert_eq!(form.to_expr().eval(&store).as_ref(), Some(&value));
                assert_eq!(
                    form.clone().tightened().eval(&store).is_negative(),
                    value.is_negative()
                );
                for rel in Rel::ALL {
                    assert_eq!(form.to_cond(rel).eval(&store), Some(rel.holds(value.sign())));
                }
            }
        }
    }
}
