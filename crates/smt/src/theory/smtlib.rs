//! Terms and formulas in SMT-LIB's syntax. Functions and sums are uninterpreted, but for `abs`,
//! `min` and `max`: what a proof needs of them is in [`Instances`](super::Instances).

use std::collections::BTreeMap;

use implint_lattices::term::{Op, Rel, Var};

use super::binders::{RESERVED, Renaming};
use crate::term::{Array, Formula, Function, Ranged, Term, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sort {
    Int,
    Array,
}

impl std::fmt::Display for Sort {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(if *self == Sort::Int { "Int" } else { "(Array Int Int)" })
    }
}

/// Writes the terms of one script, and notes what it must declare for them.
pub struct Writer<'a> {
    name: Box<dyn Fn(Var) -> String + 'a>,
    bound: Vec<Var>,
    used: BTreeMap<Var, Sort>,
    functions: BTreeMap<String, Vec<Sort>>,
    /// The summands met so far, with holes for their largest parts that are constant in the range.
    summands: Vec<Term>,
}

impl<'a> Writer<'a> {
    /// `name` gives each of the caller's variables a symbol of its own, which must have no `!`.
    pub fn new(name: impl Fn(Var) -> String + 'a) -> Writer<'a> {
        let (bound, used, functions, summands) = Default::default();
        Writer { name: Box::new(name), bound, used, functions, summands }
    }

    pub fn symbol(&self, var: Var) -> String {
        match RESERVED.contains(&var.0) {
            true => format!("k!{}", var.0 - RESERVED.start),
            false => (self.name)(var),
        }
    }

    /// The free variables written since the last call, Skolem constants included.
    pub fn take_used(&mut self) -> BTreeMap<Var, Sort> {
        std::mem::take(&mut self.used)
    }

    /// A `declare-fun` line for each function and kind of sum written so far.
    pub fn declarations(&self) -> String {
        let lines = self.functions.iter().map(|(name, sorts)| {
            let sorts: Vec<_> = sorts.iter().map(Sort::to_string).collect();
            format!("(declare-fun {name} ({}) Int)\n", sorts.join(" "))
        });
        lines.collect()
    }

    pub fn formula(&mut self, formula: &Formula) -> String {
        match formula {
            Formula::Compare(rel, left, right) => {
                let (left, right) = (self.term(left), self.term(right));
                match rel {
                    Rel::Eq => format!("(= {left} {right})"),
                    Rel::Ne => format!("(not (= {left} {right}))"),
                    Rel::Lt => format!("(< {left} {right})"),
                    Rel::Le => format!("(<= {left} {right})"),
                    Rel::Gt => format!("(> {left} {right})"),
                    Rel::Ge => format!("(>= {left} {right})"),
                }
            }
            Formula::And(parts) => all(parts.iter().map(|part| self.formula(part)).collect()),
            Formula::Or(parts) => any(parts.iter().map(|part| self.formula(part)).collect()),
            Formula::Forall(range) => self.forall(range, false),
            // As a negated `forall`, it is the same atom as its negation.
            Formula::Exists(range) => format!("(not {})", self.forall(range, true)),
        }
    }

    fn forall(&mut self, range: &Ranged<Formula>, negates: bool) -> String {
        let (low, high) = (self.term(&range.low), self.term(&range.high));
        let k = format!("q!{}", self.bound.len());
        self.bound.push(range.var);
        let body = if negates { self.formula(&!&range.body) } else { self.formula(&range.body) };
        self.bound.pop();
        format!("(forall (({k} Int)) (=> (and (<= {low} {k}) (<= {k} {high})) {body}))")
    }

    pub fn term(&mut self, term: &Term) -> String {
        match term {
            Term::Const(n) if n.is_negative() => format!("(- {})", n.abs()),
            Term::Const(n) => n.to_string(),
            Term::Var(var) => self.variable(*var, Sort::Int),
            Term::Binary(op, both) => binary(*op, &self.term(&both[0]), &self.term(&both[1])),
            Term::Select(cell) => {
                format!("(select {} {})", self.array(&cell.0), self.term(&cell.1))
            }
            Term::Apply(function, operands) => self.apply(*function, operands),
            Term::If(it) => {
                format!("(ite {} {} {})", self.formula(&it.0), self.term(&it.1), self.term(&it.2))
            }
            Term::Sum(sum) => self.sum(sum),
        }
    }

    pub fn array(&mut self, array: &Array) -> String {
        match array {
            Array::Var(var) => self.variable(*var, Sort::Array),
            Array::Filled(cell) => format!("((as const {}) {})", Sort::Array, self.term(cell)),
            Array::Store(it) => {
                format!("(store {} {} {})", self.array(&it.0), self.term(&it.1), self.term(&it.2))
            }
        }
    }

    pub fn value(&mut self, value: &Value) -> String {
        match value {
            Value::Int(term) => self.term(term),
            Value::Array(array) => self.array(array),
        }
    }

    fn variable(&mut self, var: Var, sort: Sort) -> String {
        if let Some(depth) = self.bound.iter().rposition(|bound| *bound == var) {
            return format!("q!{depth}");
        }
        self.used.insert(var, sort);
        self.symbol(var)
    }

    fn apply(&mut self, function: Function, operands: &[Value]) -> String {
        let name = match (function, operands) {
            (Function::Abs, [it]) => return format!("(abs {})", self.value(it)),
            (Function::Min | Function::Max, [a, b]) => {
                let (a, b) = (self.value(a), self.value(b));
                let rel = if function == Function::Min { "<=" } else { ">=" };
                return format!("(let ((a! {a}) (b! {b})) (ite ({rel} a! b!) a! b!))");
            }
            (Function::Defined(index), _) => format!("def!{index}"),
            _ => format!("{function:?}!").to_lowercase(),
        };
        self.call(name, operands)
    }

    fn call(&mut self, name: String, operands: &[Value]) -> String {
        let sorts = operands.iter().map(|operand| match operand {
            Value::Int(_) => Sort::Int,
            Value::Array(_) => Sort::Array,
        });
        self.functions.insert(name.clone(), sorts.collect());
        let operands: Vec<_> = operands.iter().map(|operand| self.value(operand)).collect();
        if operands.is_empty() { name } else { format!("({name} {})", operands.join(" ")) }
    }

    /// A function of the bounds and of what the summand depends on (lambda lifting), so that
    /// substituting for a variable keeps the function.
    fn sum(&mut self, sum: &Ranged<Term>) -> String {
        let mut operands = vec![Value::Int(sum.low.clone()), Value::Int(sum.high.clone())];
        let summand = Renaming::lift(sum, &mut operands);
        let known = self.summands.iter().position(|other| *other == summand);
        let number = known.unwrap_or(self.summands.len());
        self.summands.extend(known.is_none().then_some(summand));
        self.call(format!("sum!{number}"), &operands)
    }
}

fn binary(op: Op, left: &str, right: &str) -> String {
    let name = match op {
        Op::Add => "+",
        Op::Sub => "-",
        Op::Mul => "*",
        Op::Div | Op::Quot => "div",
        Op::Mod | Op::Rem => "mod",
    };
    if !matches!(op, Op::Quot | Op::Rem) {
        return format!("({name} {left} {right})");
    }
    // SMT-LIB has only the Euclidean pair, which agrees with truncation on natural numbers.
    let is_short =
        !right.contains(' ') || right.strip_prefix("(- ").is_some_and(|it| !it.contains(' '));
    let (bound, d) =
        if is_short { (String::new(), right) } else { (format!(" (d! {right})"), "d!") };
    format!("(let ((n! {left}){bound}) (ite (>= n! 0) ({name} n! {d}) (- ({name} (- n!) {d}))))")
}

/// The conjunction of formulas.
pub fn all(parts: Vec<String>) -> String {
    connect("and", "true", parts)
}

/// The disjunction of formulas.
pub fn any(parts: Vec<String>) -> String {
    connect("or", "false", parts)
}

fn connect(connective: &str, unit: &str, mut parts: Vec<String>) -> String {
    parts.retain(|part| part != unit);
    match parts.len() {
        0 => unit.to_owned(),
        1 => parts.remove(0),
        _ => format!("({connective} {})", parts.join(" ")),
    }
}
