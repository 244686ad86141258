//! The graph's types.

use std::ops::{Index, Range};

use implint_lattices::fixpoint;
use implint_lattices::term::{Cond, Expr, Var};
use implint_syntax::{BExprId, Span, StmtId};
use petgraph::Direction;
use petgraph::graph::{DiGraph, EdgeIndex, NodeIndex};
use petgraph::visit::EdgeRef;

use super::{ScopeId, Scopes, Variables};
use crate::CheckKind;

pub type NodeId = NodeIndex;
pub type EdgeId = EdgeIndex;

/// One program, ready for analysis.
#[derive(Debug)]
pub struct Cfg {
    pub graph: DiGraph<Node, Edge>,
    /// Where the main program ends normally. It is that program's last node.
    pub exit: NodeId,
    /// Every check of the source, reachable or not, in source order.
    pub checks: Vec<CheckSite>,
    /// Every copy of every loop, sorted by head.
    pub loops: Vec<Loop>,
    /// The procedures that are not inlined, in the order of their nodes.
    pub procedures: Vec<Procedure>,
    pub variables: Variables,
    pub scopes: Scopes,
    /// Whether every path is a run. If not, the graph only covers the runs.
    pub is_exact: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Node {
    pub kind: NodeKind,
    /// The statement that the node, and each edge that leaves it, is part of.
    pub stmt: StmtId,
    /// The declarations that are visible there.
    pub scope: ScopeId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NodeKind {
    /// The start of the main program, whose edge assumes `--init`, or of a [`Procedure`].
    Entry,
    /// The normal end of the main program or of a [`Procedure`].
    Exit,
    /// Just before a statement other than a sequence or a loop.
    Statement,
    /// Before each test of a `while`, and before each round of a `repeat`.
    LoopHead,
    /// Before each test of a `repeat`.
    Until,
    /// Its edge gives a first value to the block's variable with this index.
    Declare(u32),
    /// Inside a statement.
    Inner,
    /// The check has failed. No edge leaves.
    Fail(CheckId),
}

#[derive(Clone, Debug)]
pub struct Edge {
    pub action: Action,
    /// The test of an `if` or a loop that this edge settles, and how.
    pub branch: Option<(BExprId, bool)>,
}

/// What an edge does. No divisor in it is zero, since the edges before it have seen to that.
#[derive(Clone, Debug)]
pub enum Action {
    Skip,
    Assign(Var, Expr),
    Assume(Cond),
    /// The variable takes the run's next choice.
    Input(Var),
    /// The run's next choice, as a condition, is this.
    Choose(bool),
    /// The variable goes out of scope, or (if the graph is not exact) takes an unknown value.
    Forget(Var),
    /// The values are printed.
    Print(Box<[Expr]>),
    /// The first edge of a procedure: each of its `remembered` variables is copied to
    /// [`Variables::at_entry`].
    Enter(ProcId),
    /// A whole call that returns normally. Only the procedure's `writes` change.
    Call(ProcId),
}

/// An index into [`Cfg::checks`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CheckId(pub u32);

/// An index into [`Cfg::procedures`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ProcId(pub u32);

/// A check: the span is that of its statement, or of the division.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct CheckSite {
    pub span: Span,
    pub kind: CheckKind,
}

#[derive(Clone, Debug)]
pub struct Loop {
    pub stmt: StmtId,
    /// The head, the test and the body.
    pub nodes: Range<usize>,
}

/// A copy of a procedure that is analyzed apart from its calls.
#[derive(Clone, Debug)]
pub struct Procedure {
    /// The body in the syntax tree, which identifies the declaration.
    pub body: StmtId,
    /// From its `Entry` to its `Exit`.
    pub nodes: Range<usize>,
    /// The callers' variables that it or its callees read or write, sorted.
    pub touches: Vec<Var>,
    /// Those that it may write, sorted.
    pub writes: Vec<Var>,
}

impl Procedure {
    /// The written variables whose first values a summary may mention.
    pub fn remembered(&self) -> &[Var] {
        const MOST: usize = 6;
        if self.writes.len() <= MOST { &self.writes } else { &[] }
    }

    pub fn entry(&self) -> NodeId {
        NodeId::new(self.nodes.start)
    }

    pub fn exit(&self) -> NodeId {
        NodeId::new(self.nodes.end - 1)
    }
}

impl Loop {
    pub fn head(&self) -> NodeId {
        NodeId::new(self.nodes.start)
    }
}

impl CheckId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl ProcId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Cfg {
    /// The number of the main program's first node.
    pub const ENTRY: usize = 0;

    /// The nodes of the main program.
    pub fn main(&self) -> Range<usize> {
        Cfg::ENTRY..self.exit.index() + 1
    }

    /// The procedure that `node` belongs to, unless it is in the main program.
    pub fn procedure_at(&self, node: NodeId) -> Option<ProcId> {
        let after = self.procedures.partition_point(|found| found.entry() <= node);
        after.checked_sub(1).map(|index| ProcId(index as u32))
    }

    /// The edges that leave `node`, each with its target.
    pub fn outgoing(&self, node: NodeId) -> impl Iterator<Item = (EdgeId, NodeId)> {
        self.graph.edges(node).map(|edge| (edge.id(), edge.target()))
    }

    /// The edges that enter `node`, each with its source.
    pub fn incoming(&self, node: NodeId) -> impl Iterator<Item = (EdgeId, NodeId)> {
        self.graph.edges_directed(node, Direction::Incoming).map(|edge| (edge.id(), edge.source()))
    }

    /// The actions of the edges that leave any of `nodes`.
    pub fn actions(&self, nodes: Range<usize>) -> impl Iterator<Item = &Action> {
        nodes.flat_map(|node| self.graph.edges(NodeId::new(node))).map(|edge| &edge.weight().action)
    }

    /// Calls `visit` on each variable that `action` may change.
    pub fn for_each_write(&self, action: &Action, visit: &mut impl FnMut(Var)) {
        match action {
            Action::Assign(var, _) | Action::Input(var) | Action::Forget(var) => visit(*var),
            Action::Call(callee) => self[*callee].writes.iter().copied().for_each(visit),
            Action::Enter(entered) => {
                self[*entered].remembered().iter().for_each(|v| visit(self.variables.at_entry(*v)));
            }
            Action::Skip | Action::Assume(_) | Action::Choose(_) | Action::Print(_) => {}
        }
    }

    /// Calls `visit` on each variable that `action` may read.
    pub fn for_each_read(&self, action: &Action, visit: &mut impl FnMut(Var)) {
        match action {
            Action::Assign(_, value) => value.for_each_var(visit),
            Action::Assume(cond) => cond.for_each_var(visit),
            Action::Print(values) => values.iter().for_each(|value| value.for_each_var(visit)),
            Action::Call(callee) => self[*callee].touches.iter().copied().for_each(visit),
            Action::Enter(entered) => self[*entered].remembered().iter().copied().for_each(visit),
            Action::Skip | Action::Input(_) | Action::Choose(_) | Action::Forget(_) => {}
        }
    }
}

impl Index<NodeId> for Cfg {
    type Output = Node;

    fn index(&self, node: NodeId) -> &Node {
        &self.graph[node]
    }
}

impl Index<EdgeId> for Cfg {
    type Output = Edge;

    fn index(&self, edge: EdgeId) -> &Edge {
        &self.graph[edge]
    }
}

impl Index<ProcId> for Cfg {
    type Output = Procedure;

    fn index(&self, id: ProcId) -> &Procedure {
        &self.procedures[id.index()]
    }
}

impl fixpoint::Graph for Cfg {
    type Edge = EdgeId;

    fn node_count(&self) -> usize {
        self.graph.node_count()
    }

    #[inline]
    fn successors(&self, node: usize) -> impl Iterator<Item = (EdgeId, usize)> {
        self.outgoing(NodeId::new(node)).map(|(edge, target)| (edge, target.index()))
    }
}
