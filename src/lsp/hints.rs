//! What the analysis knows, shown in place: on hover, and beside each loop.

use implint_syntax::{Span, continues_name};
use lsp_types::{
    Hover, HoverContents, InlayHint, InlayHintLabel, MarkupContent, MarkupKind, Position, Range,
};

use super::document::Document;
use super::positions::Positions;

/// The value of the variable under the cursor, and the invariant before its statement.
pub fn hover(document: &Document, position: Position) -> Option<Hover> {
    let (parsed, positions) = (document.parsed(), Positions::new(&document.text));
    let word = word_at(&document.text, positions.offset(position))?;
    if parsed.comments.iter().any(|comment| comment.contains(word)) {
        return None;
    }
    let points = &document.annotation()?.points;
    let point = points
        .iter()
        .filter(|point| point.span.contains(word))
        .min_by_key(|point| point.span.range().len())?;
    let place =
        if point.is_loop { "Before each round of this loop" } else { "Before this statement" };
    let value = if point.invariant == "false" {
        "No run gets here.".to_owned()
    } else {
        let spelling = &document.text[word.range()];
        let known = point.values.iter().find(|(name, _)| &parsed.ast.names[*name] == spelling);
        let value = known.map_or(String::new(), |(_, value)| format!("{spelling}: {value}\n"));
        format!("{place}:\n\n```\n{value}invariant: {}\n```", point.invariant)
    };
    let contents = HoverContents::Markup(MarkupContent { kind: MarkupKind::Markdown, value });
    Some(Hover { contents, range: Some(positions.range(word)) })
}

/// The invariant of each loop that starts on these lines, at the end of its first line.
pub fn inlay_hints(document: &Document, range: Range) -> Vec<InlayHint> {
    let positions = Positions::new(&document.text);
    let points = document.annotation().into_iter().flat_map(|annotation| &annotation.points);
    let loops = points.filter(|point| point.is_loop && point.invariant != "true");
    let hints = loops.filter_map(|point| {
        let line = positions.position(point.span.start).line;
        (range.start.line..=range.end.line).contains(&line).then(|| InlayHint {
            position: positions.position(positions.line(line).end),
            label: InlayHintLabel::String(format!("invariant: {}", point.invariant)),
            kind: None,
            text_edits: None,
            tooltip: None,
            padding_left: Some(true),
            padding_right: None,
            data: None,
        })
    });
    hints.collect()
}

/// The name or keyword that holds this offset or ends at it.
fn word_at(text: &str, offset: u32) -> Option<Span> {
    let (before, after) = text.split_at_checked(offset as usize)?;
    let start = before.trim_end_matches(continues_name).len() as u32;
    let end = (text.len() - after.trim_start_matches(continues_name).len()) as u32;
    (start < end).then_some(Span { start, end })
}
