//! Tells a formula from prose, where the same marks can enclose either.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::characters::{continues_name, name_length, nested_length, run};
use crate::Builtin;
use crate::token::Kind;

/// Whether text is meant as a condition, though perhaps as one that we cannot read.
pub fn is_formula(text: &str) -> bool {
    let words = || text.split(|character| !continues_name(character));
    if text.contains(['∀', '∃']) || words().any(|word| matches!(word, "forall" | "exists")) {
        return true;
    }
    let names_sum = text.contains(['Σ', '∑']) || words().any(|word| word == "sum");
    let has_sum = names_sum && text.contains("..") && text.contains(':');
    let has_conditional = text.contains("(if ") && words().any(|word| word == "else");
    if (has_sum || has_conditional)
        && text.contains(['=', '<', '>', '≤', '≥', '≠'])
        && !text.contains(":=")
    {
        return true;
    }
    let text = without_label(text.trim_start());
    let relates = text.contains(['=', '<', '>', '≤', '≥', '≠'])
        || words().any(|word| matches!(Kind::of_word(word), Some((Kind::True | Kind::False, _))));
    let lists = text.trim_end().trim_end_matches(';').contains([':', ';']);
    relates && !lists && !has_adjacent_words(text)
}

/// Whether text that is no formula is one slip from being one. `names` are those of the program.
pub fn resembles_formula(text: &str, names: &FxHashSet<&str>) -> bool {
    let is_known = |word: &str| {
        let is_operator =
            Kind::of_word(word).is_some_and(|(kind, _)| kind <= Kind::False || kind.annotates());
        word.chars().nth(1).is_none()
            || word.starts_with(|c: char| c.is_ascii_digit())
            || is_operator
            || names.contains(word)
            || word == "old"
            || Builtin::ALL.iter().any(|builtin| builtin.name() == word)
    };
    let words: Vec<&str> = text
        .split(|character| !continues_name(character))
        .filter(|word| !word.is_empty())
        .collect();
    let is_one_slip = words.iter().filter(|word| !is_known(word)).count() <= 1;
    let Some(relation) = text.find(['=', '<', '>', '≤', '≥', '≠']) else {
        let letters = |word: &str| BTreeSet::from_iter(word.chars());
        let is_truth = |truth: &str| {
            text.trim().len() == truth.len() && letters(text.trim()) == letters(truth)
        };
        let applies =
            text.trim_start().starts_with(char::is_lowercase) && text.contains(['(', '|']);
        return is_truth("true")
            || is_truth("false")
            || (applies && is_one_slip && !text.contains(" (") && !has_adjacent_words(text));
    };
    let opens_as_prose =
        has_adjacent_words(&text[..relation]) && !words.first().is_some_and(|word| is_known(word));
    let is_labelled = text[..relation].contains(':');
    !opens_as_prose && !is_labelled && is_one_slip
}

/// Whether a comment is a clause of ACSL or JML, such as `//@ ensures x > 0;`.
pub fn is_clause(comment: &str) -> bool {
    let inside = comment.strip_prefix("//@").or_else(|| comment.strip_prefix("/*@"));
    let words = ["requires", "ensures", "assert", "loop invariant", "loop_invariant"];
    inside.is_some_and(|it| words.iter().any(|word| it.trim_start().starts_with(word)))
}

/// The keyword that a comment such as `#psot x > 0` misses by one slip.
pub fn misspelled_keyword(comment: &str) -> Option<&'static str> {
    let inside = comment.strip_prefix('#')?;
    let (word, formula) = inside.split_at(name_length(inside));
    let formula = formula.strip_prefix(' ')?.trim_start();
    let starts_operand = formula.starts_with(|first| continues_name(first) || first == '(');
    (Kind::of_word(word).is_none() && starts_operand && is_formula(formula)).then_some(())?;
    let keywords =
        ["pre", "post", "inv", "precondition", "postcondition", "invariant", "requires", "ensures"];
    keywords.into_iter().find(|keyword| strsim::osa_distance(word, keyword) == 1)
}

/// Whether text starts with a statement, though perhaps with one that we cannot read, such as `a[i] := 0`.
pub fn is_code(text: &str, equals_assigns: bool) -> bool {
    let Some(end) = text.find([';', ':']) else { return false };
    let (first, rest) = text.split_at(end);
    let ends_statement = rest.starts_with(';') && (equals_assigns || !is_formula(first));
    (ends_statement || rest.starts_with(":=")) && !has_adjacent_words(first)
}

/// Tells the array in `v := {1, n}` from the comment in `x := {start at} 1`.
pub fn opens_array(text: &str) -> bool {
    let inside = &text[1..1 + run(&text[1..], |character| !matches!(character, '{' | '}'))];
    if !text[1 + inside.len()..].starts_with('}') || inside.ends_with('-') {
        return false;
    }
    let after = text[nested_length(text, "{", "}").unwrap_or(0)..].trim_start_matches([' ', '\t']);
    let word = &after[..name_length(after)];
    let has_operand = after.starts_with(['(', '-', '?'])
        || (!word.is_empty() && Kind::of_word(word).is_none() && word != "catch");
    !has_operand && (inside.contains("if ") || inside.contains("..") || !has_adjacent_words(inside))
}

/// Whether the text after a `Σ` binds a variable, so that it is no name.
pub fn opens_sum(after: &str) -> bool {
    let binder = after.trim_start_matches(' ');
    let range = binder[name_length(binder)..].trim_start_matches(' ');
    let is_apart = binder.len() < after.len() && name_length(binder) > 0;
    name_length(binder) > 0
        && (range.starts_with("in ")
            || range.starts_with('∈')
            || (is_apart && range.starts_with('=')))
}

/// Whether two words that are not operators have only white space between them.
pub fn has_adjacent_words(text: &str) -> bool {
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
