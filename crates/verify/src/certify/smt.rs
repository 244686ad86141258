//! The terms of one program in SMT-LIB's syntax.

use std::collections::{BTreeMap, BTreeSet};

use implint_ir::{Cfg, Variable};
use implint_lattices::term::{Cond, Expr, Op, Var};
use implint_smt::term::{Array, Formula, Part, Term, Value};
pub use implint_smt::theory::smtlib::all;
use implint_smt::theory::smtlib::{Sort, Writer};
use implint_syntax::Ast;

pub struct Printer<'a> {
    pub writer: Writer<'a>,
}

impl<'a> Printer<'a> {
    pub fn new(ast: &'a Ast, cfg: &'a Cfg) -> Printer<'a> {
        Printer { writer: Writer::new(|var| symbol(ast, cfg, var)) }
    }

    /// `(x.0 Int) (y.1 Int)`.
    pub fn parameters(&self, vars: &BTreeMap<Var, Sort>) -> String {
        let sorted =
            vars.iter().map(|(var, sort)| format!("({} {sort})", self.writer.symbol(*var)));
        sorted.collect::<Vec<_>>().join(" ")
    }

    pub fn expr(&mut self, expr: &Expr) -> String {
        self.writer.term(&expr.into())
    }

    pub fn cond(&mut self, cond: &Cond) -> String {
        self.writer.formula(&cond.into())
    }

    /// Tautologies that have a solver compare `n div d` with `q`, where `guards` also mention `d * q`.
    /// Without those cases it does not see that a quotient is unique.
    pub fn quotient_cases(&mut self, guards: &[Cond]) -> Vec<String> {
        let (mut divisions, mut products) = (BTreeSet::new(), BTreeSet::new());
        for guard in guards.iter().map(Formula::from) {
            guard.part().walk(&mut |part| {
                if let Part::Int(Term::Binary(op, both)) = part
                    && !matches!(both[1], Term::Const(_))
                {
                    let [a, b] = (**both).clone();
                    match op {
                        Op::Add | Op::Sub => {}
                        Op::Mul => products.extend([(a.clone(), b.clone()), (b, a)]),
                        Op::Quot | Op::Rem | Op::Div | Op::Mod => _ = divisions.insert((a, b)),
                    }
                }
                true
            });
        }
        let mut cases = Vec::new();
        for (dividend, divisor) in divisions {
            for (_, factor) in products.iter().filter(|(factor, _)| *factor == divisor) {
                let quotient = Term::binary(Op::Div, dividend.clone(), divisor.clone());
                let [a, b] = [&quotient, factor].map(|term| self.writer.term(term));
                cases.push(format!("(or (< {a} {b}) (= {a} {b}) (> {a} {b}))"));
            }
        }
        cases
    }

    /// `function` applied to `arguments`.
    pub fn call(&mut self, function: &str, arguments: impl IntoIterator<Item = Value>) -> String {
        let arguments: Vec<String> =
            arguments.into_iter().map(|it| self.writer.value(&it)).collect();
        match arguments.is_empty() {
            true => function.to_owned(),
            false => format!("({function} {})", arguments.join(" ")),
        }
    }
}

/// `var` as a value of the type of `like`.
pub fn variable(cfg: &Cfg, var: Var, like: Var) -> Value {
    if cfg.variables.is_array(like) {
        Value::Array(Array::Var(var))
    } else {
        Value::Int(var.into())
    }
}

/// A plain symbol. Its number keeps it apart from other variables and from SMT-LIB's own names.
fn symbol(ast: &Ast, cfg: &Cfg, var: Var) -> String {
    let name = match cfg.variables.meaning(var) {
        Variable::AtEntry(original) => return format!("{}.entry", symbol(ast, cfg, original)),
        Variable::Length(array) => return format!("{}.len", symbol(ast, cfg, array)),
        Variable::Argument(_) => "argument",
        Variable::Result => "result",
        _ => cfg.name_of(var).map_or("", |name| &ast.names[name]),
    };
    let plain = name.trim_start_matches(|c: char| !c.is_ascii_alphabetic());
    let plain = plain.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
    format!("{}.{}", if plain.is_empty() { "v" } else { &plain }, var.0)
}
