//! Marks that a file has as a rule, and has lost here and there.

use crate::{Diagnostic, Span};

#[derive(Clone, Copy)]
pub enum Mark {
    Semicolon,
    /// A `;` after `end`, `od` or the like, which many dialects leave out.
    SemicolonAfterCloser,
    Assign,
    Do,
    Then,
}

const MESSAGES: [&str; 5] = [
    "a `;` is missing after this statement; the file has one after others",
    "a `;` is missing after this closer; the file has one after others",
    "this `=` is read as `:=`, which the file has elsewhere",
    "`do` is missing after this; the file's other loops have it",
    "`then` is missing after this; the file's other `if`s have it",
];

/// For each mark, how often it is there, and where it is not.
#[derive(Default)]
pub struct Slips([(usize, Vec<Span>); 5]);

impl Slips {
    pub fn note(&mut self, mark: Mark, is_there: bool, span: Span) {
        let (kept, lost) = &mut self.0[mark as usize];
        if is_there { *kept += 1 } else { lost.push(span) }
    }

    /// A mark that is mostly left out is the file's dialect, and no slip.
    pub fn into_diagnostics(self) -> Vec<Diagnostic> {
        let usual =
            self.0.into_iter().zip(MESSAGES).filter(|((kept, lost), _)| *kept >= lost.len());
        let mut slips: Vec<_> = usual
            .flat_map(|((_, lost), message)| {
                lost.into_iter().map(move |span| Diagnostic::new(span, message))
            })
            .collect();
        slips.sort_by_key(|slip| slip.span);
        slips
    }
}
