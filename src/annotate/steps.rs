//! The worklist solver's way to each loop invariant.

use std::collections::BTreeMap;

use implint_ir::{Cfg, NodeId, NodeKind};
use implint_syntax::{Ast, Span};
use implint_verify::analysis::{self, Job, Observer, Phase, View};

use super::points::{Gathered, place_of};
use super::{Detail, Values, Writer};
use crate::dataflow::is_point;
use crate::options::DomainName;

/// The most rows of one loop before its last. An inner loop starts again in each outer round.
const MAX_ROWS: usize = 40;

/// The states at the head of one copy of a loop.
pub struct Iteration {
    pub span: Span,
    pub rows: Vec<Row>,
    /// The rows that were left out before the last.
    pub omitted: usize,
}

pub struct Row {
    /// `start`, `join`, `widen`, `narrow` or `stable`.
    pub step: &'static str,
    pub values: Values,
    pub invariant: String,
}

/// The iteration of each loop that is reached, in source order.
pub fn steps(ast: &Ast, cfg: &Cfg, domain: DomainName) -> Vec<Iteration> {
    let mut recorder = Recorder { ast, cfg, domain, heads: BTreeMap::new() };
    if analysis::run(cfg, &Job::new(domain), &mut recorder).is_err() {
        return Vec::new();
    }
    let mut writer = Writer::new(ast, cfg, domain, Detail::Full.budget());
    let mut iterations = Vec::new();
    let loops = recorder.heads.into_iter().filter(|(head, _)| is_point(ast, &cfg[*head]));
    for (head, History { states, omitted }) in loops {
        let rows = states.into_iter().map(|(step, state)| {
            let (values, invariant) = writer.write(state);
            Row { step, values, invariant }
        });
        iterations.push(Iteration {
            span: ast[cfg[head].stmt].span,
            rows: rows.collect(),
            omitted,
        });
    }
    iterations.sort_by_key(|iteration| iteration.span.start);
    iterations
}

#[derive(Default)]
struct History {
    states: Vec<(&'static str, Gathered)>,
    omitted: usize,
}

struct Recorder<'a> {
    ast: &'a Ast,
    cfg: &'a Cfg,
    domain: DomainName,
    heads: BTreeMap<NodeId, History>,
}

impl Recorder<'_> {
    fn record(&mut self, head: NodeId, step: &'static str, state: &dyn View) {
        let mut gathered = Gathered::new(self.ast, self.cfg, head, Detail::Brief.most_variables());
        gathered.add(&place_of(self.ast, self.cfg, head), self.domain, state);
        self.heads.entry(head).or_default().states.push((step, gathered));
    }
}

impl Observer for Recorder<'_> {
    fn node(&mut self, node: NodeId, state: &dyn View) {
        if self.cfg[node].kind == NodeKind::LoopHead {
            self.record(node, "stable", state);
        }
    }

    fn iterate(&mut self, head: NodeId, phase: Phase, state: &dyn View) {
        let history = self.heads.entry(head).or_default();
        if history.states.len() >= MAX_ROWS {
            history.omitted += 1;
            return;
        }
        // Where no chain is infinite, widening is the join.
        let is_finite =
            matches!(self.domain, DomainName::Sign | DomainName::Constant | DomainName::Congruence);
        let step = match phase {
            Phase::Start => "start",
            Phase::Widen if !is_finite => "widen",
            Phase::Join | Phase::Widen => "join",
            Phase::Narrow => "narrow",
        };
        self.record(head, step, state);
    }
}
