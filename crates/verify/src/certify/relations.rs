//! Formulas as the bodies of Horn clauses. Solvers of those give up on a division by a variable and
//! on a function, so each gets a variable, and a constraint or a predicate that says what that is.

use std::cell::RefCell;

use implint_ir::Cfg;
use implint_lattices::term::{Op, Rel, Var};
use implint_smt::term::{Formula, Function, Part, Term, Value, binding};

use crate::horn::{rewrite, rewrite_array, rewrite_in};

/// The variables that stand for parts of one clause.
pub struct Names<'a> {
    cfg: &'a Cfg,
    state: RefCell<Named>,
}

#[derive(Default)]
pub struct Named {
    fresh: usize,
    binders: Vec<Var>,
    pub constraints: Vec<Formula>,
    /// Each function with its operands and then its value.
    pub applications: Vec<(Function, Vec<Value>)>,
    /// Whether a sum is left, or a function under a quantifier.
    pub is_incomplete: bool,
}

impl<'a> Names<'a> {
    /// Names after the first `fresh` variables that the graph does not use.
    pub fn after(cfg: &'a Cfg, fresh: usize) -> Names<'a> {
        Names { cfg, state: RefCell::new(Named { fresh, ..Named::default() }) }
    }

    pub fn finish(self) -> Named {
        self.state.into_inner()
    }

    pub fn fresh(&self) -> Var {
        let mut state = self.state.borrow_mut();
        state.fresh += 1;
        self.cfg.variables.fresh(state.fresh)
    }

    /// Adds `formula` to the constraints.
    pub fn require(&self, formula: &Formula) {
        if let Formula::Exists(any) = formula {
            let index = Term::from(self.fresh());
            let body = any.body.substitute(&mut binding(any.var, &index));
            return [any.contains(&index), body].iter().for_each(|part| self.require(part));
        }
        self.note_binders(formula.part());
        let formula = rewrite_in(formula, &|term| self.name(term));
        self.state.borrow_mut().constraints.push(formula);
    }

    pub fn value(&self, value: &Value) -> Value {
        self.note_binders(value.part());
        match value {
            Value::Int(term) => Value::Int(rewrite(term, &|it| self.name(it))),
            Value::Array(array) => Value::Array(rewrite_array(array, &|it| self.name(it))),
        }
    }

    fn note_binders(&self, part: Part) {
        part.walk(&mut |inner| {
            self.state.borrow_mut().binders.extend(inner.binder());
            true
        });
    }

    fn name(&self, term: &Term) -> Option<Term> {
        let is_bound = || self.state.borrow().binders.iter().any(|var| term.part().mentions(*var));
        match term {
            Term::Binary(op, both)
                if op.divides() && !matches!(both[1], Term::Const(_)) && !is_bound() =>
            {
                let [dividend, divisor] =
                    both.each_ref().map(|it| rewrite(it, &|it| self.name(it)));
                Some(self.divide(*op, dividend, divisor))
            }
            Term::Apply(Function::Abs | Function::Min | Function::Max, _) => None,
            Term::Apply(function, operands) if relation(*function).is_some() && !is_bound() => {
                let (result, operands) =
                    (Term::from(self.fresh()), operands.iter().map(|it| self.value(it)));
                let values = operands.chain([Value::Int(result.clone())]).collect();
                self.state.borrow_mut().applications.push((*function, values));
                Some(result)
            }
            Term::Apply(..) | Term::Sum(_) => {
                self.state.borrow_mut().is_incomplete = true;
                None
            }
            Term::Const(_) | Term::Var(_) | Term::Binary(..) | Term::Select(_) | Term::If(_) => {
                None
            }
        }
    }

    fn divide(&self, op: Op, dividend: Term, divisor: Term) -> Term {
        let [quotient, remainder] = [(); 2].map(|()| Term::from(self.fresh()));
        let is = |a: &Term, rel, b: Term| Formula::Compare(rel, a.clone(), b);
        let is_below_divisor = |it: &Term| {
            Formula::any([
                is(it, Rel::Lt, divisor.clone()),
                is(it, Rel::Lt, Term::from(0) - divisor.clone()),
            ])
        };
        let within = |it: &Term| Formula::all([is(it, Rel::Ge, 0.into()), is_below_divisor(it)]);
        let range = match op {
            Op::Quot | Op::Rem => Formula::any([
                Formula::all([is(&dividend, Rel::Ge, 0.into()), within(&remainder)]),
                Formula::all([
                    is(&dividend, Rel::Lt, 0.into()),
                    within(&(Term::from(0) - remainder.clone())),
                ]),
            ]),
            _ => within(&remainder),
        };
        let sum = is(&dividend, Rel::Eq, quotient.clone() * divisor.clone() + remainder.clone());
        let meaning = is(&divisor, Rel::Ne, 0.into()).implies(Formula::all([sum, range]));
        self.state.borrow_mut().constraints.push(meaning);
        if matches!(op, Op::Quot | Op::Div) { quotient } else { remainder }
    }
}

/// The name of the predicate for a built-in function, and its clauses over `a`, `b`, `r` and `s`.
pub fn relation(function: Function) -> Option<(&'static str, &'static [&'static str])> {
    Some(match function {
        Function::Fact => (
            "is.fact",
            &[
                "(=> (and (< a 1) (= r 1)) (is.fact a r))",
                "(=> (and (is.fact b s) (>= b 0) (= a (+ b 1)) (= r (* a s))) (is.fact a r))",
            ],
        ),
        Function::Fib => (
            "is.fib",
            &[
                "(=> (or (and (< a 1) (= r 0)) (and (= a 1) (= r 1))) (is.fib a r))",
                "(=> (and (is.fib (- a 1) b) (is.fib (- a 2) s) (> a 1) (= r (+ b s))) (is.fib a r))",
            ],
        ),
        Function::Pow => (
            "is.pow",
            &[
                "(=> (and (< b 1) (= r 1)) (is.pow a b r))",
                "(=> (and (is.pow a (- b 1) s) (> b 0) (= r (* a s))) (is.pow a b r))",
            ],
        ),
        Function::Gcd => (
            "is.gcd",
            &[
                "(=> (and (= b 0) (= r (abs a))) (is.gcd a b r))",
                "(=> (or (is.gcd b a r) (is.gcd (- a b) b r) (is.gcd (+ a b) b r)) (is.gcd a b r))",
            ],
        ),
        Function::Abs | Function::Min | Function::Max | Function::Defined(_) => return None,
    })
}
