//! How far a body without a closer reaches, and the warnings where its layout matters.

use super::Grammar;
use super::fault::{Fault, Parse};
use super::input::Tokens;
use super::sequence::{Item, Reach};
use crate::lexer::characters::advance;
use crate::token::{Kind, Token};
use crate::{Bodies, Diagnostic, Span, StmtId};

/// The body that the statement just read ends with.
#[derive(Clone, Copy)]
pub struct LastBody {
    /// Its `while`, `if`, `else` or the like.
    keyword: Token,
    first: Token,
    is_bracketed: bool,
}

impl Grammar<'_> {
    /// Reads the body that starts at `first` and belongs to `keyword`.
    pub(super) fn body<'t>(&mut self, keyword: Tokens<'t>, first: Tokens<'t>) -> Parse<'t, StmtId> {
        if first.kind() == Kind::Semicolon || first.kind().ends_sequence() {
            return Fault::expected(first, "a statement");
        }
        let is_bracketed = matches!(first.kind(), Kind::OpenParen | Kind::OpenBrace | Kind::Begin)
            && !self.starts_annotation(first);
        let is_procedure = matches!(keyword.kind(), Kind::Proc | Kind::Fun);
        let hangs = first.token().starts_line
            && first.token().indent
                > if is_procedure { column(keyword) } else { keyword.token().indent };
        let reach = match self.options.bodies.unwrap_or_default() {
            _ if is_bracketed => Reach::One,
            Bodies::Layout if hangs => Reach::Indented(first.token().indent),
            Bodies::Rest if !is_procedure => Reach::Rest,
            _ => Reach::One,
        };
        let base = self.items.len();
        let outer = std::mem::replace(&mut self.is_in_branch, keyword.kind() == Kind::If);
        let result = self.items(first, reach);
        self.is_in_branch = outer;
        let (rest, extent) = result?;
        // In a proof outline, the assertions around a body do what brackets would.
        let is_outlined = self.starts_annotation(first) && self.ends_with_claim();
        let has_colon = first.back().kind() == Kind::Colon;
        match extent.second {
            Some(_) if (is_outlined || has_colon) && reach != Reach::Rest => {}
            Some(second) if reach != Reach::Rest => {
                self.warn_of_extent(keyword, second, extent.span)
            }
            Some(second) if !hangs || rest.back().token().indent < first.token().indent => {
                let message = format!(
                    "{} takes all the statements after it, as `--bodies rest` asks",
                    self.body_of(keyword.token())
                );
                self.warn(second.span(), message, keyword.token());
            }
            _ => {}
        }
        if !is_bracketed || self.last_body.is_none() {
            let own = LastBody { keyword: keyword.token(), first: first.token(), is_bracketed };
            // The innermost body that starts a line is the one that a reader compares with.
            self.last_body = self
                .last_body
                .filter(|inner| inner.first.starts_line && !inner.is_bracketed)
                .or(Some(own));
        }
        Ok((rest, self.join(base, extent.span)))
    }

    fn ends_with_claim(&self) -> bool {
        matches!(self.items.last(), Some(Item::Stmt(id)) if self.ast.outline.annotations.contains_key(id))
    }

    /// Warns if `next` is laid out as part of the body that the statement at `previous` ends with.
    pub(super) fn check_follower(&mut self, previous: Tokens, next: Tokens) {
        let Some(LastBody { keyword, first, is_bracketed }) = self.last_body else { return };
        let follower = next.token();
        let hangs = first.starts_line && first.indent > keyword.indent;
        let in_line_with_body = first.starts_line && follower.indent >= first.indent;
        let message = if is_bracketed && !(hangs && in_line_with_body) {
            return;
        } else if (hangs && in_line_with_body)
            || (follower.starts_line && follower.indent > column(previous))
        {
            "is laid out as part of"
        } else if in_line_with_body {
            "could be meant as part of"
        } else {
            return;
        };
        let body = self.body_of(keyword);
        let message = format!(
            "this statement {message} {body}, but is read as coming after it; add brackets to say which"
        );
        self.warn(next.span(), message, keyword);
    }

    /// Warns if an `else` lines up with an outer `if`, though it belongs to the nearest.
    pub(super) fn check_else(&mut self, nearest: Tokens, keyword: Tokens) {
        let (own, found) = (nearest.token(), keyword.token());
        let Some(outer) = self.open_if else { return };
        if found.starts_line && found.indent <= outer.indent && found.indent < own.indent {
            let message = "this `else` lines up with an outer `if`, but is read as part of the nearest; \
                           add brackets to say which";
            let related = Some((own.span, "it belongs to this `if`".to_owned()));
            self.ambiguous_bodies.push(Diagnostic {
                span: found.span,
                message: message.to_owned(),
                related,
            });
        }
    }

    pub(super) fn warn_of_missing_else(&mut self, block: Tokens) {
        let message = "this block is read as the `else` branch of the `if` before it; write `else` or `;` to say which";
        self.ambiguous_bodies.push(Diagnostic::new(block.span(), message));
    }

    fn warn_of_extent(&mut self, keyword: Tokens, second: Tokens, body: Span) {
        let message = format!(
            "only its indentation puts this in {}, which the textbook grammar ends after one statement; \
             add brackets to say which",
            self.body_of(keyword.token())
        );
        self.warn(
            second.span().to(Span { start: body.end, end: body.end }),
            message,
            keyword.token(),
        );
    }

    fn warn(&mut self, span: Span, message: String, keyword: Token) {
        let related = Some((keyword.span, "the body belongs to this".to_owned()));
        self.ambiguous_bodies.push(Diagnostic { span, message, related });
    }

    fn body_of(&self, keyword: Token) -> String {
        match keyword.kind {
            Kind::If => "the `then` branch".to_owned(),
            Kind::Else => "the `else` branch".to_owned(),
            _ => format!("the body of the `{}`", &self.text[keyword.span.range()]),
        }
    }
}

/// The column of a token, from 0.
fn column(at: Tokens) -> u16 {
    if at.token().starts_line {
        return at.token().indent;
    }
    let before = at.text_before();
    before[before.rfind(['\n', '\r']).map_or(0, |end| end + 1)..].chars().fold(0, advance)
}
