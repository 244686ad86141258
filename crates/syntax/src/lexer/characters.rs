//! Classes of characters, and the symbols that they spell.

use crate::token::{Kind, Spelling};

pub fn starts_name(character: char) -> bool {
    character.is_ascii_alphabetic()
        || character == '_'
        || (character.is_alphabetic() && !is_superscript(character))
}

pub fn continues_name(character: char) -> bool {
    starts_name(character)
        || is_prime(character)
        || matches!(character, '0'..='9' | '₀'..='₉' | '\u{300}'..='\u{36F}')
}

/// `'`, and what word processors and PDFs make of it.
pub fn is_prime(character: char) -> bool {
    matches!(character, '\'' | '’' | '′')
}

pub fn is_superscript(character: char) -> bool {
    !character.is_ascii() && lowered(character).is_some()
}

/// The digit or letter that a superscript shows.
pub fn lowered(raised: char) -> Option<char> {
    let all = "⁰¹²³⁴⁵⁶⁷⁸⁹ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻᴷᴹᴺ".chars();
    let mut pairs = all.zip("0123456789abcdefghijklmnoprstuvwxyzKMN".chars());
    pairs.find_map(|(other, plain)| (other == raised).then_some(plain))
}

/// Characters that take no room: zero-width spaces, direction marks, a stray byte order mark, the DOS end of file.
pub fn is_invisible(character: char) -> bool {
    matches!(character, '\u{200B}'..='\u{200F}' | '\u{2060}' | '\u{FEFF}' | '\u{1A}')
}

/// The quote that ends a string that starts with this character.
pub fn closing_quote(character: char) -> Option<char> {
    match character {
        '"' | '\'' => Some(character),
        '“' => Some('”'),
        '‘' => Some('’'),
        _ => None,
    }
}

/// The length in bytes of the characters at the start of `text` that pass the test.
pub fn run(text: &str, test: impl Fn(char) -> bool) -> usize {
    text.find(|character| !test(character)).unwrap_or(text.len())
}

/// The length of the name at the start of `text`.
pub fn name_length(text: &str) -> usize {
    let ascii = text
        .bytes()
        .take_while(|&byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'\''))
        .count();
    match text.as_bytes().get(ascii) {
        Some(0x80..) => ascii + run(&text[ascii..], continues_name),
        _ => ascii,
    }
}

/// The text before the first line ending.
pub fn line(text: &str) -> &str {
    &text[..text.bytes().position(|byte| matches!(byte, b'\n' | b'\r')).unwrap_or(text.len())]
}

/// The column after a character, from 0. Tabs stop at every fourth column.
pub fn advance(column: u16, character: char) -> u16 {
    if character == '\t' { (column | 3).saturating_add(1) } else { column.saturating_add(1) }
}

/// The symbol at the start of `text`, with its length in bytes.
pub fn symbol(text: &str) -> (Kind, Spelling, usize) {
    let mut characters = text.chars();
    let next = [(); 3].map(|()| characters.next().map_or('\0', plain));
    let (kind, spelling, count) = match canonical_symbol(next) {
        Some((kind, count)) => (kind, Spelling::Canonical, count),
        None => other_symbol(next)
            .map_or((Kind::Unknown, Spelling::Canonical, 1), |s| (s.0, Spelling::Other, s.1)),
    };
    (kind, spelling, text.chars().take(count).map(char::len_utf8).sum())
}

/// The ASCII character that a typeset one stands for.
fn plain(character: char) -> char {
    match character {
        '\0'..='\x7F' => character,
        '−' | '\u{2010}'..='\u{2015}' | '﹣' => '-',
        '×' | '∗' | '⋆' | '·' | '⋅' | '∙' | '⁎' | '✕' | '﹡' => '*',
        '÷' | '∕' | '⁄' => '/',
        '∶' => ':',
        '∼' => '~',
        '\u{37E}' => ';',
        '！'..='～' => {
            char::from_u32(character as u32 - '！' as u32 + '!' as u32).unwrap_or(character)
        }
        _ => character,
    }
}

fn canonical_symbol(next: [char; 3]) -> Option<(Kind, usize)> {
    Some(match next {
        [':', '=', _] => (Kind::Assign, 2),
        ['!', '=', _] => (Kind::Ne, 2),
        ['=', '=', '>'] => (Kind::Implies, 3),
        ['<', '=' | '-', '>'] => return None,
        ['<', '=', _] => (Kind::Le, 2),
        ['>', '=', _] => (Kind::Ge, 2),
        // These start longer symbols.
        ['+' | '-' | '*' | '/' | '%' | '=', '=', _]
        | ['<' | '-' | '=', '>', _]
        | ['/', '\\', _]
        | ['=', '<', _] => {
            return None;
        }
        [';', ..] => (Kind::Semicolon, 1),
        [',', ..] => (Kind::Comma, 1),
        ['?', ..] => (Kind::Question, 1),
        ['(', ..] => (Kind::OpenParen, 1),
        [')', ..] => (Kind::CloseParen, 1),
        ['+', ..] => (Kind::Plus, 1),
        ['-', ..] => (Kind::Minus, 1),
        ['*', ..] => (Kind::Star, 1),
        ['/', ..] => (Kind::Slash, 1),
        ['%', ..] => (Kind::Percent, 1),
        ['=', ..] => (Kind::Eq, 1),
        ['<', ..] => (Kind::Lt, 1),
        ['>', ..] => (Kind::Gt, 1),
        _ => return None,
    })
}

fn other_symbol(next: [char; 3]) -> Option<(Kind, usize)> {
    Some(match next {
        ['<', '=' | '-', '>'] => (Kind::Iff, 3),
        ['⇔' | '⟺' | '↔', ..] => (Kind::Iff, 1),
        ['∀', ..] => (Kind::Forall, 1),
        ['∃', ..] => (Kind::Exists, 1),
        ['∑', ..] => (Kind::Sum, 1),
        ['∈', ..] => (Kind::Within, 1),
        ['.', '.', '.'] => (Kind::DotDot, 3),
        ['.', '.', _] => (Kind::DotDot, 2),
        ['…', ..] => (Kind::DotDot, 1),
        ['=' | '-', '>', _] => (Kind::Implies, 2),
        ['⇒' | '⟹' | '→', ..] => (Kind::Implies, 1),
        ['≔' | '←', ..] => (Kind::Assign, 1),
        ['+', '=', _] => (Kind::PlusAssign, 2),
        ['-', '=', _] => (Kind::MinusAssign, 2),
        ['*', '=', _] => (Kind::StarAssign, 2),
        ['/', '=', _] => (Kind::SlashAssign, 2),
        ['%', '=', _] => (Kind::PercentAssign, 2),
        ['=', '=', _] => (Kind::EqEq, 2),
        ['<', '>', _] | ['~', '=', _] => (Kind::Ne, 2),
        ['≠' | '#', ..] => (Kind::Ne, 1),
        ['=', '<', _] => (Kind::Le, 2),
        ['≤' | '⩽' | '≦', ..] => (Kind::Le, 1),
        ['≥' | '⩾' | '≧', ..] => (Kind::Ge, 1),
        ['&', '&', _] | ['/', '\\', _] => (Kind::And, 2),
        ['&' | '∧', ..] => (Kind::And, 1),
        ['|', '|', _] | ['\\', '/', _] => (Kind::Or, 2),
        ['|' | '∨', ..] => (Kind::Or, 1),
        ['!' | '~' | '¬', ..] => (Kind::Not, 1),
        ['{', ..] => (Kind::OpenBrace, 1),
        ['}', ..] => (Kind::CloseBrace, 1),
        ['[', ..] => (Kind::OpenBracket, 1),
        [']', ..] => (Kind::CloseBracket, 1),
        [':', ..] => (Kind::Colon, 1),
        ['.', ..] => (Kind::Dot, 1),
        ['^', ..] => (Kind::Caret, 1),
        ['∞', ..] => (Kind::Infinity, 1),
        _ => return None,
    })
}

/// The length of the bracketed text at the start of `text`, if it is closed.
pub fn nested_length(text: &str, open: &str, close: &str) -> Option<usize> {
    let bytes = text.as_bytes();
    let (mut at, mut depth) = (open.len(), 1);
    while depth > 0 {
        let rest = bytes.get(at..)?;
        if rest.starts_with(close.as_bytes()) {
            (at, depth) = (at + close.len(), depth - 1);
        } else if rest.starts_with(open.as_bytes()) {
            (at, depth) = (at + open.len(), depth + 1);
        } else {
            at += 1;
        }
    }
    Some(at)
}
