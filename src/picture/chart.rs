//! The graph without the nodes that lie inside a statement.

use std::ops::Range;

use implint_ir::{Cfg, Init, Lowering, Node, NodeId, NodeKind, Root};
use implint_syntax::{Ast, FunId, Scoping, Stmt, StmtId, print};
use petgraph::visit::EdgeRef;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::annotate::Annotation;
use crate::dataflow::is_point;
use crate::escape::terminal_safe;

/// The columns of text in a box, and the most lines for a statement and for an invariant.
const WIDTH: usize = 44;
const MOST_LINES: usize = 8;

/// Boxes in source order, so that a loop or a branch is a range.
#[derive(Debug)]
pub struct Chart {
    pub steps: Vec<Step>,
    /// Each function's name and steps.
    pub clusters: Vec<(String, Range<usize>)>,
    /// Whether control may leave the nested order, by `break`, `continue`, `return` or `throw`.
    pub has_jumps: bool,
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
    /// The chart of the program whose graph is `cfg`. Each function is drawn once, by itself.
    pub fn new(ast: &Ast, cfg: &Cfg, annotation: Option<&Annotation>) -> Chart {
        Chart::scoped(ast, cfg, Scoping::default(), annotation)
    }

    /// The same, where `scoping` decides what the `call`s of a program with functions lead to.
    pub fn scoped(
        ast: &Ast,
        cfg: &Cfg,
        scoping: Scoping,
        annotation: Option<&Annotation>,
    ) -> Chart {
        let is_jump = |id: StmtId| {
            matches!(
                ast[id].kind,
                Stmt::Break | Stmt::Continue | Stmt::Return(_) | Stmt::Throw(_) | Stmt::Try(_)
            )
        };
        let chart =
            Chart { steps: Vec::new(), clusters: Vec::new(), has_jumps: ast.stmts().any(is_jump) };
        let points = annotation.iter().flat_map(|annotation| &annotation.points);
        let mut draft = Draft {
            ast,
            chart,
            invariants: points.map(|point| (point.stmt, &*point.invariant)).collect(),
            exit: annotation.map(|annotation| &*annotation.exit.invariant),
            names: cfg.scopes.procedures.iter().map(|it| (it.body, &ast.names[it.name])).collect(),
        };
        let functions: Vec<FunId> = ast.function_ids().collect();
        if functions.is_empty() {
            cfg.regions().for_each(|nodes| draft.add(cfg, nodes));
            return draft.chart;
        }
        let init = Init::default();
        let lowering = Lowering { inlines_functions: false, ..Lowering::new(scoping, &init) };
        let (program, calls) = (
            lowering.build(ast),
            Lowering { root: Root::Calls(&functions), ..lowering }.build(ast),
        );
        draft.add(&program, program.main());
        let copies = [&program, &calls]
            .into_iter()
            .flat_map(|cfg| cfg.procedures.iter().map(move |it| (cfg, it)));
        let mut copies: Vec<_> = copies.collect();
        copies.sort_by_key(|(_, copy)| (ast[copy.body].span.start, copy.body));
        copies.dedup_by_key(|(_, copy)| copy.body);
        copies.into_iter().for_each(|(cfg, copy)| draft.add(cfg, copy.nodes.clone()));
        draft.chart
    }
}

struct Draft<'a> {
    ast: &'a Ast,
    chart: Chart,
    invariants: FxHashMap<StmtId, &'a str>,
    exit: Option<&'a str>,
    /// The name of each procedure, by its body.
    names: FxHashMap<StmtId, &'a str>,
}

impl Draft<'_> {
    /// Adds the main program or a procedure.
    fn add(&mut self, cfg: &Cfg, nodes: Range<usize>) {
        let (ast, first) = (self.ast, self.chart.steps.len());
        let shown: Vec<NodeId> =
            nodes.clone().map(NodeId::new).filter(|n| is_shown(ast, &cfg[*n])).collect();
        let step_from = |node: usize| first + shown.partition_point(|other| other.index() < node);
        let procedure = cfg.procedure_at(NodeId::new(nodes.start)).map(|id| &cfg[id]);
        let function = procedure.and_then(|procedure| procedure.function);
        let name = match function {
            Some(id) => Some(ast.names.shown(ast[id].name.name).into_owned()),
            None => {
                procedure.and_then(|it| self.names.get(&it.body)).map(|name| (*name).to_owned())
            }
        };
        for &node in &shown {
            let (shape, label) = match function.filter(|_| cfg[node].kind == NodeKind::Entry) {
                Some(id) => (Shape::Terminal, print::header(ast, id)),
                None => describe(ast, &cfg[node], name.as_deref()),
            };
            let invariant = match node == cfg.exit {
                true => self.exit,
                false => self
                    .invariants
                    .get(&cfg[node].stmt)
                    .copied()
                    .filter(|_| is_point(ast, &cfg[node])),
            };
            let next = successors(ast, cfg, node);
            let mut arrows: Vec<_> = next
                .map(|(target, when)| Arrow { target: step_from(target.index()), when })
                .collect();
            arrows.sort();
            let invariant = invariant.map(|text| wrap(&format!("{{{text}}}"))).unwrap_or_default();
            self.chart.steps.push(Step {
                shape,
                label: wrap(&label),
                invariant,
                arrows,
                loop_end: None,
            });
        }
        let from = cfg.loops.partition_point(|it| it.nodes.start < nodes.start);
        let loops = cfg.loops[from..].iter().take_while(|it| it.nodes.start < nodes.end);
        for found in loops.filter(|it| is_shown(ast, &cfg[it.head()])) {
            self.chart.steps[step_from(found.nodes.start)].loop_end =
                Some(step_from(found.nodes.end));
        }
        let steps = first..self.chart.steps.len();
        self.chart.clusters.extend(function.and(name).map(|name| (name, steps)));
    }
}

/// What sugar has added for `old` is left out, as is the inside of a statement.
fn is_shown(ast: &Ast, node: &Node) -> bool {
    match (node.kind, &ast[node.stmt].kind) {
        (NodeKind::Entry | NodeKind::Exit | NodeKind::Until, _) => true,
        (NodeKind::Inner | NodeKind::Fail(_) | NodeKind::End(_) | NodeKind::Returned(_), _) => {
            false
        }
        (NodeKind::Declare(index), Stmt::Block(block)) => {
            !print::is_implicit(ast, &block.vars[index as usize])
        }
        (NodeKind::Statement, Stmt::Block(block)) => {
            block.vars.is_empty() || !block.vars.iter().all(|var| print::is_implicit(ast, var))
        }
        (NodeKind::Declare(_) | NodeKind::Statement | NodeKind::LoopHead, _) => is_point(ast, node),
    }
}

/// The shown nodes that come next, each with the outcome of the test on the way there.
fn successors(ast: &Ast, cfg: &Cfg, node: NodeId) -> impl Iterator<Item = (NodeId, Option<bool>)> {
    let (mut waiting, mut seen) = (vec![(node, None)], FxHashSet::default());
    let mut found = Vec::new();
    while let Some((from, when)) = waiting.pop() {
        for edge in cfg.graph.edges(from) {
            let next = (edge.target(), when.or(edge.weight().branch.map(|(_, truth)| truth)));
            if seen.insert(next) {
                if is_shown(ast, &cfg[next.0]) { found.push(next) } else { waiting.push(next) }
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
            let (name, value) =
                (ast.names.shown(declared.name.name), print::aexpr(ast, declared.value));
            (Shape::Statement, format!("var {name} := {value}"))
        }
        (_, Stmt::Block(_)) => (Shape::Statement, "begin".to_owned()),
        (_, Stmt::Try(attempt)) => {
            let names = attempt.handlers.iter().map(|it| ast.names.shown(it.exception.name));
            (Shape::Statement, format!("try, catching {}", names.collect::<Vec<_>>().join(", ")))
        }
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
