//! The graph's types.

use std::ops::{Index, Range};

use implint_lattices::fixpoint;
use implint_lattices::term::{Cond, Expr, Var};
use implint_smt::term::{Definitions, Formula, Value};
use implint_syntax::{BExprId, FunId, Name, Scope, StmtId};
use petgraph::Direction;
use petgraph::graph::{DiGraph, EdgeIndex, NodeIndex};
use petgraph::visit::EdgeRef;

use crate::checks::{CheckId, CheckSite};
use crate::scopes::{ScopeId, Scopes};
use crate::variables::{Bindings, Variable, Variables};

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
    /// Whether no edge is an [`Action::Define`] or an [`Action::Require`].
    pub is_numeric: bool,
    /// The equation of each `def` that is known to have a solution, by [`FunId`].
    pub definitions: Definitions,
    /// What is asserted somewhere, whole, where its edges would not show that. It may be false.
    pub assertions: Vec<Formula>,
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
    /// The end of a function's body, where it gives 0 without a `return`.
    End(FunId),
    /// A function has its value, and its `ensures` come next.
    Returned(FunId),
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
    /// An assignment of an array, or of a term that is not only arithmetic.
    Define(Var, Value),
    /// An assumption that is not only arithmetic.
    Require(Formula),
    /// The variable takes the run's next choice.
    Input(Var),
    /// The run's next choice, as a condition, is this.
    Choose(bool),
    /// The variable goes out of scope, or (if the graph is not exact) takes an unknown value.
    Forget(Var),
    /// The values are printed.
    Print(Box<[Expr]>),
    /// The first edge of a procedure: each variable that it remembers is copied to
    /// [`Variables::at_entry`].
    Enter(ProcId),
    /// A whole call that returns normally. Only the procedure's `writes` change.
    Call(ProcId),
}

/// An index into [`Cfg::procedures`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ProcId(pub u32);

#[derive(Clone, Debug)]
pub struct Loop {
    /// A `while` or a `repeat`, or the statement with a quantifier or sum whose body has effects.
    pub stmt: StmtId,
    /// The head, the test and the body.
    pub nodes: Range<usize>,
}

/// A copy of a procedure or function that is analyzed apart from its calls.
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
    /// The written integers whose first values a summary may mention, sorted.
    pub remembered: Vec<Var>,
    /// The written arrays, whose first values a summary may mention too.
    pub remembered_arrays: Vec<Var>,
    /// The function that it is, unless it is a `proc`.
    pub function: Option<FunId>,
    pub bindings: Bindings,
}

impl Procedure {
    /// The integers and arrays that [`Action::Enter`] copies.
    pub fn first_values(&self) -> impl Iterator<Item = Var> {
        self.remembered.iter().chain(&self.remembered_arrays).copied()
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

    /// The nodes of the main program, and then those of each procedure.
    pub fn regions(&self) -> impl Iterator<Item = Range<usize>> {
        [self.main()].into_iter().chain(self.procedures.iter().map(|it| it.nodes.clone()))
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
            Action::Assign(var, _) | Action::Define(var, _) => visit(*var),
            Action::Input(var) | Action::Forget(var) => visit(*var),
            Action::Call(callee) => self[*callee].writes.iter().copied().for_each(visit),
            Action::Enter(entered) => {
                self[*entered].first_values().for_each(|var| visit(self.variables.at_entry(var)));
            }
            Action::Skip | Action::Assume(_) | Action::Require(_) => {}
            Action::Choose(_) | Action::Print(_) => {}
        }
    }

    /// Calls `visit` on each variable that `action` may read.
    pub fn for_each_read(&self, action: &Action, visit: &mut impl FnMut(Var)) {
        match action {
            Action::Assign(_, value) => value.for_each_var(visit),
            Action::Assume(cond) => cond.for_each_var(visit),
            Action::Print(values) => values.iter().for_each(|value| value.for_each_var(visit)),
            Action::Call(callee) => self[*callee].touches.iter().copied().for_each(visit),
            Action::Enter(entered) => self[*entered].first_values().for_each(visit),
            Action::Define(_, value) => value.part().for_each_var(visit),
            Action::Require(formula) => formula.part().for_each_var(visit),
            Action::Skip | Action::Input(_) | Action::Choose(_) | Action::Forget(_) => {}
        }
    }
}

impl Cfg {
    /// The variable that `name` means in `scope`.
    pub fn resolve(&self, scope: ScopeId, name: Name) -> Var {
        match (self.variables.scoping, self.scopes.lookup(scope, name)) {
            (Scope::Static, Some(declaration)) => self.variables.declared(declaration),
            _ => Variables::named(name),
        }
    }

    /// The name of a global or local variable, wherever it is in scope.
    pub fn name_of(&self, var: Var) -> Option<Name> {
        match self.variables.meaning(var) {
            Variable::Named(name) => Some(name),
            Variable::Local(declaration) => Some(self.scopes.variables[declaration].name),
            _ => None,
        }
    }

    /// The name by which `scope` can mention `var`, if there is one.
    pub fn name_in(&self, scope: ScopeId, var: Var) -> Option<Name> {
        self.name_of(var).filter(|name| self.resolve(scope, *name) == var)
    }

    /// The global variables and those declared around `scope`, sorted, with what they mean there.
    pub fn in_scope(&self, scope: ScopeId) -> Vec<(Name, Var)> {
        let locals = self.scopes.enclosing(scope).map(|index| self.scopes.variables[index].name);
        let mut names: Vec<Name> = self.variables.globals.iter().copied().chain(locals).collect();
        names.sort();
        names.dedup();
        names.into_iter().map(|name| (name, self.resolve(scope, name))).collect()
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
