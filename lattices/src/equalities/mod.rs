//! Polynomial equalities that hold of sample stores, as candidates for invariants.
//!
//! The method is that of Möller and Buchberger, "The construction of multivariate polynomials with
//! preassigned zeros" (1982): go through the monomials by rising degree, and look for those whose
//! values on the samples depend linearly on those of earlier ones.

mod field;
mod kernel;
mod span;
#[cfg(test)]
mod tests;

use self::field::Residue;
use self::kernel::Kernel;
use self::span::Span;
use crate::term::{Monomial, Polynomial, Var};
use crate::{Budget, Int};

/// The most monomials that are tried together. The work grows with the cube of their number.
const MAX_MONOMIALS: usize = 220;

/// The samples that must confirm an equality above degree 1 after others have determined it.
const MARGIN: usize = 3;

/// With more non-linear equalities than this the samples are degenerate, and higher degrees add noise.
const MAX_CURVES: usize = 8;

/// The most bits in a coefficient. Larger ones fit the samples by accident.
const MAX_BITS: usize = 48;

/// The machine multiplications that make one step of a budget.
const PRODUCTS_PER_STEP: usize = 32;

/// Polynomials of at most `max_degree` that are zero on every sample, by rising degree.
///
/// Each sample gives the values of `vars`, in that order; one of another length is ignored. What
/// follows from results of lower degree is left out. The search ends early at a degree for which
/// there are too few samples or too many monomials, or when `budget` is spent.
///
/// ```
/// use implint_lattices::term::{Expr, Polynomial, Var};
/// use implint_lattices::{Budget, Int, equalities};
///
/// let (i, s) = (Var(0), Var(1));
/// let samples: Vec<_> = (0..20).map(|n| vec![Int::from(n), Int::from(n * (n - 1) / 2)]).collect();
/// let found = equalities::guess(&[i, s], &samples, 4, &mut Budget::new(10_000));
/// let expected = Polynomial::of(&(Expr::from(i) * i - i - Expr::from(s) * 2));
/// assert_eq!(found, Vec::from_iter(expected));
/// ```
pub fn guess(
    vars: &[Var],
    samples: &[Vec<Int>],
    max_degree: usize,
    budget: &mut Budget,
) -> Vec<Polynomial> {
    let mut samples: Vec<&[Int]> =
        samples.iter().map(Vec::as_slice).filter(|s| s.len() == vars.len()).collect();
    samples.sort_unstable();
    samples.dedup();
    let mut basis = Basis::new(vars, samples);
    for degree in 1..=max_degree {
        if basis.samples.is_empty() || basis.extend(degree, budget).is_none() {
            break;
        }
    }
    basis.found
}

/// The products of `monomial` with those of `vars`, which are sorted, that give each product once.
fn extensions(monomial: &Monomial, vars: &[Var]) -> impl Iterator<Item = Monomial> {
    let later = vars.iter().filter(|&var| monomial.factors().iter().all(|factor| factor <= var));
    later.map(|&var| monomial.times(&Monomial::new([var])))
}

struct Basis<'a> {
    /// Each variable with its place in a sample, sorted.
    places: Vec<(Var, usize)>,
    samples: Vec<&'a [Int]>,
    /// The monomials so far that depend on no earlier ones, sorted.
    independent: Vec<Monomial>,
    /// Those that do. Their multiples need not be tried.
    dependent: Vec<Monomial>,
    found: Vec<Polynomial>,
}

impl<'a> Basis<'a> {
    fn new(vars: &[Var], samples: Vec<&'a [Int]>) -> Basis<'a> {
        let mut places: Vec<(Var, usize)> = vars.iter().copied().zip(0..).collect();
        places.sort_unstable();
        places.dedup_by_key(|(var, _)| *var);
        let independent = vec![Monomial::default()];
        Basis { places, samples, independent, dependent: Vec::new(), found: Vec::new() }
    }

    fn place(&self, var: Var) -> usize {
        self.places[self.places.partition_point(|(other, _)| *other < var)].1
    }

    /// Tries the monomials of `degree`. `None` ends the search.
    fn extend(&mut self, degree: usize, budget: &mut Budget) -> Option<()> {
        let is_open =
            |monomial: &Monomial| !self.dependent.iter().any(|lead| lead.divides(monomial));
        let vars = self.places.iter().map(|(var, _)| *var);
        let vars: Vec<Var> = vars.filter(|&var| is_open(&Monomial::new([var]))).collect();
        let last = self.independent.iter().filter(|monomial| monomial.degree() + 1 == degree);
        let new = last.flat_map(|monomial| extensions(monomial, &vars)).filter(is_open);
        let mut columns = self.independent.clone();
        columns.extend(new.take(MAX_MONOMIALS));
        if columns.len() > MAX_MONOMIALS || columns.len() == self.independent.len() {
            return None;
        }
        columns.sort_unstable();

        let kernel = self.kernel(&columns, budget)?;
        if degree > 1 && kernel.independent.len() + MARGIN > self.samples.len() {
            return None;
        }
        let lower: Vec<&Polynomial> =
            self.found.iter().filter(|found| found.degree() > 1).collect();
        if lower.len() > MAX_CURVES {
            return None;
        }
        let lower = if kernel.relations.is_empty() { &[] } else { &lower[..] };
        let span = budget.share(budget.left() / 4, |share| Span::new(lower, &vars, degree, share));
        for relation in &kernel.relations {
            let lead = &columns[relation.column];
            let rest = kernel.independent.iter().map(|&column| &columns[column]);
            let terms = rest.zip(relation.factors.iter().copied()).chain([(lead, Residue::ONE)]);
            if !span.leads_with(lead) {
                let polynomial = lift(terms).filter(|polynomial| self.vanishes(polynomial, budget));
                self.found.extend(polynomial);
            }
            self.dependent.push(lead.clone());
        }
        self.independent =
            kernel.independent.iter().map(|&column| columns[column].clone()).collect();
        self.independent.sort_unstable();
        Some(())
    }

    /// The relations between the values of `columns` on the samples.
    fn kernel(&self, columns: &[Monomial], budget: &mut Budget) -> Option<Kernel> {
        // Each monomial but the first is an earlier one times a variable.
        let recipe = |monomial: &Monomial| {
            let (&last, rest) = monomial.factors().split_last()?;
            Some((
                columns.binary_search(&Monomial::new(rest.iter().copied())).ok()?,
                self.place(last),
            ))
        };
        let recipes: Vec<(usize, usize)> =
            columns[1..].iter().map(recipe).collect::<Option<_>>()?;
        let mut kernel = Kernel::new(columns.len());
        let mut row = vec![Residue::ONE; columns.len()];
        let mut values = Vec::new();
        for sample in scattered(&self.samples) {
            if kernel.relations.is_empty() {
                break;
            }
            budget
                .spend(1 + ((kernel.cost() + row.len()) / PRODUCTS_PER_STEP) as u64)
                .then_some(())?;
            values.clear();
            values.extend(sample.iter().map(Residue::of));
            for (index, &(earlier, place)) in recipes.iter().enumerate() {
                row[index + 1] = row[earlier] * values[place];
            }
            kernel.add(&row);
        }
        Some(kernel)
    }

    fn vanishes(&self, polynomial: &Polynomial, budget: &mut Budget) -> bool {
        self.samples.iter().all(|sample| {
            budget.spend(1) && polynomial.eval(&|var| sample[self.place(var)].clone()).is_zero()
        })
    }
}

/// All of `items`, in an order that does not keep neighbours together: sorted samples share values,
/// and would break few relations for a long time.
fn scattered<T>(items: &[T]) -> impl Iterator<Item = &T> {
    const STRIDE: usize = 61;
    (0..STRIDE).flat_map(move |start| items.iter().skip(start).step_by(STRIDE))
}

/// The polynomial with small integer coefficients that has these residues, up to a factor.
fn lift<'a>(terms: impl Iterator<Item = (&'a Monomial, Residue)>) -> Option<Polynomial> {
    let mut fractions = Vec::new();
    let mut common = Int::ONE;
    for (monomial, residue) in terms.filter(|(_, residue)| *residue != Residue::ZERO) {
        let (numerator, denominator) = residue.to_fraction()?;
        common = &common * denominator.div_trunc(&denominator.gcd(&common))?;
        fractions.push((monomial, numerator, denominator));
    }
    let scaled = fractions.into_iter().map(|(monomial, numerator, denominator)| {
        Some((monomial.clone(), numerator * common.div_trunc(&denominator)?))
    });
    let polynomial = Polynomial::new(scaled.collect::<Option<Vec<_>>>()?).primitive();
    (polynomial.bits() <= MAX_BITS).then_some(polynomial)
}
