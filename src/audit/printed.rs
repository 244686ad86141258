//! The invariants as `analyze` prints them, read back by the parser.
//!
//! They are merged, simplified and spelled after the analysis, and each of those could go wrong.

use implint_lattices::Int;
use implint_semantics::{Outcome, Point, Run, Store, apply, compare};
use implint_syntax::{AExpr, AExprId, Ast, BExpr, BExprId, Name, ParseOptions, Span, Stmt};
use rustc_hash::FxHashMap;

use super::Contradiction;
use crate::annotate::Annotation;

pub struct Printed<'a> {
    ast: &'a Ast,
    points: FxHashMap<Point, Invariant>,
    exit: Invariant,
}

struct Invariant {
    text: String,
    span: Span,
    /// It is read when a run first comes to it.
    read: Option<Box<Condition>>,
}

/// `assert` and an invariant, with the program's name for each of its own.
struct Condition {
    ast: Ast,
    names: Vec<Name>,
}

impl<'a> Printed<'a> {
    pub fn new(ast: &'a Ast, annotation: Annotation) -> Printed<'a> {
        let points = annotation.points.into_iter().map(|it| {
            let is_while = matches!(ast[it.stmt].kind, Stmt::While { .. });
            let point = if is_while { Point::Test(it.stmt) } else { Point::Before(it.stmt) };
            (point, Invariant { text: it.invariant, span: it.span, read: None })
        });
        let end = ast[ast.root].span.end;
        let exit = Invariant {
            text: annotation.exit.invariant,
            span: Span { start: end, end },
            read: None,
        };
        Printed { ast, points: points.collect(), exit }
    }

    /// What it contradicts that a run is at `point` with `store`.
    pub fn at(&mut self, point: Point, store: &Store) -> Option<Contradiction> {
        self.points.get_mut(&point)?.against(self.ast, &|name| store[name].clone())
    }

    /// What the last state of `run` contradicts.
    pub fn at_exit(&mut self, run: &Run) -> Option<Contradiction> {
        (run.outcome == Outcome::Terminated)
            .then(|| self.exit.against(self.ast, &|name| run.value(name).clone()))?
    }
}

impl Invariant {
    fn against(&mut self, program: &Ast, value: &dyn Fn(Name) -> Int) -> Option<Contradiction> {
        if self.read.is_none() {
            self.read = Condition::read(&self.text, program).map(Box::new);
        }
        let fault = match self.read.as_ref().map(|condition| condition.holds(value)) {
            Some(Some(true)) => return None,
            Some(Some(false)) => "is false in a run",
            Some(None) => "has no value in a run",
            None => "is no condition on the program's variables",
        };
        Some(Contradiction {
            span: self.span,
            message: format!("the invariant `{}` {fault}", self.text),
        })
    }
}

impl Condition {
    fn read(text: &str, program: &Ast) -> Option<Condition> {
        let parsed = implint_syntax::parse(&format!("assert {text}"), &ParseOptions::default());
        let ast = parsed.errors.is_empty().then_some(parsed.ast)?;
        let names = ast.names.iter().map(|name| program.names.find(&ast.names[name]));
        Some(Condition { names: names.collect::<Option<_>>()?, ast })
    }

    fn holds(&self, value: &dyn Fn(Name) -> Int) -> Option<bool> {
        let Stmt::Assert(cond) = self.ast[self.ast.root].kind else { return None };
        self.truth(cond, value)
    }

    fn truth(&self, id: BExprId, value: &dyn Fn(Name) -> Int) -> Option<bool> {
        Some(match self.ast[id].kind {
            BExpr::Literal(truth) => truth,
            BExpr::Choice => return None,
            BExpr::Compare(op, a, b) => {
                compare(op, &self.number(a, value)?, &self.number(b, value)?)
            }
            BExpr::Not(a) => !self.truth(a, value)?,
            BExpr::And(a, b) => self.truth(a, value)? && self.truth(b, value)?,
            BExpr::Or(a, b) => self.truth(a, value)? || self.truth(b, value)?,
            _ => todo!(),
        })
    }

    fn number(&self, id: AExprId, value: &dyn Fn(Name) -> Int) -> Option<Int> {
        match self.ast[id].kind {
            AExpr::Literal(ref n) => Some(n.clone()),
            AExpr::Var(name) => Some(value(self.names[name.index()])),
            AExpr::Choice => None,
            AExpr::Neg(a) => self.number(a, value).map(|n| -n),
            AExpr::Binary(op, a, b) => apply(op, &self.number(a, value)?, &self.number(b, value)?),
            _ => todo!(),
        }
    }
}
