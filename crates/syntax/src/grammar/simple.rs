//! Statements that contain no other statement.

use nom::Parser;
use nom::combinator::{cut, opt};
use nom::multi::separated_list1;

use super::Grammar;
use super::fault::{Fault, Parse, foreign_construct, intended_keyword, token};
use super::input::Tokens;
use super::operand::{closing, empty_brackets};
use crate::dialect::Form;
use crate::token::Kind;
use crate::{AExpr, BExpr, PrintItem, Stmt, StmtId};

impl Grammar<'_> {
    pub(super) fn simple_statement<'t>(&mut self, start: Tokens<'t>) -> Parse<'t, StmtId> {
        let i = start.next();
        let callee = start.past(Kind::Call);
        if callee.next().kind() == Kind::OpenParen
            && let Some((function, signature)) = self.with_outputs(callee)
        {
            return self.call_with_outputs(callee, function, signature);
        }
        let (rest, kind) = match start.kind() {
            Kind::Name if self.options.placeholders && is_over(i) => {
                self.ident(start).map(|(rest, name)| (rest, Stmt::Call(name)))?
            }
            Kind::Name if start.past_target().kind() == Kind::Comma => {
                return self.simultaneous(start);
            }
            Kind::Input if self.opens_index(i.past(Kind::OpenParen).next()) => {
                self.input_cell(i)?
            }
            Kind::Name
                if i.kind() == Kind::OpenParen
                    && (empty_brackets(i).is_ok() || self.is_called(start)) =>
            {
                self.dialect.add(Form::Arguments);
                self.call(start)?
            }
            Kind::Name | Kind::Increment | Kind::Decrement => {
                return self.with_effects(start, Self::assignment);
            }
            Kind::Print | Kind::PrintLine => return self.with_effects(start, Self::print),
            Kind::Halt => return self.halt(start),
            Kind::Return => return self.return_statement(start),
            Kind::Break | Kind::Continue => return self.jump(start),
            Kind::Throw => self.throw(start)?,
            Kind::Skip => (i, Stmt::Skip),
            Kind::Abort => (i, Stmt::Abort),
            Kind::Assume => self.condition(i).map(|(rest, cond)| (rest, Stmt::Assume(cond)))?,
            Kind::Assert => self.condition(i).map(|(rest, cond)| (rest, Stmt::Assert(cond)))?,
            Kind::Input => {
                let (rest, targets) =
                    self.arguments(i, i.kind() == Kind::OpenParen, |grammar, i| {
                        let (rest, target) = grammar.ident(i)?;
                        if grammar.opens_index(rest) {
                            return Fault::unsupported(
                                i.span(),
                                "cells among several variables of an `input`",
                            );
                        }
                        Ok((rest, grammar.written(target)?))
                    })?;
                (rest, Stmt::Input(targets.into()))
            }
            Kind::Call => self.call(i)?,
            Kind::Do if is_do_while(start) => return self.controlled(start, Self::do_while),
            _ => return Fault::expected(start, "a statement"),
        };
        Ok((rest, self.stmt(kind, start.until(rest))))
    }

    /// The rest of `read v[i]`.
    fn input_cell<'t>(&mut self, start: Tokens<'t>) -> Parse<'t, Stmt> {
        self.dialect.add(Form::Choices);
        let (open, array) = self.array_name(start.past(Kind::OpenParen))?;
        let (mut rest, (index, _)) = self.index(open)?;
        if start.kind() == Kind::OpenParen {
            (rest, ()) = closing(start, rest, Kind::CloseParen, "`)`")?;
        }
        Ok((
            rest,
            Stmt::Store { array, index, value: self.sugar_aexpr(AExpr::Choice, start.until(rest)) },
        ))
    }

    /// Whether `f(` starts a call, and not a misspelt keyword or a foreign statement.
    fn is_called(&self, name: Tokens) -> bool {
        let is_other = self.overview.is_some()
            && (intended_keyword(name).is_some() || foreign_construct(name).is_some());
        !name.next().token().starts_line
            && (self.function_named(name.text()).is_some() || !is_other)
    }

    pub(super) fn print<'t>(&mut self, start: Tokens<'t>) -> Parse<'t, Stmt> {
        let (i, brackets) = opt(empty_brackets).parse(start.next())?;
        if brackets.is_some() || (start.kind() == Kind::PrintLine && is_over(i)) {
            self.dialect.add(Form::Arguments);
            return Ok((i, Stmt::Print([PrintItem::Text("".into())].into())));
        }
        let (rest, items) = self.arguments(i, opens_arguments(i), |grammar, i| match i.kind() {
            Kind::Text => Ok((i.next(), PrintItem::Text(unquote(i.text()).into()))),
            _ => grammar.stored(i).map(|(rest, value)| (rest, PrintItem::Value(value))),
        })?;
        Ok((rest, Stmt::Print(items.into())))
    }

    /// `a, b` or `(a, b)`.
    pub(super) fn arguments<'t, T>(
        &mut self,
        start: Tokens<'t>,
        is_bracketed: bool,
        mut argument: impl FnMut(&mut Self, Tokens<'t>) -> Parse<'t, T>,
    ) -> Parse<'t, Vec<T>> {
        self.dialect.add_if(is_bracketed, Form::Arguments);
        let mut list = separated_list1(token(Kind::Comma, "`,`"), cut(|i| argument(self, i)));
        if !is_bracketed {
            return list.parse(start);
        }
        let (i, items) = list.parse(start.next())?;
        closing(start, i, Kind::CloseParen, "`)`").map(|(rest, ())| (rest, items))
    }

    /// `p`, `p()` or `f(a, ...)`.
    fn call<'t>(&mut self, name: Tokens<'t>) -> Parse<'t, Stmt> {
        let open = name.next();
        self.notes.calls_main |= name.is_word(&["main"]);
        let has_brackets = name.kind() == Kind::Name
            && open.kind() == Kind::OpenParen
            && !open.token().starts_line;
        if has_brackets
            && (empty_brackets(open).is_err() || self.function_named(name.text()).is_some())
        {
            let (rest, call) = self.call_value(name)?;
            return Ok((rest, Stmt::Evaluate(self.number_from(call)?)));
        }
        let (i, callee) = self.ident(name)?;
        if let Some(function) = self.function_named(name.text()).filter(|_| !self.has_procedures) {
            let call = self.checked_call(name, function, Vec::new(), name.span())?;
            return Ok((i, Stmt::Evaluate(self.aexpr(call, name.span()))));
        }
        self.no_parameters(i).map(|(rest, ())| (rest, Stmt::Call(callee)))
    }

    /// Reads the `()` that may follow the name of a procedure.
    pub(super) fn no_parameters<'t>(&mut self, i: Tokens<'t>) -> Parse<'t, ()> {
        let (rest, brackets) = opt(empty_brackets).parse(i)?;
        self.dialect.add_if(brackets.is_some(), Form::Arguments);
        if i.kind() == Kind::OpenParen && brackets.is_none() && !i.token().starts_line {
            return Fault::unsupported(i.span(), "procedures with parameters");
        }
        Ok((rest, ()))
    }

    /// `halt` ends the run quietly, as `assume false` does.
    fn halt<'t>(&mut self, i: Tokens<'t>) -> Parse<'t, StmtId> {
        self.halt.get_or_insert(i.span());
        let never = self.sugar_bexpr(BExpr::Literal(false), i.span());
        Ok((i.next(), self.sugar(Stmt::Assume(never), i.span())))
    }
}

/// Whether a `do` in the place of a statement starts one, rather than being left over from a mistake.
fn is_do_while(at: Tokens) -> bool {
    !at.back().is_before(at)
        || matches!(at.back().kind(), Kind::Semicolon | Kind::OpenBrace | Kind::CloseBrace)
}

/// Tells `print(a, b)` and `print("a")` from `print (a + b) * 2`.
fn opens_arguments(open: Tokens) -> bool {
    let mut depth = 0;
    let stop = open.seek(|i| {
        match i.kind() {
            Kind::OpenParen | Kind::OpenBracket => depth += 1,
            Kind::CloseParen | Kind::CloseBracket => depth -= 1,
            _ => {}
        }
        let kind = i.kind();
        depth == 0
            || matches!(kind, Kind::Print | Kind::PrintLine)
            || (depth == 1 && matches!(kind, Kind::Comma | Kind::Text))
    });
    open.kind() == Kind::OpenParen && matches!(stop.kind(), Kind::Comma | Kind::Text)
}

/// The text of a string literal.
fn unquote(literal: &str) -> String {
    let mut characters = literal.chars();
    characters.next();
    characters.next_back();
    let mut text = String::with_capacity(literal.len());
    while let Some(character) = characters.next() {
        match (character == '\\').then(|| characters.next()).flatten() {
            None => text.push(character),
            Some('n') => text.push('\n'),
            Some('r') => text.push('\r'),
            Some('t') => text.push('\t'),
            Some(escaped @ ('\\' | '"' | '\'')) => text.push(escaped),
            Some(other) => text.extend([character, other]),
        }
    }
    text
}

/// Whether a statement may end before this token.
fn is_over(i: Tokens) -> bool {
    i.token().starts_line || i.kind() == Kind::Semicolon || i.kind().ends_sequence()
}
