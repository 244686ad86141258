//! From text to tokens, and from tokens to the dialect.

pub mod characters;
mod comments;
mod context;
mod detect;
mod headers;
mod prose;
mod scan;
mod words;

pub use prose::is_formula;
use rustc_hash::FxHashSet;
pub use scan::Lexer;

use super::dialect::{Dialect, Form};
use super::token::Kind;

/// Reads the tokens of a text. A file is read again only if it proves to have `%` or `{ }` comments.
pub fn lex(text: &str) -> Lexer<'_> {
    let mut known = Dialect::default();
    let (mut lexer, mut malformed) = (scan(text, known, &[]), Vec::new());
    let braces = lexer.braces(&mut malformed).filter(|&form| form != Form::Annotations);
    if braces == Some(Form::BraceComments) || (braces.is_none() && !malformed.is_empty()) {
        known.add_if(braces.is_some(), Form::BraceComments);
        lexer = scan(text, known, &malformed);
    }
    if let Some(form) = braces {
        lexer.dialect.add(form);
    }
    lexer.settle_words(false);
    lexer.promote_words();
    lexer.join_closers();
    lexer.settle_closers();
    lexer
}

/// Reads a text of conditions or definitions, in which these keywords are variables.
pub fn lex_formulas<'a>(text: &'a str, variables: &FxHashSet<&'a str>) -> Lexer<'a> {
    let mut lexer = scan(text, Dialect::default(), &[]);
    lexer.variables.clone_from(variables);
    lexer.settle_words(true);
    lexer.promote_words();
    lexer
}

fn scan<'a>(text: &'a str, mut known: Dialect, malformed: &[u32]) -> Lexer<'a> {
    let lexer = Lexer::scan(text, known, malformed);
    if lexer.dialect.has(Form::PercentComments)
        && (lexer.has(Kind::Percent) || lexer.has(Kind::UnclearComment))
    {
        known.add(Form::PercentComments);
        return Lexer::scan(text, known, malformed);
    }
    lexer
}
