//! From source text to the syntax tree.

mod ast;
mod decode;
mod dialect;
pub mod format;
pub mod generate;
mod grammar;
mod lexer;
mod limits;
mod lines;
mod names;
mod options;
pub mod print;
mod scoping;
mod sizes;
mod span;
pub mod stack;
#[cfg(test)]
mod tests;
mod token;

pub use ast::*;
pub use decode::{Decoded, decode};
pub use dialect::Dialect;
pub use lexer::characters::continues_name;
pub use limits::MAX_FILE_BYTES;
pub use lines::LineIndex;
pub use names::{Name, Names};
pub use options::{Bodies, Division, ForBound, ParseOptions};
pub use scoping::{Scope, Scoping};
pub use sizes::Sizes;
pub use span::Span;

use crate::stack::with_room;

/// All that the parser learned of one file.
#[derive(Debug, Default)]
pub struct Parsed {
    /// The program. It means nothing unless `errors` is empty.
    pub ast: Ast,
    pub errors: Vec<Diagnostic>,
    /// Bodies whose extent the layout decided or contradicts, each with how it was read.
    pub ambiguous_bodies: Vec<Diagnostic>,
    /// Braces that look like an assertion, and were read as a comment.
    pub malformed_assertions: Vec<Diagnostic>,
    /// A lost `;`, `do` or `then`, or `=` for `:=`, in a file that has them elsewhere.
    pub slips: Vec<Diagnostic>,
    /// Comments with their delimiters, in source order.
    pub comments: Vec<Span>,
    pub dialect: Dialect,
    /// The span of the `assert` that [`ParseOptions::post`] added, and of every check inside it.
    pub postcondition: Option<Span>,
}

/// Something that the parser has to say about a place.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub span: Span,
    pub message: String,
    /// A second place that explains the first, such as the bracket that was never closed.
    pub related: Option<(Span, String)>,
}

impl Diagnostic {
    fn new(span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic { span, message: message.into(), related: None }
    }
}

/// Reads a program in any of the spellings that `docs/language.md` lists.
pub fn parse(text: &str, options: &ParseOptions) -> Parsed {
    if text.len() > MAX_FILE_BYTES {
        return Parsed { errors: vec![decode::too_large()], ..Parsed::default() };
    }
    with_room(|| grammar::program(lexer::lex(text), options))
}

/// Tells what is wrong with the text of a pre- or postcondition.
pub fn check_specification(text: &str) -> Result<(), String> {
    with_room(|| grammar::specification(text)).map_err(|error| error.message)
}
