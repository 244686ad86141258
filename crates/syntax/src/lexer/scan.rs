//! One pass from characters to tokens.

use super::characters::{
    self, advance, closing_quote, is_invisible, is_superscript, name_length, run, starts_name,
};
use super::comments::Mark;
use crate::Span;
use crate::dialect::{Dialect, Form};
use crate::token::{Kind, Spelling, Token};

pub struct Lexer<'a> {
    pub text: &'a str,
    /// Ends with [`Kind::Eof`].
    pub tokens: Vec<Token>,
    pub comments: Vec<Span>,
    pub dialect: Dialect,
    pub(super) at: u32,
    pub(super) starts_line: bool,
    pub(super) indent: u16,
    pub(super) comments_nest: bool,
    /// Whether this is a place in a condition where `#` could be a comparison.
    pub(super) awaits_comparison: bool,
}

impl<'a> Lexer<'a> {
    /// Reads all of `text`, with the comment styles that `dialect` has.
    pub(super) fn scan(text: &'a str, dialect: Dialect) -> Lexer<'a> {
        let mut lexer = Lexer {
            text,
            tokens: Vec::with_capacity(text.len() / 3 + 2),
            comments: Vec::new(),
            dialect,
            at: 0,
            starts_line: true,
            indent: 0,
            comments_nest: true,
            awaits_comparison: false,
        };
        lexer.skip_space();
        while let Some(first) = text[lexer.at as usize..].chars().next() {
            lexer.token(first, &text[lexer.at as usize..]);
            lexer.skip_space();
        }
        lexer.at = lexer.tokens.last().map_or(0, |last| last.span.end);
        (lexer.starts_line, lexer.indent) = (true, 0);
        lexer.push(Kind::Eof, 0);
        lexer
    }

    pub(super) fn previous(&self) -> Kind {
        self.tokens.last().map_or(Kind::Eof, |last| last.kind)
    }

    fn skip_space(&mut self) {
        let mut in_margin = self.at == 0;
        for character in self.text[self.at as usize..].chars() {
            match character {
                '!'..='~' => break,
                '\n' | '\r' => (self.starts_line, self.indent, in_margin) = (true, 0, true),
                _ if character.is_whitespace() && in_margin => {
                    self.indent = advance(self.indent, character)
                }
                _ if character.is_whitespace() || is_invisible(character) => {}
                _ => break,
            }
            self.at += character.len_utf8() as u32;
        }
    }

    fn token(&mut self, first: char, rest: &str) {
        if starts_name(first) {
            let length = name_length(rest);
            self.push(Kind::of_word(&rest[..length]).map_or(Kind::Name, |(kind, _)| kind), length);
        } else if first.is_ascii_digit() {
            self.push(Kind::Number, run(rest, |character| character.is_ascii_digit()));
        } else if let Some(quote) = closing_quote(first) {
            let (kind, length) = string(rest, quote);
            self.push(kind, length);
        } else if is_superscript(first) {
            self.push(Kind::Superscript, run(rest, is_superscript));
        } else {
            match self.comment(rest) {
                Some(Mark::Comment(length)) => {
                    let span = self.take(length);
                    self.comments.push(span);
                    self.starts_line |= characters::line(&rest[..length]).len() < length;
                }
                Some(Mark::Token(kind, length)) => self.push(kind, length),
                None => self.symbol(rest),
            }
        }
    }

    fn symbol(&mut self, rest: &str) {
        match rest.as_bytes() {
            [b'+', b'+', ..] if !self.between_operands(&rest[2..]) => self.push(Kind::Increment, 2),
            [b'-', b'-', ..] if !self.between_operands(&rest[2..]) => self.push(Kind::Decrement, 2),
            _ => {
                let (kind, spelling, length) = characters::symbol(rest);
                if !rest[..length].is_ascii() {
                    self.dialect.add(Form::Unicode);
                } else if spelling == Spelling::Other && kind >= Kind::Eq {
                    self.dialect.add(Form::Operators);
                }
                self.push(kind, length);
            }
        }
    }

    /// Whether a doubled sign is two operators, as in `q--r`.
    fn between_operands(&self, after: &str) -> bool {
        let follows_operand = self.tokens.last().is_some_and(|last| match last.kind {
            Kind::Name | Kind::Number | Kind::Question => !self.starts_line,
            Kind::CloseParen => last.span.end == self.at,
            _ => false,
        });
        follows_operand
            && after.starts_with(|next| {
                starts_name(next) || matches!(next, '0'..='9' | '(' | '?' | '-')
            })
    }

    fn take(&mut self, length: usize) -> Span {
        let start = self.at;
        self.at += length as u32;
        Span { start, end: self.at }
    }

    fn push(&mut self, kind: Kind, length: usize) {
        use Kind::*;
        self.awaits_comparison = match kind {
            If | While | Until | Assert | Assume | And | Or | Implies | Not => true,
            Name | Number | OpenParen | CloseParen => self.awaits_comparison,
            _ => self.awaits_comparison && kind.is_arithmetic(),
        };
        let span = self.take(length);
        self.tokens.push(Token { kind, starts_line: self.starts_line, indent: self.indent, span });
        self.starts_line = false;
    }
}

/// The string at the start of `rest`, which must end on its line.
fn string(rest: &str, quote: char) -> (Kind, usize) {
    let mut escaped = false;
    for (at, character) in rest.char_indices().skip(1) {
        match character {
            '\n' | '\r' => return (Kind::UnclosedText, at),
            _ if character == quote && !escaped => return (Kind::Text, at + character.len_utf8()),
            _ => escaped = character == '\\' && !escaped,
        }
    }
    (Kind::UnclosedText, rest.len())
}
