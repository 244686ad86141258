//! The user's own lines, with notes set between their statements.

use std::fmt::Write;

use anstyle::{AnsiColor, Style};
use implint_syntax::{LineIndex, Span};
use unicode_width::UnicodeWidthStr;

use super::Annotation;
use crate::escape::{Colour, terminal_safe};

/// The width past which a note goes on in the next line.
const WIDTH: usize = 96;

/// The deepest that statements on one line are indented, in levels.
const MAX_DEPTH: usize = 16;

/// Something to say before a statement.
pub struct Note {
    pub span: Span,
    /// What stands in braces.
    pub text: String,
    /// What follows as a comment.
    pub remark: Option<String>,
}

impl Annotation {
    /// The program `text` with its invariants.
    pub fn listing(&self, text: &str, colour: Colour) -> String {
        let notes = self.points.iter().map(|point| {
            let remark = point.is_loop.then(|| match &point.ranking {
                Some(ranking) => format!("loop invariant; ranking function: {ranking}"),
                None => "loop invariant".to_owned(),
            });
            let needed = point.needed.as_ref().map(|it| format!("; a proof needs: {it}"));
            let rounds = point.rounds.as_ref().map(|it| format!("; rounds: {it}"));
            let remark =
                remark.map(|it| it + &rounds.unwrap_or_default() + &needed.unwrap_or_default());
            Note { span: point.span, text: point.invariant.clone(), remark }
        });
        let total = self.running_time.as_ref().map(|it| format!("\nSteps: {it}\n"));
        listing(text, notes, Some(&self.exit.invariant), colour) + &total.unwrap_or_default()
    }
}

/// `text` with `notes`, which are in source order, and `last` after it. A line that holds several
/// statements with notes is broken before each.
pub fn listing(
    text: &str,
    notes: impl Iterator<Item = Note>,
    last: Option<&str>,
    colour: Colour,
) -> String {
    let index = LineIndex::new(text);
    let count =
        if text.trim().is_empty() { 0 } else { index.position(text.trim_end().len() as u32).0 };
    let mut page = Page { text: String::new(), gutter: count.to_string().len(), colour };
    let mut notes = notes.peekable();
    for number in 1..=count {
        let line = index.line_span(number);
        let content = &text[line.range()];
        let margin = &content[..content.len() - content.trim_start().len()];
        let level = |depth: usize| margin.to_owned() + &"  ".repeat(depth.min(MAX_DEPTH));
        let mut label = Some(number);
        let (mut start, mut indent) = (line.start as usize + margin.len(), margin.to_owned());
        // The ends of the statements that start on this line and hold the current place.
        let mut open: Vec<u32> = Vec::new();
        while let Some(note) = notes.next_if(|note| note.span.start < line.end) {
            let at = (note.span.start as usize).max(start);
            let ended =
                open.last().map(|&end| end as usize).filter(|end| (start..at).contains(end));
            if at > start && open.is_empty() {
                open.push(line.end);
            }
            while open.pop_if(|end| *end <= note.span.start).is_some() {}
            if let Some(word) = ended.and_then(|end| Some(end + text[end..at].find("else")?)) {
                page.source(label.take(), &indent, text[start..word].trim_end());
                (start, indent) = (word, level(open.len().saturating_sub(1)));
            }
            if at > start {
                page.source(label.take(), &indent, text[start..at].trim_end());
            }
            (start, indent) = (at, level(open.len()));
            open.push(note.span.end);
            page.note(&indent, &note.text, note.remark.as_deref());
        }
        // A line that was broken before its `then` branch is broken before its `else` too.
        let ended = open.pop().map(|end| end as usize).filter(|_| !open.is_empty());
        let rest = ended.and_then(|end| text.get(end..line.end as usize)).map(str::trim_start);
        if let Some(rest) = rest.filter(|rest| rest.starts_with("else")) {
            let word = line.end as usize - rest.len();
            page.source(label.take(), &indent, text[start..word].trim_end());
            (start, indent) = (word, level(open.len() - 1));
        }
        page.source(label, &indent, text[start..line.end as usize].trim_end());
    }
    last.inspect(|last| page.note("", last, None));
    page.text
}

struct Page {
    text: String,
    /// The digits of the last line's number.
    gutter: usize,
    colour: Colour,
}

impl Page {
    fn source(&mut self, number: Option<u32>, indent: &str, content: &str) {
        self.line(number, indent, Style::new(), content);
        self.text.push('\n');
    }

    fn note(&mut self, indent: &str, text: &str, remark: Option<&str>) {
        let style = Style::new().fg_color(Some(AnsiColor::Cyan.into()));
        let mut row = "{".to_owned();
        for (index, piece) in pieces(text).enumerate() {
            if index > 0 && indent.len() + row.width() + piece.width() > WIDTH {
                self.line(None, indent, style, &row);
                self.text.push('\n');
                row = " ".to_owned();
            }
            row.extend([" ", piece]);
        }
        self.line(None, indent, style, &(row + " }"));
        if let Some(remark) = remark {
            let style = self.colour.style(Style::new().dimmed());
            let _ = write!(self.text, "  {style}// {}{style:#}", terminal_safe(remark));
        }
        self.text.push('\n');
    }

    fn line(&mut self, number: Option<u32>, indent: &str, style: Style, content: &str) {
        let (dim, style) = (self.colour.style(Style::new().dimmed()), self.colour.style(style));
        let number = number.map(|number| number.to_string()).unwrap_or_default();
        let _ = write!(self.text, "{dim}{number:>width$} |{dim:#}", width = self.gutter);
        if !content.is_empty() {
            let (indent, content) = (terminal_safe(indent), terminal_safe(content));
            let _ = write!(self.text, " {indent}{style}{content}{style:#}");
        }
    }
}

/// The parts of a note between which a line may break: before a connective, or after a comma.
fn pieces(text: &str) -> impl Iterator<Item = &str> {
    let is_break = |&at: &usize| {
        text[..at].ends_with([',', ';'])
            || [" and ", " or "].iter().any(|word| text[at..].starts_with(word))
    };
    let mut start = 0;
    let ends = text.match_indices(' ').map(|(at, _)| at).filter(is_break).chain([text.len()]);
    ends.map(move |end| &text[std::mem::replace(&mut start, end + 1)..end])
}

/// Rows of cells in aligned columns. The first row is the heading.
pub fn table(rows: &[Vec<String>], colour: Colour) -> String {
    let rows: Vec<Vec<_>> =
        rows.iter().map(|row| row.iter().map(|c| terminal_safe(c)).collect()).collect();
    let width =
        |column: usize| rows.iter().filter_map(|row| row.get(column)).map(|c| c.width()).max();
    let widths: Vec<usize> = (0..).map_while(width).collect();
    let mut text = String::new();
    for (index, row) in rows.iter().enumerate() {
        let mut line = String::new();
        for (cell, width) in row.iter().zip(&widths) {
            line.extend(["  ", cell, &" ".repeat(width - cell.width())]);
        }
        let style = colour.style(if index == 0 { Style::new().bold() } else { Style::new() });
        let _ = writeln!(text, "{style}{}{style:#}", line.trim_end());
    }
    text
}
