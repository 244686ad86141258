//! What operators work on: literals, variables, choices and bracketed expressions.

use implint_lattices::Int;
use nom::Parser;
use nom::combinator::opt;

use super::Grammar;
use super::expression::{Level, Operand, Value};
use super::fault::{Fault, foreign_construct, intended_keyword, unexpected};
use super::input::{Parse, Tokens, token};
use super::recovery::unclosed;
use crate::dialect::Form;
use crate::limits::MAX_DIGITS;
use crate::token::Kind;
use crate::{AExpr, AExprId, ArithOp, BExpr, Name, Span};

impl Grammar<'_> {
    pub(super) fn operand<'t>(&mut self, i: Tokens<'t>) -> Parse<'t, Operand> {
        let (rest, value) = match i.kind() {
            Kind::OpenParen => return self.bracketed(i),
            Kind::OpenBracket => return self.square_bracketed(i),
            Kind::Name if i.text() == "old" && i.next().kind() == Kind::OpenParen => {
                return self.old(i);
            }
            Kind::Name => self.variable(i).map(|(rest, id)| (rest, Value::Number(id)))?,
            Kind::Number => self.multiple(i).map(|(rest, id)| (rest, Value::Number(id)))?,
            Kind::True | Kind::False => (
                i.next(),
                Value::Truth(self.bexpr(BExpr::Literal(i.kind() == Kind::True), i.span())),
            ),
            Kind::Question => (i.next(), Value::Choice(i.span())),
            Kind::Star if i.back().kind() == Kind::Star => {
                return Fault::unsupported(i.back().until(i.next()), "powers");
            }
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
        let (i, inner) = self.expression(open.next(), Level::Implication)?;
        let (rest, ()) = closing(open, i, Kind::CloseParen, "`)`")?;
        Ok((rest, Operand { span: open.until(rest), ..inner }))
    }

    fn variable<'t>(&mut self, i: Tokens<'t>) -> Parse<'t, AExprId> {
        let (rest, ident) = self.ident(i)?;
        if !rest.token().starts_line {
            let opens_arguments =
                rest.kind() == Kind::OpenParen && !rest.starts_statement(self.equals_assigns);
            let has_argument =
                rest.kind() == Kind::Name && !rest.starts_assignment() && !rest.is_word(LOOP_WORDS);
            if opens_arguments
                || has_argument
                || (rest.kind() == Kind::OpenBrace && i.is_word(&["spawn"]))
            {
                if let Some(construct) = foreign_construct(i) {
                    return Fault::unsupported(i.span(), construct);
                }
                if opens_arguments {
                    return Fault::unsupported(i.span(), "function calls");
                }
                if intended_keyword(i) == Some("not") && intended_keyword(rest).is_none() {
                    return Fault::expected(i, "an expression");
                }
            }
        }
        let name = if self.in_old {
            self.first_value(ident.name, ident.span)
        } else {
            self.current_name(ident.name)
        };
        Ok((rest, self.aexpr(AExpr::Var(name), ident.span)))
    }

    /// A literal, or a product written as `3q`.
    fn multiple<'t>(&mut self, i: Tokens<'t>) -> Parse<'t, AExprId> {
        let (rest, literal) = self.literal(i)?;
        if rest.kind() != Kind::Name || !rest.touches_previous() || rest.is_word(LOOP_WORDS) {
            return Ok((rest, literal));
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
        self.dialect.add(Form::Operators);
        let (rest, factor) = self.variable(rest)?;
        Ok((rest, self.aexpr(AExpr::Binary(ArithOp::Mul, literal, factor), span)))
    }

    pub(super) fn literal<'t>(&mut self, i: Tokens<'t>) -> Parse<'t, AExprId> {
        let (rest, value) = integer(i)?;
        Ok((rest, self.aexpr(AExpr::Literal(value), i.span())))
    }

    /// `old(a)`: the value of `a` at the start of the program.
    fn old<'t>(&mut self, i: Tokens<'t>) -> Parse<'t, Operand> {
        self.dialect.add_if(self.stand_in.is_none(), Form::Annotations);
        let outer = std::mem::replace(&mut self.in_old, true);
        let result = self.bracketed(i.next());
        self.in_old = outer;
        result.map(|(rest, inner)| (rest, Operand { span: i.until(rest), ..inner }))
    }

    /// The local variable that keeps the first value of `name`.
    fn first_value(&mut self, name: Name, span: Span) -> Name {
        if let Some(saved) = self.first_values.get(&name) {
            return saved.name.name;
        }
        let value = self.sugar_aexpr(AExpr::Var(name), span);
        let saved = self.sugar_local(&format!("old({})", &self.ast.names[name]), value, span);
        self.first_values.entry(name).or_insert(saved).name.name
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
