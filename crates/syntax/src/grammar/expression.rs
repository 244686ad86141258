//! Operators, by precedence climbing.
//!
//! Numbers and conditions share one parser, and each operator converts its operands. So a `(` needs no
//! guess at which of the two it encloses, and nothing is read twice.

use implint_lattices::Int;

use super::Grammar;
use super::fault::{Fault, Outcome, Parse};
use super::input::Tokens;
use crate::dialect::Form;
use crate::limits::MAX_EXPRESSION_DEPTH;
use crate::token::Kind;
use crate::{AExpr, AExprId, ArithOp, BExpr, BExprId, CompareOp, Division, Span};

/// An expression whose use is not known yet.
#[derive(Clone, Copy)]
pub struct Operand {
    pub value: Value,
    /// With its brackets.
    pub span: Span,
    /// The height of its tree.
    pub height: u32,
}

#[derive(Clone, Copy)]
pub enum Value {
    Number(AExprId),
    Truth(BExprId),
    /// The `?` at this place, which can be either.
    Choice(Span),
}

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Level {
    Loosest,
    Implication,
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Prefix,
}

#[derive(Clone, Copy)]
enum Operator {
    Iff,
    Implies,
    Or,
    And,
    Compare(CompareOp),
    Arith(ArithOp),
}

impl Grammar<'_> {
    pub(super) fn number<'t>(&mut self, i: Tokens<'t>) -> Parse<'t, AExprId> {
        let (rest, operand) = self.expression(i, Level::Loosest)?;
        Ok((rest, self.number_from(operand)?))
    }

    /// A value to store or pass, for which a condition gives 1 or 0.
    pub(super) fn stored<'t>(&mut self, i: Tokens<'t>) -> Parse<'t, AExprId> {
        let (rest, operand) = self.expression(i, Level::Loosest)?;
        Ok((rest, self.stored_from(operand)))
    }

    pub(super) fn condition<'t>(&mut self, i: Tokens<'t>) -> Parse<'t, BExprId> {
        let (rest, operand) = self.expression(i, Level::Loosest)?;
        Ok((rest, self.truth_from(operand)))
    }

    /// Reads an expression whose operators bind at least as tightly as `least`.
    pub(super) fn expression<'t>(&mut self, i: Tokens<'t>, least: Level) -> Parse<'t, Operand> {
        within_limit(self.expression_depth, i.span())?;
        self.expression_depth += 1;
        let result = self.operators(i, least);
        self.expression_depth -= 1;
        result
    }

    fn operators<'t>(&mut self, start: Tokens<'t>, least: Level) -> Parse<'t, Operand> {
        let (mut i, mut left) = self.prefixed(start)?;
        let mut link = None;
        while let Some(operator) = self.operator(i.kind()) {
            let (level, right_level) = operator.levels();
            if level < least {
                return Ok((i, left));
            }
            if matches!(operator, Operator::Or)
                && i.next().starts_statement(
                    self.equals_assigns
                        && self.effects.is_some()
                        && (self.has_double_equals || i.text() == "or"),
                )
                && !is_value(i.next())
            {
                return Ok((i, left));
            }
            let (rest, right) = self.expression(i.next(), right_level)?;
            link = match (operator, link) {
                (Operator::Compare(op), Some(last)) => {
                    let (chain, end) = self.chained(left, last, i, op, right)?;
                    left = chain;
                    Some((op, end))
                }
                _ => {
                    left = self.apply(operator, i, left, right)?;
                    match left.value {
                        Value::Truth(id) => match self.ast[id].kind {
                            BExpr::Compare(op, _, end) => Some((op, end)),
                            _ => None,
                        },
                        _ => None,
                    }
                }
            };
            i = rest;
        }
        if i.kind() == Kind::Question && !i.token().starts_line {
            if least > Level::Loosest {
                return Ok((i, left));
            }
            self.dialect.add(Form::Operators);
            return self.branches(start, left, i.next(), (Kind::Colon, "`:`"));
        }
        refuse_postfix(i)?;
        Ok((i, left))
    }

    fn prefixed<'t>(&mut self, i: Tokens<'t>) -> Parse<'t, Operand> {
        let negations = match i.kind() {
            Kind::Not => {
                let (rest, operand) = self.expression(i.next(), Level::Comparison)?;
                let (span, negated) = (i.until(rest), self.truth_from(operand));
                let value = Value::Truth(self.bexpr(BExpr::Not(negated), span));
                return Ok((
                    rest,
                    Operand { value, span, height: within_limit(operand.height + 1, span)? },
                ));
            }
            Kind::Increment | Kind::Decrement
                if self.dialect.has(Form::Steps) && i.next().kind() == Kind::Name =>
            {
                return self.stepped_operand(i);
            }
            Kind::Plus => 0,
            Kind::Minus => 1,
            Kind::Decrement => 2,
            _ => return self.operand(i).and_then(|base| self.raised(base)),
        };
        let (rest, operand) = self.expression(i.next(), Level::Prefix)?;
        let (span, mut number) = (i.until(rest), self.number_from(operand)?);
        for _ in 0..negations {
            number = self.aexpr(AExpr::Neg(number), span);
        }
        let height = within_limit(operand.height + negations, span)?;
        Ok((rest, Operand { value: Value::Number(number), span, height }))
    }

    fn operator(&self, kind: Kind) -> Option<Operator> {
        Some(match kind {
            Kind::Iff => Operator::Iff,
            Kind::Implies => Operator::Implies,
            Kind::Or => Operator::Or,
            Kind::And => Operator::And,
            Kind::Eq | Kind::EqEq => Operator::Compare(CompareOp::Eq),
            Kind::Ne | Kind::SlashAssign => Operator::Compare(CompareOp::Ne),
            Kind::Lt => Operator::Compare(CompareOp::Lt),
            Kind::Le => Operator::Compare(CompareOp::Le),
            Kind::Gt => Operator::Compare(CompareOp::Gt),
            Kind::Ge => Operator::Compare(CompareOp::Ge),
            _ if kind.is_arithmetic() => Operator::Arith(self.arith_op(kind)?),
            _ => return None,
        })
    }

    /// The operation of an arithmetic operator, or of an assignment such as `+=`.
    pub(super) fn arith_op(&self, kind: Kind) -> Option<ArithOp> {
        let truncates = self.options.division != Some(Division::Euclid);
        Some(match kind {
            Kind::Plus | Kind::PlusAssign | Kind::Increment => ArithOp::Add,
            Kind::Minus | Kind::MinusAssign | Kind::Decrement => ArithOp::Sub,
            Kind::Star | Kind::StarAssign => ArithOp::Mul,
            Kind::Slash | Kind::SlashAssign if truncates => ArithOp::Quot,
            Kind::Percent | Kind::PercentAssign if truncates => ArithOp::Rem,
            Kind::Div | Kind::Slash | Kind::SlashAssign => ArithOp::Div,
            Kind::Mod | Kind::Percent | Kind::PercentAssign => ArithOp::Mod,
            _ => return None,
        })
    }

    fn apply(
        &mut self,
        operator: Operator,
        at: Tokens,
        left: Operand,
        right: Operand,
    ) -> Outcome<Operand> {
        let span = left.span.to(right.span);
        let height = within_limit(left.height.max(right.height) + 1, at.span())?;
        let has_number =
            matches!(left.value, Value::Number(_)) || matches!(right.value, Value::Number(_));
        let condition = match operator {
            Operator::Arith(op) => {
                let (left, right) = (self.number_from(left)?, self.number_from(right)?);
                let kind = AExpr::Binary(op, left, self.right_operand(op, right));
                return Ok(Operand { value: Value::Number(self.aexpr(kind, span)), span, height });
            }
            Operator::Iff => {
                let [left, right] = [left, right]
                    .map(|side| Operand { value: Value::Truth(self.truth_from(side)), ..side });
                BExpr::Compare(CompareOp::Eq, self.stored_from(left), self.stored_from(right))
            }
            Operator::Compare(op @ (CompareOp::Eq | CompareOp::Ne)) => {
                self.dialect.add_if(at.kind() == Kind::SlashAssign, Form::Operators);
                BExpr::Compare(op, self.stored_from(left), self.stored_from(right))
            }
            Operator::Compare(op) => {
                BExpr::Compare(op, self.number_from(left)?, self.number_from(right)?)
            }
            _ if has_number && matches!(at.text(), "&" | "|") => {
                return Fault::unsupported(at.span(), "bit operations");
            }
            Operator::Implies if has_number && at.text() == "=>" => {
                return Fault::mistake(at.span(), "`=>` joins conditions; did you mean `>=`?");
            }
            Operator::Implies => {
                let premise = self.truth_from(left);
                BExpr::Or(self.sugar_bexpr(BExpr::Not(premise), left.span), self.truth_from(right))
            }
            Operator::Or => BExpr::Or(self.truth_from(left), self.truth_from(right)),
            Operator::And => BExpr::And(self.truth_from(left), self.truth_from(right)),
        };
        Ok(Operand { value: Value::Truth(self.bexpr(condition, span)), span, height })
    }

    pub(super) fn number_from(&mut self, operand: Operand) -> Outcome<AExprId> {
        match operand.value {
            Value::Number(id) => Ok(id),
            Value::Choice(span) => Ok(self.aexpr(AExpr::Choice, span)),
            Value::Truth(_) => Fault::mistake(
                operand.span,
                "expected a number, found a condition; arithmetic on truth values is not supported",
            ),
        }
    }

    pub(super) fn stored_from(&mut self, Operand { value, span, .. }: Operand) -> AExprId {
        match value {
            Value::Number(id) => id,
            Value::Choice(span) => self.aexpr(AExpr::Choice, span),
            Value::Truth(id) => {
                self.dialect.add(Form::Truths);
                let [one, zero] = [1, 0].map(|value| self.sugar_number(Int::from(value), span));
                self.sugar_aexpr(AExpr::Conditional(id, one, zero), span)
            }
        }
    }

    pub(super) fn truth_from(&mut self, operand: Operand) -> BExprId {
        match operand.value {
            Value::Truth(id) => id,
            Value::Choice(span) => self.bexpr(BExpr::Choice, span),
            Value::Number(id) => {
                self.dialect.add(Form::NumberConditions);
                let zero = self.sugar_number(Int::from(0), operand.span);
                self.sugar_bexpr(BExpr::Compare(CompareOp::Ne, id, zero), operand.span)
            }
        }
    }
}

impl Operator {
    /// Its own level, and the least level of its right operand.
    fn levels(self) -> (Level, Level) {
        match self {
            Operator::Iff => (Level::Loosest, Level::Implication),
            Operator::Implies => (Level::Implication, Level::Implication),
            Operator::Or => (Level::Or, Level::And),
            Operator::And => (Level::And, Level::Comparison),
            Operator::Compare(_) => (Level::Comparison, Level::Sum),
            Operator::Arith(ArithOp::Add | ArithOp::Sub) => (Level::Sum, Level::Product),
            Operator::Arith(_) => (Level::Product, Level::Prefix),
        }
    }
}

pub fn within_limit(depth: u32, span: Span) -> Outcome<u32> {
    if depth > MAX_EXPRESSION_DEPTH {
        let limit = format!("the limit of {MAX_EXPRESSION_DEPTH} operators or brackets");
        return Fault::fatal(span, format!("this expression is nested deeper than {limit}"));
    }
    Ok(depth)
}

/// Whether what looks like a statement after `or` is a value after all.
fn is_value(i: Tokens) -> bool {
    let first = i.seek(|i| i.kind() != Kind::OpenParen);
    first.kind() == Kind::Input && first.next().kind() != Kind::Name
}

/// Names the operators of other languages that could follow an operand.
fn refuse_postfix(i: Tokens) -> Outcome<()> {
    match i.kind() {
        _ if i.token().starts_line => Ok(()),
        Kind::Dot if i.touches_previous() && i.next().touches_previous() => match i.next().kind() {
            Kind::Number => {
                Fault::unsupported(i.back().until(i.next().next()), "floating-point numbers")
            }
            Kind::Name => Fault::unsupported(i.back().until(i.next().next()), "records"),
            _ => Ok(()),
        },
        Kind::Increment | Kind::Decrement if i.back().kind() == Kind::Name => Fault::mistake(
            i.back().until(i.next()),
            format!(
                "`{}` after a variable in an expression gives the old value in some dialects and the new one in \
                 others, so it is not supported; make it a statement of its own",
                i.text()
            ),
        ),
        _ => Ok(()),
    }
}
