//! The graph without the nodes that lie inside a statement.

use implint_ir::{Cfg, Node, NodeId, NodeKind};
use implint_syntax::{Ast, Stmt, StmtId, print};
use petgraph::visit::EdgeRef;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::annotate::Annotation;
use crate::escape::terminal_safe;

/// The columns of text in a box, and the most lines for a statement and for an invariant.
const WIDTH: usize = 44;
const MOST_LINES: usize = 8;

/// Boxes in source order, so that a loop or a branch is a range.
#[derive(Debug)]
pub struct Chart {
    pub steps: Vec<Step>,
}

#[derive(Debug)]
pub struct Step {
    pub shape: Shape,
    pub label: Vec<String>,
    /// What holds before the step. Empty unless invariants were asked for.
    pub invariant: Vec<String>,
    /// Sorted by target.
    pub arrows: Vec<Arrow>,
    /// For the first step of a loop, the step after its last.
    pub loop_end: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// Where a program or a procedure starts or ends.
    Terminal,
    Statement,
    Test,
    /// The test of a `repeat`, which leaves the loop when it is true.
    Until,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Arrow {
    pub target: usize,
    /// The outcome of the test that takes it.
    pub when: Option<bool>,
}

impl Chart {
    pub fn new(ast: &Ast, cfg: &Cfg, annotation: Option<&Annotation>) -> Chart {
        let shown: Vec<NodeId> = cfg.graph.node_indices().filter(|&n| is_shown(&cfg[n])).collect();
        let step_from = |node: usize| shown.partition_point(|other| other.index() < node);
        let points = annotation.iter().flat_map(|annotation| &annotation.points);
        let invariants: FxHashMap<StmtId, &str> =
            points.map(|point| (point.stmt, &*point.invariant)).collect();
        let declarations = cfg.scopes.procedures.iter();
        let names: FxHashMap<StmtId, &str> =
            declarations.map(|declared| (declared.body, &ast.names[declared.name])).collect();
        let step = |&node: &NodeId| {
            let procedure = cfg.procedure_at(node).and_then(|id| names.get(&cfg[id].body).copied());
            let (shape, label) = describe(ast, &cfg[node], procedure);
            let invariant = match cfg[node].kind {
                NodeKind::Exit if node == cfg.exit => annotation.map(|a| &*a.exit.invariant),
                NodeKind::Statement | NodeKind::LoopHead => {
                    invariants.get(&cfg[node].stmt).copied()
                }
                _ => None,
            };
            let mut arrows: Vec<_> = successors(cfg, node)
                .map(|(target, when)| Arrow { target: step_from(target.index()), when })
                .collect();
            arrows.sort();
            let invariant = invariant.map(|text| wrap(&format!("{{{text}}}"))).unwrap_or_default();
            Step { shape, label: wrap(&label), invariant, arrows, loop_end: None }
        };
        let mut steps: Vec<Step> = shown.iter().map(step).collect();
        for range in cfg.loops.iter().map(|repetition| &repetition.nodes) {
            steps[step_from(range.start)].loop_end = Some(step_from(range.end));
        }
        Chart { steps }
    }
}

fn is_shown(node: &Node) -> bool {
    !matches!(node.kind, NodeKind::Inner | NodeKind::Fail(_))
}

/// The shown nodes that come next, each with the outcome of the test on the way there.
fn successors(cfg: &Cfg, node: NodeId) -> impl Iterator<Item = (NodeId, Option<bool>)> {
    let (mut waiting, mut seen) = (vec![(node, None)], FxHashSet::default());
    let mut found = Vec::new();
    while let Some((from, when)) = waiting.pop() {
        for edge in cfg.graph.edges(from) {
            let next = (edge.target(), when.or(edge.weight().branch.map(|(_, truth)| truth)));
            if seen.insert(next) {
                if is_shown(&cfg[next.0]) { found.push(next) } else { waiting.push(next) }
            }
        }
    }
    found.into_iter()
}

fn describe(ast: &Ast, node: &Node, procedure: Option<&str>) -> (Shape, String) {
    let terminal = |main: &str, other: &str| {
        (Shape::Terminal, procedure.map_or(main.to_owned(), |name| format!("{other} {name}")))
    };
    match (node.kind, &ast[node.stmt].kind) {
        (NodeKind::Entry, _) => terminal("entry", "proc"),
        (NodeKind::Exit, _) => terminal("exit", "end of"),
        (NodeKind::Declare(index), Stmt::Block(block)) => {
            let declared = &block.vars[index as usize];
            let (name, value) = (&ast.names[declared.name.name], print::aexpr(ast, declared.value));
            (Shape::Statement, format!("var {name} := {value}"))
        }
        (_, Stmt::Block(_)) => (Shape::Statement, "begin".to_owned()),
        (NodeKind::LoopHead, Stmt::Repeat { .. }) => (Shape::Statement, "repeat".to_owned()),
        (_, Stmt::Repeat { until, .. }) => (Shape::Until, print::bexpr(ast, *until)),
        (_, Stmt::If { cond, .. } | Stmt::While { cond, .. }) => {
            (Shape::Test, print::bexpr(ast, *cond))
        }
        _ => (Shape::Statement, print::stmt(ast, node.stmt)),
    }
}

/// `text` broken at spaces where it can be, and cut short if it is very long.
fn wrap(text: &str) -> Vec<String> {
    let text = terminal_safe(text);
    let (mut rest, mut lines) = (&*text, Vec::new());
    while let Some((limit, _)) = rest.char_indices().nth(WIDTH) {
        let start = &rest[..limit];
        let end = start.rfind(" and ").or_else(|| start.rfind(' ')).filter(|&end| end > 0);
        let (line, after) = rest.split_at(end.unwrap_or(limit));
        if lines.len() + 1 == MOST_LINES {
            lines.push(format!("{line} ..."));
            return lines;
        }
        lines.push(line.to_owned());
        rest = after.trim_start();
    }
    lines.push(rest.to_owned());
    lines
}
