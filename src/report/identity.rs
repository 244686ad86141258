//! Recognising a finding after its lines have moved.

use implint_syntax::continues_name;
use rustc_hash::FxHashMap;

use super::digest::Digest;
use super::lines::Lines;
use super::{Checked, Finding, Region};

/// How many columns on each side of a finding's start count as its line.
const REACH: u32 = 120;
/// How many blank lines to look past for a neighbour.
const GAP: u32 = 8;

/// The line that `finding` starts on, with single spaces.
pub fn line_of(lines: &Lines, finding: &Finding) -> String {
    let Region { line, column, .. } = finding.region;
    tidy(lines.part(line, column.saturating_sub(REACH)..column.saturating_add(REACH)))
}

/// The start of what `finding` points at, which tells it from others on its line.
pub fn subject_of(lines: &Lines, finding: &Finding) -> String {
    let Region { line, column, end_line, end_column } = finding.region;
    let end = if end_line == line { end_column } else { u32::MAX };
    tidy(lines.part(line, column..end.min(column.saturating_add(REACH))))
}

/// A digest of the lines around `finding`, which tells it from its copies elsewhere in the file.
pub fn neighbours_of(lines: &Lines, finding: &Finding) -> String {
    let line = finding.region.line;
    let filled = |line| Some(tidy(lines.part(line, 1..REACH))).filter(|text| !text.is_empty());
    let above = (line.saturating_sub(GAP)..line).rev().find_map(filled);
    let below = (line.saturating_add(1)..=line.saturating_add(GAP)).find_map(filled);
    Digest::new().with(&above.unwrap_or_default()).with(&below.unwrap_or_default()).hex()
}

/// For each finding of `file`, a name that no other has, and that holds no line number.
pub fn fingerprints(path: &str, file: &Checked) -> Vec<String> {
    let lines = Lines::new(&file.text);
    let mut copies = FxHashMap::<String, usize>::default();
    let fingerprint = |finding: &Finding| {
        let digest = Digest::new().with(path).with(&finding.rule);
        let digest =
            digest.with(&line_of(&lines, finding)).with(&subject_of(&lines, finding)).hex();
        let copy = copies.entry(digest.clone()).or_default();
        *copy += 1;
        format!("{digest}:{copy}")
    };
    file.report.findings.iter().map(fingerprint).collect()
}

/// What formatting, semicolons and comments leave alone of a finding on the line `code`: the start
/// of its subject, with each statement or test of the line that holds it.
pub fn bare_forms(code: &str, subject: &str) -> Vec<(String, String)> {
    let subject = phrases(subject).into_iter().next().unwrap_or_default();
    // `%` is a remainder in some dialects and starts a comment in others, so both are tried.
    let all = [phrases(code), phrases(code.split('%').next().unwrap_or(code))].concat();
    let holders = all.into_iter().filter(|phrase| phrase.contains(&subject));
    holders.map(|phrase| (subject.clone(), phrase)).collect()
}

/// `code` without spaces and parentheses, cut wherever a line may break or a comment may start.
fn phrases(code: &str) -> Vec<String> {
    const MARKS: [&str; 10] = ["//", "/*", "*/", "(*", "*)", "--", "#", "{", "}", ";"];
    const WORDS: [&str; 12] = [
        "do", "then", "else", "begin", "end", "is", "od", "fi", "repeat", "try", "requires",
        "ensures",
    ];
    let mut cut = String::new();
    let marked = MARKS.iter().fold(code.to_owned(), |code, mark| code.replace(mark, ";"));
    for piece in marked.split_inclusive(|c| !continues_name(c)) {
        let word = piece.trim_end_matches(|c| !continues_name(c));
        let is_break = WORDS.iter().any(|keyword| keyword.eq_ignore_ascii_case(word));
        cut.extend([if is_break { ";" } else { word }, &piece[word.len()..]]);
    }
    cut.retain(|c| !c.is_whitespace() && !matches!(c, '(' | ')'));
    cut.split(';').filter(|phrase| !phrase.is_empty()).map(str::to_owned).collect()
}

fn tidy(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}
