//! What runs may do at each statement. The copies of a procedure are merged before any rule judges.

use implint_ir::{Cfg, NodeKind};
use implint_syntax::{Ast, Stmt, StmtId};
use implint_verify::analysis::Reach;
use petgraph::visit::EdgeRef;

/// Indexed by statement.
#[derive(Clone)]
pub struct Coverage(Vec<Covered>);

/// What some run may do at one statement. No run does the rest.
#[derive(Clone, Copy, Default)]
pub struct Covered {
    /// Whether the graph has the statement at all: a call leads to its procedure.
    pub is_built: bool,
    pub is_reached: bool,
    /// Whether its test may be true, and whether it may be false.
    pub passes_test: bool,
    pub fails_test: bool,
    /// Whether a loop's body may come back to its head.
    pub repeats: bool,
}

impl Coverage {
    pub fn of(ast: &Ast, cfg: &Cfg, reach: &Reach) -> Coverage {
        let mut coverage = Coverage(vec![Covered::default(); ast.stmts().len()]);
        coverage.add(ast, cfg, reach);
        coverage
    }

    /// Adds the runs of another graph of the same program.
    pub fn add(&mut self, ast: &Ast, cfg: &Cfg, reach: &Reach) {
        let all = &mut self.0;
        for node in cfg.graph.node_indices() {
            if matches!(cfg[node].kind, NodeKind::Statement | NodeKind::LoopHead) {
                let covered = &mut all[cfg[node].stmt.index()];
                covered.is_built = true;
                covered.is_reached |= reach.has_node(node);
            }
        }
        for edge in cfg.graph.edge_references().filter(|edge| reach.has_edge(edge.id())) {
            if let Some((_, truth)) = edge.weight().branch {
                let covered = &mut all[cfg[edge.source()].stmt.index()];
                covered.passes_test |= truth;
                covered.fails_test |= !truth;
            }
            if edge.target() <= edge.source() {
                all[cfg[edge.target()].stmt.index()].repeats = true;
            }
        }
        for id in ast.stmts() {
            if let Stmt::Seq(parts) = &ast[id].kind {
                let Covered { is_built, is_reached, .. } = all[parts[0].index()];
                all[id.index()] = Covered { is_built, is_reached, ..Covered::default() };
            }
        }
    }

    /// Whether all that is built is reached, and no test is one-sided.
    pub fn is_full(&self, ast: &Ast) -> bool {
        let is_open = |id: StmtId| {
            let covered = self.at(id);
            covered.is_built && !covered.is_reached || covered.constant_test().is_some()
        };
        !ast.stmts().any(is_open)
    }

    pub fn at(&self, stmt: StmtId) -> Covered {
        self.0[stmt.index()]
    }
}

impl Covered {
    /// The one result of the statement's test, if it has exactly one.
    pub fn constant_test(self) -> Option<bool> {
        (self.passes_test != self.fails_test).then_some(self.passes_test)
    }
}
