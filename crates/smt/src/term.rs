//! Typed terms: integers, truth values and arrays, with pure functions and bounded quantifiers.
//!
//! They extend the [`Expr`] and [`Cond`] that the domains interpret. Substitution does not rename
//! binders, so a term that is put under a binder must not have its variable free.

use std::ops::{Add, Mul, Not, Sub};
use std::sync::Arc;

use implint_lattices::Int;
use implint_lattices::term::{Cond, Expr, Op, Rel, Var};

/// An integer.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Term {
    Const(Int),
    Var(Var),
    Binary(Op, Arc<[Term; 2]>),
    /// The cell of an array at an index.
    Select(Arc<(Array, Term)>),
    Apply(Function, Arc<[Value]>),
    /// The first term if the formula holds, and else the second.
    If(Arc<(Formula, Term, Term)>),
    /// 0 over an empty range.
    Sum(Arc<Ranged<Term>>),
}

/// A total map from integers to integers. A length is an integer variable of its own.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Array {
    Var(Var),
    /// Every cell has this value.
    Filled(Arc<Term>),
    /// An array that differs at an index, where it has the last term.
    Store(Arc<(Array, Term, Term)>),
}

/// What a variable can hold. No variable is used as both.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Value {
    Int(Term),
    Array(Array),
}

/// A truth value, with negation pushed into the comparisons.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Formula {
    Compare(Rel, Term, Term),
    And(Vec<Formula>),
    Or(Vec<Formula>),
    Forall(Arc<Ranged<Formula>>),
    Exists(Arc<Ranged<Formula>>),
}

/// `body`, for each `var` from `low` to `high`, both included.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Ranged<Body> {
    pub var: Var,
    pub low: Term,
    pub high: Term,
    pub body: Body,
}

/// A total function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Function {
    Abs,
    Min,
    Max,
    /// Never negative, and 0 of 0 and 0.
    Gcd,
    /// 1 below 1.
    Fact,
    /// 0 below 1, and 1 at 1.
    Fib,
    /// 1 for an exponent below 1.
    Pow,
    /// An index into the [`Definitions`].
    Defined(u32),
}

/// The equation of each [`Function::Defined`]. One that has none may be any function.
pub type Definitions = Vec<Option<Definition>>;

/// An equation whose recursion, if it has any, is known to be well-founded.
#[derive(Clone, Debug)]
pub struct Definition {
    pub parameters: Vec<Var>,
    pub body: Term,
}

/// The values of some variables. The others stay as they are.
pub type Substitution<'a> = dyn FnMut(Var) -> Option<Value> + 'a;

/// A part of a term or formula, as a walk meets it.
#[derive(Clone, Copy)]
pub enum Part<'a> {
    Int(&'a Term),
    Array(&'a Array),
    Formula(&'a Formula),
}

impl<'a> Part<'a> {
    /// Calls `visit` on this, and goes on to the parts of each for which it says so.
    pub fn walk(self, visit: &mut impl FnMut(Part<'a>) -> bool) {
        if visit(self) {
            self.for_each_child(&mut |child| child.walk(visit));
        }
    }

    pub fn for_each_child(self, visit: &mut impl FnMut(Part<'a>)) {
        let mut each = |parts: &[Part<'a>]| parts.iter().copied().for_each(&mut *visit);
        match self {
            Part::Int(Term::Const(_) | Term::Var(_)) | Part::Array(Array::Var(_)) => {}
            Part::Int(Term::Binary(_, both)) => each(&both.each_ref().map(Part::Int)),
            Part::Int(Term::Select(cell)) => each(&[Part::Array(&cell.0), Part::Int(&cell.1)]),
            Part::Int(Term::Apply(_, values)) => values.iter().map(Value::part).for_each(visit),
            Part::Int(Term::If(it)) => each(&[it.0.part(), it.1.part(), it.2.part()]),
            Part::Int(Term::Sum(sum)) => each(&[&sum.low, &sum.high, &sum.body].map(Part::Int)),
            Part::Array(Array::Filled(cell)) => visit(cell.part()),
            Part::Array(Array::Store(it)) => each(&[Part::Array(&it.0), it.1.part(), it.2.part()]),
            Part::Formula(Formula::Compare(_, a, b)) => each(&[a, b].map(Part::Int)),
            Part::Formula(Formula::And(parts) | Formula::Or(parts)) => {
                parts.iter().map(Part::Formula).for_each(visit);
            }
            Part::Formula(Formula::Forall(all) | Formula::Exists(all)) => {
                each(&[all.low.part(), all.high.part(), all.body.part()]);
            }
        }
    }

    /// The variable that this binds.
    pub fn binder(self) -> Option<Var> {
        if let Part::Int(Term::Sum(sum)) = self {
            Some(sum.var)
        } else if let Part::Formula(Formula::Forall(all) | Formula::Exists(all)) = self {
            Some(all.var)
        } else {
            None
        }
    }

    /// Calls `visit` on each occurrence of a free variable, of either type.
    pub fn for_each_var(self, visit: &mut dyn FnMut(Var)) {
        if let Part::Int(Term::Var(var)) | Part::Array(Array::Var(var)) = self {
            visit(*var);
        } else if let Some(bound) = self.binder() {
            // The ends of the range come first, and are outside the binder.
            let mut position = 0;
            self.for_each_child(&mut |child| {
                position += 1;
                child.for_each_var(&mut |var| {
                    _ = (position < 3 || var != bound).then(|| visit(var))
                });
            });
        } else {
            self.for_each_child(&mut |child| child.for_each_var(visit));
        }
    }

    pub fn mentions(self, var: Var) -> bool {
        let mut found = false;
        self.for_each_var(&mut |other| found |= other == var);
        found
    }

    /// Whether this has at most `most` parts. Sharing cannot make the answer slow.
    pub fn fits(self, most: usize) -> bool {
        let mut size = 0;
        self.walk(&mut |_| {
            size += 1;
            size <= most
        });
        size <= most
    }
}

impl Term {
    pub fn binary(op: Op, left: Term, right: Term) -> Term {
        Term::Binary(op, Arc::new([left, right]))
    }

    pub fn apply(function: Function, operands: impl IntoIterator<Item = Term>) -> Term {
        Term::Apply(function, operands.into_iter().map(Value::Int).collect())
    }

    pub fn choice(test: Formula, yes: Term, no: Term) -> Term {
        Term::If(Arc::new((test, yes, no)))
    }

    pub fn part(&self) -> Part<'_> {
        Part::Int(self)
    }

    /// The same expression, if it is only arithmetic.
    pub fn scalar(&self) -> Option<Expr> {
        match self {
            Term::Const(n) => Some(n.clone().into()),
            Term::Var(var) => Some((*var).into()),
            Term::Binary(op, both) => Some(Expr::binary(*op, both[0].scalar()?, both[1].scalar()?)),
            Term::Select(_) | Term::Apply(..) | Term::If(_) | Term::Sum(_) => None,
        }
    }

    pub fn substitute(&self, values: &mut Substitution) -> Term {
        match self {
            Term::Const(_) => self.clone(),
            Term::Var(var) => match values(*var) {
                Some(Value::Int(term)) => term,
                Some(Value::Array(_)) | None => self.clone(),
            },
            Term::Binary(op, both) => {
                Term::binary(*op, both[0].substitute(values), both[1].substitute(values))
            }
            Term::Select(cell) => cell.0.substitute(values).select(cell.1.substitute(values)),
            Term::Apply(function, operands) => {
                Term::Apply(*function, operands.iter().map(|it| it.substitute(values)).collect())
            }
            Term::If(it) => {
                let test = it.0.substitute(values);
                Term::choice(test, it.1.substitute(values), it.2.substitute(values))
            }
            Term::Sum(sum) => Term::Sum(sum.substitute(values, Term::substitute)),
        }
    }
}

impl Array {
    pub fn select(self, index: Term) -> Term {
        Term::Select(Arc::new((self, index)))
    }

    pub fn store(self, index: Term, value: Term) -> Array {
        Array::Store(Arc::new((self, index, value)))
    }

    pub fn substitute(&self, values: &mut Substitution) -> Array {
        match self {
            // A renaming need not know which variables are arrays.
            Array::Var(var) => match values(*var) {
                Some(Value::Array(array)) => array,
                Some(Value::Int(Term::Var(renamed))) => Array::Var(renamed),
                Some(Value::Int(_)) | None => self.clone(),
            },
            Array::Filled(cell) => Array::Filled(cell.substitute(values).into()),
            Array::Store(it) => {
                it.0.substitute(values).store(it.1.substitute(values), it.2.substitute(values))
            }
        }
    }
}

impl Value {
    pub fn part(&self) -> Part<'_> {
        match self {
            Value::Int(term) => Part::Int(term),
            Value::Array(array) => Part::Array(array),
        }
    }

    pub fn substitute(&self, values: &mut Substitution) -> Value {
        match self {
            Value::Int(term) => Value::Int(term.substitute(values)),
            Value::Array(array) => Value::Array(array.substitute(values)),
        }
    }
}

impl<Body> Ranged<Body> {
    /// That `index` is in the range.
    pub fn contains(&self, index: &Term) -> Formula {
        let (low, high) = (self.low.clone(), self.high.clone());
        Formula::And(vec![
            Formula::Compare(Rel::Le, low, index.clone()),
            Formula::Compare(Rel::Le, index.clone(), high),
        ])
    }

    /// The same range, with another body.
    pub fn with<Other>(&self, body: Other) -> Arc<Ranged<Other>> {
        Arc::new(Ranged { var: self.var, low: self.low.clone(), high: self.high.clone(), body })
    }

    fn substitute(
        &self,
        values: &mut Substitution,
        in_body: fn(&Body, &mut Substitution) -> Body,
    ) -> Arc<Self> {
        let (low, high) = (self.low.substitute(values), self.high.substitute(values));
        let body = in_body(&self.body, &mut |var| (var != self.var).then(|| values(var))?);
        Arc::new(Ranged { var: self.var, low, high, body })
    }
}

impl Formula {
    pub const TRUE: Formula = Formula::And(Vec::new());
    pub const FALSE: Formula = Formula::Or(Vec::new());

    pub fn compare(left: impl Into<Term>, rel: Rel, right: impl Into<Term>) -> Formula {
        Formula::Compare(rel, left.into(), right.into())
    }

    /// The conjunction, flattened and without `true` and `false` inside.
    pub fn all(formulas: impl IntoIterator<Item = Formula>) -> Formula {
        let mut parts = Vec::new();
        for formula in formulas {
            if let Formula::And(inner) = formula {
                parts.extend(inner);
            } else if formula.is_false() {
                return formula;
            } else {
                parts.push(formula);
            }
        }
        if parts.len() == 1 { parts.remove(0) } else { Formula::And(parts) }
    }

    /// The disjunction, flattened and without `true` and `false` inside.
    pub fn any(formulas: impl IntoIterator<Item = Formula>) -> Formula {
        let mut parts = Vec::new();
        for formula in formulas {
            if let Formula::Or(inner) = formula {
                parts.extend(inner);
            } else if formula.is_true() {
                return formula;
            } else {
                parts.push(formula);
            }
        }
        if parts.len() == 1 { parts.remove(0) } else { Formula::Or(parts) }
    }

    pub fn implies(&self, conclusion: Formula) -> Formula {
        Formula::any([!self, conclusion])
    }

    pub fn is_true(&self) -> bool {
        matches!(self, Formula::And(parts) if parts.is_empty())
    }

    pub fn is_false(&self) -> bool {
        matches!(self, Formula::Or(parts) if parts.is_empty())
    }

    /// The parts of a conjunction, or else this formula alone.
    pub fn conjuncts(&self) -> &[Formula] {
        if let Formula::And(parts) = self { parts } else { std::slice::from_ref(self) }
    }

    pub fn part(&self) -> Part<'_> {
        Part::Formula(self)
    }

    /// The same condition, if it is only arithmetic.
    pub fn scalar(&self) -> Option<Cond> {
        let each = |parts: &[Formula]| parts.iter().map(Formula::scalar).collect::<Option<_>>();
        match self {
            Formula::Compare(rel, a, b) => Some(Cond::Compare(*rel, a.scalar()?, b.scalar()?)),
            Formula::And(parts) => each(parts).map(Cond::And),
            Formula::Or(parts) => each(parts).map(Cond::Or),
            Formula::Forall(_) | Formula::Exists(_) => None,
        }
    }

    /// A condition that follows from this: it takes all that is not arithmetic for true.
    pub fn weakened(&self) -> Cond {
        match self {
            Formula::And(parts) => Cond::all(parts.iter().map(Formula::weakened)),
            Formula::Or(parts) => Cond::any(parts.iter().map(Formula::weakened)),
            Formula::Compare(..) | Formula::Forall(_) | Formula::Exists(_) => {
                self.scalar().unwrap_or(Cond::TRUE)
            }
        }
    }

    pub fn substitute(&self, values: &mut Substitution) -> Formula {
        let mut each = |parts: &[Formula]| parts.iter().map(|it| it.substitute(values)).collect();
        match self {
            Formula::And(parts) => Formula::And(each(parts)),
            Formula::Or(parts) => Formula::Or(each(parts)),
            Formula::Compare(rel, a, b) => {
                Formula::Compare(*rel, a.substitute(values), b.substitute(values))
            }
            Formula::Forall(all) => Formula::Forall(all.substitute(values, Formula::substitute)),
            Formula::Exists(all) => Formula::Exists(all.substitute(values, Formula::substitute)),
        }
    }
}

/// The substitution of `term` for `var`.
pub fn binding(var: Var, term: &Term) -> impl FnMut(Var) -> Option<Value> {
    move |other| (other == var).then(|| Value::Int(term.clone()))
}

impl Not for &Formula {
    type Output = Formula;

    fn not(self) -> Formula {
        match self {
            Formula::Compare(rel, a, b) => Formula::Compare(rel.negated(), a.clone(), b.clone()),
            Formula::And(parts) => Formula::Or(parts.iter().map(Not::not).collect()),
            Formula::Or(parts) => Formula::And(parts.iter().map(Not::not).collect()),
            Formula::Forall(all) => Formula::Exists(all.with(!&all.body)),
            Formula::Exists(all) => Formula::Forall(all.with(!&all.body)),
        }
    }
}

impl From<&Cond> for Formula {
    fn from(cond: &Cond) -> Formula {
        match cond {
            Cond::Compare(rel, a, b) => Formula::Compare(*rel, a.into(), b.into()),
            Cond::And(parts) => Formula::And(parts.iter().map(Formula::from).collect()),
            Cond::Or(parts) => Formula::Or(parts.iter().map(Formula::from).collect()),
        }
    }
}

impl From<bool> for Formula {
    fn from(truth: bool) -> Formula {
        if truth { Formula::TRUE } else { Formula::FALSE }
    }
}

impl From<&Expr> for Term {
    fn from(expr: &Expr) -> Term {
        match expr {
            Expr::Const(n) => Term::Const(n.clone()),
            Expr::Var(var) => Term::Var(*var),
            Expr::Binary(op, both) => Term::binary(*op, (&both[0]).into(), (&both[1]).into()),
        }
    }
}

impl From<Int> for Term {
    fn from(n: Int) -> Term {
        Term::Const(n)
    }
}

impl From<i64> for Term {
    fn from(n: i64) -> Term {
        Term::Const(n.into())
    }
}

impl From<Var> for Term {
    fn from(var: Var) -> Term {
        Term::Var(var)
    }
}

macro_rules! operator {
    ($name:ident, $method:ident) => {
        impl<R: Into<Term>> $name<R> for Term {
            type Output = Term;

            fn $method(self, right: R) -> Term {
                Term::binary(Op::$name, self, right.into())
            }
        }
    };
}

operator!(Add, add);
operator!(Sub, sub);
operator!(Mul, mul);
