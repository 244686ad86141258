//! What `[` opens in an expression: a range, postfix arithmetic, or a labelled condition.

use implint_lattices::Int;
use nom::Parser;
use nom::branch::alt;
use nom::combinator::{opt, value, verify};
use nom::sequence::{delimited, preceded, separated_pair};

use super::Grammar;
use super::expression::{Level, Operand, Value, within_limit};
use super::fault::{Fault, Outcome, Parse, token, word};
use super::input::Tokens;
use super::operand::{closing, integer};
use crate::dialect::Form;
use crate::token::Kind;
use crate::{AExpr, AExprId, ArithOp, BExpr, CompareOp, Span, Stmt};

impl Grammar<'_> {
    pub(super) fn square_bracketed<'t>(&mut self, open: Tokens<'t>) -> Parse<'t, Operand> {
        let number = |rest, id| {
            (rest, Operand { value: Value::Number(id), span: open.until(rest), height: 2 })
        };
        if let (rest, Some((low, high))) = opt(literal_range).parse(open)? {
            return Ok(number(rest, self.literal_choice(low, high, open.until(rest))?));
        }
        if is_postfix(open.next()) {
            return self.postfix(open);
        }
        let (i, low) = match opt(infinity).parse(open.next())? {
            (i, Some(())) if i.kind() == Kind::Comma => (i, None),
            _ => self.expression(open.next(), Level::Loosest).map(|(i, inner)| (i, Some(inner)))?,
        };
        if let Some(inner) = low.filter(|_| i.kind() != Kind::Comma) {
            self.dialect.add(Form::Labels);
            let (i, ()) = closing(open, i, Kind::CloseBracket, "`]`")?;
            let (rest, _) = opt(label).parse(i)?;
            return Ok((rest, Operand { span: open.until(rest), ..inner }));
        }
        let low = low.map(|low| self.number_from(low)).transpose()?;
        let (i, high) = match opt(infinity).parse(i.next())? {
            (i, Some(())) if i.kind() == Kind::CloseBracket => (i, None),
            _ => self.number(i.next()).map(|(i, high)| (i, Some(high)))?,
        };
        let (rest, ()) = closing(open, i, Kind::CloseBracket, "`]`")?;
        let is_whole_value =
            matches!(open.back().kind(), Kind::Assign | Kind::Eq) && !rest.kind().is_arithmetic();
        Ok(number(rest, self.general_choice(low, high, is_whole_value, open.until(rest))?))
    }

    /// `[a, b]` is `a + ? mod (b - a + 1)`, so every choice gives a value in the range.
    fn literal_choice(&mut self, low: Int, high: Int, span: Span) -> Outcome<AExprId> {
        self.dialect.add(Form::Choices);
        if low > high {
            return Fault::mistake(span, "this range is empty");
        }
        let choice = self.sugar_aexpr(AExpr::Choice, span);
        let size = self.sugar_number(&high - &low + Int::from(1), span);
        let offset = self.sugar_aexpr(AExpr::Binary(ArithOp::Mod, choice, size), span);
        if low.is_zero() {
            return Ok(offset);
        }
        let low = self.sugar_number(low, span);
        Ok(self.sugar_aexpr(AExpr::Binary(ArithOp::Add, low, offset), span))
    }

    /// Chooses a distance from one bound before the statement, and assumes that it stays within the other.
    fn general_choice(
        &mut self,
        low: Option<AExprId>,
        high: Option<AExprId>,
        is_whole_value: bool,
        span: Span,
    ) -> Outcome<AExprId> {
        self.dialect.add(Form::Choices);
        let choice = self.sugar_aexpr(AExpr::Choice, span);
        let Some(anchor) = low.or(high) else { return Ok(choice) };
        let refusal =
            "a range whose bounds are not numbers must be the whole right side of an assignment";
        let anchor = self.sugar_local("#bound", anchor, span);
        let distance = self.sugar_local("#offset", choice, span);
        let [from, by] =
            [&anchor, &distance].map(|local| self.sugar_aexpr(AExpr::Var(local.name.name), span));
        let op = if low.is_some() { ArithOp::Add } else { ArithOp::Sub };
        let chosen = self.sugar_aexpr(AExpr::Binary(op, from, by), span);
        let zero = self.sugar_number(Int::from(0), span);
        let mut inside = self.sugar_bexpr(BExpr::Compare(CompareOp::Ge, by, zero), span);
        if let (Some(_), Some(high)) = (low, high) {
            let below = self.sugar_bexpr(BExpr::Compare(CompareOp::Le, chosen, high), span);
            inside = self.sugar_bexpr(BExpr::And(below, inside), span);
        }
        let assumption = self.sugar(Stmt::Assume(inside), span);
        match self.effects.as_mut().filter(|_| is_whole_value) {
            Some(effects) => effects.prepare([anchor, distance], assumption),
            None => return Fault::mistake(span, refusal),
        }
        Ok(chosen)
    }

    /// `[A 1 +]`
    fn postfix<'t>(&mut self, open: Tokens<'t>) -> Parse<'t, Operand> {
        self.dialect.add(Form::Postfix);
        let mut stack: Vec<(AExprId, u32)> = Vec::new();
        let mut i = open.next();
        loop {
            let top = match (self.arith_op(i.kind()), &stack[..]) {
                (Some(op), &[.., (left, left_height), (right, right_height)]) => {
                    stack.truncate(stack.len() - 2);
                    let id = self
                        .aexpr(AExpr::Binary(op, left, right), self.ast[left].span.to(i.span()));
                    (id, within_limit(left_height.max(right_height) + 1, i.span())?)
                }
                (_, &[(id, height)]) if i.kind() == Kind::CloseBracket => {
                    return Ok((
                        i.next(),
                        Operand { value: Value::Number(id), span: open.until(i.next()), height },
                    ));
                }
                _ if i.kind() == Kind::Number => (self.literal(i)?.1, 0),
                _ => {
                    let (_, ident) = self.ident(i)?;
                    let name = self.read(ident)?;
                    (self.aexpr(AExpr::Var(name), ident.span), 0)
                }
            };
            stack.push(top);
            i = i.next();
        }
    }
}

/// The label after `[...]`: `^1`, `^{1}`, `¹`, `1` or `[1]`.
pub fn label(i: Tokens) -> Parse<Span> {
    let number = || token(Kind::Number, "a label");
    let mark = || alt((number(), token(Kind::Name, "a label")));
    let enclosed =
        |open, close| delimited(token(open, "a label"), number(), token(close, "a label"));
    let raised = alt((
        mark(),
        enclosed(Kind::OpenBrace, Kind::CloseBrace),
        enclosed(Kind::OpenParen, Kind::CloseParen),
    ));
    alt((
        preceded(token(Kind::Caret, "a label"), raised),
        token(Kind::Superscript, "a label"),
        verify(number(), |_| !i.token().starts_line),
        enclosed(Kind::OpenBracket, Kind::CloseBracket),
    ))
    .parse(i)
}

fn sign(i: Tokens) -> Parse<Option<Kind>> {
    opt(alt((
        value(Kind::Minus, token(Kind::Minus, "`-`")),
        value(Kind::Plus, token(Kind::Plus, "`+`")),
    )))
    .parse(i)
}

pub fn signed_integer(i: Tokens) -> Parse<Int> {
    (sign, integer)
        .map(|(sign, value)| if sign == Some(Kind::Minus) { -value } else { value })
        .parse(i)
}

fn literal_range(i: Tokens) -> Parse<(Int, Int)> {
    let bounds = separated_pair(signed_integer, token(Kind::Comma, "`,`"), signed_integer);
    delimited(token(Kind::OpenBracket, "`[`"), bounds, token(Kind::CloseBracket, "`]`")).parse(i)
}

fn infinity(i: Tokens) -> Parse<()> {
    value(
        (),
        (sign, alt((token(Kind::Infinity, "`∞`"), word(&["inf", "oo", "infinity"], "`inf`")))),
    )
    .parse(i)
}

/// Whether the tokens up to `]` are postfix arithmetic with at least one operator.
fn is_postfix(start: Tokens) -> bool {
    let mut operands = 0;
    let end = start.seek(|i| {
        match i.kind() {
            Kind::Name | Kind::Number => operands += 1,
            kind if kind.is_arithmetic() && operands >= 2 => operands -= 1,
            _ => return true,
        }
        false
    });
    end.kind() == Kind::CloseBracket && operands == 1 && start.next().is_before(end)
}
