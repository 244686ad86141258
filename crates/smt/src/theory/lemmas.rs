//! What the prover knows about the built-in functions, about sums, and by induction.

use std::sync::Arc;

use implint_lattices::term::Rel::{Eq, Ge, Gt, Le, Lt, Ne};
use implint_lattices::term::{Op, Polynomial, Rel};

use super::binders::{Renaming, binder};
use crate::term::Function::{Abs, Fact, Fib, Gcd, Max, Min, Pow};
use crate::term::{Array, Formula, Function, Part, Ranged, Term, binding};

/// A family of valid formulas.
pub struct Lemma {
    pub name: &'static str,
    /// How long the prover puts it off. One with 0 is stated as soon as its term is met.
    pub(super) delay: u32,
    pub(super) schema: Schema,
}

/// The formula for the operands of one or two applications, or for one or two sums. Sums have had
/// their binders renamed.
pub(super) enum Schema {
    One(Function, fn(&[Term]) -> Formula),
    Two(Function, fn(&[Term], &[Term]) -> Formula),
    Sum(fn(&Ranged<Term>) -> Formula),
    Sums(fn(&Ranged<Term>, &Ranged<Term>) -> Formula),
}

/// The name of `transitivity`.
pub const TRANSITIVITY: &str = "an order between neighbours holds at any distance";

const fn lemma(name: &'static str, delay: u32, schema: Schema) -> Lemma {
    Lemma { name, delay, schema }
}

use Schema::{One, Sum, Sums, Two};

#[rustfmt::skip]
pub static LEMMAS: &[Lemma] = &[
    lemma("definition of abs", 0, One(Abs, |x| greater(f(Abs, x), Ge, &x[0], &(n(0) - &x[0])))),
    lemma("definition of min", 0, One(Min, |x| greater(f(Min, x), Le, &x[0], &x[1]))),
    lemma("definition of max", 0, One(Max, |x| greater(f(Max, x), Ge, &x[0], &x[1]))),

    lemma("fact is positive", 0, One(Fact, |x| Formula::all([is(f(Fact, x), Ge, 1), is(f(Fact, x), Ge, &x[0])]))),
    lemma("base of fact", 0, One(Fact, |x| given([is(&x[0], Le, 1)], f(Fact, x), Eq, 1))),
    lemma("step of fact", 1, One(Fact, |x| given([is(&x[0], Ge, 1)], f(Fact, x), Eq, f(Fact, &[less(&x[0], 1)]) * &x[0]))),
    lemma("fact is monotone", 2, Two(Fact, |x, y| given([is(&x[0], Le, &y[0])], f(Fact, x), Le, f(Fact, y)))),

    lemma("fib is not negative", 0, One(Fib, |x| Formula::all([is(f(Fib, x), Ge, 0), is(f(Fib, x), Ge, less(&x[0], 1))]))),
    lemma("fib below 1", 0, One(Fib, |x| given([is(&x[0], Le, 0)], f(Fib, x), Eq, 0))),
    lemma("fib at 1 and 2", 0, One(Fib, |x| given([is(&x[0], Ge, 1), is(&x[0], Le, 2)], f(Fib, x), Eq, 1))),
    lemma("step of fib", 1, One(Fib, |x| given([is(&x[0], Ge, 2)], f(Fib, x), Eq, f(Fib, &[less(&x[0], 1)]) + f(Fib, &[less(&x[0], 2)])))),
    lemma("fib is monotone", 2, Two(Fib, |x, y| given([is(&x[0], Le, &y[0])], f(Fib, x), Le, f(Fib, y)))),

    lemma("base of pow", 0, One(Pow, |x| given([is(&x[1], Le, 0)], f(Pow, x), Eq, 1))),
    lemma("pow is positive", 1, One(Pow, |x| given([is(&x[0], Ge, 1)], f(Pow, x), Ge, 1))),
    lemma("step of pow", 1, One(Pow, |x| given([is(&x[1], Ge, 1)], f(Pow, x), Eq, f(Pow, &[x[0].clone(), less(&x[1], 1)]) * &x[0]))),
    lemma("powers of 0 and 1", 2, One(Pow, |x| given([is(&x[0], Ge, 0), is(&x[0], Le, 1), is(&x[1], Ge, 1)], f(Pow, x), Eq, &x[0]))),
    lemma("pow outgrows its exponent", 2, One(Pow, |x| given([is(&x[0], Ge, 2)], f(Pow, x), Gt, &x[1]))),
    lemma("squaring the base, even exponent", 1, Two(Pow, |x, y| halving(x, y, square(&x[0]), 0, f(Pow, y)))),
    lemma("squaring the base, odd exponent", 1, Two(Pow, |x, y| halving(x, y, square(&x[0]), 1, f(Pow, y) * &x[0]))),
    lemma("squaring the power, even exponent", 1, Two(Pow, |x, y| halving(x, y, x[0].clone(), 0, square(&f(Pow, y))))),
    lemma("squaring the power, odd exponent", 1, Two(Pow, |x, y| halving(x, y, x[0].clone(), 1, square(&f(Pow, y)) * &x[0]))),
    lemma("pow is monotone", 2, Two(Pow, |x, y| given([is(&x[0], Ge, 1), is(&x[0], Le, &y[0]), is(&x[1], Le, &y[1])], f(Pow, x), Le, f(Pow, y)))),

    lemma("gcd is not negative", 0, One(Gcd, |x| is(f(Gcd, x), Ge, 0))),
    lemma("gcd is positive", 1, One(Gcd, |x| given([is(&x[0], Ne, 0)], f(Gcd, x), Ge, 1))),
    lemma("gcd with 0 or itself", 1, One(Gcd, |x| {
        let is_trivial = Formula::any([is(&x[1], Eq, 0), is(&x[1], Eq, &x[0])]);
        is_trivial.implies(greater(f(Gcd, x), Ge, &x[0], &(n(0) - &x[0])))
    })),
    lemma("gcd is at most an operand", 2, One(Gcd, |x| given([is(&x[0], Ge, 1)], f(Gcd, x), Le, &x[0]))),
    lemma("gcd with a multiple", 3, One(Gcd, |x| given([is(&x[1], Ge, 1), is(op(Op::Mod, &x[0], &x[1]), Eq, 0)], f(Gcd, x), Eq, &x[1]))),
    lemma("gcd divides", 3, One(Gcd, |x| given([is(f(Gcd, x), Ge, 1)], op(Op::Mod, &x[0], &f(Gcd, x)), Eq, 0))),
    lemma("gcd is symmetric", 1, Two(Gcd, |x, y| euclid(x, y, Formula::TRUE, x[0].clone()))),
    lemma("gcd ignores signs", 2, Two(Gcd, |x, y| euclid(x, y, Formula::TRUE, n(0) - &x[0]))),
    lemma("gcd ignores both signs", 2, Two(Gcd, |x, y| given([0, 1].map(|at| is(n(0) - &x[at], Eq, &y[at])), f(Gcd, x), Eq, f(Gcd, y)))),
    lemma("Euclid's step by subtraction", 1, Two(Gcd, |x, y| euclid(x, y, Formula::TRUE, x[0].clone() - &x[1]))),
    lemma("Euclid's step by mod", 1, Two(Gcd, |x, y| euclid(x, y, is(&x[1], Ne, 0), op(Op::Mod, &x[0], &x[1])))),
    lemma("Euclid's step by %", 1, Two(Gcd, |x, y| euclid(x, y, is(&x[1], Ne, 0), op(Op::Rem, &x[0], &x[1])))),

    lemma("empty sum", 0, Sum(|s| given([is(&s.low, Gt, &s.high)], whole(s), Eq, 0))),
    lemma("last summand", 1, Sum(|s| given([is(&s.low, Le, &s.high)], whole(s), Eq, part(s, s.low.clone(), less(&s.high, 1)) + at(s, &s.high)))),
    lemma("first summand", 1, Sum(|s| given([is(&s.low, Le, &s.high)], whole(s), Eq, part(s, less(&s.low, -1), s.high.clone()) + at(s, &s.low)))),
    lemma("sum over a changed array", 1, Sum(changed_summand)),
    lemma("sum of natural numbers", 3, Sum(|s| given([Formula::Forall(s.with(is(&s.body, Ge, 0)))], whole(s), Ge, 0))),
    lemma("sum of zeros", 3, Sum(|s| given([Formula::Forall(s.with(is(&s.body, Eq, 0)))], whole(s), Eq, 0))),
    lemma("sums of equal summands", 1, Sums(|s, t| {
        if s.body >= t.body {
            return Formula::TRUE;
        }
        let summands = Formula::Forall(s.with(is(&s.body, Eq, &t.body)));
        given([is(&s.low, Eq, &t.low), is(&s.high, Eq, &t.high), summands], whole(s), Eq, whole(t))
    })),
    lemma("splitting a sum", 3, Sums(|s, t| {
        if s.body != t.body || s.low != t.low {
            return Formula::TRUE;
        }
        let rest = part(s, less(&t.high, -1), s.high.clone());
        given([is(less(&t.low, 1), Le, &t.high), is(&t.high, Le, &s.high)], whole(s), Eq, whole(t) + rest)
    })),
];

/// How many operands a built-in function takes.
pub(super) fn arity(function: Function) -> Option<usize> {
    match function {
        Abs | Fact | Fib => Some(1),
        Min | Max | Gcd | Pow => Some(2),
        Function::Defined(_) => None,
    }
}

impl From<&Term> for Term {
    fn from(term: &Term) -> Term {
        term.clone()
    }
}

fn n(value: i64) -> Term {
    value.into()
}

fn f(function: Function, operands: &[Term]) -> Term {
    Term::apply(function, operands.iter().cloned())
}

fn op(op: Op, left: &Term, right: &Term) -> Term {
    Term::binary(op, left.clone(), right.clone())
}

fn less(term: &Term, amount: i64) -> Term {
    term.clone() - amount
}

fn square(term: &Term) -> Term {
    op(Op::Mul, term, term)
}

fn is(left: impl Into<Term>, rel: Rel, right: impl Into<Term>) -> Formula {
    Formula::compare(left, rel, right)
}

fn given<const N: usize>(
    premises: [Formula; N],
    left: Term,
    rel: Rel,
    right: impl Into<Term>,
) -> Formula {
    Formula::all(premises).implies(is(left, rel, right))
}

/// That `it` is the greater of `a` and `b` in the order `rel`.
fn greater(it: Term, rel: Rel, a: &Term, b: &Term) -> Formula {
    let is_one = Formula::any([is(&it, Eq, a), is(&it, Eq, b)]);
    Formula::all([is(&it, rel, a), is(&it, rel, b), is_one])
}

/// That the power `x` is `value`, if the power `y` has `base` and half its exponent.
fn halving(x: &[Term], y: &[Term], base: Term, parity: i64, value: Term) -> Formula {
    let is_half = is(&x[1], Eq, n(2) * &y[1] + parity);
    given([is(&y[1], Ge, 0), is_half, is(&y[0], Eq, base)], f(Pow, x), Eq, value)
}

/// That `x` and `y` have the same gcd, if `y` is the second of `x` and `rest`.
fn euclid(x: &[Term], y: &[Term], guard: Formula, rest: Term) -> Formula {
    given([guard, is(&y[0], Eq, &x[1]), is(&y[1], Eq, rest)], f(Gcd, x), Eq, f(Gcd, y))
}

fn whole(sum: &Ranged<Term>) -> Term {
    Term::Sum(Arc::new(sum.clone()))
}

fn part(sum: &Ranged<Term>, low: Term, high: Term) -> Term {
    Term::Sum(Arc::new(Ranged { var: sum.var, low, high, body: sum.body.clone() }))
}

fn at(sum: &Ranged<Term>, index: &Term) -> Term {
    sum.body.substitute(&mut binding(sum.var, index))
}

/// A sum that reads an array after a store differs in one summand from the sum before it.
fn changed_summand(sum: &Ranged<Term>) -> Formula {
    let mut found = None;
    sum.body.part().walk(&mut |part| {
        if let Part::Int(read @ Term::Select(cell)) = part
            && let (Array::Store(store), Term::Var(index)) = &**cell
            && *index == sum.var
            && !store.1.part().mentions(sum.var)
        {
            found = Some((read, store));
        }
        found.is_none() && part.binder().is_none()
    });
    let Some((read, store)) = found else { return Formula::TRUE };
    let before = sum.with(Renaming::replace(sum, read, &store.0.clone().select(sum.var.into())));
    let change = at(sum, &store.1) - at(&before, &store.1);
    is(whole(sum), Eq, whole(&before) + Term::choice(sum.contains(&store.1), change, n(0)))
}

/// What follows by induction if `all`, whose binders are renamed, orders each cell and the next.
pub(super) fn transitivity(all: &Ranged<Formula>) -> Option<Arc<Ranged<Formula>>> {
    let Formula::Compare(rel @ (Eq | Lt | Le | Gt | Ge), a, b) = &all.body else { return None };
    let (Term::Select(left), Term::Select(right)) = (a, b) else { return None };
    if left.0 != right.0 || Part::Array(&left.0).mentions(all.var) {
        return None;
    }
    let precedes = |first: &Term, second: &Term| {
        let next = first.substitute(&mut binding(all.var, &(Term::from(all.var) + 1)));
        Some(Polynomial::difference(&next.scalar()?, &second.scalar()?)?.is_zero())
    };
    let (rel, first, second) = match precedes(&left.1, &right.1)? {
        true => (*rel, a, b),
        false => precedes(&right.1, &left.1)?.then_some((rel.flipped(), b, a))?,
    };
    let var = binder(1);
    let body = is(first, rel, second.substitute(&mut binding(all.var, &var.into())));
    let later = Ranged { var, low: all.var.into(), high: all.high.clone(), body };
    Some(all.with(Formula::Forall(later.into())))
}
