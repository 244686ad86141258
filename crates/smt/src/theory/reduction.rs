//! Formulas as conditions on integers. Each read, application and sum gets a variable as its name
//! (Ackermann's reduction), a read of a store becomes a choice (McCarthy's read-over-write), an
//! `exists` gets a Skolem constant, and a `forall` is set aside behind a guard.

use std::rc::Rc;
use std::sync::Arc;

use implint_lattices::Int;
use implint_lattices::term::{Cond, Expr, Polynomial, Rel, Var};
use rustc_hash::FxHashMap;

use super::binders::{FIRST_NAME, Renaming};
use super::justification::Ground;
use super::lemmas::{LEMMAS, Schema, TRANSITIVITY, arity, transitivity};
use super::quantifiers::Universal;
use crate::term::{Array, Formula, Function, Ranged, Term, Value, binding};

/// What a name stands for. Its operands and bounds are arithmetic, over earlier names.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Meaning {
    Term(Term),
    /// A value for which the body holds, if there is one.
    Witness(Arc<Ranged<Formula>>),
    /// If this is positive, the body holds throughout.
    Guard(Arc<Ranged<Formula>>),
}

#[derive(Clone)]
pub struct Atom {
    pub name: Var,
    pub meaning: Meaning,
    /// How many instantiations it took to make it.
    pub generation: u32,
}

impl Atom {
    pub fn term(&self) -> Option<&Term> {
        match &self.meaning {
            Meaning::Term(term) => Some(term),
            Meaning::Witness(_) | Meaning::Guard(_) => None,
        }
    }
}

#[derive(Clone, Default)]
pub struct Reduction {
    pub atoms: Vec<Atom>,
    names: FxHashMap<Meaning, Var>,
    pub universals: Vec<Rc<Universal>>,
    /// The lemmas that have been stated.
    pub stated: Vec<(Ground, Formula)>,
    /// The instances of `universals` that have been stated.
    pub instances: Vec<(usize, Vec<Term>)>,
    /// What the integer solver has not been told yet.
    pub output: Vec<Cond>,
    /// The generation of the next atoms.
    pub generation: u32,
    /// The steps that have not been paid for.
    pub work: u64,
}

impl Reduction {
    pub fn meaning(&self, name: Var) -> Option<&Meaning> {
        Some(&self.atoms.get(name.0.checked_sub(FIRST_NAME)? as usize)?.meaning)
    }

    pub fn assume(&mut self, formula: &Formula) {
        match formula {
            Formula::And(parts) => parts.iter().for_each(|part| self.assume(part)),
            Formula::Forall(all) => self.set_aside(&renamed(all), None),
            Formula::Compare(..) | Formula::Or(_) | Formula::Exists(_) => {
                let cond = self.cond(formula);
                self.output.push(cond);
            }
        }
    }

    /// Assumes a valid formula.
    pub fn state(&mut self, ground: Ground, formula: Formula) {
        self.assume(&formula);
        self.stated.push((ground, formula));
    }

    /// A condition that can be made to hold, by a choice of the names, where `formula` holds.
    pub fn cond(&mut self, formula: &Formula) -> Cond {
        self.work += 3;
        match formula {
            Formula::Compare(rel, a, b) => match (self.expr(a), self.expr(b)) {
                (Expr::Const(a), Expr::Const(b)) => rel.holds(a.cmp(&b)).into(),
                (a, b) if a == b => rel.holds(std::cmp::Ordering::Equal).into(),
                (a, b) => Cond::Compare(*rel, a, b),
            },
            Formula::And(parts) => Cond::all(parts.iter().map(|part| self.cond(part))),
            Formula::Or(parts) => Cond::any(parts.iter().map(|part| self.cond(part))),
            Formula::Forall(all) => {
                let all = renamed(all);
                let (guard, is_new) = self.name(Meaning::Guard(all.clone()));
                if is_new {
                    self.set_aside(&all, Some(guard));
                }
                Cond::compare(guard, Rel::Ge, 1)
            }
            Formula::Exists(any) => {
                let any = renamed(any);
                let (witness, _) = self.name(Meaning::Witness(any.clone()));
                self.cond(&witnessed(&any, witness))
            }
        }
    }

    fn set_aside(&mut self, all: &Arc<Ranged<Formula>>, guard: Option<Var>) {
        self.work += 50;
        // The bounds are named so that a model gives them values.
        _ = (self.expr(&all.low), self.expr(&all.high));
        for part in all.body.conjuncts() {
            let part = all.with(part.clone());
            if let Some(closure) = transitivity(&part) {
                self.universals.push(Universal::new(&closure, guard, self.generation).into());
                let lemma = Formula::Forall(part.clone()).implies(Formula::Forall(closure));
                self.stated.push((Ground::Lemma(TRANSITIVITY), lemma));
            }
            self.universals.push(Universal::new(&part, guard, self.generation).into());
        }
    }

    fn name(&mut self, meaning: Meaning) -> (Var, bool) {
        self.work += 10;
        if let Some(name) = self.names.get(&meaning) {
            return (*name, false);
        }
        let name = Var(FIRST_NAME + self.atoms.len() as u32);
        self.names.insert(meaning.clone(), name);
        self.atoms.push(Atom { name, meaning, generation: self.generation });
        (name, true)
    }

    fn expr(&mut self, term: &Term) -> Expr {
        self.work += 2;
        match term {
            Term::Const(n) => n.clone().into(),
            Term::Var(var) => (*var).into(),
            Term::Binary(op, both) => Expr::binary(*op, self.expr(&both[0]), self.expr(&both[1])),
            Term::Select(cell) => {
                let index = self.operand(&cell.1);
                self.read(&cell.0, &index)
            }
            Term::Apply(function, operands) => self.apply(*function, operands).into(),
            Term::If(it) => {
                // Reducing the test twice would be exponential in a nest of tests.
                let test = self.flattened(&it.0);
                let (yes, no) = (self.operand(&it.1), self.operand(&it.2));
                self.choice(test, yes, no)
            }
            Term::Sum(sum) => {
                let (low, high) = (self.operand(&sum.low), self.operand(&sum.high));
                let sum = Ranged { var: sum.var, low, high, body: sum.body.clone() };
                let sum = Renaming::default().ranged(&sum, Renaming::term);
                let (name, is_new) = self.name(Meaning::Term(Term::Sum(sum.clone())));
                for lemma in LEMMAS.iter().filter(|lemma| is_new && lemma.delay == 0) {
                    if let Schema::Sum(claim) = lemma.schema {
                        self.state(Ground::Lemma(lemma.name), claim(&sum));
                    }
                }
                name.into()
            }
        }
    }

    /// An equal term that is arithmetic, and in a normal form if it is a polynomial.
    pub fn operand(&mut self, term: &Term) -> Term {
        let expr = self.expr(term);
        if let Expr::Binary(..) = expr
            && let Some(polynomial) = Polynomial::of(&expr)
        {
            self.work += 10 * polynomial.terms().len() as u64;
            return (&polynomial.to_expr()).into();
        }
        (&expr).into()
    }

    /// An equivalent formula that is arithmetic outside its quantifiers.
    fn flattened(&mut self, formula: &Formula) -> Formula {
        match formula {
            Formula::Compare(rel, a, b) => Formula::Compare(*rel, self.operand(a), self.operand(b)),
            Formula::And(parts) => Formula::all(parts.iter().map(|it| self.flattened(it))),
            Formula::Or(parts) => Formula::any(parts.iter().map(|it| self.flattened(it))),
            Formula::Forall(_) | Formula::Exists(_) => formula.clone(),
        }
    }

    fn choice(&mut self, test: Formula, yes: Term, no: Term) -> Expr {
        let (name, is_new) =
            self.name(Meaning::Term(Term::choice(test.clone(), yes.clone(), no.clone())));
        if is_new {
            let case = |test, value| Formula::all([test, Formula::compare(name, Rel::Eq, value)]);
            self.assume(&Formula::any([case(!&test, no), case(test, yes)]));
        }
        name.into()
    }

    fn read(&mut self, array: &Array, index: &Term) -> Expr {
        match array {
            Array::Var(_) => self.name(Meaning::Term(array.clone().select(index.clone()))).0.into(),
            Array::Filled(cell) => self.expr(cell),
            Array::Store(store) => {
                let place = self.operand(&store.1);
                match self.operand(&(place.clone() - index)) {
                    Term::Const(distance) if distance == Int::ZERO => self.expr(&store.2),
                    Term::Const(_) => self.read(&store.0, index),
                    _ => {
                        let (new, old) = (self.operand(&store.2), self.read(&store.0, index));
                        self.choice(Formula::compare(index, Rel::Eq, place), new, (&old).into())
                    }
                }
            }
        }
    }

    fn array(&mut self, array: &Array) -> Array {
        match array {
            Array::Var(_) => array.clone(),
            Array::Filled(cell) => Array::Filled(self.operand(cell).into()),
            Array::Store(it) => self.array(&it.0).store(self.operand(&it.1), self.operand(&it.2)),
        }
    }

    fn apply(&mut self, function: Function, operands: &[Value]) -> Var {
        let operands = operands.iter().map(|operand| match operand {
            Value::Int(term) => Value::Int(self.operand(term)),
            Value::Array(array) => Value::Array(self.array(array)),
        });
        let mut operands: Vec<_> = operands.collect();
        if function == Function::Gcd && !operands.is_sorted() {
            let written = Term::Apply(function, operands.as_slice().into());
            operands.sort();
            let sorted = Term::Apply(function, operands.as_slice().into());
            let lemma = Formula::compare(written, Rel::Eq, sorted);
            self.stated.push((Ground::Lemma("gcd is symmetric"), lemma));
        }
        let (name, is_new) =
            self.name(Meaning::Term(Term::Apply(function, operands.as_slice().into())));
        if is_new && let Some(operands) = built_in_operands(function, &operands) {
            for lemma in LEMMAS.iter().filter(|lemma| lemma.delay == 0) {
                if let Schema::One(about, claim) = lemma.schema
                    && about == function
                {
                    self.state(Ground::Lemma(lemma.name), claim(&operands));
                }
            }
        }
        name
    }
}

/// The operands of `function`, if it is built in and they suit it.
pub fn built_in_operands(function: Function, operands: &[Value]) -> Option<Vec<Term>> {
    let ints = operands.iter().map(|operand| match operand {
        Value::Int(term) => Some(term.clone()),
        Value::Array(_) => None,
    });
    (arity(function)? == operands.len()).then(|| ints.collect())?
}

/// That `witness` is in the range, and the body holds for it.
pub fn witnessed(any: &Ranged<Formula>, witness: Var) -> Formula {
    let witness = witness.into();
    Formula::all([any.contains(&witness), any.body.substitute(&mut binding(any.var, &witness))])
}

fn renamed(range: &Ranged<Formula>) -> Arc<Ranged<Formula>> {
    Renaming::default().ranged(range, Renaming::formula)
}
