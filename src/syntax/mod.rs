//! From source text to the syntax tree.

mod ast;
mod names;
mod scoping;
mod span;

pub use ast::*;
pub use names::{Name, Names};
pub use scoping::{Scope, Scoping};
pub use span::Span;

/// How to read what a file's own tokens cannot settle.
#[derive(Clone, Debug, Default)]
pub struct ParseOptions {}

/// All that the parser learned of one file.
#[derive(Debug, Default)]
pub struct Parsed {
    /// The program. It means nothing unless `errors` is empty.
    pub ast: Ast,
    pub errors: Vec<Diagnostic>,
    /// Bodies whose extent the layout decided or contradicts, each with how it was read.
    pub ambiguous_bodies: Vec<Diagnostic>,
    /// Comments with their delimiters, in source order.
    pub comments: Vec<Span>,
}

/// Something that the parser has to say about a place.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub span: Span,
    pub message: String,
    /// A second place that explains the first, such as the bracket that was never closed.
    pub related: Option<(Span, String)>,
}

pub fn parse(_text: &str, _options: &ParseOptions) -> Parsed {
    Parsed::default()
}
