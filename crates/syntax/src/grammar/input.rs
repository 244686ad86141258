//! Tokens as nom's input, and the parsers for single tokens.

use std::iter::{Copied, Enumerate};
use std::slice::Iter;

use nom::Needed;

use crate::Span;
use crate::lexer::Lexer;
use crate::token::{Kind, Token};

/// The tokens that are left to read.
#[derive(Clone, Copy)]
pub struct Tokens<'t> {
    source: &'t Lexer<'t>,
    at: u32,
    /// The index of the end-of-file token.
    end: u32,
}

impl<'t> Tokens<'t> {
    pub fn new(source: &'t Lexer<'t>) -> Tokens<'t> {
        Tokens { source, at: 0, end: source.tokens.len() as u32 - 1 }
    }

    pub fn token(self) -> Token {
        self.source.tokens[self.at as usize]
    }

    pub fn kind(self) -> Kind {
        self.token().kind
    }

    pub fn span(self) -> Span {
        self.token().span
    }

    pub fn text(self) -> &'t str {
        &self.source.text[self.span().range()]
    }

    /// The source text before the current token.
    pub fn text_before(self) -> &'t str {
        &self.source.text[..self.span().start as usize]
    }

    /// Whether the current token is one of these names, in any case.
    pub fn is_word(self, words: &[&str]) -> bool {
        self.kind() == Kind::Name && words.iter().any(|word| self.text().eq_ignore_ascii_case(word))
    }

    /// Moves on by one token, but not past the end.
    pub fn next(self) -> Tokens<'t> {
        Tokens { at: self.end.min(self.at + 1), ..self }
    }

    /// Moves back by one token, but not past the start.
    pub fn back(self) -> Tokens<'t> {
        Tokens { at: self.at.saturating_sub(1), ..self }
    }

    /// Moves past one token of this kind, if it is there.
    pub fn past(self, kind: Kind) -> Tokens<'t> {
        if self.kind() == kind { self.next() } else { self }
    }

    /// Moves to the first place that passes the test, or to the end.
    pub fn seek(mut self, mut stop: impl FnMut(Tokens<'t>) -> bool) -> Tokens<'t> {
        while self.at < self.end && !stop(self) {
            self.at += 1;
        }
        self
    }

    pub fn past_semicolons(self) -> Tokens<'t> {
        self.seek(|i| i.kind() != Kind::Semicolon)
    }

    pub fn touches_previous(self) -> bool {
        self.back().token().touches(self.token())
    }

    pub fn is_before(self, other: Tokens) -> bool {
        self.at < other.at
    }

    /// The span of what was read between here and `rest`.
    pub fn until(self, rest: Tokens) -> Span {
        let start = self.span().start;
        Span { start, end: if self.is_before(rest) { rest.back().span().end } else { start } }
    }

    /// Whether a name or a cell is assigned here, by `=` or otherwise.
    pub fn starts_assignment(self) -> bool {
        self.kind() == Kind::Name && {
            let operator = self.past_target().kind();
            operator.assigns() || operator.steps() || operator == Kind::Eq
        }
    }

    /// Moves past a name and the index after it.
    pub fn past_target(self) -> Tokens<'t> {
        /// Looking further would make nested indices take quadratic time.
        const LONGEST_INDEX: u32 = 200;
        let (open, mut depth) = (self.next(), 0);
        if open.kind() != Kind::OpenBracket || open.token().starts_line {
            return open;
        }
        let close = open.seek(|i| {
            depth += i32::from(i.kind() == Kind::OpenBracket)
                - i32::from(i.kind() == Kind::CloseBracket);
            depth == 0
                || i.at - open.at > LONGEST_INDEX
                || i.kind() == Kind::Semicolon
                || i.kind().assigns()
        });
        if depth == 0 { close.next() } else { open }
    }

    pub fn starts_old(self) -> bool {
        self.kind() == Kind::Name && self.text() == "old" && self.next().kind() == Kind::OpenParen
    }

    /// Whether a statement starts here, where an expression could too. `equals_assigns` settles `x = ...`.
    pub fn starts_statement(self, equals_assigns: bool) -> bool {
        let first = self.seek(|i| !matches!(i.kind(), Kind::OpenParen | Kind::OpenBracket));
        match first.kind() {
            Kind::Name if first.past_target().kind() == Kind::Eq => equals_assigns,
            Kind::Name => first.starts_assignment(),
            Kind::OpenBrace | Kind::CloseBrace | Kind::Semicolon | Kind::Increment => true,
            Kind::Decrement => {
                matches!(first.next().next().kind(), Kind::Semicolon | Kind::CloseBrace)
            }
            kind => kind.starts_statement(),
        }
    }

    fn slice(self) -> &'t [Token] {
        &self.source.tokens[self.at as usize..self.end as usize]
    }
}

impl<'t> nom::Input for Tokens<'t> {
    type Item = Token;
    type Iter = Copied<Iter<'t, Token>>;
    type IterIndices = Enumerate<Self::Iter>;

    fn input_len(&self) -> usize {
        (self.end - self.at) as usize
    }

    fn take(&self, count: usize) -> Self {
        Tokens { end: self.at + count as u32, ..*self }
    }

    fn take_from(&self, count: usize) -> Self {
        Tokens { at: self.at + count as u32, ..*self }
    }

    fn take_split(&self, count: usize) -> (Self, Self) {
        (self.take_from(count), self.take(count))
    }

    fn position<P: Fn(Token) -> bool>(&self, predicate: P) -> Option<usize> {
        self.iter_elements().position(predicate)
    }

    fn iter_elements(&self) -> Self::Iter {
        self.slice().iter().copied()
    }

    fn iter_indices(&self) -> Self::IterIndices {
        self.iter_elements().enumerate()
    }

    fn slice_index(&self, count: usize) -> Result<usize, Needed> {
        if count <= self.input_len() {
            Ok(count)
        } else {
            Err(Needed::new(count - self.input_len()))
        }
    }
}
