//! A graph under construction, and the ways to extend it.

use std::rc::Rc;

use implint_lattices::term::{Cond, Expr, Var};
use implint_smt::term::{Formula, Term, Value};
use implint_syntax::{AExpr, Ast, BExprId, Name, Part, Scope, Span};
use petgraph::graph::DiGraph;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::effects::Effects;
use super::plan::{CallPlan, Environment};
use super::{Lowering, Root};
use crate::checks::{self, CheckId, CheckKind, CheckSite};
use crate::graph::*;
use crate::pure::Pure;
use crate::scopes::{ScopeId, Scopes};
use crate::variables::{Bindings, Variable, Variables};

/// Edges that have a source, and will lead to the next node that is made.
#[derive(Default)]
pub struct Ends(SmallVec<[(NodeId, Edge); 2]>);

impl Ends {
    pub fn one(source: NodeId, action: Action) -> Ends {
        let mut ends = Ends::default();
        ends.0.push((source, Edge { action, branch: None }));
        ends
    }

    pub fn append(&mut self, other: Ends) {
        self.0.extend(other.0);
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn settling(mut self, test: BExprId, truth: bool) -> Ends {
        self.0.iter_mut().for_each(|(_, edge)| edge.branch = Some((test, truth)));
        self
    }
}

/// What tells two copies of one procedure apart.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Context {
    pub environment: Environment,
    /// The cycle of procedures that is running, and the number of the call that entered it.
    pub family: Option<(usize, usize)>,
    pub bindings: Bindings,
    /// The exceptions that a caller of the copy catches, sorted.
    pub caught: Rc<[Name]>,
}

/// A way to leave statements early.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Jump {
    Break,
    Continue,
    Return,
    Throw(Name),
    /// To the exit of a procedure that is not inlined, whose caller goes on with the jump.
    Unwind,
}

/// What encloses the current place.
pub enum Frame {
    /// A declaration, which a jump must end.
    Declaration(usize),
    /// Where a jump goes, and the edges that have made it.
    Target(Jump, Ends),
    /// The variable for what the innermost function returns.
    Result(Var),
}

pub struct Builder<'a> {
    pub ast: &'a Ast,
    pub options: Lowering<'a>,
    pub cfg: Cfg,
    pub plan: CallPlan,
    pub effects: Effects,
    /// The statement and scope for new nodes.
    pub place: Node,
    pub ends: Ends,
    /// The last node, while no edge leaves it.
    open_node: Option<NodeId>,
    /// How many temporaries are in use, and how many of those an enclosing expression holds.
    pub temporaries: usize,
    pub held: usize,
    pub frames: Vec<Frame>,
    /// Names that mean a temporary: binders, and parameters while a caller tests `requires`.
    pub bound: Vec<(Name, Var)>,
    /// How many `requires` are being tested inside one another.
    pub open_contracts: usize,
    pub is_at_entry: bool,
    pub is_global: Vec<bool>,
    /// Whether an expression may change a variable, and the names that functions assign.
    pub has_effects: bool,
    pub assigned_by_functions: FxHashSet<Name>,
    /// For each `def`, whether a call may fail a check.
    pub may_fail: Vec<bool>,
    pub context: Context,
    pub copies: FxHashMap<(usize, Context), ProcId>,
    /// For each of `cfg.procedures`, its declaration and context.
    pub waiting: Vec<(usize, Context)>,
    pub families: usize,
    /// Whether the graph is wrong, since the right one would be too large.
    pub has_given_up: bool,
}

impl<'a> Builder<'a> {
    pub fn new(ast: &'a Ast, options: Lowering<'a>) -> Builder<'a> {
        let (scopes, statements) = (Scopes::of(ast), ast.stmts().len());
        let Lowering { scoping, inlines_functions, .. } = options;
        let plan = CallPlan::new(&scopes, scoping.procedures, statements, inlines_functions);
        // Only a call can tell the two rules apart.
        let scoping = if scopes.procedures.is_empty() { Scope::Static } else { scoping.variables };
        let mut assigned_by_functions = FxHashSet::default();
        for part in ast.functions.iter().flat_map(|function| function.parts()) {
            ast.walk(part, &mut |inner| {
                if let Part::Write(target) = inner {
                    assigned_by_functions.insert(target.name);
                }
                true
            });
        }
        Builder {
            ast,
            options,
            cfg: Cfg {
                graph: DiGraph::with_capacity(statements + 8, statements * 3 / 2 + 8),
                exit: NodeId::end(),
                checks: checks::all(ast, &scopes),
                loops: Vec::new(),
                procedures: Vec::new(),
                variables: Variables::new(ast, scopes.variables.len(), scoping),
                scopes,
                is_exact: true,
                is_numeric: true,
                definitions: vec![None; ast.functions.len()],
                assertions: Vec::new(),
            },
            plan,
            effects: Effects::default(),
            place: Node { kind: NodeKind::Inner, stmt: ast.root, scope: ScopeId::GLOBAL },
            ends: Ends::default(),
            open_node: None,
            temporaries: 0,
            held: 0,
            frames: Vec::new(),
            bound: Vec::new(),
            open_contracts: 0,
            is_at_entry: false,
            is_global: vec![false; ast.names.len()],
            has_effects: (ast.aexprs())
                .any(|id| matches!(ast[id].kind, AExpr::Call(_) | AExpr::Update(..))),
            assigned_by_functions,
            may_fail: vec![false; ast.functions.len()],
            context: Context {
                environment: Environment::Known(Rc::new([])),
                family: None,
                bindings: Bindings::default(),
                caught: Rc::new([]),
            },
            copies: FxHashMap::default(),
            waiting: Vec::new(),
            families: 0,
            has_given_up: false,
        }
    }

    /// The translation of expressions without effects at the current place.
    pub fn pure(&self) -> Pure<'_> {
        Pure {
            ast: self.ast,
            cfg: &self.cfg,
            scope: self.place.scope,
            bindings: self.context.bindings.clone(),
            bound: self.bound.clone(),
            is_at_entry: self.is_at_entry,
        }
    }

    pub fn ignores_checks(&self) -> bool {
        matches!(self.options.root, Root::UncheckedCalls(_))
    }

    /// Goes on where `fails` is false, and ends in a failure where it is true.
    pub fn check(&mut self, fails: Cond, kind: CheckKind, span: Span) {
        if !self.ignores_checks() {
            let (fails, passes) = self.fork(fails);
            self.settle((passes, fails), kind, span);
        }
    }

    /// Goes on where a check passes, and ends in a failure where it does not.
    pub fn settle(&mut self, (passes, fails): (Ends, Ends), kind: CheckKind, span: Span) {
        self.ends = fails;
        self.fail(kind, span);
        self.ends = passes;
    }

    /// Ends the current edges in a failure.
    pub fn fail(&mut self, kind: CheckKind, span: Span) {
        let index = self.cfg.checks.partition_point(|check| *check < CheckSite { span, kind });
        self.has_given_up |= self.cfg.checks.get(index) != Some(&CheckSite { span, kind });
        self.node(NodeKind::Fail(CheckId(index as u32)));
        self.open_node = None;
    }

    /// Where `cond` is true, and where it is false.
    pub fn fork(&mut self, cond: Cond) -> (Ends, Ends) {
        let node = self.here();
        let no = Ends::one(node, Action::Assume(!&cond));
        (Ends::one(node, Action::Assume(cond)), no)
    }

    /// Both ways of a `?`.
    pub fn choose(&mut self) -> (Ends, Ends) {
        let node = self.here();
        [true, false].map(|truth| Ends::one(node, Action::Choose(truth))).into()
    }

    /// The action that assumes `formula`.
    pub fn assumption(&mut self, formula: Formula) -> Action {
        formula.part().for_each_var(&mut |var| self.read(var));
        formula.scalar().map_or_else(
            || {
                self.cfg.is_numeric = false;
                Action::Require(formula)
            },
            Action::Assume,
        )
    }

    pub fn assume(&mut self, formula: Formula) {
        let action = self.assumption(formula);
        self.edge(action);
    }

    pub fn assign(&mut self, var: Var, value: Expr) {
        value.for_each_var(&mut |source| self.read(source));
        self.write(var);
        self.edge(Action::Assign(var, value));
    }

    pub fn define(&mut self, var: Var, value: Value) {
        value.part().for_each_var(&mut |source| self.read(source));
        self.write(var);
        self.cfg.is_numeric = false;
        self.edge(Action::Define(var, value));
    }

    pub fn forget(&mut self, var: Var) {
        self.write(var);
        self.edge(Action::Forget(var));
    }

    /// An expression with the value of `term`.
    pub fn evaluated(&mut self, term: Term) -> Expr {
        term.scalar().unwrap_or_else(|| {
            let var = self.temporary();
            self.define(var, Value::Int(term));
            var.into()
        })
    }

    /// Notes that the current procedure reads `var`. Its temporaries are its own.
    pub fn read(&mut self, var: Var) {
        if self.cfg.variables.meaning(var) != Variable::Temporary {
            self.effects.read(var);
        }
    }

    pub fn write(&mut self, var: Var) {
        if self.cfg.variables.meaning(var) != Variable::Temporary {
            self.effects.write(var);
        }
    }

    pub fn temporary(&mut self) -> Var {
        self.temporaries += 1;
        self.cfg.variables.temporary(self.temporaries - 1)
    }

    /// A temporary with the present value of `value`.
    pub fn snapshot(&mut self, value: Expr) -> Var {
        let var = self.temporary();
        self.assign(var, value);
        var
    }

    /// Forgets the temporaries of the expressions just evaluated.
    pub fn drop_temporaries(&mut self) {
        for index in self.held..std::mem::replace(&mut self.temporaries, self.held) {
            let var = self.cfg.variables.temporary(index);
            self.edge(Action::Forget(var));
        }
    }

    /// Builds statements or tests inside an expression, whose temporaries they must keep.
    pub fn holding<R>(&mut self, build: impl FnOnce(&mut Self) -> R) -> R {
        let outer = std::mem::replace(&mut self.held, self.temporaries);
        let result = build(self);
        self.temporaries = std::mem::replace(&mut self.held, outer);
        result
    }

    /// Makes a loop of what `round` builds. It returns the edges that leave.
    pub fn repetition(&mut self, round: impl FnOnce(&mut Self) -> Ends) {
        self.close_open_node();
        let head = self.node(NodeKind::LoopHead);
        let index = self.cfg.loops.len();
        self.cfg.loops.push(Loop { stmt: self.place.stmt, nodes: head.index()..head.index() });
        let leaves = round(self);
        self.connect(head);
        self.cfg.loops[index].nodes.end = self.cfg.graph.node_count();
        self.ends = leaves;
    }

    /// The node that the next edge starts from.
    pub fn here(&mut self) -> NodeId {
        let node = self.open_node.unwrap_or_else(|| self.node(NodeKind::Inner));
        self.open_node = None;
        node
    }

    pub fn edge(&mut self, action: Action) {
        let source = self.here();
        self.ends = Ends::one(source, action);
    }

    /// Takes the edges that lead to the current place.
    pub fn take_ends(&mut self) -> Ends {
        self.close_open_node();
        std::mem::take(&mut self.ends)
    }

    pub fn node(&mut self, kind: NodeKind) -> NodeId {
        self.close_open_node();
        let node = self.cfg.graph.add_node(Node { kind, ..self.place });
        self.connect(node);
        self.open_node = Some(node);
        node
    }

    fn close_open_node(&mut self) {
        if let Some(node) = self.open_node.take() {
            self.ends = Ends::one(node, Action::Skip);
        }
    }

    fn connect(&mut self, target: NodeId) {
        for (source, edge) in self.ends.0.drain(..) {
            self.cfg.graph.add_edge(source, target, edge);
        }
    }
}
