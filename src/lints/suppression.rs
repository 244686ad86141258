//! The comments `implint: allow RULE, ...` and `implint: allow-file RULE, ...`.

use std::cell::OnceCell;
use std::cmp::Reverse;

use implint_syntax::{Origin, Span, Stmt};

use super::{Context, Rule};
use crate::wording::suggestion;

const MARKER: &str = "implint:";
const DIRECTIVES: [&str; 2] = ["allow", "allow-file"];

/// One rule name in a comment.
pub struct Allow {
    /// Where the name stands.
    pub span: Span,
    /// The rule, or what is wrong with the comment.
    pub rule: Result<&'static Rule, String>,
    /// It hides the findings that start here, the end included.
    pub covers: Span,
}

/// Every `allow` of the file.
pub fn allows(context: &Context) -> Vec<Allow> {
    let statements = OnceCell::new();
    let mut all = Vec::new();
    for (index, comment) in context.parsed.comments.iter().enumerate() {
        let text = &context.text[comment.range()];
        for (at, _) in text.match_indices(MARKER) {
            let rest = &text[at + MARKER.len()..];
            let mut words = Words { rest, end: comment.end };
            let Some((directive, span)) = words.next() else { continue };
            let covers = match directive {
                "allow-file" => Span { start: 0, end: u32::MAX },
                "allow" if stands_alone(context, index) => {
                    let statements = statements.get_or_init(|| statement_spans(context));
                    next_statement(statements, *comment)
                }
                "allow" => own_lines(context, *comment),
                // Anything else is prose, unless it comes close.
                _ => {
                    let hint = suggestion(directive, &DIRECTIVES);
                    if hint.ends_with('?') || words.next().is_some_and(is_rule) {
                        let rule = Err(format!("unknown directive `{directive}`; {hint}"));
                        all.push(Allow { span, rule, covers: span });
                    }
                    continue;
                }
            };
            let before = all.len();
            let names = std::iter::successors(words.next(), |_| words.next_name());
            all.extend(names.map(|(name, span)| Allow { span, rule: Rule::find(name), covers }));
            if all.len() == before {
                all.push(Allow { span, rule: Err(format!("`{directive}` names no rule")), covers });
            }
        }
    }
    all
}

type Word<'a> = (&'a str, Span);

fn is_rule((word, _): Word) -> bool {
    Rule::named(word).is_some()
}

/// What is left of a comment, and the offset where it ends.
#[derive(Clone, Copy)]
struct Words<'a> {
    rest: &'a str,
    end: u32,
}

impl<'a> Words<'a> {
    /// The next word on this line. A closing dash is none of it, since `-}` ends a comment.
    fn next(&mut self) -> Option<Word<'a>> {
        self.skip_blanks();
        let is_part = |c: char| c.is_alphanumeric() || matches!(c, '-' | '_');
        let length = self.rest.find(|c| !is_part(c)).unwrap_or(self.rest.len());
        let word = self.rest[..length].trim_end_matches('-');
        let start = self.end - self.rest.len() as u32;
        self.rest = &self.rest[word.len()..];
        (!word.is_empty()).then_some((word, Span { start, end: start + word.len() as u32 }))
    }

    /// The next name of a list. Without a comma, a word that is no rule starts the reason.
    fn next_name(&mut self) -> Option<Word<'a>> {
        self.skip_blanks();
        let after_comma = self.rest.strip_prefix(',');
        self.rest = after_comma.unwrap_or(self.rest);
        self.next().filter(|word| after_comma.is_some() || is_rule(*word))
    }

    fn skip_blanks(&mut self) {
        self.rest =
            self.rest.trim_start_matches(|c: char| c.is_whitespace() && !"\r\n".contains(c));
    }
}

fn own_lines(context: &Context, comment: Span) -> Span {
    let line = |offset| context.lines.line_span(context.lines.position(offset).0);
    line(comment.start).to(line(comment.end.saturating_sub(1)))
}

/// Whether the lines of the comment with this index hold nothing but comments.
fn stands_alone(context: &Context, index: usize) -> bool {
    /// More comments than this on one side are taken for code, so that one line costs little.
    const MOST_NEIGHBOURS: usize = 8;
    let comments = &context.parsed.comments;
    let lines = own_lines(context, comments[index]);
    let near = &comments[index.saturating_sub(MOST_NEIGHBOURS)..];
    let is_blank = |start: u32, end: u32| {
        let text = context.text.get(start as usize..end.min(lines.end) as usize);
        text.is_none_or(|text| text.chars().all(char::is_whitespace))
    };
    let mut from = lines.start;
    for comment in near.iter().take(2 * MOST_NEIGHBOURS + 1) {
        if !is_blank(from, comment.start) {
            return false;
        }
        from = from.max(comment.end);
    }
    is_blank(from, lines.end)
}

/// The statements and declarations, sorted by start, each before those inside it.
fn statement_spans(context: &Context) -> Vec<Span> {
    let ast = context.ast();
    let mut spans = Vec::new();
    for id in ast.stmts() {
        match &ast[id].kind {
            Stmt::Seq(_) if ast[id].origin == Origin::Written || id == ast.root => continue,
            Stmt::Block(block) => {
                spans.extend(block.vars.iter().map(|var| var.span));
                spans.extend(block.procs.iter().map(|proc| proc.span));
            }
            _ => {}
        }
        spans.push(ast[id].span);
    }
    spans.retain(|span| span.start < span.end);
    spans.sort_unstable_by_key(|span| (span.start, Reverse(span.end)));
    spans
}

/// From `comment` to the last character of the next statement.
fn next_statement(statements: &[Span], comment: Span) -> Span {
    let next = statements.get(statements.partition_point(|span| span.start < comment.end));
    Span { start: comment.start, end: next.map_or(comment.end, |next| next.end - 1) }
}
