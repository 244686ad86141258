//! Where the rules put their findings.

use std::collections::BTreeMap;

use implint_syntax::{Diagnostic, LineIndex, Span, StmtId};
use rustc_hash::FxHashSet;

use super::Rule;
use crate::model::{Finding, Region, Related, Witness};

/// The findings so far. A rule reports each place at most once.
#[derive(Default)]
pub struct Sink {
    drafts: BTreeMap<(Span, &'static str), Draft>,
    /// The branches and loops whose one-sided test a finding already points to.
    pub explained_tests: FxHashSet<StmtId>,
}

/// A finding whose places are still spans.
pub struct Draft {
    pub rule: &'static Rule,
    pub span: Span,
    message: String,
    related: Vec<(Span, String)>,
    pub witness: Option<Witness>,
    pub trace: Vec<(Span, String)>,
    pub is_suppressed: bool,
}

impl Sink {
    pub fn report(&mut self, rule: &'static Rule, span: Span, message: String) -> &mut Draft {
        self.drafts.entry((span, rule.name)).or_insert(Draft {
            rule,
            span,
            message,
            related: Vec::new(),
            witness: None,
            trace: Vec::new(),
            is_suppressed: false,
        })
    }

    /// Reports what the parser has to say.
    pub fn pass_on(&mut self, rule: &'static Rule, said: &[Diagnostic]) {
        for Diagnostic { span, message, related } in said {
            self.report(rule, *span, message.clone()).related.extend(related.clone());
        }
    }

    /// The findings that start at an offset from `span.start` to `span.end`, both included.
    pub fn starting_in(&mut self, span: Span) -> impl Iterator<Item = &mut Draft> {
        let first = (Span { start: span.start, end: 0 }, "");
        let later = self.drafts.range_mut(first..).map(|(_, draft)| draft);
        later.take_while(move |draft| draft.span.start <= span.end)
    }

    /// The findings that are not suppressed, in source order.
    pub fn finish(self, lines: &LineIndex) -> Vec<Finding> {
        let region = |span: Span| {
            let (line, column) = lines.position(span.start);
            let (end_line, end_column) = lines.position(span.end);
            Region { line, column, end_line, end_column }
        };
        let remarks = |remarks: Vec<(Span, String)>| {
            let related = |(span, message)| Related { message, region: region(span) };
            remarks.into_iter().map(related).collect()
        };
        let finding = |draft: Draft| Finding {
            rule: draft.rule.name.to_owned(),
            severity: draft.rule.severity,
            message: draft.message,
            region: region(draft.span),
            related: remarks(draft.related),
            witness: draft.witness,
            trace: remarks(draft.trace),
        };
        self.drafts.into_values().filter(|draft| !draft.is_suppressed).map(finding).collect()
    }
}

impl Draft {
    /// Adds a remark on another place.
    pub fn remark(&mut self, span: Span, message: impl Into<String>) {
        self.related.push((span, message.into()));
    }
}
