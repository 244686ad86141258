//! Edits: formatting, and the quick fix that allows a finding.

use std::collections::HashMap;

use implint_syntax::Span;
use implint_syntax::format::{OtherDialects, Refusal, format};
use lsp_types::{CodeAction, CodeActionKind, Range, TextEdit, WorkspaceEdit};

use super::diagnostics::diagnostic;
use super::document::Document;
use super::positions::Positions;

/// The rules whose findings are to be mended, not allowed.
const NEVER_ALLOWED: [&str; 2] = ["syntax-error", "unused-suppression"];

pub fn formatting(document: &Document) -> Result<Vec<TextEdit>, Refusal> {
    let formatted = format(&document.text, &document.options.syntax, OtherDialects::Leave)?;
    let whole =
        Positions::new(&document.text).range(Span { start: 0, end: document.text.len() as u32 });
    Ok((formatted != document.text).then(|| TextEdit::new(whole, formatted)).into_iter().collect())
}

/// For each rule with a finding that starts on these lines, an `allow` at the end of its line.
pub fn quick_fixes(document: &Document, range: Range) -> Vec<CodeAction> {
    /// Each fix costs a parse, and nobody reads a longer menu.
    const MOST: usize = 20;
    let positions = Positions::new(&document.text);
    let mut actions: Vec<CodeAction> = Vec::new();
    for finding in
        document.findings().iter().filter(|finding| !NEVER_ALLOWED.contains(&finding.rule.as_str()))
    {
        let diagnostic = diagnostic(document, &positions, finding);
        let Range { start, end } = diagnostic.range;
        let title = format!("Allow `{}` on line {}", finding.rule, finding.region.line);
        if end.line < range.start.line || range.end.line < start.line {
            continue;
        }
        if let Some(same) = actions.iter_mut().find(|action| action.title == title) {
            same.diagnostics.get_or_insert_default().push(diagnostic);
        } else if actions.len() < MOST {
            let at = positions.line(start.line).end;
            let edit = TextEdit::new(
                positions.range(Span { start: at, end: at }),
                allow(document, at, &finding.rule),
            );
            actions.push(CodeAction {
                title,
                kind: Some(CodeActionKind::QUICKFIX),
                diagnostics: Some(vec![diagnostic]),
                edit: Some(WorkspaceEdit::new(HashMap::from([(document.uri.clone(), vec![edit])]))),
                ..CodeAction::default()
            });
        }
    }
    actions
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
