//! Symbolic values: polynomials over symbols, in a normal form.
//!
//! Whatever is no polynomial gets a symbol, and the same symbol each time. So equal code gives equal
//! terms, and most questions never come to the solver.

use std::rc::Rc;

use implint_lattices::term::{Cond, Expr, Op, Polynomial, Rel, Var};
use implint_lattices::{Budget, Int};
use rustc_hash::FxHashMap;

/// The most pairs of terms that are multiplied out.
const LARGEST_PRODUCT: usize = 400;

pub type Value = Rc<Polynomial>;

/// A function of which the solver learns only that equal arguments give equal results.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Function {
    /// The first value of the global variable with this spelling.
    Initial(Box<str>),
    /// The first length of the array with this spelling.
    InitialLength(Box<str>),
    /// The array whose cells are all alike.
    Filled,
    /// An array with one cell changed.
    Store,
    Cell,
    BuiltIn(implint_smt::term::Function),
    /// A division, or a product that is too large to multiply out.
    Arithmetic(Op),
    /// The choice at a position.
    Choice,
    /// An output with one more number.
    Print,
    /// An output with one more text.
    PrintText(Box<str>),
    /// One of the results of a class of procedures, or else whether they return.
    Procedure {
        class: usize,
        result: Option<usize>,
    },
}

#[derive(PartialEq, Eq, Hash)]
pub struct Application {
    pub function: Function,
    pub arguments: Vec<Value>,
}

/// What holds wherever all of `premises` do.
pub struct Fact {
    pub premises: Vec<Cond>,
    pub conclusion: Cond,
}

#[derive(Default)]
pub struct Symbol {
    pub application: Option<Rc<Application>>,
    pub facts: Vec<Fact>,
    /// Another symbol whose facts are about this one too.
    pub owner: Option<Var>,
}

pub struct Terms {
    pub symbols: Vec<Symbol>,
    applications: FxHashMap<Rc<Application>, Var>,
    conditionals: FxHashMap<(Cond, Value, Value), Var>,
    /// Once this is spent, work is cut short, and no result means anything.
    pub budget: Budget,
}

pub fn symbol(var: Var) -> Value {
    Rc::new(var.into())
}

pub fn constant(n: impl Into<Int>) -> Value {
    Rc::new(n.into().into())
}

/// `left rel right` in normal form. The negation of a normal form is one too.
pub fn compare(left: &Polynomial, rel: Rel, right: &Polynomial) -> Cond {
    let difference = left - right;
    if let Some(n) = difference.as_constant() {
        return rel.holds(n.sign()).into();
    }
    let complement = |margin: &Polynomial| &Polynomial::from(Int::MINUS_ONE) - margin;
    let margin = match rel {
        Rel::Eq | Rel::Ne => return Cond::compare(difference.primitive().to_expr(), rel, 0),
        Rel::Ge => difference,
        Rel::Le => -&difference,
        Rel::Lt => complement(&difference),
        Rel::Gt => complement(&-&difference),
    };
    let margin = margin.tightened();
    if margin.terms().first().is_some_and(|(_, first)| first.is_negative()) {
        return Cond::compare(complement(&margin).to_expr(), Rel::Lt, 0);
    }
    Cond::compare(margin.to_expr(), Rel::Ge, 0)
}

pub fn equal(left: &Polynomial, right: &Polynomial) -> Cond {
    compare(left, Rel::Eq, right)
}

/// A value as a truth.
pub fn positive(value: &Polynomial) -> Cond {
    compare(value, Rel::Gt, &Polynomial::default())
}

pub fn implies(premise: &Cond, conclusion: Cond) -> Cond {
    Cond::any([!premise, conclusion])
}

pub fn both_or_neither(one: &Cond, other: &Cond) -> Cond {
    if one == other {
        return Cond::TRUE;
    }
    Cond::any([Cond::all([one.clone(), other.clone()]), Cond::all([!one, !other])])
}

impl Terms {
    pub fn new(budget: Budget) -> Terms {
        let (applications, conditionals) = Default::default();
        Terms { symbols: Vec::new(), applications, conditionals, budget }
    }

    pub fn fresh(&mut self, owner: Option<Var>) -> Var {
        self.budget.spend(10);
        self.symbols.push(Symbol { owner, ..Symbol::default() });
        Var(self.symbols.len() as u32 - 1)
    }

    pub fn record(&mut self, about: Var, premises: &[Cond], conclusion: Cond) {
        if !conclusion.is_true() {
            self.budget.spend(10 + 2 * premises.len() as u64);
            let fact = Fact { premises: premises.to_vec(), conclusion };
            self.symbols[about.index()].facts.push(fact);
        }
    }

    pub fn apply(&mut self, function: Function, arguments: Vec<Value>) -> Value {
        self.budget.spend(10 + 5 * arguments.len() as u64);
        let application = Rc::new(Application { function, arguments });
        if let Some(known) = self.applications.get(&application) {
            return symbol(*known);
        }
        let var = self.fresh(None);
        if let (Function::Arithmetic(op), [left, right]) =
            (&application.function, &application.arguments[..])
        {
            let result = Expr::binary(*op, left.to_expr(), right.to_expr());
            self.record(var, &[], Cond::compare(var, Rel::Eq, result));
        }
        self.symbols[var.index()].application = Some(application.clone());
        self.applications.insert(application, var);
        symbol(var)
    }

    /// `yes` where `cond` holds, and `no` elsewhere.
    pub fn conditional(&mut self, cond: &Cond, yes: &Value, no: &Value) -> Value {
        if yes == no {
            return yes.clone();
        }
        let negation = !cond;
        if negation < *cond {
            return self.conditional(&negation, no, yes);
        }
        let key = (cond.clone(), yes.clone(), no.clone());
        if let Some(known) = self.conditionals.get(&key) {
            return symbol(*known);
        }
        let var = self.fresh(None);
        let case = |cond, value| Cond::all([cond, equal(&var.into(), value)]);
        self.record(var, &[], Cond::any([case(cond.clone(), yes), case(negation, no)]));
        self.conditionals.insert(key, var);
        symbol(var)
    }

    pub fn value(&mut self, expr: &Expr, store: &impl Fn(Var) -> Value) -> Value {
        match expr {
            Expr::Const(n) => constant(n.clone()),
            Expr::Var(var) => store(*var),
            Expr::Binary(Op::Add | Op::Sub, _) => self.sum(expr, store),
            Expr::Binary(op, operands) => {
                let [left, right] = [0, 1].map(|index| self.value(&operands[index], store));
                self.operate(*op, left, right)
            }
        }
    }

    pub fn cond(&mut self, cond: &Cond, store: &impl Fn(Var) -> Value) -> Cond {
        match cond {
            Cond::Compare(rel, left, right) => {
                let [left, right] = [left, right].map(|side| self.value(side, store));
                self.budget.spend(10 * (1 + left.terms().len() + right.terms().len()) as u64);
                compare(&left, *rel, &right)
            }
            Cond::And(parts) => Cond::all(parts.iter().map(|part| self.cond(part, store))),
            Cond::Or(parts) => Cond::any(parts.iter().map(|part| self.cond(part, store))),
        }
    }

    /// Collects the terms of a whole chain of `+` and `-`, so that a long one is sorted once.
    fn sum(&mut self, expr: &Expr, store: &impl Fn(Var) -> Value) -> Value {
        let (mut terms, mut open) = (Vec::new(), vec![(expr, Int::ONE)]);
        while let Some((part, sign)) = open.pop().filter(|_| !self.budget.is_spent()) {
            if let Expr::Binary(op @ (Op::Add | Op::Sub), operands) = part {
                open.push((&operands[1], if *op == Op::Sub { -&sign } else { sign.clone() }));
                open.push((&operands[0], sign));
            } else {
                let value = self.value(part, store);
                self.budget.spend(5 + value.terms().len() as u64 + value.bits() as u64 / 64);
                terms.extend(value.terms().iter().map(|(term, n)| (term.clone(), n * &sign)));
            }
        }
        Rc::new(Polynomial::new(terms))
    }

    /// A product, a quotient or a remainder.
    fn operate(&mut self, op: Op, left: Value, right: Value) -> Value {
        let sizes = [&left, &right].map(|value| value.terms().len());
        if !self.budget.spend(5 + (sizes[0] + sizes[1]) as u64) {
            return constant(0);
        }
        let known = match op {
            Op::Mul if sizes[0] * sizes[1] > LARGEST_PRODUCT => None,
            Op::Mul => {
                self.budget.spend(5 * (sizes[0] * sizes[1]) as u64);
                left.checked_mul(&right)
            }
            _ => (left.as_constant().zip(right.as_constant()))
                .and_then(|(left, right)| Some(op.apply(&left, &right)?.into())),
        };
        known.map_or_else(|| self.apply(Function::Arithmetic(op), vec![left, right]), Rc::new)
    }
}
