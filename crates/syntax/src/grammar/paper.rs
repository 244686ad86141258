//! Conditional expressions, and mathematics as on paper: `n!`, `a^n`, `a²`, `|a|` and `0 <= i < n`.

use super::Grammar;
use super::expression::{Level, Operand, Value, within_limit};
use super::fault::{Fault, Outcome, Parse, token};
use super::input::Tokens;
use super::operand::closing;
use crate::dialect::Form;
use crate::lexer::characters::lowered;
use crate::token::Kind;
use crate::{AExpr, AExprId, BExpr, Builtin, CompareOp, Ident, Part, Span};

impl Grammar<'_> {
    /// `if b then a else a`
    pub(super) fn conditional_value<'t>(&mut self, start: Tokens<'t>) -> Parse<'t, Operand> {
        let (i, test) = self.expression(start.next(), Level::Loosest)?;
        let (i, _) = token(Kind::Then, "`then`")(i)?;
        self.branches(start, test, i, (Kind::Else, "`else`"))
    }

    /// The two values of a conditional expression.
    pub(super) fn branches<'t>(
        &mut self,
        start: Tokens,
        test: Operand,
        i: Tokens<'t>,
        (between, expected): (Kind, &'static str),
    ) -> Parse<'t, Operand> {
        let cond = self.truth_from(test);
        let (i, then) = self.expression(i, Level::Loosest)?;
        let (i, _) = token(between, expected)(i)?;
        let (rest, otherwise) = self.expression(i, Level::Loosest)?;
        let span = start.until(rest);
        let height = within_limit(test.height.max(then.height).max(otherwise.height) + 2, span)?;
        let kind = AExpr::Conditional(cond, self.stored_from(then), self.stored_from(otherwise));
        Ok((rest, Operand { value: Value::Number(self.aexpr(kind, span)), span, height }))
    }

    /// `|a|`, which for an array is its length.
    pub(super) fn between_bars<'t>(&mut self, open: Tokens<'t>) -> Parse<'t, Operand> {
        if open.next().next().kind() == Kind::CloseBar && self.is_array(open.next().text()) {
            self.dialect.add(Form::Paper);
            let (close, array) = self.array_name(open.next())?;
            return Ok((close.next(), self.length(array, open.until(close.next()))?));
        }
        let (i, inside) = self.expression(open.next(), Level::Sum)?;
        let (rest, ()) = closing(open, i, Kind::CloseBar, "`|`")?;
        Ok((rest, self.builtin(Builtin::Abs, &[inside], open.until(rest))?))
    }

    /// Applies the factorials and powers that follow an operand.
    pub(super) fn raised<'t>(
        &mut self,
        (mut i, mut base): (Tokens<'t>, Operand),
    ) -> Parse<'t, Operand> {
        while !i.token().starts_line {
            let is_doubled = i.next().kind() == Kind::Star && i.next().touches_previous();
            let (rest, exponent) = match i.kind() {
                Kind::Not if i.text() == "!" && i.touches_previous() => {
                    if i.next().text() == "!" {
                        return Fault::unsupported(i.until(i.next().next()), "double factorials");
                    }
                    (i, base) =
                        (i.next(), self.builtin(Builtin::Fact, &[base], base.span.to(i.span()))?);
                    continue;
                }
                Kind::Superscript => (i.next(), self.superscript(i)?),
                Kind::Caret if self.is_like_c && !self.in_annotation && self.stand_in.is_none() => {
                    return Fault::unsupported(i.span(), "bit operations");
                }
                Kind::Caret if i.next().kind() == Kind::OpenBrace => {
                    let (close, exponent) = self.expression(i.next().next(), Level::Sum)?;
                    (closing(i.next(), close, Kind::CloseBrace, "`}`")?.0, exponent)
                }
                Kind::Caret => self.expression(i.next(), Level::Prefix)?,
                Kind::Star if is_doubled => self.expression(i.next().next(), Level::Prefix)?,
                _ => break,
            };
            (i, base) =
                (rest, self.builtin(Builtin::Pow, &[base, exponent], base.span.to(i.until(rest)))?);
        }
        Ok((i, base))
    }

    fn superscript(&mut self, at: Tokens) -> Outcome<Operand> {
        let text: String = at.text().chars().filter_map(lowered).collect();
        let kind = match text.parse::<i64>() {
            Ok(number) => AExpr::Literal(number.into()),
            Err(_) if text.len() == 1 => {
                let name = self.ast.names.intern(&text);
                AExpr::Var(self.read(Ident { name, span: at.span() })?)
            }
            Err(_) => return Fault::mistake(at.span(), "write this exponent after `^`"),
        };
        let value = Value::Number(self.aexpr(kind, at.span()));
        Ok(Operand { value, span: at.span(), height: 0 })
    }

    fn builtin(&mut self, builtin: Builtin, operands: &[Operand], span: Span) -> Outcome<Operand> {
        // Where the file's own function hides the name, the sign is the only spelling.
        self.dialect.add_if(self.function_named(builtin.name()).is_none(), Form::Paper);
        let height = within_limit(
            operands.iter().map(|operand| operand.height).max().unwrap_or(0) + 1,
            span,
        )?;
        let operands =
            operands.iter().map(|&operand| self.number_from(operand)).collect::<Outcome<_>>()?;
        Ok(Operand {
            value: Value::Number(self.aexpr(AExpr::Builtin(builtin, operands), span)),
            span,
            height,
        })
    }

    /// Goes on with a chain of comparisons, whose last link is `last` and ends with `middle`.
    pub(super) fn chained(
        &mut self,
        chain: Operand,
        (last, middle): (CompareOp, AExprId),
        at: Tokens,
        op: CompareOp,
        right: Operand,
    ) -> Outcome<(Operand, AExprId)> {
        use CompareOp::*;
        let goes_on =
            matches!((last, op), (Lt | Le | Eq, Lt | Le | Eq) | (Gt | Ge | Eq, Gt | Ge | Eq));
        // Where `==` is written, `a < b == c` compares a truth value.
        if !goes_on || (self.has_double_equals && (last == Eq || op == Eq)) {
            return Fault::mistake(
                at.span(),
                "these comparisons do not form a chain; join them with `and`",
            );
        }
        if let Some(caret) = loose_caret(self.ast[middle].span, at) {
            let advice =
                "this `^` could be a power or `and`; write `and`, or put the power in brackets";
            return Fault::mistake(caret.span(), advice);
        }
        if !self.can_share(middle) {
            return Fault::mistake(
                self.ast[middle].span,
                "this would be evaluated for both comparisons; join them with `and`",
            );
        }
        self.dialect.add(Form::Paper);
        let (span, end) = (chain.span.to(right.span), self.number_from(right)?);
        let link =
            self.bexpr(BExpr::Compare(op, middle, end), self.ast[middle].span.to(right.span));
        let both = BExpr::And(self.truth_from(chain), link);
        let height = within_limit(chain.height.max(right.height + 1) + 1, span)?;
        Ok((Operand { value: Value::Truth(self.bexpr(both, span)), span, height }, end))
    }

    /// Whether sugar may evaluate this twice. Nested conditions could double its size at each level.
    pub(super) fn can_share(&self, value: AExprId) -> bool {
        !self.ast.any_part(Part::Value(value), &mut |part| match part {
            Part::Cond(_) | Part::Write(_) => true,
            Part::Value(id) => match &self.ast[id].kind {
                AExpr::Call(call) => self.overview.is_some_and(|overview| {
                    !overview.signatures[call.function.index()].is_definition
                }),
                kind => matches!(kind, AExpr::Choice),
            },
            Part::Stmt(_) | Part::Read(_) | Part::ReadArray(_) | Part::WriteArray(_) => false,
        })
    }
}

/// A `^` with space on both sides and no bracket around it, in the operand that ends before `end`.
fn loose_caret(operand: Span, end: Tokens) -> Option<Tokens> {
    let (mut i, mut depth) = (end, 0);
    while i.span().start > operand.start && i.back().is_before(i) {
        i = i.back();
        match i.kind() {
            Kind::CloseParen | Kind::CloseBracket => depth += 1,
            Kind::OpenParen | Kind::OpenBracket => depth -= 1,
            Kind::Caret if depth == 0 && !i.touches_previous() && !i.next().touches_previous() => {
                return Some(i);
            }
            _ => {}
        }
    }
    None
}
