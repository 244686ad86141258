//! Sequences of statements, with the declarations that scope over the rest of them.

use super::Grammar;
use super::fault::{Fault, Outcome, Parse, describe, foreign_construct};
use super::input::Tokens;
use super::slips::Mark;
use crate::dialect::Form;
use crate::token::Kind;
use crate::{Block, ProcDecl, Span, Stmt, StmtId, VarDecl};

/// One part of a sequence.
pub enum Item {
    Stmt(StmtId),
    Var(VarDecl),
    Proc(ProcDecl),
    /// Its name is hidden again at the end of the sequence.
    LocalArray,
}

/// How far a sequence goes, besides stopping at a closer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    /// The inside of brackets or of the file.
    Enclosed,
    /// The inside of `begin ... end`, where `var x := a` is always local.
    Block,
    /// A body of one statement.
    One,
    /// A body that takes the lines with at least this indentation.
    Indented(u16),
    /// A body that takes all that follows.
    Rest,
}

impl Reach {
    fn takes(self, next: Tokens) -> bool {
        match self {
            Reach::One => false,
            Reach::Indented(indent) => next.token().indent >= indent,
            Reach::Enclosed | Reach::Block | Reach::Rest => true,
        }
    }
}

/// Where a sequence lies.
pub struct Extent<'t> {
    pub span: Span,
    /// Its second statement, not counting annotations before the first.
    pub second: Option<Tokens<'t>>,
}

impl Grammar<'_> {
    /// Reads statements up to a closer, as one statement.
    pub(super) fn sequence<'t>(&mut self, i: Tokens<'t>) -> Parse<'t, StmtId> {
        let base = self.items.len();
        let (rest, extent) = self.items(i, Reach::Enclosed)?;
        Ok((rest.past_semicolons(), self.join(base, extent.span)))
    }

    /// Reads statements and declarations on to `self.items`. A `;` after the last is left unread.
    pub(super) fn items<'t>(&mut self, start: Tokens<'t>, reach: Reach) -> Parse<'t, Extent<'t>> {
        let outer_depth = self.bracket_depth;
        let (mut i, mut previous, mut second) = (start, None, None);
        // Whether what was read last needs no `;` after it.
        let mut is_complete = true;
        loop {
            let next = i.past_semicolons();
            let is_annotation = self.starts_annotation(next);
            let closes_branch = || {
                reach == Reach::One
                    && is_annotation
                    && self.is_in_branch
                    && self.precedes_else(next)
            };
            let is_over = previous.is_some() && !reach.takes(next) && !closes_branch();
            if next.kind().ends_sequence() || is_over {
                self.bracket_depth = outer_depth;
                return Ok((i, Extent { span: start.past_semicolons().until(i), second }));
            }
            if let Some(previous) = previous.filter(|_| !is_annotation) {
                self.check_follower(previous, next);
                second = second.or(Some(next));
            }
            self.last_body = None;
            let needs_semicolon =
                !(is_complete || is_annotation || next.kind() == Kind::Fun || previous.is_none());
            let is_separated = !needs_semicolon || i.is_before(next);
            match i.back().kind() {
                _ if !needs_semicolon => {}
                Kind::CloseBrace => {}
                Kind::End | Kind::EndIf | Kind::EndLoop | Kind::EndTry => {
                    self.slips.note(Mark::SemicolonAfterCloser, is_separated, i.back().span())
                }
                _ => self.slips.note(Mark::Semicolon, is_separated, i.back().span()),
            }
            let base = self.items.len();
            let result = if is_separated { Ok(()) } else { self.missing_semicolon(next) };
            i = match result.and_then(|()| self.item(next, reach)) {
                Ok((rest, ())) => rest,
                Err(failure) => {
                    self.items.truncate(base);
                    self.recover_statement(next, failure)?
                }
            };
            is_complete = next.kind() == Kind::Fun || is_annotation;
            if previous.is_some() || !is_annotation {
                previous = Some(next);
            }
        }
    }

    /// Whether only annotations in braces lie between here and an `else`.
    fn precedes_else(&self, mut i: Tokens) -> bool {
        while i.kind() == Kind::OpenBrace && self.starts_annotation(i) {
            i = i.seek(|i| i.kind() == Kind::CloseBrace).next().past_semicolons();
        }
        i.kind() == Kind::Else
    }

    pub(super) fn item<'t>(&mut self, i: Tokens<'t>, reach: Reach) -> Parse<'t, ()> {
        if self.starts_annotation(i) {
            return self.annotation(i);
        }
        if let Some(declaration) = self.declaration(i, reach) {
            return declaration;
        }
        let (rest, id) = self.statement(i)?;
        self.items.push(Item::Stmt(id));
        Ok((rest, ()))
    }

    /// A `;` may be left out, except where the two statements could be one of a richer language.
    fn missing_semicolon(&mut self, next: Tokens) -> Outcome<()> {
        self.dialect.add(Form::NoSemicolon);
        let after_operand = matches!(next.back().kind(), Kind::Name | Kind::Number | Kind::Text);
        let is_clear = next.starts_assignment() || next.kind().starts_statement();
        if next.token().starts_line || is_clear || !after_operand {
            return Ok(());
        }
        match next.kind() {
            Kind::Assign => Fault::mistake(
                next.span(),
                format!("expected an expression before {}", describe(next.back())),
            ),
            Kind::Name if foreign_construct(next.back()).is_some() => {
                Fault::expected(next.back(), "")
            }
            _ => Fault::expected(next, "an operator or `;`"),
        }
    }

    /// Takes the items from `base` on, as one statement.
    pub(super) fn join(&mut self, base: usize, span: Span) -> StmtId {
        let block = self.scope(base, span);
        if block.vars.is_empty() && block.procs.is_empty() {
            return block.body;
        }
        self.dialect.add(Form::Declarations);
        self.stmt(Stmt::Block(Box::new(block)), span)
    }

    /// Takes the items from `base` on, as a block. Each later run of declarations opens a block inside it.
    pub(super) fn scope(&mut self, base: usize, span: Span) -> Block {
        let mut inner = None;
        loop {
            let mut first = self.items.len();
            let mut back_over = |wanted: fn(&Item) -> bool| {
                first -=
                    self.items[base..first].iter().rev().take_while(|item| wanted(item)).count();
            };
            back_over(|item| matches!(item, Item::Stmt(_) | Item::LocalArray));
            back_over(|item| matches!(item, Item::Proc(_)));
            back_over(|item| matches!(item, Item::Var(_)));
            let (mut vars, mut procs, mut arrays) = (Vec::new(), Vec::new(), 0);
            let mut parts = std::mem::take(&mut self.parts);
            for item in self.items.drain(first..) {
                match item {
                    Item::Stmt(id) => parts.push(id),
                    Item::Var(var) => vars.push(var),
                    Item::Proc(proc) => procs.push(proc),
                    Item::LocalArray => arrays += 1,
                }
            }
            self.scopes.truncate(self.scopes.names.len().saturating_sub(vars.len() + arrays));
            parts.extend(inner);
            let start = vars.first().map(|var| var.span).or(procs.first().map(|proc| proc.span));
            let end = Span { start: span.end, end: span.end };
            let body = match parts[..] {
                [] => self.sugar(Stmt::Skip, end),
                [only] => only,
                [head, ..] => {
                    let span = if start.is_some() { self.ast[head].span.to(end) } else { span };
                    self.stmt(Stmt::Seq(parts[..].into()), span)
                }
            };
            parts.clear();
            self.parts = parts;
            let block = Block { vars, procs, body };
            if first == base {
                return block;
            }
            self.dialect.add(Form::Declarations);
            inner = Some(self.stmt(Stmt::Block(Box::new(block)), start.unwrap_or(span).to(end)));
        }
    }
}
