//! What operators work on: literals, variables, choices and bracketed expressions.

use implint_lattices::Int;
use nom::Parser;
use nom::combinator::opt;

use super::Grammar;
use super::expression::{Level, Operand, Value};
use super::fault::{Fault, Parse, foreign_construct, intended_keyword, token, unexpected};
use super::input::Tokens;
use super::recovery::unclosed;
use crate::dialect::Form;
use crate::limits::MAX_DIGITS;
use crate::token::Kind;
use crate::{AExpr, AExprId, ArithOp, BExpr, Span};

impl Grammar<'_> {
    pub(super) fn operand<'t>(&mut self, i: Tokens<'t>) -> Parse<'t, Operand> {
        let (rest, value) = match i.kind() {
            Kind::OpenParen => return self.bracketed(i),
            Kind::OpenBracket => return self.square_bracketed(i),
            Kind::OpenBar => return self.between_bars(i),
            Kind::IfValue => return self.conditional_value(i),
            Kind::Forall | Kind::Exists | Kind::Sum => return self.quantified(i),
            Kind::Name => return self.named(i),
            Kind::Number => return self.multiple(i),
            Kind::OpenList => {
                return Fault::mistake(
                    i.span(),
                    "an array must be the whole right side of an assignment",
                );
            }
            Kind::True | Kind::False => (
                i.next(),
                Value::Truth(self.bexpr(BExpr::Literal(i.kind() == Kind::True), i.span())),
            ),
            Kind::Question => (i.next(), Value::Choice(i.span())),
            Kind::Star
                if matches!(i.next().kind(), Kind::CloseParen | Kind::Then | Kind::Do)
                    && stands_alone(i) =>
            {
                self.dialect.add(Form::Choices);
                (i.next(), Value::Choice(i.span()))
            }
            Kind::Input | Kind::Nondet
                if !i.token().starts_line || i.next().kind() != Kind::Name =>
            {
                self.dialect.add(Form::Choices);
                let (rest, _) = opt(empty_brackets).parse(i.next())?;
                (rest, Value::Choice(i.until(rest)))
            }
            _ => return Fault::expected(i, "an expression"),
        };
        Ok((rest, Operand { value, span: i.until(rest), height: 0 }))
    }

    fn bracketed<'t>(&mut self, open: Tokens<'t>) -> Parse<'t, Operand> {
        let (i, inner) = self.expression(open.next(), Level::Loosest)?;
        let (rest, ()) = closing(open, i, Kind::CloseParen, "`)`")?;
        Ok((rest, Operand { span: open.until(rest), ..inner }))
    }

    /// An operand that starts with a name.
    fn named<'t>(&mut self, i: Tokens<'t>) -> Parse<'t, Operand> {
        let next = i.next();
        if i.starts_old() {
            let close = next.next().next();
            let is_indexed = close.kind() == Kind::CloseParen && self.opens_index(close.next());
            return if is_indexed { self.cell(i) } else { self.old(i) };
        } else if self.opens_index(next) {
            return self.cell(i);
        } else if self.opens_arguments(i) {
            return self.call_value(i);
        } else if next.kind() == Kind::Dot
            && next.next().is_word(&["length", "size", "len"])
            && next.touches_previous()
        {
            self.dialect.add(Form::Operators);
            let (_, array) = self.array_name(i)?;
            let (rest, _) = opt(empty_brackets).parse(next.next().next())?;
            return Ok((rest, self.length(array, i.until(rest))?));
        } else if next.kind().steps() && next.touches_previous() && self.is_like_c {
            return self.stepped_after(i);
        }
        let has_argument =
            next.kind() == Kind::Name && !next.starts_assignment() && !next.is_word(LOOP_WORDS);
        if !next.token().starts_line
            && (has_argument || (next.kind() == Kind::OpenBrace && i.is_word(&["spawn"])))
        {
            if let Some(construct) = foreign_construct(i) {
                return Fault::unsupported(i.span(), construct);
            }
            if intended_keyword(i) == Some("not") && intended_keyword(next).is_none() {
                return Fault::expected(i, "an expression");
            }
        }
        let (rest, ident) = self.ident(i)?;
        let name = self.read(ident)?;
        let value = Value::Number(self.aexpr(AExpr::Var(name), ident.span));
        Ok((rest, Operand { value, span: ident.span, height: 0 }))
    }

    /// A literal, or a product written as `3q`.
    fn multiple<'t>(&mut self, i: Tokens<'t>) -> Parse<'t, Operand> {
        let (rest, literal) = self.literal(i)?;
        if rest.kind() != Kind::Name || !rest.touches_previous() || rest.is_word(LOOP_WORDS) {
            return Ok((
                rest,
                Operand { value: Value::Number(literal), span: i.span(), height: 0 },
            ));
        }
        let (span, suffix) = (i.until(rest.next()), rest.text());
        let is_exponent =
            suffix.strip_prefix(['e', 'E']).is_some_and(|digits| digits.parse::<u32>().is_ok());
        if i.text() == "0" || is_exponent || suffix.starts_with('_') || suffix == "L" {
            return Fault::mistake(span, "a number is written with decimal digits only");
        }
        if self.arith_op(i.back().kind()).is_some_and(ArithOp::divides) {
            return Fault::mistake(
                span,
                "it is unclear whether all of this product is the divisor; write it with `*`",
            );
        }
        if i.back().kind() == Kind::Caret
            || (i.back().kind() == Kind::Star && i.back().back().kind() == Kind::Star)
        {
            return Fault::mistake(
                span,
                "it is unclear whether all of this product is the exponent; write it with `*`",
            );
        }
        self.dialect.add(Form::Operators);
        let (rest, factor) = self.expression(rest, Level::Prefix)?;
        let (span, product) =
            (i.until(rest), AExpr::Binary(ArithOp::Mul, literal, self.number_from(factor)?));
        Ok((
            rest,
            Operand {
                value: Value::Number(self.aexpr(product, span)),
                span,
                height: factor.height + 1,
            },
        ))
    }

    pub(super) fn literal<'t>(&mut self, i: Tokens<'t>) -> Parse<'t, AExprId> {
        let (rest, value) = integer(i)?;
        Ok((rest, self.aexpr(AExpr::Literal(value), i.span())))
    }

    /// `old(a)`: the value of `a` at the start of the program or function.
    fn old<'t>(&mut self, i: Tokens<'t>) -> Parse<'t, Operand> {
        let outer = std::mem::replace(&mut self.in_old, true);
        let result = self.bracketed(i.next());
        self.in_old = outer;
        result.map(|(rest, inner)| (rest, Operand { span: i.until(rest), ..inner }))
    }
}

/// Names that may follow an operand in the head of a loop.
const LOOP_WORDS: &[&str] =
    &["to", "upto", "downto", "by", "step", "where", "variant", "decreases"];

pub fn integer(i: Tokens) -> Parse<Int> {
    let (rest, span) = token(Kind::Number, "a number")(i)?;
    if i.text().len() > MAX_DIGITS {
        return Fault::fatal(
            span,
            format!("this number is longer than the limit of {MAX_DIGITS} digits"),
        );
    }
    match i.text().parse::<i64>().map(Int::from).or_else(|_| i.text().parse()) {
        Ok(value) => Ok((rest, value)),
        Err(_) => Fault::expected(i, "a number"),
    }
}

pub fn empty_brackets(i: Tokens) -> Parse<(Span, Span)> {
    (token(Kind::OpenParen, "`(`"), token(Kind::CloseParen, "`)`")).parse(i)
}

/// Reads the bracket that closes `open` inside a statement.
pub fn closing<'t>(open: Tokens, i: Tokens<'t>, closer: Kind, expected: &str) -> Parse<'t, ()> {
    if i.kind() == closer {
        return Ok((i.next(), ()));
    }
    let has_own_error = foreign_construct(i).is_some() || intended_keyword(i).is_some();
    let fault = if has_own_error {
        unexpected(i, expected)
    } else {
        Fault::Mistake(unclosed(open, i, expected).into())
    };
    Err(nom::Err::Failure(fault))
}

/// Whether the `*` here is a whole condition, as in `while * do`.
fn stands_alone(i: Tokens) -> bool {
    matches!(i.back().kind(), Kind::If | Kind::While | Kind::OpenParen)
}
