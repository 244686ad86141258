//! Reporting a mistake and finding the place to go on from, without errors that only follow from it.

use super::Grammar;
use super::fault::{Fault, Outcome, Parse, describe, unexpected};
use super::input::Tokens;
use crate::Diagnostic;
use crate::limits::MAX_ERRORS;
use crate::token::Kind;

impl Grammar<'_> {
    /// Reports the failure of the statement at `start`, and skips the rest of it.
    pub(super) fn recover_statement<'t>(
        &mut self,
        start: Tokens<'t>,
        failure: nom::Err<Fault>,
    ) -> Outcome<Tokens<'t>> {
        let place = self.report(start, failure)?;
        let mut open = 0_u32;
        let rest = start.seek(|i| {
            let kind = i.kind();
            let is_closer =
                matches!(kind, Kind::CloseParen | Kind::CloseBracket | Kind::CloseBrace);
            let ends = kind == Kind::Semicolon
                || (kind.ends_sequence() && !matches!(kind, Kind::Dot | Kind::Is));
            let is_next_statement =
                i.token().starts_line && (i.starts_assignment() || kind.starts_statement());
            if start.is_before(i)
                && !i.is_before(place)
                && (is_next_statement || ends)
                && !(is_closer && open > 0)
            {
                return true;
            }
            match kind {
                Kind::OpenParen | Kind::OpenBracket | Kind::OpenBrace => open += 1,
                _ if is_closer => open = open.saturating_sub(1),
                _ => {}
            }
            self.lost_structure |= (Kind::If..=Kind::Is).contains(&kind);
            false
        });
        self.lost_structure |=
            open > 0 || (start.kind() == Kind::Name && !start.starts_assignment());
        Ok(rest)
    }

    /// Reports the failure of the condition at `start`, and skips to the body that it guards.
    pub(super) fn recover_guard<'t>(
        &mut self,
        start: Tokens<'t>,
        failure: nom::Err<Fault>,
    ) -> Outcome<Tokens<'t>> {
        let place = self.report(start, failure)?;
        let rest = place.seek(|i| {
            matches!(i.kind(), Kind::Then | Kind::Do | Kind::OpenBrace | Kind::Semicolon)
                || (i.token().starts_line && (i.starts_assignment() || i.kind().starts_statement()))
        });
        self.lost_structure |= !matches!(rest.kind(), Kind::Then | Kind::Do | Kind::OpenBrace);
        Ok(rest)
    }

    /// Reads the closer of the bracket or statement at `opener`. If it is missing, says so and goes on.
    pub(super) fn close<'t>(
        &mut self,
        opener: Tokens,
        i: Tokens<'t>,
        closers: &[Kind],
        expected: &str,
    ) -> Parse<'t, ()> {
        if closers.contains(&i.kind()) {
            return Ok((i.next(), ()));
        }
        self.report_structure(unclosed(opener, i, expected))?;
        Ok((i, ()))
    }

    /// Reports a closer that closes nothing.
    pub(super) fn stray(&mut self, at: Tokens) -> Outcome<()> {
        let message = match at.kind() {
            Kind::Else => {
                "this `else` has no `if`; a `then` branch of several statements needs brackets"
                    .to_owned()
            }
            Kind::Catch => "this `catch` has no `try`".to_owned(),
            Kind::Until => "this `until` has no `repeat`".to_owned(),
            Kind::Is | Kind::Dot => format!("expected a statement, found {}", describe(at)),
            _ => format!("this {} closes nothing", describe(at)),
        };
        self.report_structure(Diagnostic::new(at.span(), message))
    }

    /// One fault in the nesting of statements makes the rest of it meaningless, so only the first is reported.
    fn report_structure(&mut self, error: Diagnostic) -> Outcome<()> {
        if std::mem::replace(&mut self.lost_structure, true) { Ok(()) } else { self.record(error) }
    }

    /// Records a failure that is not fatal, and returns its place.
    fn report<'t>(&mut self, start: Tokens<'t>, failure: nom::Err<Fault>) -> Outcome<Tokens<'t>> {
        let error = match explain(start, failure) {
            Fault::Mistake(error) => *error,
            fatal => return Err(nom::Err::Failure(fatal)),
        };
        let place = start.seek(|i| i.span().start >= error.span.start);
        let is_echo = self.lost_structure
            && (matches!(place.kind(), Kind::Then | Kind::Do) || place.kind().ends_sequence());
        self.lost_structure |= place.kind() == Kind::UnclosedComment;
        if !is_echo {
            self.record(error)?;
        }
        Ok(place)
    }

    fn record(&mut self, error: Diagnostic) -> Outcome<()> {
        if self.errors.len() + 1 == MAX_ERRORS {
            return Fault::fatal(
                error.span,
                format!("{} (too many errors; the rest was not read)", error.message),
            );
        }
        let on_same_line = |last: &Diagnostic| {
            let between = self.text.get(last.span.start as usize..error.span.start as usize);
            between.is_none_or(|between| !between.contains(['\n', '\r', ';']))
        };
        if !self.errors.last().is_some_and(on_same_line) {
            self.errors.push(error);
        }
        Ok(())
    }
}

/// Gives a failure its message. `start` is any place before it.
pub fn explain(start: Tokens, failure: nom::Err<Fault>) -> Fault {
    match failure {
        nom::Err::Error(Fault::Expected(span, what))
        | nom::Err::Failure(Fault::Expected(span, what)) => {
            unexpected(start.seek(|i| i.span() == span), what)
        }
        nom::Err::Error(fault) | nom::Err::Failure(fault) => fault,
        nom::Err::Incomplete(_) => unexpected(start.seek(|_| false), "more"),
    }
}

/// The error for finding something else than the closer of `opener`.
pub fn unclosed(opener: Tokens, found: Tokens, expected: &str) -> Diagnostic {
    if opener.kind() == Kind::OpenBrace && (found.kind() == Kind::Eof || found.token().starts_line)
    {
        let related = Some((found.span(), format!("expected {expected} before this")));
        return Diagnostic {
            span: opener.span(),
            message: "this `{` is never closed".to_owned(),
            related,
        };
    }
    let before = opener.text_before();
    let line = 1 + before.matches(['\n', '\r']).count() - before.matches("\r\n").count();
    let column =
        1 + before.chars().rev().take_while(|character| !matches!(character, '\n' | '\r')).count();
    let (opened, found_text) = (describe(opener), describe(found));
    Diagnostic {
        span: found.span(),
        message: format!(
            "expected {expected} to close the {opened} at line {line}, column {column}, found {found_text}"
        ),
        related: Some((opener.span(), format!("this {opened} is not closed"))),
    }
}
