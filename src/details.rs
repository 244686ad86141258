//! What the HTML page shows of a file beyond its report: the invariants and the graph.

use std::collections::BTreeMap;

use implint_syntax::LineIndex;

use crate::annotate::{Detail, annotate_graph};
use crate::options::Options;
use crate::picture::{Chart, svg};

/// Larger programs get no invariants, and larger graphs are not drawn, so that the page stays usable.
const MOST_STATEMENTS: usize = 5_000;
const MOST_STEPS: usize = 400;

#[derive(Debug)]
pub struct Details {
    /// By line: what holds before its first statement, and at each further loop on it.
    pub invariants: BTreeMap<u32, Vec<String>>,
    pub exit: Option<String>,
    /// As HTML.
    pub graph: String,
}

impl Details {
    /// None for a file that cannot be parsed.
    pub fn of(text: &str, options: &Options) -> Option<Details> {
        let parsed = implint_syntax::parse(text, &options.syntax);
        if text.is_empty() || !parsed.errors.is_empty() {
            return None;
        }
        let mut details = Details { invariants: BTreeMap::new(), exit: None, graph: String::new() };
        if parsed.ast.stmts().len() > MOST_STATEMENTS {
            details.graph = too_large("its invariants and its graph", "analyze");
            return Some(details);
        }
        let cfg = implint_ir::build(&parsed.ast, options.scoping, &options.init);
        let chart = Chart::new(&parsed.ast, &cfg, None);
        let is_small = chart.steps.len() <= MOST_STEPS;
        let detail = if is_small { Detail::Full } else { Detail::Brief };
        let annotation = annotate_graph(text, &parsed.ast, &cfg, options, detail);
        let index = LineIndex::new(text);
        for point in annotation.points {
            let known = details.invariants.entry(index.position(point.span.start).0).or_default();
            if point.is_loop {
                let ranking = point.ranking.map(|ranking| format!("; ranking function: {ranking}"));
                known.push(format!("loop: {}{}", point.invariant, ranking.unwrap_or_default()));
                known.extend(point.rounds.map(|rounds| format!("rounds: {rounds}")));
                known.extend(point.needed.map(|needed| format!("a proof needs: {needed}")));
            } else if known.is_empty() {
                known.push(point.invariant);
            }
        }
        details.exit = Some(annotation.exit.invariant);
        details.graph = if is_small {
            format!("<h3>Control flow</h3>\n{}", svg::element(&chart))
        } else {
            too_large("its graph", "cfg")
        };
        Some(details)
    }
}

fn too_large(what: &str, command: &str) -> String {
    format!(
        "<p>The program is too large to show {what} here: use <code>implint {command}</code>.</p>\n"
    )
}
