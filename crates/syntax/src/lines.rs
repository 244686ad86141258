//! From byte offsets to lines and columns.

use super::Span;

/// The distance in bytes between two stored character counts.
const STRIDE: usize = 256;

/// The lines of a text. A line ends with LF, CRLF or CR.
#[derive(Clone, Debug)]
pub struct LineIndex<'a> {
    text: &'a str,
    starts: Vec<u32>,
    /// The number of characters before each multiple of [`STRIDE`]. Empty for ASCII text.
    characters: Vec<u32>,
}

impl<'a> LineIndex<'a> {
    pub fn new(text: &'a str) -> LineIndex<'a> {
        let bytes = text.as_bytes();
        let mut starts = Vec::with_capacity(bytes.len() / 16 + 1);
        starts.push(0);
        for (at, &byte) in bytes.iter().enumerate() {
            if byte == b'\n' || (byte == b'\r' && bytes.get(at + 1) != Some(&b'\n')) {
                starts.push(at as u32 + 1);
            }
        }
        let mut characters = Vec::new();
        if !text.is_ascii() {
            let mut total = 0;
            characters.push(total);
            for chunk in bytes.chunks(STRIDE) {
                total += count_characters(chunk);
                characters.push(total);
            }
        }
        LineIndex { text, starts, characters }
    }

    /// The line and column of a byte offset, both from 1. Columns count characters.
    pub fn position(&self, offset: u32) -> (u32, u32) {
        let offset = offset.min(self.text.len() as u32);
        let line = self.starts.partition_point(|&start| start <= offset);
        let column = self.characters_before(offset) - self.characters_before(self.starts[line - 1]);
        (line as u32, column + 1)
    }

    /// The text of a line, counted from 1, without its ending. Empty past the last line.
    pub fn line_span(&self, line: u32) -> Span {
        let length = self.text.len() as u32;
        let index = line.saturating_sub(1) as usize;
        let start = self.starts.get(index).copied().unwrap_or(length);
        let next = self.starts.get(index + 1).copied().unwrap_or(length);
        let content = self.text[start as usize..next as usize].trim_end_matches(['\n', '\r']);
        Span { start, end: start + content.len() as u32 }
    }

    /// The number of lines, with the empty one after a final line ending.
    pub fn line_count(&self) -> u32 {
        self.starts.len() as u32
    }

    fn characters_before(&self, offset: u32) -> u32 {
        let block = offset as usize / STRIDE;
        match self.characters.get(block) {
            Some(before) => {
                before + count_characters(&self.text.as_bytes()[block * STRIDE..offset as usize])
            }
            None => offset,
        }
    }
}

fn count_characters(bytes: &[u8]) -> u32 {
    bytes.iter().filter(|&&byte| byte & 0xC0 != 0x80).count() as u32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_line_ending_ends_one_line() {
        let text = "a\r\nb\rc\nd";
        let index = LineIndex::new(text);
        let lines: Vec<_> = (1..=5).map(|line| &text[index.line_span(line).range()]).collect();
        assert_eq!(lines, ["a", "b", "c", "d", ""]);
        assert_eq!(index.position(5), (3, 1));
        assert_eq!(index.position(99), (4, 2));
    }

    #[test]
    fn columns_count_characters_on_long_lines() {
        let text = format!("é\n{}", "¬x𝑦".repeat(300));
        let index = LineIndex::new(&text);
        for (column, (offset, _)) in text.char_indices().skip(2).enumerate() {
            assert_eq!(index.position(offset as u32), (2, column as u32 + 1));
        }
    }
}
