//! Why a parser failed, and how that is put to the user.

use nom::error::{ErrorKind, ParseError};

use super::input::Tokens;
use crate::token::Kind;
use crate::{Diagnostic, Span};

pub type Outcome<T> = Result<T, nom::Err<Fault>>;

pub enum Fault {
    /// The token at this place does not fit. No message is made unless the fault is reported.
    Expected(Span, &'static str),
    /// A mistake after which reading goes on.
    Mistake(Box<Diagnostic>),
    /// A limit, or a construct that IMP lacks. What follows it could only give false errors.
    Fatal(Box<Diagnostic>),
}

const KEYWORDS: &[&str] = &[
    "while", "if", "then", "else", "do", "skip", "assert", "assume", "print", "input", "begin",
    "end", "abort", "call", "proc", "var", "repeat", "until", "and", "or", "not", "mod", "div",
    "is", "done", "endif", "write", "read", "for", "return", "break", "continue", "throw", "catch",
];

/// Words of other languages, with the construct that they belong to.
const FOREIGN_WORDS: &[(&[&str], &str)] = &[
    (&["handle"], "`handle` clauses"),
    (&["finally"], "`finally` clauses"),
    (
        &["spawn", "join", "par", "fork", "parallel", "cobegin", "thread", "atomic", "await"],
        "threads",
    ),
    (&["fun", "func", "function", "fn", "lambda"], "functions as values"),
    (&["match", "switch", "case"], "`match` and `switch` statements"),
    (&["goto"], "`goto`s"),
    (&["string", "char"], "string variables"),
    (&["float", "double", "real"], "floating-point numbers"),
    (&["new", "malloc"], "pointers"),
    (&["struct", "record", "class"], "records"),
];

impl Fault {
    pub fn expected<T>(at: Tokens, what: &'static str) -> Outcome<T> {
        Err(nom::Err::Error(Fault::Expected(at.span(), what)))
    }

    pub fn mistake<T>(span: Span, message: impl Into<String>) -> Outcome<T> {
        Err(nom::Err::Failure(Fault::Mistake(Box::new(Diagnostic::new(span, message)))))
    }

    pub fn fatal<T>(span: Span, message: impl Into<String>) -> Outcome<T> {
        Err(nom::Err::Failure(Fault::Fatal(Box::new(Diagnostic::new(span, message)))))
    }

    /// Refuses a construct, which is named in the plural.
    pub fn unsupported<T>(span: Span, construct: &str) -> Outcome<T> {
        Fault::fatal(span, format!("{construct} are not supported"))
    }

    pub fn into_diagnostic(self) -> Diagnostic {
        match self {
            Fault::Expected(span, what) => Diagnostic::new(span, format!("expected {what}")),
            Fault::Mistake(error) | Fault::Fatal(error) => *error,
        }
    }
}

impl ParseError<Tokens<'_>> for Fault {
    fn from_error_kind(input: Tokens, _: ErrorKind) -> Fault {
        Fault::Expected(input.span(), "something else")
    }

    fn append(_: Tokens, _: ErrorKind, other: Fault) -> Fault {
        other
    }
}

/// The error for a token that does not fit.
pub fn unexpected(at: Tokens, expected: &str) -> Fault {
    let fatal = |message: String| Fault::Fatal(Box::new(Diagnostic::new(at.span(), message)));
    if let Some(construct) = foreign_construct(at) {
        return fatal(format!("{construct} are not supported"));
    }
    let mut span = at.span();
    let message = match at.kind() {
        Kind::UnclosedComment => {
            span.end = span.start + 1;
            "this comment is never closed".to_owned()
        }
        Kind::UnclearComment if at.text() == "//" => {
            "this `//` could start a comment or divide; write `#` or `div`".to_owned()
        }
        Kind::UnclearComment => {
            "this `%` could start a comment or take a remainder; write `//`, or join the lines"
                .to_owned()
        }
        Kind::UnclosedText => "this string is not closed on its line".to_owned(),
        _ => format!("expected {expected}, found {}{}", describe(at), suggestion(at)),
    };
    Fault::Mistake(Box::new(Diagnostic::new(span, message)))
}

/// The construct of a richer language that this misplaced token belongs to.
pub fn foreign_construct(at: Tokens) -> Option<&'static str> {
    match at.kind() {
        Kind::Name => FOREIGN_WORDS
            .iter()
            .find(|(words, _)| at.is_word(words))
            .map(|(_, construct)| *construct),
        Kind::Text => Some("strings outside `print`"),
        Kind::Or if at.next().starts_statement(false) => Some("threads"),
        _ => None,
    }
}

/// A token as a message names it.
pub fn describe(at: Tokens) -> String {
    const LONGEST: usize = 40;
    let text = at.text();
    match text.chars().next() {
        None => "the end of the file".to_owned(),
        Some(first) if at.kind() == Kind::Unknown && !first.is_ascii_graphic() => {
            let shown =
                if first.escape_debug().len() == 1 { format!(" `{first}`") } else { String::new() };
            format!("the character{shown} U+{:04X}", first as u32)
        }
        _ if at.kind() == Kind::Text => "a string".to_owned(),
        _ => match text.char_indices().nth(LONGEST) {
            Some((cut, _)) => format!("`{}...`", &text[..cut]),
            None => format!("`{text}`"),
        },
    }
}

/// The keyword that a name may be a misspelling of.
pub fn intended_keyword(at: Tokens) -> Option<&'static str> {
    if at.kind() != Kind::Name || !(2..10).contains(&at.text().len()) {
        return None;
    }
    let name = at.text().to_ascii_lowercase();
    if matches!(name.as_str(), "elif" | "elsif" | "elseif") {
        return Some("else if");
    }
    let allowed = if name.len() < 6 { 1 } else { 2 };
    let distances =
        KEYWORDS.iter().map(|&keyword| (strsim::damerau_levenshtein(&name, keyword), keyword));
    let (distance, keyword) = distances.min_by_key(|&(distance, _)| distance)?;
    (1..=allowed).contains(&distance).then_some(keyword)
}

fn suggestion(at: Tokens) -> String {
    intended_keyword(at).map_or_else(String::new, |keyword| format!("; did you mean `{keyword}`?"))
}

pub type Parse<'t, T> = nom::IResult<Tokens<'t>, T, Fault>;

/// Reads one token of a kind, or fails with what was `expected`.
pub fn token<'t>(kind: Kind, expected: &'static str) -> impl Fn(Tokens<'t>) -> Parse<'t, Span> {
    move |i| if i.kind() == kind { Ok((i.next(), i.span())) } else { Fault::expected(i, expected) }
}

/// Reads one of the names that are keywords only in one place, such as `to`.
pub fn word<'t>(
    words: &'static [&str],
    expected: &'static str,
) -> impl Fn(Tokens<'t>) -> Parse<'t, Span> {
    move |i| if i.is_word(words) { Ok((i.next(), i.span())) } else { Fault::expected(i, expected) }
}
