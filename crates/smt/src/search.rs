//! The search for a model. It splits a case only where the relaxation's point shows the need, and
//! jumps back over splits that a refutation does not rest on.

use implint_lattices::term::{Polynomial, Rel};
use implint_lattices::{Budget, Int};

use super::constraint::{Constraint, minus, value_at};
use super::context::Context;
use super::model::Model;
use super::nonlinear;
use super::reasons::{Failure, Reasons, charge};
use super::relaxation::Range;
use super::simplex::Side;

/// The deepest nesting of splits.
const MAX_LEVEL: u32 = 400;
/// Splits on numbers can go on for ever, so each has a weight, and this limits the sum on a branch.
const MAX_WEIGHT: u32 = 64;
/// The most splits on numbers in one query.
const MAX_NUMERIC_SPLITS: u32 = 600;
/// The weight from which disjunctions are split before numbers, though the point satisfies them.
const CLAUSES_FIRST_WEIGHT: u32 = 8;
/// A range at most this wide may be gone through value by value.
const NARROW: i64 = 32;
/// How many cases may stay open in a search for a model.
const PATIENCE: u32 = 6;
/// The rounds of non-linear lemmas between two splits.
const LEMMA_ROUNDS: u32 = 4;

/// What the caller has a use for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Aim {
    /// An easy answer, or else a point that is right but for its products.
    Guess,
    /// Only a refutation, so the first case that stays open ends the search.
    Proof,
    /// A refutation or a model.
    Either,
}

#[derive(Clone, Copy, Default)]
struct Depth {
    level: u32,
    weight: u32,
}

/// Cases that cover everything, given `why`. Each has its weight.
struct Split {
    cases: Vec<(Constraint, u32)>,
    why: Reasons,
}

pub struct CaseSearch<'a> {
    is_model: &'a dyn Fn(&Model) -> bool,
    budget: &'a mut Budget,
    /// How many more cases may stay open before the search ends.
    patience: u32,
    numeric_splits: u32,
    met_zero_divisor: bool,
    aim: Aim,
    /// Whether many disjunctions are lemmas, which are mostly settled once the others are split.
    pub has_lemmas: bool,
    /// The last point that was nearly a model.
    pub guess: Option<Model>,
}

impl<'a> CaseSearch<'a> {
    pub fn new(aim: Aim, is_model: &'a dyn Fn(&Model) -> bool, budget: &'a mut Budget) -> Self {
        let patience = if aim == Aim::Either { PATIENCE } else { 0 };
        CaseSearch {
            is_model,
            budget,
            patience,
            numeric_splits: 0,
            met_zero_divisor: false,
            aim,
            has_lemmas: false,
            guess: None,
        }
    }

    pub fn run(&mut self, context: Context) -> Result<Model, Failure> {
        if self.patience == 0 || context.names.divisors().is_empty() {
            return self.explore(context, Depth::default());
        }
        let mut defined = context.fork(self.budget)?;
        let found = self.explore(context, Depth::default());
        if found != Err(Failure::GaveUp) || !self.met_zero_divisor {
            return found;
        }
        // A model is likelier where no divisor is zero, but a refutation there proves nothing.
        for divisor in defined.names.divisors().to_vec() {
            defined.add(Constraint::compare(divisor, Rel::Ne), Reasons::NONE);
        }
        self.patience = PATIENCE;
        self.explore(defined, Depth::default()).or(found)
    }

    fn explore(&mut self, mut context: Context, depth: Depth) -> Result<Model, Failure> {
        let mut lemma_rounds = 0;
        loop {
            context.settle(self.budget)?;
            let point = context.point(self.budget);
            let broken = self.broken_range(&context, &point)?;
            let is_nonlinear = broken.as_ref().is_some_and(|range| range.form.degree() > 1);
            let is_hard = is_nonlinear || broken.is_some() && depth.weight >= CLAUSES_FIRST_WEIGHT;
            let split = if let Some(split) = self.take_clause(&mut context, &point, is_hard)? {
                split
            } else if let Some(range) = broken {
                if is_nonlinear && lemma_rounds < LEMMA_ROUNDS {
                    let is_first = lemma_rounds == 0;
                    lemma_rounds += 1;
                    if nonlinear::add_lemmas(&mut context, is_first, self.budget)? {
                        continue;
                    }
                }
                if is_nonlinear && self.aim == Aim::Guess {
                    self.guess = Some(context.names.model(&point));
                    return Err(Failure::GaveUp);
                }
                self.numeric_splits += 1;
                if self.numeric_splits > MAX_NUMERIC_SPLITS || depth.weight >= MAX_WEIGHT {
                    return Err(self.leave_open());
                }
                let split = if is_nonlinear {
                    split_product(&context, &range, &point)
                } else {
                    split_fraction(&context, &range, &point, depth)
                };
                split.ok_or_else(|| self.leave_open())?
            } else {
                return self.conclude(&context, &point);
            };
            match <[_; 1]>::try_from(split.cases) {
                Ok([(only, _)]) => context.add(only, split.why),
                Err(cases) => return self.branch(&context, Split { cases, ..split }, depth),
            }
        }
    }

    fn leave_open(&mut self) -> Failure {
        self.patience = self.patience.saturating_sub(1);
        Failure::GaveUp
    }

    fn branch(&mut self, context: &Context, split: Split, depth: Depth) -> Result<Model, Failure> {
        if depth.level >= MAX_LEVEL {
            return Err(self.leave_open());
        }
        let (mut all_why, mut is_open) = (split.why, false);
        for (case, weight) in split.cases {
            let mut inner = context.fork(self.budget)?;
            inner.add(case, Reasons::case(depth.level));
            let deeper = Depth { level: depth.level + 1, weight: depth.weight + weight };
            match self.explore(inner, deeper) {
                Err(Failure::Refuted(why)) if why.includes(depth.level) => {
                    all_why |= why.without(depth.level);
                }
                Err(Failure::GaveUp) if self.patience > 0 => is_open = true,
                decisive => return decisive,
            }
        }
        Err(if is_open { Failure::GaveUp } else { Failure::Refuted(all_why) })
    }

    /// Checks the point against the caller's conditions.
    fn conclude(&mut self, context: &Context, point: &[Int]) -> Result<Model, Failure> {
        charge(self.budget, 10 + 4 * (point.len() + context.relaxation.size()))?;
        let model = context.names.model(point);
        if (self.is_model)(&model) {
            return Ok(model);
        }
        self.guess = Some(model);
        self.met_zero_divisor |=
            context.names.divisors().iter().any(|d| value_at(d, point).is_zero());
        Err(self.leave_open())
    }

    /// A range of the least degree that `point` is outside of.
    fn broken_range(&mut self, context: &Context, point: &[Int]) -> Result<Option<Range>, Failure> {
        let mut steps = 5;
        let broken = context.relaxation.ranges().iter().filter(|range| {
            let value = value_at(&range.form, point);
            steps += range.form.terms().len() * (1 + value.bits() / 32);
            range.bounds.broken_by(&value, &Int::ONE).is_some()
        });
        let least = broken.min_by_key(|range| range.form.degree()).cloned();
        charge(self.budget, steps)?;
        Ok(least)
    }

    /// Removes the disjunction with the fewest cases left, among those that `point` breaks or, if
    /// `any`, among all.
    fn take_clause(
        &mut self,
        context: &mut Context,
        point: &[Int],
        any: bool,
    ) -> Result<Option<Split>, Failure> {
        let mut best: Option<(usize, Vec<&Constraint>, Reasons)> = None;
        let mut steps = 0;
        let is_picky = any && self.has_lemmas;
        let rank = |live: &[&Constraint]| {
            let is_vague = is_picky && live.len() > 1 && !live.iter().all(|it| it.has_equation());
            (is_vague, live.len())
        };
        for (index, clause) in context.clauses.iter().enumerate().rev() {
            if !any && clause.cases.iter().any(|case| case.holds(point, &mut steps)) {
                continue;
            }
            let mut why = clause.why;
            let live = clause.cases.iter().filter(|case| {
                context.excludes(case, self.budget).inspect(|more| why |= *more).is_none()
            });
            let live: Vec<_> = live.collect();
            let is_forced = live.len() <= 1;
            if best.as_ref().is_none_or(|(_, fewest, _)| rank(&live) < rank(fewest)) {
                best = Some((index, live, why));
            }
            if is_forced || self.budget.is_spent() {
                break;
            }
        }
        charge(self.budget, 1 + steps)?;
        let Some((index, live, why)) = best else { return Ok(None) };
        let cases = live.into_iter().map(|case| (case.clone(), 0)).collect();
        context.clauses.remove(index);
        Ok(Some(Split { cases, why }))
    }
}

/// A split that cuts off a point at which a variable of the linear `range` is a fraction.
///
/// Rounding a variable can go on for ever where there are no bounds, so it takes turns with asking
/// whether a bound is met exactly: that equality is then solved over the integers.
fn split_fraction(context: &Context, range: &Range, point: &[Int], depth: Depth) -> Option<Split> {
    let (relaxation, simplex) = (&context.relaxation, context.relaxation.simplex());
    let (var, column) = range.form.vars().find_map(|var| {
        let column = relaxation.column(&var.into())?;
        let (numerator, denominator) = simplex.value(column);
        (!numerator.is_multiple_of(denominator)).then_some((var, column))
    })?;
    let causes: Vec<_> = simplex.fractional_causes(column).collect();
    let tight = relaxation.range_columns().filter(|(_, column)| causes.contains(column));
    let tight = tight.filter_map(|(range, column)| {
        let meets = |side: &Side| {
            range.bounds.get(*side).is_some_and(|bound| bound.value == *simplex.value(column).0)
        };
        let width = range.bounds.width().unwrap_or(i64::MAX);
        Some((width, range.slack(Side::BOTH.into_iter().find(meets)?)?)).filter(|_| width > 0)
    });
    let narrowest = tight.min_by_key(|(width, _)| *width);
    if let Some((width, slack)) = narrowest
        && (width <= 4 || depth.weight % 4 == 2)
    {
        let case = |rel| Constraint::compare((*slack.polynomial).clone(), rel);
        let cases = vec![(case(Rel::Eq), 0), (case(Rel::Gt), if width <= 4 { 0 } else { 2 })];
        return Some(Split { cases, why: slack.why });
    }
    let floor = &point[var.index()];
    let toward_zero = if floor.is_negative() { [Rel::Gt, Rel::Le] } else { [Rel::Le, Rel::Gt] };
    let cases = toward_zero.map(|rel| (Constraint::compare(minus(&var.into(), floor), rel), 2));
    Some(Split { cases: cases.into(), why: Reasons::NONE })
}

/// A split on a factor in the non-linear `range`. Fixing it lowers the degree, and in the other
/// cases its new bound gives tangent planes.
fn split_product(context: &Context, range: &Range, point: &[Int]) -> Option<Split> {
    let (pivot, width) = match nonlinear::cofactor_of_unknown_sign(context, &range.form) {
        Some(cofactor) => (cofactor, i64::MAX),
        None => {
            let products = || range.form.terms().iter().filter(|(m, _)| m.degree() > 1);
            let factors = || products().flat_map(|(monomial, _)| monomial.factors());
            let ranked = factors().take(64).map(|var| {
                let bounds = context.relaxation.bounds(&(*var).into());
                let width = bounds.and_then(|bounds| bounds.width()).filter(|w| *w <= NARROW);
                let uses = factors().take(64).filter(|other| *other == var).count();
                (width.unwrap_or(i64::MAX), std::cmp::Reverse(uses), *var)
            });
            let (width, _, var) = ranked.min()?;
            (minus(&Polynomial::from(var), &point[var.index()]), width)
        }
    };
    let weight = if width <= NARROW { 1 } else { 10 };
    let cases = [(Rel::Eq, 0), (Rel::Gt, weight), (Rel::Lt, weight)];
    let cases = cases.map(|(rel, weight)| (Constraint::compare(pivot.clone(), rel), weight));
    Some(Split { cases: cases.into(), why: Reasons::NONE })
}
