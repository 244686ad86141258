//! How a conjunct reads best, and how hard it is to read.

use std::collections::BTreeSet;

use implint_lattices::Int;
use implint_lattices::term::{Op, Rel, Var};
use implint_smt::term::{Formula, Part, Term};

use crate::hoare::Spellings;
use crate::hoare::background::variables;
use crate::horn::tidy_term;

/// A number times some factors.
type Monomial = (Int, Vec<Term>);

/// How hard `formula` is to read.
pub fn cost(formula: &Formula) -> usize {
    let mut cost = 0;
    formula.part().walk(&mut |part| {
        cost += match part {
            Part::Int(Term::Const(n)) => 1 + n.bits() / 2,
            Part::Formula(Formula::Or(cases)) => 12 * cases.len(),
            Part::Formula(Formula::Compare(Rel::Eq, ..)) => 1,
            Part::Formula(Formula::Compare(Rel::Ne, ..)) => 4,
            _ => 2,
        };
        true
    });
    cost
}

/// Equations come first, with those that only keep a value last, and then bounds.
fn rank(formula: &Formula) -> u8 {
    match formula {
        Formula::Compare(Rel::Eq, Term::Var(_), Term::Var(_) | Term::Const(_)) => 1,
        Formula::Compare(Rel::Eq, ..) => 0,
        Formula::Compare(..) => 2,
        _ => 3,
    }
}

/// `term` with the variables of each product in alphabetical order.
fn alphabetical(term: &Term, spellings: &Spellings) -> Term {
    let Term::Binary(op, both) = term else { return term.clone() };
    match (op, both.each_ref().map(|it| alphabetical(it, spellings))) {
        (Op::Mul, [Term::Var(a), Term::Var(b)]) if spellings.get(&b) < spellings.get(&a) => {
            Term::from(b) * a
        }
        (_, [a, b]) => Term::binary(*op, a, b),
    }
}

/// What all cases of a disjunction share, and then the rest of it.
fn factored(formula: &Formula) -> Vec<Formula> {
    let Formula::Or(cases) = formula else { return formula.conjuncts().to_vec() };
    let is_shared = |part: &&Formula| cases.iter().all(|case| case.conjuncts().contains(part));
    let shared = cases.iter().take(1).flat_map(Formula::conjuncts).filter(is_shared).cloned();
    let own =
        |case: &Formula| Formula::all(case.conjuncts().iter().filter(|it| !is_shared(it)).cloned());
    Formula::all(shared.chain([Formula::any(cases.iter().map(own))])).conjuncts().to_vec()
}

/// `conjuncts` as they are written: each polished, and in order.
pub fn polish(conjuncts: &mut Vec<Formula>, spellings: &Spellings) {
    for conjunct in std::mem::take(conjuncts).iter().flat_map(factored) {
        let opposite = |other: &&mut Formula| match (&conjunct, &**other) {
            (Formula::Compare(rel @ (Rel::Le | Rel::Ge), a, b), Formula::Compare(other, c, d)) => {
                (rel.flipped(), a, b) == (*other, c, d)
            }
            _ => false,
        };
        if let Some(Formula::Compare(rel, ..)) = conjuncts.iter_mut().find(opposite) {
            *rel = Rel::Eq;
        } else if !conjuncts.contains(&conjunct) {
            conjuncts.push(conjunct);
        }
    }
    for conjunct in conjuncts.iter_mut() {
        if let Formula::Compare(Rel::Eq, left, _) = conjunct {
            *left = alphabetical(left, spellings);
        }
    }
    conjuncts.sort_by_cached_key(|it| {
        let mut first = None;
        it.part().for_each_var(&mut |var| _ = first.get_or_insert(var));
        (rank(it), first)
    });
}

/// The same truth value, without minus signs, and with what is `changing` on the left.
pub fn arranged(formula: &Formula, changing: &BTreeSet<Var>) -> Formula {
    let inner = |formula: &Formula| arranged(formula, changing);
    match formula {
        Formula::And(parts) => Formula::all(parts.iter().map(inner)),
        Formula::Or(parts) => Formula::any(parts.iter().map(inner)),
        Formula::Forall(all) => Formula::Forall(all.with(inner(&all.body))),
        Formula::Exists(all) => Formula::Exists(all.with(inner(&all.body))),
        Formula::Compare(rel, a, b) => comparison(*rel, &(a.clone() - b.clone()), changing),
    }
}

/// `difference rel 0`.
fn comparison(mut rel: Rel, difference: &Term, changing: &BTreeSet<Var>) -> Formula {
    let (mut left, mut right, mut constant) = sides(difference);
    if left.is_empty() && right.is_empty() {
        return rel.holds(constant.sign()).into();
    }
    let prominence = |side: &[Monomial]| {
        let changes =
            side.iter().flat_map(|it| &it.1).any(|it| !variables(it.part()).is_disjoint(changing));
        let weight: usize = side
            .iter()
            .flat_map(|it| &it.1)
            .map(|it| if matches!(it, Term::Var(_)) { 1 } else { 3 })
            .sum();
        let is_lower = matches!(rel, Rel::Lt | Rel::Le) == std::ptr::eq(side, &left[..]);
        (
            !side.is_empty(),
            changes,
            if matches!(rel, Rel::Eq | Rel::Ne) {
                -(weight as isize)
            } else {
                isize::from(is_lower)
            },
        )
    };
    if prominence(&right) > prominence(&left) {
        (left, right, constant, rel) = (right, left, -constant, rel.flipped());
    }
    match rel {
        Rel::Le if constant.is_one() => (rel, constant) = (Rel::Lt, Int::ZERO),
        Rel::Gt if constant.is_one() => (rel, constant) = (Rel::Ge, Int::ZERO),
        Rel::Ge if constant == Int::MINUS_ONE => (rel, constant) = (Rel::Gt, Int::ZERO),
        Rel::Lt if constant == Int::MINUS_ONE => (rel, constant) = (Rel::Le, Int::ZERO),
        _ => {}
    }
    left.sort_by_key(|(_, factors)| factors.len());
    right.sort_by_key(|(_, factors)| std::cmp::Reverse(factors.len()));
    Formula::Compare(rel, total(left, Vec::new(), Int::ZERO), total(right, Vec::new(), -constant))
}

/// The same value, with what is subtracted last.
pub fn arranged_term(term: &Term) -> Term {
    let (added, subtracted, constant) = sides(term);
    total(added, subtracted, constant)
}

/// The monomials that are added, those that are subtracted, and the constant.
fn sides(term: &Term) -> (Vec<Monomial>, Vec<Monomial>, Int) {
    let (mut added, mut subtracted, mut constant) = (Vec::new(), Vec::new(), Int::ZERO);
    let tidy = tidy_term(term);
    let mut open = vec![(Int::from(1), &tidy)];
    while let Some((sign, term)) = open.pop() {
        if let Term::Binary(op @ (Op::Add | Op::Sub), both) = term {
            open.extend([
                (if *op == Op::Sub { -&sign } else { sign.clone() }, &both[1]),
                (sign, &both[0]),
            ]);
            continue;
        }
        let mut monomial = (sign, Vec::new());
        multiply(&mut monomial, term);
        match monomial {
            (number, factors) if factors.is_empty() => constant = &constant + &number,
            (number, factors) if number.is_negative() => subtracted.push((-number, factors)),
            _ => added.push(monomial),
        }
    }
    (added, subtracted, constant)
}

fn multiply(monomial: &mut Monomial, term: &Term) {
    match term {
        Term::Const(n) => monomial.0 = &monomial.0 * n,
        Term::Binary(Op::Mul, both) => both.iter().for_each(|factor| multiply(monomial, factor)),
        Term::Binary(Op::Sub, both) if both[0] == Term::from(0) => {
            monomial.0 = -&monomial.0;
            multiply(monomial, &both[1]);
        }
        _ => monomial.1.push(term.clone()),
    }
}

fn total(added: Vec<Monomial>, subtracted: Vec<Monomial>, mut constant: Int) -> Term {
    let product = |(number, factors): Monomial| {
        let all = (!number.is_one()).then(|| Term::from(number)).into_iter().chain(factors);
        all.reduce(|a, b| a * b).unwrap_or(1.into())
    };
    let first = added.into_iter().map(product).reduce(|a, b| a + b);
    let first = first.unwrap_or_else(|| std::mem::take(&mut constant).into());
    match subtracted.into_iter().map(product).fold(first, |a, b| a - b) {
        sum if constant.is_zero() => sum,
        sum if constant.is_negative() => sum - -constant,
        sum => sum + constant,
    }
}
