//! Edits: formatting, and the quick fixes that allow a finding or insert an invariant.

use implint_syntax::format::{OtherDialects, Refusal, format};
use implint_syntax::{Span, Stmt, StmtId};
use implint_verify::hoare::Source;
use lsp_types::{Range, TextEdit};
use serde_json::{Value, json};

use super::diagnostics::diagnostic;
use super::document::Document;
use super::positions::Positions;
use crate::annotate::needed;
use crate::hoare::completion;
use crate::model::Finding;

/// The rules whose findings are to be mended, not allowed.
const NEVER_ALLOWED: [&str; 2] = ["syntax-error", "unused-suppression"];

pub fn formatting(document: &Document) -> Result<Vec<TextEdit>, Refusal> {
    let formatted = format(&document.text, &document.options.syntax, OtherDialects::Leave)?;
    let whole =
        Positions::new(&document.text).range(Span { start: 0, end: document.text.len() as u32 });
    Ok((formatted != document.text).then(|| TextEdit::new(whole, formatted)).into_iter().collect())
}

/// For each rule with a finding that starts on these lines, an `allow` at the end of its line.
pub fn quick_fixes(document: &Document, findings: &[Finding], range: Range) -> Vec<Value> {
    /// Each fix costs a parse, and nobody reads a longer menu.
    const MOST: usize = 20;
    let positions = Positions::new(&document.text);
    let is_offered = |finding: &&Finding| {
        let Range { start, end } = positions.region(finding.region);
        !NEVER_ALLOWED.contains(&&*finding.rule)
            && range.start.line <= end.line
            && start.line <= range.end.line
    };
    let mut offered: Vec<_> = findings.iter().filter(is_offered).collect();
    offered.sort_by_key(|finding| (finding.region.line, &finding.rule));
    let fix = |alike: &[&Finding]| {
        let (rule, line) = (&alike[0].rule, alike[0].region.line);
        let at = positions.line(line - 1).end;
        let edit =
            TextEdit::new(positions.range(Span { start: at, end: at }), allow(document, at, rule));
        json!({
            "title": format!("Allow `{rule}` on line {line}"),
            "kind": "quickfix",
            "diagnostics": Vec::from_iter(alike.iter().map(|found| diagnostic(document, &positions, found))),
            "edit": {"changes": {&document.uri: [edit]}},
        })
    };
    offered
        .chunk_by(|a, b| (a.region.line, &a.rule) == (b.region.line, &b.rule))
        .take(MOST)
        .map(fix)
        .collect()
}

/// For the first loop that starts on these lines, the edit that writes the invariant which it needs.
pub fn invariant(document: &Document, range: Range) -> Option<Value> {
    let (parsed, positions) = (document.parsed(), Positions::new(&document.text));
    let ast = parsed.errors.is_empty().then_some(&parsed.ast)?;
    let is_here = |id: &StmtId| {
        matches!(ast[*id].kind, Stmt::While { .. } | Stmt::Repeat { .. })
            && (range.start.line..=range.end.line)
                .contains(&positions.position(ast[*id].span.start).line)
    };
    let stmt = ast.stmts().filter(is_here).min_by_key(|id| ast[*id].span.start)?;
    let needed = needed::at_loop(ast, document.hints(), stmt)?;
    let addition = document.hints().additions.get_key_value(&Source::Loop(stmt));
    let (edits, _) =
        completion::written(&document.text, parsed, addition.into_iter(), &document.options)?;
    let edit = |(at, text): completion::Edit| {
        TextEdit::new(positions.range(Span { start: at.start as u32, end: at.end as u32 }), text)
    };
    Some(json!({
        "title": format!("Add the invariant `{needed}`"),
        "kind": "quickfix",
        "edit": {"changes": {&document.uri: Vec::from_iter(edits.into_iter().map(edit))}},
    }))
}

/// The comment to insert at `at`. It is in the file's own style, so that the course's tools still read it.
fn allow(document: &Document, at: u32, rule: &str) -> String {
    const STYLES: [(&str, &str); 7] = [
        ("#", ""),
        ("%", ""),
        ("--", ""),
        ("/*", " */"),
        ("(*", " *)"),
        ("{-", " -}"),
        ("{", " }"),
    ];
    let comment = |(open, close): (&str, &str)| format!(" {open} implint: allow {rule}{close}");
    let first =
        document.parsed().comments.first().map_or("", |comment| &document.text[comment.range()]);
    let own = STYLES.into_iter().find(|(open, _)| first.starts_with(open)).map(comment);
    let is_comment = |inserted: &String| {
        let (before, after) = document.text.split_at(at as usize);
        implint_syntax::parse(&[before, inserted, after].concat(), &document.options.syntax)
            .errors
            .is_empty()
    };
    own.filter(is_comment).unwrap_or_else(|| comment(("//", "")))
}
