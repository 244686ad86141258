//! A finding with the source that it points at, as a compiler shows it.

use std::ops::RangeInclusive;

use annotate_snippets::{AnnotationKind, Element, Level, Origin, Renderer, Snippet};

use super::lines::Lines;
use super::{Colour, Finding, Region, terminal_safe};
use crate::escape::is_invisible;
use crate::model::Severity;

/// Places further apart than this get an excerpt each, so that a finding's cost is bounded.
const MOST_LINES: u32 = 60;
/// A line with more bytes than this is shown in part.
const LONGEST_LINE: usize = 400;
/// The columns shown of such a line, before a place's start and from there on.
const WINDOW: (u32, u32) = (30, 80);

struct Mark<'a> {
    kind: AnnotationKind,
    region: Region,
    label: Option<&'a str>,
}

pub fn render(
    path: &str,
    lines: &Lines,
    finding: &Finding,
    help: Option<String>,
    colour: Colour,
) -> String {
    let path = terminal_safe(path);
    let Region { line, column, .. } = finding.region;
    let mut marks =
        vec![Mark { kind: AnnotationKind::Primary, region: finding.region, label: None }];
    marks.extend(finding.related.iter().map(|related| Mark {
        kind: AnnotationKind::Context,
        region: related.region,
        label: Some(&related.message),
    }));
    marks.retain(|mark| lines.has(mark.region.line) && lines.has(mark.region.end_line));

    let mut elements: Vec<Element> = Vec::new();
    if let Some(span) = shared_lines(lines, &marks, finding.region) {
        elements.push(whole_lines(lines, span, &marks).path(path.clone()).into());
    } else {
        let origin = Origin::path(path.clone()).line(line as usize).char_column(column as usize);
        elements.push(origin.into());
        elements.extend(marks.iter().map(|mark| window(lines, mark).into()));
    }
    elements.extend(help.map(|help| Level::HELP.message(help).into()));

    let level = match finding.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Note => Level::NOTE,
    };
    let title = level.primary_title(terminal_safe(&finding.message));
    let renderer = if colour == Colour::On { Renderer::styled() } else { Renderer::plain() };
    renderer.render(&[title.id(terminal_safe(&finding.rule)).elements(elements)]) + "\n\n"
}

/// The lines that hold all of `marks`, if they make one small excerpt.
fn shared_lines(lines: &Lines, marks: &[Mark], primary: Region) -> Option<RangeInclusive<u32>> {
    let ends = || marks.iter().flat_map(|mark| [mark.region.line, mark.region.end_line]);
    let (first, last) = (ends().min()?, ends().max()?);
    let is_small = last - first < MOST_LINES
        && (first..=last).all(|line| lines.line(line).len() <= LONGEST_LINE);
    (is_small && marks[0].region == primary).then_some(first..=last)
}

type Excerpt<'a> = Snippet<'a, annotate_snippets::Annotation<'a>>;

fn whole_lines<'a>(lines: &Lines, span: RangeInclusive<u32>, marks: &[Mark<'a>]) -> Excerpt<'a> {
    let first = *span.start();
    let shown: Vec<String> = span.map(|line| visible(lines.line(line)) + "\n").collect();
    let offset = |line: u32, column: u32| {
        let (before, rest) = shown.split_at((line - first) as usize);
        let text = rest[0].trim_end_matches('\n');
        before.iter().map(String::len).sum::<usize>() + byte_at(text, column.saturating_sub(1))
    };
    let annotations = marks.iter().map(|mark| {
        let Region { line, column, end_line, end_column } = mark.region;
        let start = offset(line, column);
        let span = mark.kind.span(start..offset(end_line, end_column).max(start));
        span.label(mark.label.map(terminal_safe))
    });
    Snippet::source(shown.concat()).line_start(first as usize).annotations(annotations)
}

/// The start of `mark`, with a little of its line on each side.
fn window<'a>(lines: &Lines, mark: &Mark<'a>) -> Excerpt<'a> {
    let Region { line, column, end_line, end_column } = mark.region;
    let (from, to) = (column.saturating_sub(WINDOW.0).max(1), column.saturating_add(WINDOW.1));
    let dots = |is_cut| if is_cut { "..." } else { "" };
    let before = dots(from > 1).to_owned() + &visible(lines.part(line, from..column));
    let rest = visible(lines.part(line, column..to));
    let length = if end_line == line { end_column.saturating_sub(column) } else { WINDOW.1 };
    let span = mark.kind.span(before.len()..before.len() + byte_at(&rest, length));
    let after = dots(!lines.part(line, to..u32::MAX).is_empty());
    Snippet::source(format!("{before}{rest}{after}\n"))
        .line_start(line as usize)
        .annotation(span.label(mark.label.map(terminal_safe)))
}

/// `text` with a stand-in for each character that a terminal would act on, so that columns stay.
fn visible(text: &str) -> String {
    text.chars().map(|c| if c != '\t' && is_invisible(c) { '\u{fffd}' } else { c }).collect()
}

fn byte_at(text: &str, characters: u32) -> usize {
    text.char_indices().nth(characters as usize).map_or(text.len(), |(offset, _)| offset)
}
