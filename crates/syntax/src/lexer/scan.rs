//! One pass from characters to tokens.

use rustc_hash::FxHashSet;

use super::characters::{
    self, advance, closing_quote, continues_name, is_invisible, is_superscript, name_length, run,
    starts_name,
};
use super::prose::{opens_array, opens_sum};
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
    pub(super) is_like_python: bool,
    /// Whether this is a place in a condition where `#` could be a comparison.
    pub(super) awaits_comparison: bool,
    /// How many `|`s of absolute values are open.
    open_bars: u32,
    /// Where the braces start that fail to be assertions, and are comments.
    pub(super) malformed: Vec<u32>,
    pub closes_tries: bool,
    /// The keywords that the file uses as variables.
    pub variables: FxHashSet<&'a str>,
}

impl<'a> Lexer<'a> {
    /// Reads all of `text`, with the comment styles that `dialect` has.
    pub(super) fn scan(text: &'a str, dialect: Dialect, malformed: &[u32]) -> Lexer<'a> {
        let mut lexer = Lexer {
            text,
            tokens: Vec::with_capacity(text.len() / 3 + 2),
            comments: Vec::new(),
            dialect,
            at: 0,
            starts_line: true,
            indent: 0,
            comments_nest: true,
            is_like_python: is_like_python(text),
            awaits_comparison: false,
            open_bars: 0,
            malformed: malformed.to_vec(),
            closes_tries: false,
            variables: FxHashSet::default(),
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
        if first == 'Σ' && opens_sum(&rest[first.len_utf8()..]) {
            self.dialect.add(Form::Unicode);
            self.push(Kind::Sum, first.len_utf8());
        } else if first == '{'
            && matches!(self.previous(), Kind::Assign | Kind::Eq)
            && opens_array(rest)
        {
            self.push(Kind::OpenList, 1);
        } else if starts_name(first) {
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
            [b'<', b'=', b'=', b'>', ..] => {
                self.dialect.add(Form::Paper);
                self.push(Kind::Iff, 4);
            }
            [b'|', ..] if self.opens_bar(rest) => {
                self.open_bars += 1;
                self.push(Kind::OpenBar, 1);
            }
            [b'|', ..] if self.open_bars > 0 => {
                self.open_bars -= 1;
                self.push(Kind::CloseBar, 1);
            }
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

    /// Whether this `|` stands where an operand starts.
    fn opens_bar(&self, rest: &str) -> bool {
        use Kind::*;
        let Some(last) = self.tokens.last() else { return false };
        let is_tight = !rest.trim_start_matches('|').starts_with(' ');
        match last.kind {
            Not if self.text[..last.span.start as usize]
                .ends_with(|c| continues_name(c) || matches!(c, ')' | ']')) =>
            {
                false
            }
            OpenParen | OpenBracket | OpenBrace | Colon | Dot => true,
            Name => is_tight && &self.text[last.span.range()] == "variant",
            kind if self.text[last.span.range()].starts_with(starts_name) => {
                is_tight
                    && last.span.end < self.at
                    && (kind.needs_operand()
                        || kind.annotates()
                        || matches!(kind, Then | Else | In))
            }
            kind => kind.needs_operand(),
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
        if kind == Semicolon {
            self.open_bars = 0;
        }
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

/// What a mark that may start a comment turned out to start.
pub enum Mark {
    /// A comment of this length.
    Comment(usize),
    /// A token of this length, such as `#pre`.
    Token(Kind, usize),
}

/// Whether `text` assigns with `=`, and a body in it opens with `:` at the end of a line.
fn is_like_python(text: &str) -> bool {
    let opens_body = |line: &str| {
        let word = line.trim_start();
        line.trim_end().ends_with(':')
            && ["def", "if", "while", "for"].contains(&&word[..name_length(word)])
    };
    text.contains("//") && !text.contains(":=") && text.lines().any(opens_body)
}
