//! What the rules may look at.

use std::cell::{Cell, LazyCell, OnceCell};

use implint_ir::{Cfg, Variables};
use implint_syntax::{Ast, LineIndex, Parsed, Span};
use implint_verify::prove::Decisions;
use implint_verify::termination::Outcome;
use rustc_hash::FxHashSet;

use super::coverage::Coverage;
use crate::dataflow::liveness;
use crate::hoare::precondition::{self, Trouble};
use crate::hoare::{self, Checking, Condition};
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
    searches: Cell<u8>,
    conditions: OnceCell<Vec<Condition>>,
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

    /// The conditions of the author's proof. A file with only a specification has none.
    pub(super) fn conditions(&self) -> &[Condition] {
        let checking =
            Checking { frame: false, advises: self.options.rules.contains(hoare::FAILS) };
        self.cache.conditions.get_or_init(|| match hoare::has_outline(self.ast()) {
            true => hoare::conditions(self.parsed, self.lines, self.options, checking),
            false => Vec::new(),
        })
    }

    /// For which inputs `trouble` does not happen. Only the first few findings get an answer.
    pub(super) fn precondition(&self, trouble: Trouble) -> Option<String> {
        const MOST_SEARCHES: u8 = 3;
        let searches = self.cache.searches.get();
        (searches < MOST_SEARCHES).then(|| self.cache.searches.set(searches + 1))?;
        let inputs = LazyCell::new(|| self.read_at_entry());
        let is_read = |name| inputs.contains(&self.ast().names[name]);
        precondition::sufficient(self.ast(), self.options, is_read, trouble)
    }

    /// The global variables whose first value can matter.
    pub(super) fn read_at_entry(&self) -> FxHashSet<&'a str> {
        let (ast, cfg) = (self.ast(), self.cfg);
        let mut names = FxHashSet::default();
        liveness::for_each_node(cfg, &[], |node, live| {
            if node.index() == Cfg::ENTRY {
                let globals = cfg.variables.globals.iter();
                let read = globals.filter(|name| live.contains(Variables::named(**name)));
                names.extend(read.chain(&cfg.variables.arrays).map(|name| &ast.names[*name]));
            }
        });
        names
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
