//! The protocol's positions, which count UTF-16 code units from 0.

use implint_syntax::{LineIndex, Span};
use lsp_types::{Position, Range};

use crate::model::Region;

pub struct Positions<'a> {
    text: &'a str,
    lines: LineIndex<'a>,
    /// The line and column, from 1, of each character that takes two code units.
    wide: Vec<(u32, u32)>,
}

impl<'a> Positions<'a> {
    pub fn new(text: &'a str) -> Positions<'a> {
        let lines = LineIndex::new(text);
        let wide = text.char_indices().filter(|(_, character)| character.len_utf16() == 2);
        Positions { text, wide: wide.map(|(at, _)| lines.position(at as u32)).collect(), lines }
    }

    pub fn position(&self, offset: u32) -> Position {
        self.convert(self.lines.position(offset))
    }

    pub fn range(&self, span: Span) -> Range {
        Range::new(self.position(span.start), self.position(span.end))
    }

    pub fn region(&self, region: Region) -> Range {
        Range::new(
            self.convert((region.line, region.column)),
            self.convert((region.end_line, region.end_column)),
        )
    }

    /// The byte offset of a position. One past the end of its line or of the text means that end.
    pub fn offset(&self, position: Position) -> u32 {
        let line = self.line(position.line);
        let mut units = 0;
        let mut characters = self.text[line.range()].char_indices();
        let found = characters.find(|(_, character)| {
            units += character.len_utf16() as u32;
            units > position.character
        });
        found.map_or(line.end, |(at, _)| line.start + at as u32)
    }

    /// A line, counted from 0, without its ending.
    pub fn line(&self, line: u32) -> Span {
        self.lines.line_span(line.saturating_add(1))
    }

    fn convert(&self, (line, column): (u32, u32)) -> Position {
        let wide_before =
            |column| self.wide.partition_point(|&place| place < (line, column)) as u32;
        Position::new(line - 1, column - 1 + wide_before(column) - wide_before(1))
    }
}
