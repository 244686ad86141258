//! From lines and columns back to source text, at a cost that does not grow with the file or the line.

use std::ops::Range;

use implint_syntax::LineIndex;

pub struct Lines<'a> {
    text: &'a str,
    index: LineIndex<'a>,
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a str) -> Lines<'a> {
        Lines { text, index: LineIndex::new(text) }
    }

    /// Whether the text has this line. A report that was read from a file can name any.
    pub fn has(&self, line: u32) -> bool {
        !self.text.is_empty() && (1..=self.index.line_count()).contains(&line)
    }

    /// The number of lines, without an empty one after the last line ending.
    pub fn count(&self) -> u32 {
        let all = self.index.line_count();
        all - u32::from(self.line(all).is_empty())
    }

    /// The whole of `line`, without its ending.
    pub fn line(&self, line: u32) -> &'a str {
        &self.text[self.range(line)]
    }

    /// As much of `columns` as `line` has.
    pub fn part(&self, line: u32, columns: Range<u32>) -> &'a str {
        let start = self.offset(line, columns.start);
        &self.text[start..self.offset(line, columns.end).max(start)]
    }

    fn range(&self, line: u32) -> Range<usize> {
        if self.has(line) { self.index.line_span(line).range() } else { 0..0 }
    }

    fn offset(&self, line: u32, column: u32) -> usize {
        let Range { start: mut low, end: mut high } = self.range(line);
        while low < high {
            let mut middle = low + (high - low) / 2;
            while !self.text.is_char_boundary(middle) {
                middle -= 1;
            }
            if self.index.position(middle as u32).1 >= column {
                high = middle;
            } else {
                low = middle + self.text[middle..].chars().next().map_or(1, char::len_utf8);
            }
        }
        low
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_characters_and_stop_at_the_end_of_the_line() {
        let lines = Lines::new("skip\r\né ≤ 𝑥 + 1\nskip");
        assert_eq!([lines.part(2, 3..6), lines.part(2, 7..99)], ["≤ 𝑥", "+ 1"]);
        assert_eq!([lines.line(1), lines.line(0), lines.part(9, 1..5)], ["skip", "", ""]);
    }
}
