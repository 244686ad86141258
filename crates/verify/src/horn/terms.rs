//! Rewriting terms into guesses. A guess needs no justification, since it is checked afterwards.

use std::sync::Arc;

use implint_ir::Variables;
use implint_lattices::Int;
use implint_lattices::term::{Expr, Linear, Op, Polynomial, Rel, Var};
use implint_smt::term::{Array, Formula, Part, Ranged, Term, Value, binding};

/// The index that a fact about cells speaks of, and a second one under it. No path has so many
/// fresh variables.
pub const INDEX: Var = Var(1 << 29);
pub const INNER_INDEX: Var = Var((1 << 29) + 1);

/// In a sample state: the first index that its run uses, and one past the last, if they are known.
pub const USED: [Var; 2] = [Var((1 << 29) + 2), Var((1 << 29) + 3)];

/// In the domain of slices: the name of the first cell, and of the first value that a path reads.
pub const FIRST_CELL: Var = Var((1 << 29) + 4);
pub const FIRST_TEMPORARY: Var = Var((1 << 29) + 32);

/// Terms that stand for the variables of polynomials: `Var(i)` is the term with index `i`.
#[derive(Clone, Default)]
pub struct Columns(pub Vec<Term>);

impl Columns {
    pub fn term(&self, expr: &Expr) -> Term {
        Term::from(expr).substitute(&mut |var| Some(Value::Int(self.0[var.index()].clone())))
    }

    /// `polynomial rel 0`.
    pub fn compare(&self, polynomial: &Polynomial, rel: Rel) -> Formula {
        Formula::from(&polynomial.to_cond(rel))
            .substitute(&mut |var| Some(Value::Int(self.0[var.index()].clone())))
    }

    /// The columns of some terms, sorted so that equal polynomials come out alike.
    fn of(terms: &[&Term]) -> Columns {
        let mut all = Vec::new();
        for term in terms {
            term.part().walk(&mut |part| {
                let Part::Int(term) = part else { return false };
                all.extend(is_atom(term).then(|| term.clone()));
                !is_atom(term)
            });
        }
        all.sort();
        all.dedup();
        Columns(all)
    }

    fn expr(&self, term: &Term) -> Expr {
        match term {
            Term::Const(n) => n.clone().into(),
            Term::Binary(op, both) if !op.divides() => {
                Expr::binary(*op, self.expr(&both[0]), self.expr(&both[1]))
            }
            _ => Var(self.0.partition_point(|other| other < term) as u32).into(),
        }
    }
}

fn is_atom(term: &Term) -> bool {
    !matches!(term, Term::Const(_)) && !matches!(term, Term::Binary(op, _) if !op.divides())
}

/// `term` with each of its outermost parts replaced where `change` says so.
pub fn rewrite(term: &Term, change: &impl Fn(&Term) -> Option<Term>) -> Term {
    change(term).unwrap_or_else(|| rewrite_parts(term, change))
}

pub fn rewrite_array(array: &Array, change: &impl Fn(&Term) -> Option<Term>) -> Array {
    match array {
        Array::Var(_) => array.clone(),
        Array::Filled(cell) => Array::Filled(rewrite(cell, change).into()),
        Array::Store(it) => {
            rewrite_array(&it.0, change).store(rewrite(&it.1, change), rewrite(&it.2, change))
        }
    }
}

fn rewrite_parts(term: &Term, change: &impl Fn(&Term) -> Option<Term>) -> Term {
    let inner = |term: &Term| rewrite(term, change);
    match term {
        Term::Const(_) | Term::Var(_) => term.clone(),
        Term::Binary(op, both) => Term::binary(*op, inner(&both[0]), inner(&both[1])),
        Term::Select(cell) => rewrite_array(&cell.0, change).select(inner(&cell.1)),
        Term::Apply(function, values) => {
            let value = |value: &Value| match value {
                Value::Int(term) => Value::Int(inner(term)),
                Value::Array(_) => value.clone(),
            };
            Term::Apply(*function, values.iter().map(value).collect())
        }
        Term::If(it) => Term::choice(rewrite_in(&it.0, change), inner(&it.1), inner(&it.2)),
        Term::Sum(sum) => {
            let [low, high, body] = [&sum.low, &sum.high, &sum.body].map(inner);
            Term::Sum(Arc::new(Ranged { var: sum.var, low, high, body }))
        }
    }
}

pub fn rewrite_in(formula: &Formula, change: &impl Fn(&Term) -> Option<Term>) -> Formula {
    map_comparisons(formula, &|term| rewrite(term, change), &|rel, a, b| {
        Formula::Compare(rel, rewrite(a, change), rewrite(b, change))
    })
}

fn map_comparisons(
    formula: &Formula,
    end: &impl Fn(&Term) -> Term,
    comparison: &impl Fn(Rel, &Term, &Term) -> Formula,
) -> Formula {
    let inner = |formula: &Formula| map_comparisons(formula, end, comparison);
    let ranged = |all: &Ranged<Formula>| {
        Arc::new(Ranged {
            var: all.var,
            low: end(&all.low),
            high: end(&all.high),
            body: inner(&all.body),
        })
    };
    match formula {
        Formula::Compare(rel, a, b) => comparison(*rel, a, b),
        Formula::And(parts) => Formula::all(parts.iter().map(inner)),
        Formula::Or(parts) => Formula::any(parts.iter().map(inner)),
        Formula::Forall(all) => Formula::Forall(ranged(all)),
        Formula::Exists(all) => Formula::Exists(ranged(all)),
    }
}

/// The same value, with its polynomials multiplied out.
pub fn tidy_term(term: &Term) -> Term {
    let term = with_tidy_atoms(term);
    let columns = Columns::of(&[&term]);
    Polynomial::of(&columns.expr(&term)).map_or(term, |it| columns.term(&it.to_expr()))
}

fn with_tidy_atoms(term: &Term) -> Term {
    rewrite(term, &|part| is_atom(part).then(|| rewrite_parts(part, &|it| Some(tidy_term(it)))))
}

/// The same truth value, in a form that equal polynomials share.
pub fn tidy(formula: &Formula) -> Formula {
    map_comparisons(formula, &tidy_term, &|rel, a, b| {
        let (a, b) = (with_tidy_atoms(a), with_tidy_atoms(b));
        let columns = Columns::of(&[&a, &b]);
        match Polynomial::difference(&columns.expr(&a), &columns.expr(&b)) {
            None => Formula::Compare(rel, a, b),
            Some(difference) => match difference.as_constant() {
                Some(constant) => rel.holds(constant.sign()).into(),
                None if difference.terms()[0].1.is_negative() => {
                    columns.compare(&difference.times(&Int::MINUS_ONE), rel.flipped())
                }
                None => columns.compare(&difference, rel),
            },
        }
    })
}

pub fn linear(term: &Term) -> Option<Linear> {
    Linear::of(&term.scalar()?)
}

/// The cells of array variables that `part` reads, but not under a binder.
pub fn cells(part: Part) -> Vec<(Var, Term)> {
    let mut found = Vec::new();
    part.walk(&mut |inner| {
        if let Part::Int(Term::Select(cell)) = inner
            && let Array::Var(array) = cell.0
        {
            found.push((array, cell.1.clone()));
        }
        inner.binder().is_none()
    });
    found
}

pub fn size(part: Part) -> usize {
    let mut size = 0;
    part.walk(&mut |_| {
        size += 1;
        true
    });
    size
}

/// Whether `formula` multiplies or divides by anything but a constant, outside any quantifier.
pub fn has_product(formula: &Formula) -> bool {
    let mut found = false;
    formula.part().walk(&mut |part| {
        if let Part::Int(Term::Binary(op, both)) = part {
            let is_constant = |side: usize| matches!(both[side], Term::Const(_));
            found |= !matches!(op, Op::Add | Op::Sub) && !is_constant(0) && !is_constant(1);
        }
        part.binder().is_none()
    });
    found
}

pub fn is_numeric(formula: &Formula) -> bool {
    formula.scalar().is_some()
}

/// The ways to say of any [`INDEX`] what `formula` says of `index`.
pub fn generalizations(formula: &Formula, index: &Term) -> Vec<Formula> {
    let Some(form) = linear(index) else {
        return vec![rewrite_in(formula, &|term| (term == index).then(|| INDEX.into()))];
    };
    let units = form.terms().iter().filter(|(_, factor)| factor.abs().is_one());
    let mut all: Vec<Formula> = (units.map(|(var, sign)| {
        let rest = form.clone().plus(&-sign, &Linear::from(*var));
        let value = Linear::from(INDEX).plus(&Int::MINUS_ONE, &rest).times(sign);
        formula.substitute(&mut binding(*var, &(&value.to_expr()).into()))
    }))
    .collect();
    if let [(var, factor)] = form.terms()
        && !factor.abs().is_one()
    {
        all.push(formula.substitute(&mut binding(*var, &INDEX.into())));
    }
    all
}

/// A stronger formula, which is false wherever `formula` reads a cell that does not exist.
pub fn within_bounds(formula: &Formula, variables: &Variables) -> Formula {
    let length = |array: Var| match variables.meaning(array) {
        implint_ir::Variable::AtEntry(original) => variables.length(original),
        _ => variables.length(array),
    };
    map_comparisons(formula, &Term::clone, &|rel, a, b| {
        let comparison = Formula::Compare(rel, a.clone(), b.clone());
        let tests = cells(comparison.part()).into_iter().filter_map(|(array, index)| {
            let below = Formula::compare(index.clone(), Rel::Lt, length(array)?);
            Some(Formula::And(vec![Formula::compare(0, Rel::Le, index), below]))
        });
        Formula::all(tests.collect::<Vec<_>>().into_iter().chain([comparison]))
    })
}

/// Calls `visit` on each comparison that is not under a quantifier.
pub fn for_each_comparison<'a>(
    formula: &'a Formula,
    visit: &mut impl FnMut(Rel, &'a Term, &'a Term),
) {
    formula.part().walk(&mut |part| {
        if let Part::Formula(Formula::Compare(rel, a, b)) = part {
            visit(*rel, a, b);
        }
        matches!(part, Part::Formula(Formula::And(_) | Formula::Or(_)))
    });
}

/// Items in the order of their first arrival, up to a limit.
#[derive(Clone)]
pub struct Distinct<T> {
    pub items: Vec<T>,
    seen: rustc_hash::FxHashSet<T>,
    most: usize,
}

impl<T: Clone + Eq + std::hash::Hash> Distinct<T> {
    pub fn up_to(most: usize) -> Distinct<T> {
        Distinct { items: Vec::new(), seen: Default::default(), most }
    }

    pub fn contains(&self, item: &T) -> bool {
        self.seen.contains(item)
    }

    /// Tells whether `item` is new and there was room.
    pub fn add(&mut self, item: T) -> bool {
        let is_added = self.items.len() < self.most && self.seen.insert(item.clone());
        self.items.extend(is_added.then_some(item));
        is_added
    }
}

impl<T: Clone + Eq + std::hash::Hash> Extend<T> for Distinct<T> {
    fn extend<I: IntoIterator<Item = T>>(&mut self, items: I) {
        items.into_iter().for_each(|item| _ = self.add(item));
    }
}
