//! What the analysis knows, shown in place: on hover, and beside each loop.

use implint_syntax::FunId;
use lsp_types::{
    Hover, HoverContents, InlayHint, InlayHintLabel, MarkupContent, MarkupKind, Position, Range,
};

use super::document::Document;
use super::positions::Positions;
use super::symbols::{Symbol, word_at};
use crate::annotate::needed;
use crate::annotate::running_time::Count;

/// The header and contract of a function, or the value of the variable under the cursor, and the invariant before its statement.
pub fn hover(document: &Document, position: Position) -> Option<Hover> {
    let (parsed, positions) = (document.parsed(), Positions::new(&document.text));
    let word = word_at(&document.text, positions.offset(position))?;
    if parsed.comments.iter().any(|comment| comment.contains(word)) {
        return None;
    }
    let shown = |value| {
        let contents = HoverContents::Markup(MarkupContent { kind: MarkupKind::Markdown, value });
        Some(Hover { contents, range: Some(positions.range(word)) })
    };
    let symbol = (!parsed.ast.functions.is_empty()).then(|| Symbol::at(document, word.start));
    if let Some(function) = symbol.flatten().and_then(|symbol| symbol.function) {
        return shown(header(document, function));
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
        let needed =
            point.is_loop.then(|| needed::at_loop(&parsed.ast, document.hints(), point.stmt));
        let needed =
            needed.flatten().map(|it| format!("\na proof needs: {it}")).unwrap_or_default();
        let bound = point.is_loop.then(|| document.bounds().rounds.get(&point.stmt)).flatten();
        let rounds = bound.map(|it| format!("\nrounds: {}", Count::of(&parsed.ast, it)));
        let rounds = rounds.unwrap_or_default();
        format!("{place}:\n\n```\n{value}invariant: {}{needed}{rounds}\n```", point.invariant)
    };
    shown(value)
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

/// The function's text up to its body, as its author wrote it; of a `def`, all of it.
fn header(document: &Document, function: FunId) -> String {
    let ast = &document.written().ast;
    let function = &ast[function];
    let clauses = function.requires.iter().chain(&function.ensures).map(|clause| clause.span);
    let parameters = function.parameters.iter().map(|parameter| parameter.name.span);
    let last =
        clauses.chain(parameters).map(|span| span.end).fold(function.name.span.end, u32::max);
    // The rest of that line may hold a bracket or a result's name.
    let rest = document.text[last as usize..].split(['\n', '\r']).next().unwrap_or_default();
    let body = Some(ast[function.body].span.start).filter(|start| *start >= last);
    let end = (last + rest.len() as u32).min(body.unwrap_or(function.span.end));
    let end = if function.is_definition { function.span.end } else { end };
    let text = document.text[function.span.start as usize..end as usize].trim_end();
    let text = text.strip_suffix(" is").or(text.strip_suffix('{')).unwrap_or(text).trim_end();
    let fence = "`".repeat(text.matches('`').count().max(2) + 1);
    format!("{fence}imp\n{text}\n{fence}")
}
