//! What the rules may look at.

use std::cell::OnceCell;

use implint_ir::Cfg;
use implint_syntax::{Ast, LineIndex, Parsed, Span};
use implint_verify::prove::Decisions;
use implint_verify::termination::Outcome;

use super::coverage::Coverage;
use crate::options::Options;

/// The finished analysis of one file.
pub struct Context<'a> {
    pub text: &'a str,
    pub lines: &'a LineIndex<'a>,
    pub parsed: &'a Parsed,
    pub options: &'a Options,
    pub cfg: &'a Cfg,
    pub decisions: &'a Decisions,
    /// Missing if [`termination_wanted`](super::termination_wanted) says that nothing needs it.
    pub termination: Option<&'a Outcome>,
    pub cache: Cache,
}

/// What is worked out when a rule first asks.
#[derive(Default)]
pub struct Cache {
    coverage: OnceCell<Coverage>,
    pub(super) wider_coverage: OnceCell<Coverage>,
}

impl<'a> Context<'a> {
    pub(super) fn ast(&self) -> &'a Ast {
        &self.parsed.ast
    }

    pub(super) fn coverage(&self) -> &Coverage {
        self.cache
            .coverage
            .get_or_init(|| Coverage::of(self.ast(), self.cfg, &self.decisions.reach))
    }

    /// The start of the user's text at `span`, short enough for a message.
    pub(super) fn quote(&self, span: Span) -> String {
        const MOST: usize = 48;
        let text = self.text.get(span.range()).unwrap_or_default();
        let end =
            text.char_indices().take(MOST).take_while(|(_, c)| !matches!(c, '\n' | '\r')).last();
        let shown = &text[..end.map_or(0, |(at, last)| at + last.len_utf8())];
        if shown.len() < text.len() {
            format!("{} ...", shown.trim_end())
        } else {
            shown.to_owned()
        }
    }

    /// What to add to a claim about all runs, if flags have left some runs out.
    pub(super) fn given_runs(&self) -> &'static str {
        let all = self.options.init.is_unconstrained() && self.options.syntax.pre.is_none();
        if all { "" } else { " from the given initial states" }
    }
}
