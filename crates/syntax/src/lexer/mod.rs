//! From text to tokens, and from tokens to the dialect.

pub mod characters;
mod comments;
mod detect;
mod prose;
mod scan;
mod words;

pub use scan::Lexer;

use super::dialect::{Dialect, Form};
use super::token::Kind;

/// Reads the tokens of a text. A file is read again only if it proves to have `%` or `{ }` comments.
pub fn lex(text: &str) -> Lexer<'_> {
    let mut known = Dialect::default();
    let mut lexer = scan(text, known);
    let braces = lexer.braces();
    if braces == Some(Form::BraceComments) {
        known.add(Form::BraceComments);
        lexer = scan(text, known);
    }
    if let Some(form) = braces {
        lexer.dialect.add(form);
    }
    lexer.settle_words();
    lexer.join_closers();
    lexer.settle_closers();
    lexer
}

fn scan(text: &str, mut known: Dialect) -> Lexer<'_> {
    let lexer = Lexer::scan(text, known);
    if lexer.dialect.has(Form::PercentComments)
        && (lexer.has(Kind::Percent) || lexer.has(Kind::UnclearPercent))
    {
        known.add(Form::PercentComments);
        return Lexer::scan(text, known);
    }
    lexer
}
