//! The solver's way to its fixpoint, as frames that each write a state into one box of the graph.

use implint_ir::{Cfg, EdgeId, NodeId};
use implint_lattices::term::Cond;
use implint_syntax::Ast;
use implint_verify::analysis::{self, Job, Observer, Phase, View};
use serde::Serialize;
use serde_json::json;

use super::Answer;
use crate::annotate::{self, Annotation, Exit, Point};
use crate::dataflow::is_point;
use crate::options::{DomainName, Options};
use crate::picture::{Chart, svg};

/// The most frames before the fixpoint, and the largest graph worth watching.
const MOST_FRAMES: usize = 400;
const MOST_NODES: usize = 400;

#[derive(Serialize)]
struct Frame {
    /// `transfer`, `join`, `widen`, `narrow` or `stable`.
    step: &'static str,
    /// An index into the chart's steps.
    place: usize,
    lines: Vec<String>,
}

pub fn frames(ast: &Ast, options: &Options) -> Answer {
    let cfg = &implint_verify::lower(ast, &options.proving());
    if cfg.graph.node_count() > MOST_NODES {
        return Err(format!("The graph has more than {MOST_NODES} nodes: try a part of it."));
    }
    let mut recorder = Recorder { ast, cfg, domain: options.domain, seen: Vec::new(), omitted: 0 };
    analysis::run(cfg, &Job::new(options.domain), &mut recorder)
        .or(Err("The solver gave up: try a cheaper domain."))?;
    let mut chart = Chart::scoped(ast, cfg, options.scoping, None);
    let frames = recorder.seen.iter().filter_map(|(step, node, known)| {
        let text = annotate::describe(ast, cfg, cfg[*node].scope, known);
        let (place, lines) = locate(ast, cfg, options, *node, text)?;
        Some(Frame { step, place, lines })
    });
    let frames: Vec<Frame> = frames.collect();
    // Each box gets room for all its states, so that the picture stands still.
    for Frame { place, lines, .. } in &frames {
        let room = &mut chart.steps[*place].invariant;
        room.resize(room.len().max(lines.len()), String::new());
        for (longest, line) in room.iter_mut().zip(lines).filter(|(a, b)| a.len() < b.len()) {
            longest.clone_from(line);
        }
    }
    let rows: Vec<_> = chart.steps.iter().map(|step| step.invariant.len()).collect();
    Ok(
        json!({"svg": svg::element(&chart), "rows": rows, "frames": frames, "omitted": recorder.omitted}),
    )
}

/// The box of `node`, and `text` as that box would show it.
fn locate(
    ast: &Ast,
    cfg: &Cfg,
    options: &Options,
    node: NodeId,
    text: String,
) -> Option<(usize, Vec<String>)> {
    let exit = Exit { values: Vec::new(), invariant: String::new() };
    let (mut only, stmt) = (
        Annotation { running_time: None, bounds: Default::default(), points: Vec::new(), exit },
        cfg[node].stmt,
    );
    if node == cfg.exit {
        only.exit.invariant = text;
    } else {
        let (span, values) = (ast[stmt].span, Vec::new());
        only.points.push(Point {
            stmt,
            span,
            is_loop: false,
            values,
            invariant: text,
            ranking: None,
            rounds: None,
            needed: None,
        });
    }
    let boxes = Chart::scoped(ast, cfg, options.scoping, Some(&only)).steps.into_iter();
    boxes.map(|step| step.invariant).enumerate().find(|(_, it)| !it.is_empty() && *it != ["{}"])
}

struct Recorder<'a> {
    ast: &'a Ast,
    cfg: &'a Cfg,
    domain: DomainName,
    seen: Vec<(&'static str, NodeId, Cond)>,
    omitted: usize,
}

impl Recorder<'_> {
    fn has_box(&self, node: NodeId) -> bool {
        node == self.cfg.exit || is_point(self.ast, &self.cfg[node])
    }

    fn record(&mut self, step: &'static str, node: NodeId, state: &dyn View) {
        match self.has_box(node) {
            true if self.seen.len() >= MOST_FRAMES => self.omitted += 1,
            true => self.seen.push((step, node, state.to_cond())),
            false => {}
        }
    }
}

impl Observer for Recorder<'_> {
    fn node(&mut self, node: NodeId, state: &dyn View) {
        // A statement may have a node for each call, and then no one state is its box's invariant.
        let cfg = self.cfg;
        let shares_box = |other: NodeId| {
            other != node && cfg[other].stmt == cfg[node].stmt && is_point(self.ast, &cfg[other])
        };
        if node == cfg.exit || self.has_box(node) && !cfg.graph.node_indices().any(shares_box) {
            self.seen.push(("stable", node, state.to_cond()));
        }
    }

    fn transferred(&mut self, edge: EdgeId, state: &dyn View) {
        if let Some((_, target)) = self.cfg.graph.edge_endpoints(edge) {
            self.record("transfer", target, state);
        }
    }

    fn iterate(&mut self, head: NodeId, phase: Phase, state: &dyn View) {
        // Where no chain is infinite, widening is the join.
        let is_finite =
            matches!(self.domain, DomainName::Sign | DomainName::Constant | DomainName::Congruence);
        match phase {
            Phase::Start => {}
            Phase::Widen if !is_finite => self.record("widen", head, state),
            Phase::Join | Phase::Widen => self.record("join", head, state),
            Phase::Narrow => self.record("narrow", head, state),
        }
    }
}
