//! The names of assertions and statements, and what the legend says of each.

use implint_syntax::{Stmt, StmtId, print};

use super::{Assertion, Writer, name};
use crate::derive::latex::code;

/// Longer statements get a name, and longer assertions show a substitution instead of making it.
const WIDEST_STATEMENT: usize = 18;
const LONGEST_ASSERTION: usize = 160;

impl Writer<'_> {
    /// The statements, or a name for them.
    pub(super) fn phrase(&mut self, parts: &[StmtId]) -> String {
        let ast = self.ast;
        let parts: Vec<StmtId> =
            parts.iter().copied().filter(|id| !ast.outline.annotations.contains_key(id)).collect();
        let text = match parts[..] {
            [] => return code("skip"),
            [only] => match &ast[only].kind {
                Stmt::While { cond, body } => format!(
                    "{}\\ {}",
                    code(&format!("while {} do", print::bexpr(ast, *cond))),
                    self.grouped(*body)
                ),
                Stmt::If { cond, then, otherwise } => {
                    let no = otherwise
                        .map(|it| format!("\\ {}\\ {}", code("else"), self.grouped(it)))
                        .unwrap_or_default();
                    format!(
                        "{}\\ {}{no}",
                        code(&format!("if {} then", print::bexpr(ast, *cond))),
                        self.grouped(*then)
                    )
                }
                _ => {
                    let text =
                        print::stmt(ast, only).split_whitespace().collect::<Vec<_>>().join(" ");
                    if text.chars().count() <= WIDEST_STATEMENT {
                        return code(&text);
                    }
                    code(&text)
                }
            },
            [first, ..] => {
                let rest = implint_syntax::stack::with_little_room(|| self.phrase(&parts[1..]));
                format!("{};\\ {rest}", self.phrase(&[first]))
            }
        };
        let text = format!("${text}$");
        let index =
            self.statements.iter().position(|it| *it == text).unwrap_or(self.statements.len());
        self.statements.extend((index == self.statements.len()).then_some(text));
        format!("S_{{{}}}", index + 1)
    }

    fn grouped(&mut self, id: StmtId) -> String {
        self.phrase(&self.parts(id))
    }

    pub(super) fn stated(&mut self, text: String) -> usize {
        let known = self.assertions.iter().position(|it| it.text.as_ref() == Some(&text));
        known.unwrap_or_else(|| {
            self.assertions.push(Assertion { latex: code(&text), text: Some(text) });
            self.assertions.len() - 1
        })
    }

    pub(super) fn composed(&mut self, latex: String) -> usize {
        self.assertions.push(Assertion { text: None, latex });
        self.assertions.len() - 1
    }

    /// The precondition of an assignment.
    pub(super) fn substituted(&mut self, post: usize, variable: &str, value: &str) -> usize {
        let is_plain = |text: &&String| {
            text.len() < LONGEST_ASSERTION && !value.contains('?') && !text.contains(" .. ")
        };
        let Some(text) = self.assertions[post].text.as_ref().filter(is_plain) else {
            return self.composed(format!(
                "${}[{} \\mapsto {}]$",
                name(post),
                code(variable),
                code(value)
            ));
        };
        let is_letter = |c: char| implint_syntax::continues_name(c);
        let value =
            if value.chars().all(is_letter) { value.to_owned() } else { format!("({value})") };
        let mut new = String::new();
        for piece in text.split_inclusive(|c| !is_letter(c)) {
            let word = piece.trim_end_matches(|c| !is_letter(c));
            let is_read = word == variable && !new.ends_with("old(") && !piece.ends_with('(');
            new.extend([if is_read { &value } else { word }, &piece[word.len()..]]);
        }
        self.stated(new)
    }
}
