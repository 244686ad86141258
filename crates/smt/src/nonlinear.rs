//! Lemmas that tie the relaxation's monomials to their factors.

use implint_lattices::term::{Monomial, Polynomial, Var};
use implint_lattices::{Budget, Int};

use super::constraint::{Constraint, minus};
use super::context::Context;
use super::reasons::{Failure, Reasons, charge};
use super::relaxation::{Relaxation, as_bound};
use super::rewrite::{Fact, cancel};
use super::simplex::{Side, exact};

/// The most products of bounds that one round adds.
const MAX_PRODUCTS: usize = 12;
/// Beyond this many equations, no more are derived.
const MAX_EQUATIONS: usize = 8;
/// The most bits in a number of a lemma. Tangents at ever larger points lead nowhere.
const MAX_BITS: usize = 96;

type Lemmas = Vec<(Constraint, Reasons)>;

/// Adds consequences that the solved relaxation lacks, and tells whether there were any. The dearer
/// kinds are sought only in the `first` round.
pub fn add_lemmas(
    context: &mut Context,
    first: bool,
    budget: &mut Budget,
) -> Result<bool, Failure> {
    let mut lemmas = Lemmas::new();
    track_factors(&mut context.relaxation, budget)?;
    let relaxation = &context.relaxation;
    if first {
        critical_pairs(context, &mut lemmas, budget);
        implied_equalities(relaxation, &mut lemmas, budget);
        implied_signs(relaxation, &mut lemmas, budget);
    }
    let point = Point::of(relaxation);
    for (monomial, _) in relaxation.monomials().iter().filter(|(m, _)| m.degree() > 1) {
        charge(budget, 20 * monomial.degree())?;
        lemmas.extend(sign_of_product(relaxation, monomial));
        let broken = squares(&point, monomial).into_iter().filter(|square| point.breaks(square));
        lemmas.extend(broken.map(|square| (Constraint::Nonnegative(square), Reasons::NONE)));
    }
    products_of_bounds(&point, &mut lemmas, budget)?;
    let found = !lemmas.is_empty();
    lemmas.into_iter().for_each(|(lemma, why)| context.add(lemma, why));
    Ok(found)
}

/// The relaxation's point, over a common denominator.
struct Point<'a> {
    relaxation: &'a Relaxation,
    numerators: Vec<Int>,
    denominator: Int,
}

impl Point<'_> {
    fn of(relaxation: &Relaxation) -> Point<'_> {
        let columns = relaxation.monomials().iter().map(|(_, column)| *column);
        let (numerators, denominator) = relaxation.simplex().values(columns);
        Point { relaxation, numerators, denominator }
    }

    fn numerator(&self, monomial: &Monomial) -> Option<&Int> {
        if monomial.degree() == 0 {
            return Some(&self.denominator);
        }
        self.relaxation.position(monomial).map(|index| &self.numerators[index])
    }

    /// Whether `lemma` has only known monomials and small numbers, and is negative here.
    fn breaks(&self, lemma: &Polynomial) -> bool {
        let mut terms = lemma.terms().iter();
        let value = terms.try_fold(Int::ZERO, |sum, (m, a)| Some(sum + a * self.numerator(m)?));
        value.is_some_and(|value| value.is_negative()) && lemma.bits() <= MAX_BITS
    }
}

/// Gives a column to the factors of every product, so that lemmas can climb up to it.
fn track_factors(relaxation: &mut Relaxation, budget: &mut Budget) -> Result<(), Failure> {
    let squared = relaxation.monomials().iter().filter_map(|(m, _)| match m.factors() {
        [x, y] if x == y => Some(*x),
        _ => None,
    });
    // Comparing two squares goes by way of the mixed product.
    let squared: Vec<Var> = squared.take(3).collect();
    for (index, x) in squared.iter().enumerate() {
        for y in &squared[..index] {
            relaxation.track(&Monomial::new([*x, *y]));
        }
    }
    let mut next = 0;
    while let Some((monomial, _)) = relaxation.monomials().get(next).cloned() {
        next += 1;
        charge(budget, 4 * monomial.degree())?;
        for (index, var) in monomial.factors().iter().enumerate().filter(|_| monomial.degree() > 1)
        {
            relaxation.track(&(*var).into());
            if index == 0 || monomial.degree() == 3 {
                relaxation.track(&monomial.without(&(*var).into()));
            }
        }
    }
    Ok(())
}

/// One round of Buchberger's completion, keeping only results that do not raise the degree.
fn critical_pairs(context: &Context, lemmas: &mut Lemmas, budget: &mut Budget) {
    let equations = &context.rules.equations;
    for (index, first) in equations.iter().enumerate().filter(|_| equations.len() < MAX_EQUATIONS) {
        for second in &equations[..index] {
            let (lead, coefficient) = &first.polynomial.terms()[0];
            let missing = second.polynomial.terms()[0].0.without(lead);
            if missing.degree() == second.polynomial.degree() {
                continue;
            }
            budget.spend(20 + 6 * first.polynomial.terms().len() as u64);
            let raised = Polynomial::default().plus(&Int::ONE, &missing, &first.polynomial);
            let pair = cancel(&raised, &lead.times(&missing), coefficient, &second.polynomial);
            let new = context.rules.reduce(Fact::new(pair, first.why | second.why), budget);
            let degree = first.polynomial.degree().max(second.polynomial.degree());
            if !new.polynomial.is_zero() && new.polynomial.degree() <= degree {
                lemmas.push((Constraint::Zero((*new.polynomial).clone()), new.why));
            }
        }
    }
}

/// Linear bounds that can only be met exactly. As equalities they reach inside the products.
fn implied_equalities(relaxation: &Relaxation, lemmas: &mut Lemmas, budget: &mut Budget) {
    for (range, column) in relaxation.range_columns().filter(|(r, _)| r.form.degree() == 1) {
        let (numerator, denominator) = relaxation.simplex().value(column);
        for (side, inward) in [(Side::Lower, Int::ONE), (Side::Upper, Int::MINUS_ONE)] {
            if let Some(bound) = range.bounds.get(side)
                && &bound.value * denominator == *numerator
                && let Some(why) = relaxation.rules_out(column, side, &bound.value + inward, budget)
            {
                lemmas.push((Constraint::Zero(minus(&range.form, &bound.value)), why | bound.why));
            }
        }
    }
}

/// The signs of factors that follow from several ranges together.
fn implied_signs(relaxation: &Relaxation, lemmas: &mut Lemmas, budget: &mut Budget) {
    let products = relaxation.monomials().iter().filter(|(monomial, _)| monomial.degree() > 1);
    let mut factors: Vec<Var> = products.flat_map(|(m, _)| m.factors()).copied().collect();
    factors.sort_unstable();
    factors.dedup();
    for var in factors.into_iter().filter(|var| least_size(relaxation, *var).is_none()) {
        let Some(column) = relaxation.column(&var.into()) else { continue };
        let value = relaxation.simplex().value(column).0;
        let claims = [(1, 1), (1, 0), (-1, 1), (-1, 0)].into_iter();
        let mut claims = claims.map(|(sign, size)| (Int::from(sign), Int::from(size)));
        lemmas.extend(claims.find_map(|(sign, size)| {
            let below = (&size - Int::ONE) * &sign;
            let why = (value * &sign >= size)
                .then(|| relaxation.rules_out(column, Side::Upper.times(&sign), below, budget))??;
            Some((Constraint::Nonnegative(minus(&Polynomial::from(var).times(&sign), &size)), why))
        }));
    }
}

/// The sign of `var` and its least absolute value, if its own bounds tell them.
fn least_size(relaxation: &Relaxation, var: Var) -> Option<(Int, Int, Reasons)> {
    let bounds = relaxation.bounds(&var.into())?;
    [(Side::Lower, Int::ONE), (Side::Upper, Int::MINUS_ONE)].into_iter().find_map(|(side, sign)| {
        let bound = bounds.get(side)?;
        let size = &bound.value * &sign;
        (!size.is_negative()).then_some((sign, size, bound.why))
    })
}

/// The sign and least size of a product, if they follow from its factors and are new.
fn sign_of_product(relaxation: &Relaxation, monomial: &Monomial) -> Option<(Constraint, Reasons)> {
    let (mut sign, mut size, mut why) = (Int::ONE, Int::ONE, Reasons::NONE);
    for power in monomial.factors().chunk_by(|a, b| a == b) {
        let even = (power.len() % 2 == 0).then_some((Int::ONE, Int::ZERO, Reasons::NONE));
        let factor = least_size(relaxation, power[0]).or(even)?;
        sign *= factor.0.pow(power.len() as u32);
        size *= factor.1.pow(power.len() as u32);
        why |= factor.2;
    }
    let lemma = minus(&Polynomial::from(monomial.clone()).times(&sign), &size);
    let (form, side, limit) = as_bound(&lemma);
    let old = relaxation.bounds(&form).and_then(|bounds| bounds.get(side));
    let is_new = old.is_none_or(|old| side.passes(&old.value, &limit));
    (is_new && size.bits() <= MAX_BITS).then_some((Constraint::Nonnegative(lemma), why))
}

/// Polynomials that are never negative on integers: `(t - v) * (t - v - 1)`, where `v` is the value
/// of `t` rounded down, for the `t` whose square has `monomial`.
fn squares(point: &Point, monomial: &Monomial) -> Vec<Polynomial> {
    let bases = match *monomial.factors() {
        [x, y] if x == y => vec![x.into()],
        [x, y] => vec![&Polynomial::from(x) - &y.into(), &Polynomial::from(x) + &y.into()],
        _ => Vec::new(),
    };
    let square = |base: Polynomial| {
        let mut terms = base.terms().iter();
        let value = terms.try_fold(Int::ZERO, |sum, (m, a)| Some(sum + a * point.numerator(m)?))?;
        let shifted = minus(&base, &exact(&value, &point.denominator));
        Some(&shifted * &minus(&shifted, &Int::ONE))
    };
    bases.into_iter().filter_map(square).collect()
}

/// Products of two bounds that the point breaks (Handelman; for single variables, McCormick).
fn products_of_bounds(
    point: &Point,
    lemmas: &mut Lemmas,
    budget: &mut Budget,
) -> Result<(), Failure> {
    let open = point.relaxation.ranges().iter().filter(|range| range.bounds.fixed().is_none());
    let mut slacks: Vec<Fact> =
        open.flat_map(|range| Side::BOTH.map(|side| range.slack(side))).flatten().collect();
    slacks.sort_by_key(|slack| (slack.polynomial.degree(), slack.polynomial.terms().len()));
    let highest = point.relaxation.monomials().iter().map(|(m, _)| m.degree()).max().unwrap_or(0);
    let limit = lemmas.len() + MAX_PRODUCTS;
    for (index, first) in slacks.iter().enumerate() {
        charge(budget, 10)?;
        let fits = |other: &&Fact| first.polynomial.degree() + other.polynomial.degree() <= highest;
        for second in slacks[..=index].iter().take_while(fits) {
            let (left, right) = (&*first.polynomial, &*second.polynomial);
            charge(budget, 2)?;
            if point.numerator(&left.terms()[0].0.times(&right.terms()[0].0)).is_none() {
                continue;
            }
            charge(budget, 5 + 4 * left.terms().len() * right.terms().len())?;
            if let Some(product) = left.checked_mul(right).filter(|product| point.breaks(product)) {
                lemmas.push((Constraint::Nonnegative(product), first.why | second.why));
                if lemmas.len() == limit {
                    return Ok(());
                }
            }
        }
    }
    Ok(())
}

/// A difference `a - b` such that `form` has `x * (a - b)`, and no range tells whether it is 0.
/// Two quotients by the same divisor meet in this way.
pub fn cofactor_of_unknown_sign(context: &Context, form: &Polynomial) -> Option<Polynomial> {
    let products = || form.terms().iter().filter(|(monomial, _)| monomial.degree() == 2).take(8);
    products().flat_map(|(monomial, _)| monomial.factors()).find_map(|var| {
        let var = Monomial::from(*var);
        let multiples = form.terms().iter().filter(|(monomial, _)| var.divides(monomial));
        let varying = multiples.filter(|(monomial, _)| monomial.degree() > 1);
        let cofactor = Polynomial::new(varying.map(|(m, a)| (m.without(&var), a.clone())));
        let cofactor = cofactor.primitive();
        let [(first, a), (_, b)] = cofactor.terms() else { return None };
        let bounds = context.relaxation.bounds(&cofactor);
        let may_be_zero = bounds.is_none_or(|b| b.broken_by(&Int::ZERO, &Int::ONE).is_none());
        (first.degree() == 1 && (a + b).is_zero() && may_be_zero).then_some(cofactor)
    })
}
