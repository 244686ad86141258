//! From text to tokens.

use super::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[rustfmt::skip]
pub enum Kind {
    Name, Number, Assign, Semicolon, Comma, Open, Close, Question, Plus, Minus, Star, Slash, Percent, Div, Mod,
    Eq, Ne, Lt, Le, Gt, Ge, Not, And, Or, True, False, Skip, Abort, If, Then, Else, While, Do, Assume, Assert,
    Input, Print, Call, Begin, End, Var, Proc, Is, Unknown, Eof,
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
}

#[rustfmt::skip]
const SPELLINGS: &[(&str, Kind)] = { use Kind::*; &[
    (":=", Assign), (";", Semicolon), (",", Comma), ("(", Open), (")", Close), ("?", Question), ("+", Plus), ("-", Minus),
    ("*", Star), ("/", Slash), ("%", Percent), ("=", Eq), ("!=", Ne), ("<=", Le), ("<", Lt), (">=", Ge), (">", Gt),
    ("¬", Not), ("∧", And), ("∨", Or), ("≤", Le), ("≥", Ge), ("≠", Ne), ("×", Star), ("−", Minus),
    ("div", Div), ("mod", Mod), ("not", Not), ("and", And), ("or", Or), ("true", True), ("false", False), ("skip", Skip),
    ("abort", Abort), ("if", If), ("then", Then), ("else", Else), ("while", While), ("do", Do), ("assume", Assume),
    ("assert", Assert), ("input", Input), ("print", Print), ("call", Call), ("begin", Begin), ("end", End), ("var", Var),
    ("proc", Proc), ("is", Is),
]};

pub fn lex(text: &str, comments: &mut Vec<Span>) -> Vec<Token> {
    let mut tokens = Vec::new();
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        let run = |keep: fn(char) -> bool| rest.find(|c| !keep(c)).unwrap_or(rest.len());
        let (kind, length) = if rest.starts_with("//") {
            (None, run(|c| c != '\n' && c != '\r'))
        } else if first.is_ascii_digit() {
            (Some(Kind::Number), run(|c| c.is_ascii_digit()))
        } else if first.is_alphabetic() || first == '_' {
            let length = run(|c| c.is_alphanumeric() || c == '_' || c == '\'');
            (
                Some(SPELLINGS.iter().find(|s| s.0 == &rest[..length]).map_or(Kind::Name, |s| s.1)),
                length,
            )
        } else {
            let symbol = SPELLINGS.iter().find(|s| rest.starts_with(s.0));
            symbol.map_or((Some(Kind::Unknown), first.len_utf8()), |s| (Some(s.1), s.0.len()))
        };
        let start = (text.len() - rest.len()) as u32;
        let span = Span { start, end: start + length as u32 };
        match kind {
            Some(kind) => tokens.push(Token { kind, span }),
            None => comments.push(span),
        }
        rest = rest[length..].trim_start();
    }
    let end = tokens.last().map_or(0, |last| last.span.end);
    tokens.push(Token { kind: Kind::Eof, span: Span { start: end, end } });
    tokens
}
