//! The output, with the source's comments and blank lines between its lines.

use crate::{LineIndex, Span};

const WIDTH: usize = 100;
const INDENT: &str = "  ";
/// Deeper levels get no more indentation, so that the output stays in proportion to the input.
const DEEPEST: usize = 40;
/// What starts a suppression, which covers the line that it ends.
const DIRECTIVE: &str = "implint:";

pub struct Writer<'a> {
    source: &'a str,
    /// The comments that are not written yet.
    comments: &'a [Span],
    /// The source lines that end with a suppression. What they hold stays on one line.
    pinned: Vec<Span>,
    line_ending: &'static str,
    out: String,
    line_start: usize,
    depth: usize,
    /// The source offset of the latest line.
    reached: u32,
    after_opener: bool,
    after_comment: bool,
}

impl<'a> Writer<'a> {
    pub fn new(source: &'a str, comments: &'a [Span]) -> Writer<'a> {
        let lines = LineIndex::new(source);
        let pins = comments
            .iter()
            .filter(|&&c| source[c.range()].contains(DIRECTIVE) && trails(source, c));
        let pinned = pins.map(|comment| lines.line_span(lines.position(comment.start).0)).collect();
        let uses_crlf = source[lines.line_span(1).end as usize..].starts_with("\r\n");
        Writer {
            source,
            comments,
            pinned,
            line_ending: if uses_crlf { "\r\n" } else { "\n" },
            out: String::with_capacity(source.len()),
            line_start: 0,
            depth: 0,
            reached: 0,
            after_opener: false,
            after_comment: false,
        }
    }

    pub fn write(&mut self, text: &str) {
        self.out.push_str(text);
    }

    /// Writes an opener, and indents the lines after it.
    pub fn open(&mut self, opener: &str) {
        self.write(opener);
        self.depth += 1;
        self.after_opener = true;
    }

    /// Writes a closer that stands at the offset `at` in the source.
    pub fn close(&mut self, closer: &str, at: u32) {
        self.comments_before(at);
        self.depth -= 1;
        if !self.stays_on_line(at) {
            self.break_line(false);
        } else if closer != ")" {
            self.write(" ");
        }
        self.reached = self.reached.max(at);
        self.write(closer);
    }

    /// Starts the line for what stands at the offset `at` in the source.
    pub fn start_line(&mut self, at: u32) {
        self.comments_before(at);
        if !self.stays_on_line(at) {
            self.break_line(self.follows_blank_line(at));
        } else if !self.out.ends_with('(') {
            self.write(" ");
        }
        (self.reached, self.after_opener) = (self.reached.max(at), false);
    }

    /// Whether `line` can stand for `span` on the current line: it is short, and loses no comment's place.
    pub fn fits(&self, line: &str, span: Span) -> bool {
        let has_comment = self.comments.first().is_some_and(|comment| comment.start < span.end);
        let width = self.out[self.line_start..].chars().chain(line.chars()).take(WIDTH).count();
        !has_comment && width < WIDTH
    }

    /// The offset of the first character from `at` on that is no space, `;` or comment.
    pub fn code_after(&self, mut at: u32) -> u32 {
        let mut comments =
            self.comments[self.comments.partition_point(|comment| comment.start < at)..].iter();
        loop {
            let rest = self.source[at as usize..]
                .trim_start_matches(|c: char| c.is_whitespace() || c == ';');
            at = (self.source.len() - rest.len()) as u32;
            match comments.next() {
                Some(comment) if comment.start == at => at = comment.end,
                _ => return at,
            }
        }
    }

    pub fn finish(mut self) -> String {
        self.comments_before(u32::MAX);
        if !self.out.is_empty() {
            self.write(self.line_ending);
        }
        self.out
    }

    fn comments_before(&mut self, at: u32) {
        while let Some((&comment, rest)) =
            self.comments.split_first().filter(|(first, _)| first.start < at)
        {
            self.comments = rest;
            let text = &self.source[comment.range()];
            let may_trail =
                !self.out.is_empty() && (!self.after_comment || text.contains(DIRECTIVE));
            for (index, line) in canonical_lines(text).iter().enumerate() {
                if index == 0 && may_trail && trails(self.source, comment) {
                    self.write(" ");
                } else {
                    self.break_line(index == 0 && self.follows_blank_line(comment.start));
                }
                self.write(line);
                self.after_comment = true;
            }
        }
    }

    fn break_line(&mut self, leaves_blank: bool) {
        if !self.out.is_empty() {
            let count = if leaves_blank && !self.after_opener { 2 } else { 1 };
            self.out.extend(std::iter::repeat_n(self.line_ending, count));
        }
        self.line_start = self.out.len();
        self.out.extend(std::iter::repeat_n(INDENT, self.depth.min(DEEPEST)));
        (self.after_opener, self.after_comment) = (false, false);
    }

    fn stays_on_line(&self, at: u32) -> bool {
        let line = self.pinned.get(self.pinned.partition_point(|line| line.end <= at));
        let has_begun = |line: &Span| line.start <= self.reached.min(at) && self.reached < line.end;
        line.is_some_and(has_begun) && !self.out.is_empty() && !self.after_comment
    }

    fn follows_blank_line(&self, at: u32) -> bool {
        let Some(gap) = self.source.get(self.reached as usize..at as usize) else { return false };
        let margin = &gap[gap.trim_end_matches(|c: char| c.is_whitespace() || c == '(').len()..];
        margin
            .split('(')
            .any(|space| space.matches('\n').count().max(space.matches('\r').count()) > 1)
    }
}

/// Whether something comes before a comment on its line.
fn trails(source: &str, comment: Span) -> bool {
    let mut before = source[..comment.start as usize].chars().rev();
    before
        .find(|&c| !c.is_whitespace() || matches!(c, '\n' | '\r'))
        .is_some_and(|c| !c.is_whitespace())
}

/// A comment in any style, as `//` comments.
fn canonical_lines(comment: &str) -> Vec<String> {
    if comment.starts_with("//") {
        return vec![comment.trim_end().to_owned()];
    }
    let styles =
        [("/*", "*/"), ("(*", "*)"), ("{-", "-}"), ("{", "}"), ("--", ""), ("#", ""), ("%", "")];
    let inside =
        styles.iter().find_map(|(open, close)| comment.strip_prefix(open)?.strip_suffix(close));
    let inside = inside.unwrap_or(comment).trim().replace("\r\n", "\n");
    inside
        .split(['\n', '\r'])
        .map(|line| format!("// {}", line.trim()).trim_end().to_owned())
        .collect()
}
