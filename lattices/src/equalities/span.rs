//! Which polynomials follow from others of lower degree, by linear algebra on their multiples.

use std::collections::BTreeMap;

use super::field::Residue;
use crate::Budget;
use crate::term::{Monomial, Polynomial, Var};

/// What it costs to change one entry of [`Terms`].
const STEPS_PER_TERM: u64 = 12;

type Terms = BTreeMap<Monomial, Residue>;

/// Sums of multiples of some polynomials, each under its leading monomial, whose coefficient is 1.
pub struct Span(BTreeMap<Monomial, Terms>);

impl Span {
    /// The multiples of `polynomials` by products of `vars` up to `degree`, as far as `budget` goes.
    pub fn new(
        polynomials: &[&Polynomial],
        vars: &[Var],
        degree: usize,
        budget: &mut Budget,
    ) -> Span {
        let mut span = Span(BTreeMap::new());
        let mut pending: Vec<(&Polynomial, Monomial)> =
            polynomials.iter().map(|&polynomial| (polynomial, Monomial::default())).collect();
        while let Some((polynomial, factor)) = pending.pop().filter(|_| !budget.is_spent()) {
            let terms = polynomial.terms().iter();
            span.add(
                terms.map(|(term, n)| (term.times(&factor), Residue::of(n))).collect(),
                budget,
            );
            if polynomial.degree() + factor.degree() < degree {
                pending.extend(super::extensions(&factor, vars).map(|next| (polynomial, next)));
            }
        }
        span
    }

    /// Whether `monomial` leads one of the sums.
    pub fn leads_with(&self, monomial: &Monomial) -> bool {
        self.0.contains_key(monomial)
    }

    fn add(&mut self, mut terms: Terms, budget: &mut Budget) {
        while let Some((lead, &factor)) = terms.last_key_value() {
            let Some(known) = self.0.get(lead) else {
                let (lead, scale) = (lead.clone(), factor.inverse());
                terms.values_mut().for_each(|n| *n = *n * scale);
                self.0.insert(lead, terms);
                return;
            };
            budget.spend(STEPS_PER_TERM * known.len() as u64);
            for (monomial, &n) in known {
                let rest = terms.remove(monomial).unwrap_or_default() - factor * n;
                if rest != Residue::ZERO {
                    terms.insert(monomial.clone(), rest);
                }
            }
        }
    }
}
