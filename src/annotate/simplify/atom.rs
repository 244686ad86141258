//! Comparisons of polynomials in a normal form, and the way a person would write them.

use implint_lattices::Int;
use implint_lattices::term::{Cond, Monomial, Polynomial, Rel};

/// A polynomial that is `= 0`, `!= 0` or `>= 0`, with no common factor.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Atom {
    rel: Rel,
    form: Polynomial,
}

impl Atom {
    /// The atom that means `cond`, if that compares two polynomials.
    pub fn of(cond: &Cond) -> Option<Atom> {
        let Cond::Compare(rel, left, right) = cond else { return None };
        let form = Polynomial::difference(left, right)?;
        let one = Polynomial::from(Int::ONE);
        Some(match rel {
            Rel::Eq | Rel::Ne | Rel::Ge => Atom::new(*rel, form),
            Rel::Gt => Atom::new(Rel::Ge, &form - &one),
            Rel::Le => Atom::new(Rel::Ge, -&form),
            Rel::Lt => Atom::new(Rel::Ge, &-&form - &one),
        })
    }

    fn new(rel: Rel, form: Polynomial) -> Atom {
        Atom { rel, form: if rel == Rel::Ge { form.tightened() } else { form.primitive() } }
    }

    /// The equality that this and `other` make, if they bound one form from both sides.
    pub fn with_opposite(&self, other: &Atom) -> Option<Atom> {
        let are_opposite = self.rel == Rel::Ge && other.rel == Rel::Ge && self.form == -&other.form;
        are_opposite.then(|| Atom::new(Rel::Eq, self.form.clone()))
    }

    /// A simpler atom that means the same where `other` holds, if that is an equality.
    pub fn simpler_given(&self, other: &Atom) -> Option<Atom> {
        let terms = other.form.terms().iter().filter(|(monomial, _)| monomial.degree() > 0);
        let rewritten = terms.filter(|_| other.rel == Rel::Eq).filter_map(|(monomial, theirs)| {
            let mine = Some(self.form.coefficient(monomial)).filter(|mine| !mine.is_zero())?;
            let factor = if theirs.is_negative() { mine } else { -mine };
            let scaled = self.form.clone().times(&theirs.abs());
            Some(Atom::new(self.rel, scaled.plus(&factor, &Monomial::default(), &other.form)))
        });
        rewritten.min_by_key(Atom::weight).filter(|simpler| simpler.weight() < self.weight())
    }

    /// How hard it is to read.
    fn weight(&self) -> (usize, usize, usize) {
        let terms = self.form.terms().iter().filter(|(monomial, _)| monomial.degree() > 0);
        let factors = terms.clone().map(|(monomial, _)| monomial.degree()).sum();
        (factors, terms.map(|(_, n)| n.bits()).sum(), self.form.constant().bits())
    }

    /// The comparison with no negative coefficient: `i < n`, `x >= 0`, `x = y + 1`.
    pub fn to_cond(&self) -> Cond {
        let part = |keep: fn(&Int) -> bool| {
            let terms =
                self.form.terms().iter().filter(|(monomial, n)| monomial.degree() > 0 && keep(n));
            Polynomial::new(terms.map(|(monomial, n)| (monomial.clone(), n.abs())))
        };
        let (added, subtracted) = (part(Int::is_positive), part(Int::is_negative));
        let (rel, constant) = match (self.rel, self.form.constant()) {
            (Rel::Ge, constant) if constant == Int::MINUS_ONE => (Rel::Gt, Int::ZERO),
            other => other,
        };
        let is_variable =
            |side: &Polynomial| matches!(side.terms(), [(m, n)] if m.degree() == 1 && n.is_one());
        let swaps = match (is_variable(&added), is_variable(&subtracted)) {
            _ if added.is_zero() && subtracted.is_zero() => {
                return rel.holds(constant.sign()).into();
            }
            _ if added.is_zero() || subtracted.is_zero() => added.is_zero(),
            (first, second) if first != second => second,
            _ if matches!(rel, Rel::Ge | Rel::Gt) => true,
            (true, true) => constant.is_positive(),
            _ => subtracted.degree() < added.degree(),
        };
        if swaps {
            Cond::Compare(
                rel.flipped(),
                subtracted.to_expr(),
                (&added + &constant.into()).to_expr(),
            )
        } else {
            Cond::Compare(rel, added.to_expr(), (&subtracted - &constant.into()).to_expr())
        }
    }
}
