//! Terms in SMT-LIB's syntax.

use std::collections::BTreeSet;
use std::fmt::Write;

use implint_ir::{Cfg, Variable};
use implint_lattices::term::{Cond, Expr, Op, Rel, Var};
use implint_syntax::Ast;

/// Writes the terms of one program, and notes the variables that it has written.
pub struct Printer<'a> {
    ast: &'a Ast,
    cfg: &'a Cfg,
    used: BTreeSet<Var>,
}

impl<'a> Printer<'a> {
    pub fn new(ast: &'a Ast, cfg: &'a Cfg) -> Printer<'a> {
        Printer { ast, cfg, used: BTreeSet::new() }
    }

    /// The variables written since the last call.
    pub fn take_used(&mut self) -> BTreeSet<Var> {
        std::mem::take(&mut self.used)
    }

    /// A plain symbol. Its number keeps it apart from other variables and from SMT-LIB's own names.
    pub fn symbol(&self, var: Var) -> String {
        if let Variable::AtEntry(original) = self.cfg.variables.meaning(var) {
            return format!("{}.entry", self.symbol(original));
        }
        let name = self.cfg.name_of(var).map_or("", |name| &self.ast.names[name]);
        let plain = name.trim_start_matches(|c: char| !c.is_ascii_alphabetic());
        let plain = plain.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        format!("{}.{}", if plain.is_empty() { "v" } else { &plain }, var.0)
    }

    /// `(x.0 Int) (y.1 Int)`.
    pub fn parameters(&self, vars: impl IntoIterator<Item = Var>) -> String {
        let sorted = vars.into_iter().map(|var| format!("({} Int)", self.symbol(var)));
        sorted.collect::<Vec<_>>().join(" ")
    }

    pub fn expr(&mut self, expr: &Expr) -> String {
        let mut text = String::new();
        self.write_expr(expr, &mut text);
        text
    }

    pub fn cond(&mut self, cond: &Cond) -> String {
        match cond {
            Cond::Compare(rel, left, right) => {
                let (left, right) = (self.expr(left), self.expr(right));
                match rel {
                    Rel::Eq => format!("(= {left} {right})"),
                    Rel::Ne => format!("(not (= {left} {right}))"),
                    Rel::Lt => format!("(< {left} {right})"),
                    Rel::Le => format!("(<= {left} {right})"),
                    Rel::Gt => format!("(> {left} {right})"),
                    Rel::Ge => format!("(>= {left} {right})"),
                }
            }
            Cond::And(parts) => all(parts.iter().map(|part| self.cond(part)).collect()),
            Cond::Or(parts) => any(parts.iter().map(|part| self.cond(part)).collect()),
        }
    }

    /// `function` applied to `arguments`.
    pub fn call(&mut self, function: &str, arguments: impl IntoIterator<Item = Expr>) -> String {
        let arguments: Vec<String> = arguments.into_iter().map(|arg| self.expr(&arg)).collect();
        if arguments.is_empty() {
            function.to_owned()
        } else {
            format!("({function} {})", arguments.join(" "))
        }
    }

    fn write_expr(&mut self, expr: &Expr, text: &mut String) {
        match expr {
            Expr::Const(n) if n.is_negative() => _ = write!(text, "(- {})", n.abs()),
            Expr::Const(n) => _ = write!(text, "{n}"),
            Expr::Var(var) => {
                self.used.insert(*var);
                text.push_str(&self.symbol(*var));
            }
            // SMT-LIB has only the Euclidean pair, which agrees with truncation on natural numbers.
            Expr::Binary(op @ (Op::Quot | Op::Rem), operands) => {
                let euclid = if *op == Op::Quot { "div" } else { "mod" };
                let (dividend, divisor) = (self.expr(&operands[0]), self.expr(&operands[1]));
                let (bound, d) = match operands[1] {
                    Expr::Binary(..) => (format!(" (d {divisor})"), "d"),
                    _ => (String::new(), divisor.as_str()),
                };
                _ = write!(
                    text,
                    "(let ((n {dividend}){bound}) (ite (>= n 0) ({euclid} n {d}) (- ({euclid} (- n) {d}))))"
                );
            }
            Expr::Binary(op, operands) => {
                text.push_str(match op {
                    Op::Add => "(+",
                    Op::Sub => "(-",
                    Op::Mul => "(*",
                    Op::Div | Op::Quot => "(div",
                    Op::Mod | Op::Rem => "(mod",
                });
                for operand in operands.iter() {
                    text.push(' ');
                    self.write_expr(operand, text);
                }
                text.push(')');
            }
        }
    }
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
