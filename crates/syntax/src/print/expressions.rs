//! Conditions and values.

use std::fmt::Write;

use super::{Level, Printer};
use crate::{
    AExpr, AExprId, Argument, ArithOp, BExpr, BExprId, Builtin, Origin, Quantifier, Ranged,
};

impl Printer<'_> {
    pub(super) fn bexpr(&mut self, id: BExprId, place: Level) {
        match self.ast[id].kind {
            BExpr::Literal(value) => self.out.push_str(if value { "true" } else { "false" }),
            BExpr::Choice => self.out.push('?'),
            BExpr::Compare(op, left, right) => {
                self.aexpr(left, Level::Sum);
                self.text(" ").text(op.symbol()).text(" ").aexpr(right, Level::Sum);
            }
            BExpr::Not(operand) => {
                // `not x = 1` would do, but readers who know C take it for `(not x) = 1`.
                let compares = matches!(self.ast[operand].kind, BExpr::Compare(..));
                self.text("not ").bracketed(compares, |printer| printer.bexpr(operand, Level::Not));
            }
            BExpr::And(left, right) => self.bracketed(place > Level::And, |printer| {
                printer.bexpr(left, Level::And);
                printer.text(" and ").bexpr(right, Level::Not);
            }),
            BExpr::Or(left, right) => {
                match (&self.ast[left].kind, self.ast[left].origin, self.ast[id].origin) {
                    (&BExpr::Not(premise), Origin::Sugar, Origin::Written) => {
                        self.bracketed(place > Level::Implication, |printer| {
                            printer.bexpr(premise, Level::Or);
                            printer.text(" ==> ").bexpr(right, Level::Implication);
                        })
                    }
                    _ => self.bracketed(place > Level::Or, |printer| {
                        printer.bexpr(left, Level::Or);
                        printer.text(" or ").bexpr(right, Level::And);
                    }),
                }
            }
            BExpr::Quantified(quantifier, ref all) => {
                let word = if quantifier == Quantifier::Forall { "forall " } else { "exists " };
                self.ranged(word, all, |printer| printer.bexpr(all.body, Level::Implication));
            }
        }
    }

    pub(super) fn aexpr(&mut self, id: AExprId, place: Level) {
        let ast = self.ast;
        match ast[id].kind {
            AExpr::Literal(ref value) => {
                self.bracketed(value.is_negative() && place > Level::Negation, |printer| {
                    let _ = write!(printer.out, "{value}");
                })
            }
            AExpr::Var(name) => {
                self.name(name);
            }
            AExpr::Choice => self.out.push('?'),
            AExpr::Neg(operand) => self.bracketed(place > Level::Negation, |printer| {
                printer.text("-").aexpr(operand, Level::Atom)
            }),
            AExpr::Binary(op, left, right) => {
                let (own, tighter) = match op {
                    ArithOp::Add | ArithOp::Sub => (Level::Sum, Level::Product),
                    _ => (Level::Product, Level::Negation),
                };
                self.bracketed(place > own, |printer| {
                    printer.aexpr(left, own);
                    printer.text(" ").text(op.symbol()).text(" ").aexpr(right, tighter);
                });
            }
            AExpr::Cell(array, index) => {
                self.array(array).values("[", &[index], "]");
            }
            AExpr::Length(array) => {
                self.text("len(").array(array).text(")");
            }
            AExpr::Call(ref call) => {
                self.name(ast[call.function].name.name).text("(");
                self.list(&call.arguments, ", ", |printer, argument| match *argument {
                    Argument::Value(value) => printer.aexpr(value, Level::Sum),
                    Argument::Array(array) => {
                        printer.array(array);
                    }
                });
                self.text(")");
            }
            AExpr::Builtin(builtin, ref operands) => self.builtin(builtin, operands),
            AExpr::Conditional(cond, then, otherwise) => {
                self.text("(if ").bexpr(cond, Level::Implication);
                self.values(" then ", &[then], " else ").values("", &[otherwise], ")");
            }
            AExpr::Sum(ref sum) => {
                self.ranged("sum ", sum, |printer| printer.aexpr(sum.body, Level::Sum))
            }
            AExpr::Update(target, value) => {
                let step = match ast[value].kind {
                    AExpr::Binary(op @ (ArithOp::Add | ArithOp::Sub), left, right)
                        if matches!(ast[left].kind, AExpr::Var(name) if name == target.name)
                            && ast.literal(right) == Some(1.into()) =>
                    {
                        Some(op.symbol())
                    }
                    _ => None,
                };
                match step {
                    Some(sign) => self.text("(").text(sign).text(sign).name(target.name).text(")"),
                    None => self.text("(").name(target.name).values(" := ", &[value], ")"),
                };
            }
        }
    }

    /// Where the program's own function has the name of a built-in, only its sign can mean it.
    fn builtin(&mut self, builtin: Builtin, operands: &[AExprId]) {
        let name = self.ast.names.find(builtin.name());
        let is_hidden =
            name.is_some_and(|name| self.ast.functions.iter().any(|own| own.name.name == name));
        match (builtin, operands) {
            (Builtin::Abs, _) if is_hidden => self.values("|", operands, "|"),
            (Builtin::Fact, &[only])
                if is_hidden && matches!(self.ast[only].kind, AExpr::Var(_)) =>
            {
                self.values("", operands, "!")
            }
            (Builtin::Fact, _) if is_hidden => self.values("((", operands, ")!)"),
            (Builtin::Pow, &[base, exponent]) if is_hidden => {
                self.values("((", &[base], ") ^ ").values("(", &[exponent], "))")
            }
            _ => self.text(builtin.name()).values("(", operands, ")"),
        };
    }

    fn ranged<Body>(&mut self, word: &str, ranged: &Ranged<Body>, body: impl FnOnce(&mut Self)) {
        self.text("(").text(word).name(ranged.variable.name).values(" in ", &[ranged.low], " .. ");
        body(self.values("", &[ranged.high], " : "));
        self.text(")");
    }
}
