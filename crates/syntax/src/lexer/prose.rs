//! Tells a formula from prose, where the same marks can enclose either.

use super::characters::{continues_name, name_length};
use crate::token::Kind;

/// Whether text is meant as a condition, though perhaps as one that we cannot read.
pub fn is_formula(text: &str) -> bool {
    let words = || text.split(|character| !continues_name(character));
    if text.contains(['∀', '∃']) || words().any(|word| matches!(word, "forall" | "exists")) {
        return true;
    }
    let text = without_label(text.trim_start());
    let relates = text.contains(['=', '<', '>', '≤', '≥', '≠'])
        || words().any(|word| matches!(Kind::of_word(word), Some((Kind::True | Kind::False, _))));
    let lists = text.trim_end().trim_end_matches(';').contains([':', ';']);
    relates && !lists && !has_adjacent_words(text)
}

/// Whether text starts with a statement, though perhaps with one that we cannot read, such as `a[i] := 0`.
pub fn is_code(text: &str, equals_assigns: bool) -> bool {
    let Some(end) = text.find([';', ':']) else { return false };
    let (first, rest) = text.split_at(end);
    let ends_statement = rest.starts_with(';') && (equals_assigns || !is_formula(first));
    (ends_statement || rest.starts_with(":=")) && !has_adjacent_words(first)
}

/// Whether two words that are not operators have only white space between them.
fn has_adjacent_words(text: &str) -> bool {
    let is_operand = |word: &str| {
        !word.is_empty()
            && !Kind::of_word(word).is_some_and(|(kind, _)| (Kind::Not..=Kind::Mod).contains(&kind))
    };
    let mut after_operand = false;
    text.split_whitespace().any(|chunk| {
        let mut words = chunk.split(|character| !continues_name(character));
        let first = words.next().unwrap_or("");
        let adjacent = after_operand && is_operand(first);
        after_operand = is_operand(words.next_back().unwrap_or(first));
        adjacent
    })
}

/// Drops a leading `inv:` or the like.
fn without_label(text: &str) -> &str {
    let (word, rest) = text.split_at(name_length(text));
    match (Kind::of_word(word), rest.trim_start().strip_prefix(':')) {
        (Some((kind, _)), Some(formula)) if kind.annotates() => formula,
        _ => text,
    }
}
