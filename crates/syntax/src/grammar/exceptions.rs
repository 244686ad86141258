//! `throw` and `try`.

use super::Grammar;
use super::fault::{Fault, Parse};
use super::functions::RESULT;
use super::input::Tokens;
use crate::dialect::Form;
use crate::token::Kind;
use crate::{
    AExpr, AExprId, Argument, ArithOp, BExpr, Call, CompareOp, FunId, Function, Handler, Ident,
    Parameter, Span, Stmt, StmtId, Try,
};

/// The exception of dialects that have only one.
const NAMELESS: &str = "#exception";

impl Grammar<'_> {
    pub(super) fn throw<'t>(&mut self, start: Tokens<'t>) -> Parse<'t, Stmt> {
        let i = start.next();
        let is_named = i.kind() == Kind::Name && !i.token().starts_line && !i.starts_assignment();
        let value = if is_named { i.next() } else { i };
        if !value.token().starts_line
            && matches!(value.kind(), Kind::Number | Kind::OpenParen | Kind::Text | Kind::Minus)
        {
            return Fault::unsupported(start.until(value.next()), "exceptions that carry a value");
        }
        self.notes.has_exceptions = true;
        self.exception(start, is_named).map(|(rest, exception)| (rest, Stmt::Throw(exception)))
    }

    /// The exception after `throw` or `catch`.
    fn exception<'t>(&mut self, keyword: Tokens<'t>, is_named: bool) -> Parse<'t, Ident> {
        if *self.names_exceptions.get_or_insert(is_named) != is_named {
            return Fault::unsupported(
                keyword.span(),
                "exceptions without a name beside named ones",
            );
        }
        self.dialect.add_if(!is_named, Form::Exceptions);
        if is_named {
            return self.ident(keyword.next());
        }
        Ok((keyword.next(), Ident { name: self.ast.names.intern(NAMELESS), span: keyword.span() }))
    }

    /// In a file that has a nameless `catch` and no `throw`, it is a zero divisor that throws.
    pub(super) fn right_operand(&mut self, op: ArithOp, value: AExprId) -> AExprId {
        let Some(overview) = self.overview.filter(|overview| overview.catches_division) else {
            return value;
        };
        if !op.divides()
            || self.try_depth == 0
            || self.ast.literal(value).is_some_and(|n| !n.is_zero())
        {
            return value;
        }
        let (function, span) = (FunId(overview.signatures.len() as u32), self.ast[value].span);
        if self.functions.last().is_none_or(|(last, _)| *last != function) {
            let guard = self.divisor_guard(span);
            self.functions.push((function, guard));
        }
        self.sugar_aexpr(
            AExpr::Call(Box::new(Call {
                function,
                name: span,
                arguments: vec![Argument::Value(value)],
            })),
            span,
        )
    }

    /// `fun nonzero(d) is if d = 0 then throw exception; return d end`
    fn divisor_guard(&mut self, span: Span) -> Function {
        let [name, divisor, exception, result] = ["#nonzero", "#divisor", NAMELESS, RESULT]
            .map(|name| Ident { name: self.ast.names.intern(name), span });
        let (value, zero) =
            (self.sugar_aexpr(AExpr::Var(divisor.name), span), self.sugar_number(0.into(), span));
        let cond = self.sugar_bexpr(BExpr::Compare(CompareOp::Eq, value, zero), span);
        let [then, otherwise] =
            [Stmt::Throw(exception), Stmt::Return(Some(value))].map(|kind| self.sugar(kind, span));
        Function {
            name,
            is_definition: false,
            parameters: vec![Parameter { name: divisor, is_array: false }],
            saved: Vec::new(),
            saved_arrays: Vec::new(),
            requires: Vec::new(),
            ensures: Vec::new(),
            result: result.name,
            body: self.sugar(Stmt::If { cond, then, otherwise: Some(otherwise) }, span),
            span,
        }
    }

    pub(super) fn try_statement<'t>(&mut self, start: Tokens<'t>) -> Parse<'t, StmtId> {
        let outer_if = self.open_if.take();
        let result = self.handled(start);
        self.open_if = outer_if;
        let (rest, attempt) = result?;
        Ok((rest, self.stmt(Stmt::Try(Box::new(attempt)), start.until(rest))))
    }

    fn handled<'t>(&mut self, start: Tokens<'t>) -> Parse<'t, Try> {
        self.try_depth += 1;
        let result = self.sequence(start.next().past(Kind::Colon));
        self.try_depth -= 1;
        let (mut i, body) = result?;
        if i.kind() != Kind::Catch {
            return self
                .close(start, i, &[], "`catch`")
                .map(|(rest, ())| (rest, Try { body, handlers: Vec::new() }));
        }
        let is_closed = self.closes_tries;
        self.dialect.add_if(!is_closed, Form::Exceptions);
        let mut handlers: Vec<Handler> = Vec::new();
        while i.kind() == Kind::Catch && (is_closed || handlers.is_empty()) {
            let (name, after) = (i.next(), i.next().next());
            if name.kind() == Kind::OpenParen
                && after.kind() >= Kind::Name
                && matches!(after.next().kind(), Kind::CloseParen | Kind::Name)
                && after.kind() != Kind::Skip
            {
                return Fault::unsupported(
                    name.until(after.next()),
                    "exceptions that carry a value",
                );
            }
            let is_named = name.kind() == Kind::Name
                && matches!(after.kind(), Kind::Do | Kind::Colon | Kind::Implies | Kind::OpenBrace);
            let (first, exception) = self.exception(i, is_named)?;
            self.notes.catches_division |= !is_named && !self.has_throws;
            if self.notes.catches_division && (self.has_functions || self.has_procedures) {
                return Fault::unsupported(
                    i.span(),
                    "handlers of division by zero beside procedures",
                );
            }
            if handlers.iter().any(|handler| handler.exception.name == exception.name) {
                return Fault::mistake(exception.span, "this `try` already catches that exception");
            }
            let first = first.past(Kind::Do).past(Kind::Colon).past(Kind::Implies);
            let (rest, body) = if is_closed { self.sequence(first)? } else { self.body(i, first)? };
            handlers.push(Handler { exception, body });
            i = rest;
        }
        if is_closed {
            self.last_body = None;
            (i, ()) = self.close(start, i, &[Kind::End, Kind::EndTry], "`end`")?;
        }
        Ok((i, Try { body, handlers }))
    }
}
