//! The comment styles, several of which look like operators or brackets.

use super::Lexer;
use super::characters::{line, name_length, nested_length, run, starts_name};
use super::prose::{has_adjacent_words, is_formula};
use super::scan::Mark;
use crate::dialect::Form;
use crate::token::Kind;

impl Lexer<'_> {
    /// Reads the comment at the start of `rest`, or returns `None` for an ordinary symbol.
    pub(super) fn comment(&mut self, rest: &str) -> Option<Mark> {
        let to_line_end = || Mark::Comment(line(rest).len());
        let (mark, form) = match rest.as_bytes() {
            [b'/', b'/', ..] if self.slashes_may_divide(rest) => {
                return Some(Mark::Token(Kind::UnclearComment, 2));
            }
            [b'/', b'/', ..] => return Some(to_line_end()),
            [b'/', b'*', ..] => (self.enclosed(rest, "/*", "*/"), Form::Comments),
            [b'(', b'*', after @ ..] if !after.starts_with(b")") => {
                (self.enclosed(rest, "(*", "*)"), Form::Comments)
            }
            [b'{', b'-', ..] if opens_dash_comment(rest) => {
                (self.enclosed(rest, "{-", "-}"), Form::Comments)
            }
            [b'{', ..] if self.malformed.binary_search(&self.at).is_ok() => {
                (self.enclosed(rest, "{", "}"), Form::Comments)
            }
            [b'{', ..] if self.dialect.has(Form::BraceComments) && !self.previous().annotates() => {
                (self.enclosed(rest, "{", "}"), Form::BraceComments)
            }
            [b'-', b'-', ..] if self.dashes_start_comment(rest) => (to_line_end(), Form::Comments),
            [b'%', ..] => match self.percent_starts_comment(rest) {
                Some(true) => (to_line_end(), Form::PercentComments),
                Some(false) => return None,
                None => return Some(Mark::Token(Kind::UnclearComment, 1)),
            },
            [b'#', ..] if !self.hash_compares(rest) => match hash_annotation(rest) {
                Some(keyword) => (keyword, Form::Annotations),
                None => (to_line_end(), Form::Comments),
            },
            [b'@', ..] => (at_sign(rest)?, Form::Annotations),
            _ => return None,
        };
        self.dialect.add(form);
        Some(mark)
    }

    /// Comments nest, unless that leaves one open.
    fn enclosed(&mut self, rest: &str, open: &str, close: &str) -> Mark {
        if self.comments_nest {
            match nested_length(rest, open, close) {
                Some(length) => return Mark::Comment(length),
                None => self.comments_nest = false,
            }
        }
        match rest[open.len()..].find(close) {
            Some(inside) => Mark::Comment(open.len() + inside + close.len()),
            None => Mark::Token(Kind::UnclosedComment, rest.len()),
        }
    }

    fn slashes_may_divide(&self, rest: &str) -> bool {
        use Kind::*;
        self.is_like_python
            && !self.starts_line
            && matches!(self.previous(), Name | Number | CloseParen | CloseBracket)
            && (rest[2..].starts_with('=') || starts_operand(&rest[2..]))
            && !has_adjacent_words(line(&rest[2..]).split('#').next().unwrap_or_default())
    }

    fn dashes_start_comment(&self, rest: &str) -> bool {
        let after = &rest[2..];
        let set_off = after.chars().next().is_none_or(|next| next.is_whitespace() || next == '-')
            || after.starts_with("implint:");
        if self.starts_line {
            // `--note this` is a comment too, but `--x;` is not.
            let following = after[name_length(after)..].strip_prefix(' ').unwrap_or("");
            return set_off
                || (following.starts_with(starts_name) && !self.previous().needs_operand());
        }
        let spaced = self
            .tokens
            .last()
            .is_some_and(|last| last.kind == Kind::Semicolon || last.span.end < self.at);
        set_off && spaced && !self.previous().needs_operand()
    }

    /// `None` if it could as well go on with the expression on the line before.
    fn percent_starts_comment(&self, rest: &str) -> Option<bool> {
        use Kind::*;
        let Some(last) = self.tokens.last().filter(|_| !self.dialect.has(Form::PercentComments))
        else {
            return Some(true);
        };
        if !self.starts_line || !matches!(last.kind, Name | Number | CloseParen | Question) {
            return Some(
                self.starts_line || matches!(last.kind, Semicolon | OpenBrace | CloseBrace),
            );
        }
        let text = line(&rest[1..]).split("//").next().unwrap_or("").trim();
        let operand = text.trim_start_matches('(').trim_start().strip_prefix('-').unwrap_or(text);
        let operand = operand.trim_start_matches(['(', ' ']);
        let length = if operand.starts_with('?') { 1 } else { name_length(operand) };
        let after = operand[length..].trim_start();
        let goes_on = after.starts_with(|c| ";),+-*/%=<>".contains(c))
            || after.starts_with("!=")
            || Kind::of_word(&after[..name_length(after)]).is_some_and(|(kind, _)| {
                matches!(kind, Then | Do | Else | And | Or | Div | Mod)
                    || (kind == End && self.indent > last.indent)
            });
        match (length > 0, after.is_empty()) {
            (true, true) => (self.indent > last.indent).then_some(false),
            (has_operand, _) => Some(!(has_operand && goes_on)),
        }
    }

    /// `#` is "not equal" between the operands of a condition that has no comparison yet.
    fn hash_compares(&self, rest: &str) -> bool {
        self.awaits_comparison
            && !self.starts_line
            && matches!(self.previous(), Kind::Name | Kind::Number | Kind::CloseParen)
            && starts_operand(&rest[1..])
    }
}

/// Tells `{- note -}` from the assertion `{-x > 0}`.
fn opens_dash_comment(rest: &str) -> bool {
    let inside = &rest[2..];
    inside
        .find(['{', '}'])
        .is_none_or(|at| inside[at..].starts_with('{') || inside[..at].ends_with('-'))
}

fn starts_operand(text: &str) -> bool {
    text.trim_start_matches([' ', '\t'])
        .starts_with(|c: char| starts_name(c) || matches!(c, '0'..='9' | '(' | '-'))
}

/// `#pre x > 0`, as opposed to the comment `#pre processing`.
fn hash_annotation(rest: &str) -> Option<Mark> {
    let length = 1 + name_length(&rest[1..]);
    let (kind, _) = Kind::of_word(&rest[1..length]).filter(|(kind, _)| kind.annotates())?;
    let formula = line(&rest[length..]).trim();
    let formula =
        formula.strip_prefix(':').filter(|after| !after.starts_with('=')).unwrap_or(formula);
    let formula = formula.split(['#', ';']).next().unwrap_or(formula);
    let formula = formula.split("//").next().unwrap_or(formula);
    let announces = formula.chars().all(|c| matches!(c, '{' | '(' | ' '));
    (announces || (is_formula(formula) && !formula.starts_with('=')))
        .then_some(Mark::Token(kind, length))
}

/// `@ pre`, or a hint to another tool such as `@delay: 3`.
fn at_sign(rest: &str) -> Option<Mark> {
    let blanks = |from: usize| from + run(&rest[from..], |character| character == ' ');
    let start = blanks(1);
    let end = start + name_length(&rest[start..]);
    match Kind::of_word(&rest[start..end]) {
        Some((kind, _)) if kind.annotates() || matches!(kind, Kind::Assert | Kind::Assume) => {
            Some(Mark::Token(kind, end))
        }
        _ if end > start && rest[end..].starts_with(':') => {
            let value = blanks(end + 1);
            let digits = run(&rest[value..], |character| character.is_ascii_digit());
            (digits > 0).then_some(Mark::Comment(value + digits))
        }
        _ => None,
    }
}
