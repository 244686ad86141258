//! Statements as nodes and edges.

use std::rc::Rc;

use implint_lattices::term::{Cond, Rel, Var};
use implint_syntax::{
    AExpr, Ast, BExprId, Block, Name, PrintItem, Scope, Scoping, Span, Stmt, StmtId, stack,
};
use petgraph::graph::DiGraph;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::calls::{CallPlan, Environment};
use super::effects::Effects;
use super::expressions::is_check;
use super::*;
use crate::{CheckKind, Init};

/// The graph of a program that parsed without errors.
pub fn build(ast: &Ast, scoping: Scoping, init: &Init) -> Cfg {
    let scopes = Scopes::of(ast);
    let plan = CallPlan::new(&scopes, scoping.procedures, ast.stmts().len());
    let variables = Variables {
        globals: Vec::new(),
        names: ast.names.iter().collect(),
        declarations: scopes.variables.len(),
        temporaries: 0,
        // Only a call can tell the two rules apart.
        scoping: if scopes.procedures.is_empty() { Scope::Static } else { scoping.variables },
    };
    let cfg = Cfg {
        graph: DiGraph::with_capacity(ast.stmts().len() + 8, ast.stmts().len() * 3 / 2 + 8),
        exit: NodeId::end(),
        checks: checks(ast, &scopes),
        loops: Vec::new(),
        procedures: Vec::new(),
        variables,
        scopes,
        is_exact: true,
    };
    let mut builder = Builder {
        ast,
        cfg,
        plan,
        effects: Effects::default(),
        place: Node { kind: NodeKind::Inner, stmt: ast.root, scope: ScopeId::GLOBAL },
        ends: Ends::default(),
        open_node: None,
        temporaries: 0,
        is_global: vec![false; ast.names.len()],
        context: Context { environment: Environment::Known(Rc::new([])), family: None },
        copies: FxHashMap::default(),
        waiting: Vec::new(),
        families: 0,
    };
    builder.program(init);
    builder.cfg
}

fn checks(ast: &Ast, scopes: &Scopes) -> Vec<CheckSite> {
    let statements = ast.stmts().filter_map(|id| {
        let kind = match ast[id].kind {
            Stmt::Assert(_) => CheckKind::Assert,
            Stmt::Abort => CheckKind::Abort,
            Stmt::Call(_) if scopes.call(id)?.target.is_none() => CheckKind::Call,
            _ => return None,
        };
        Some(CheckSite { span: ast[id].span, kind })
    });
    let divisions = ast.aexprs().filter_map(|id| match ast[id].kind {
        AExpr::Binary(op, _, divisor) if is_check(ast, op, divisor) => {
            Some(CheckSite { span: ast[id].span, kind: CheckKind::Division })
        }
        _ => None,
    });
    let mut all: Vec<CheckSite> = statements.chain(divisions).collect();
    all.sort();
    all.dedup();
    all
}

/// Edges that have a source, and will lead to the next node that is made.
#[derive(Default)]
pub(super) struct Ends(SmallVec<[(NodeId, Edge); 2]>);

impl Ends {
    pub fn one(source: NodeId, action: Action) -> Ends {
        let mut ends = Ends::default();
        ends.0.push((source, Edge { action, branch: None }));
        ends
    }

    pub fn append(&mut self, other: Ends) {
        self.0.extend(other.0);
    }

    fn settling(mut self, test: BExprId, truth: bool) -> Ends {
        self.0.iter_mut().for_each(|(_, edge)| edge.branch = Some((test, truth)));
        self
    }
}

/// What tells two copies of one procedure apart.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Context {
    environment: Environment,
    /// The cycle of procedures that is running, and the number of the call that entered it.
    family: Option<(usize, usize)>,
}

pub(super) struct Builder<'a> {
    pub ast: &'a Ast,
    pub cfg: Cfg,
    plan: CallPlan,
    pub effects: Effects,
    /// The statement and scope for new nodes.
    pub place: Node,
    pub ends: Ends,
    /// The last node, while no edge leaves it.
    open_node: Option<NodeId>,
    /// How many the current expression has used.
    pub temporaries: usize,
    pub is_global: Vec<bool>,
    context: Context,
    copies: FxHashMap<(usize, Context), ProcId>,
    /// For each of `cfg.procedures`, its declaration and context.
    waiting: Vec<(usize, Context)>,
    families: usize,
}

impl Builder<'_> {
    fn program(&mut self, init: &Init) {
        self.node(NodeKind::Entry);
        self.edge(Action::Skip);
        self.stmt(self.ast.root);
        self.cfg.exit = self.finish_region();
        let mut next = 0;
        while let Some((declaration, context)) = self.waiting.get(next).cloned() {
            let declared = &self.cfg.scopes.procedures[declaration];
            (self.place.stmt, self.place.scope, self.context) =
                (declared.body, declared.scope, context);
            self.effects.start_procedure();
            let entry = self.node(NodeKind::Entry);
            self.edge(Action::Enter(ProcId(next as u32)));
            self.stmt(self.place.stmt);
            self.cfg.procedures[next].nodes = entry.index()..self.finish_region().index() + 1;
            next += 1;
        }
        std::mem::take(&mut self.effects).finish(&mut self.cfg.procedures);

        self.ast.declared.iter().for_each(|declared| self.is_global[declared.name.index()] = true);
        let globals: Vec<Name> =
            self.ast.names.iter().filter(|n| self.is_global[n.index()]).collect();
        if !init.is_unconstrained() {
            let cond = Cond::all(globals.iter().map(|name| initial(init, self.ast, *name)));
            self.cfg.graph[EdgeId::new(0)].action = Action::Assume(cond);
        }
        self.cfg.variables.globals = globals;
    }

    fn finish_region(&mut self) -> NodeId {
        self.node(NodeKind::Exit);
        self.here()
    }

    fn stmt(&mut self, id: StmtId) {
        let ast = self.ast;
        let outer = std::mem::replace(&mut self.place.stmt, id);
        if !matches!(ast[id].kind, Stmt::Seq(_) | Stmt::While { .. } | Stmt::Repeat { .. }) {
            self.node(NodeKind::Statement);
        }
        match &ast[id].kind {
            Stmt::Skip => self.edge(Action::Skip),
            Stmt::Abort => {
                self.edge(Action::Skip);
                self.fail(CheckKind::Abort, ast[id].span);
            }
            Stmt::Assign { target, value } if matches!(ast[*value].kind, AExpr::Choice) => {
                self.store(target.name, Action::Input);
            }
            Stmt::Assign { target, value } => {
                let value = self.expr(*value);
                self.store(target.name, |var| Action::Assign(var, value));
            }
            Stmt::Input(targets) => targets.iter().for_each(|t| self.store(t.name, Action::Input)),
            Stmt::Seq(parts) => parts.iter().for_each(|part| self.stmt(*part)),
            Stmt::If { cond, then, otherwise } => {
                let no = self.branch(*cond);
                self.stmt(*then);
                let done = std::mem::replace(&mut self.ends, no);
                otherwise.iter().for_each(|otherwise| self.stmt(*otherwise));
                self.ends.append(done);
            }
            Stmt::While { cond, body } => self.repetition(|builder| {
                let leaves = builder.branch(*cond);
                builder.stmt(*body);
                leaves
            }),
            Stmt::Repeat { body, until } => self.repetition(|builder| {
                builder.edge(Action::Skip);
                builder.stmt(*body);
                builder.node(NodeKind::Until);
                let repeats = builder.branch(*until);
                std::mem::replace(&mut builder.ends, repeats)
            }),
            Stmt::Assume(cond) => self.ends = self.test(*cond).0,
            Stmt::Assert(cond) => {
                let (passes, fails) = self.test(*cond);
                self.ends = fails;
                self.fail(CheckKind::Assert, ast[id].span);
                self.ends = passes;
            }
            Stmt::Print(items) => {
                let values = items.iter().filter_map(|item| match item {
                    PrintItem::Value(value) => Some(self.expr(*value)),
                    PrintItem::Text(_) => None,
                });
                let action = Action::Print(values.collect());
                self.edge(action);
                self.drop_temporaries();
            }
            Stmt::Call(_) => self.call(id),
            Stmt::Block(block) => self.block(id, block),
            _ => todo!(),
        }
        self.place.stmt = outer;
    }

    fn store(&mut self, name: Name, action: impl FnOnce(Var) -> Action) {
        let var =
            self.variable(name).inspect(|var| self.effects.write(*var)).unwrap_or_else(|| {
                self.temporaries += 1;
                self.cfg.variables.temporary(self.temporaries - 1)
            });
        self.edge(action(var));
        self.drop_temporaries();
    }

    /// Goes on where `test` is true, and returns where it is false.
    fn branch(&mut self, test: BExprId) -> Ends {
        let (yes, no) = self.test(test);
        self.ends = yes.settling(test, true);
        no.settling(test, false)
    }

    /// Makes a loop of what `round` builds. It returns the edges that leave.
    fn repetition(&mut self, round: impl FnOnce(&mut Self) -> Ends) {
        let head = self.node(NodeKind::LoopHead);
        let index = self.cfg.loops.len();
        self.cfg.loops.push(Loop { stmt: self.place.stmt, nodes: head.index()..head.index() });
        let leaves = round(self);
        self.connect(head);
        self.cfg.loops[index].nodes.end = self.cfg.graph.node_count();
        self.ends = leaves;
    }

    fn block(&mut self, id: StmtId, block: &Block) {
        let (first_variable, first_procedure) = self.cfg.scopes.firsts(id);
        let outer_scope = self.place.scope;
        let dynamic = self.cfg.variables.scoping == Scope::Dynamic;
        self.edge(Action::Skip);
        for (position, decl) in block.vars.iter().enumerate() {
            let (index, value) = (first_variable + position, self.expr(decl.value));
            let own = self.cfg.variables.declared(index);
            let var = if dynamic { Variables::named(decl.name.name) } else { own };
            if dynamic {
                self.edge(Action::Assign(own, var.into()));
            }
            self.effects.open(var);
            self.node(NodeKind::Declare(position as u32));
            let followed = dynamic || self.is_followed(index);
            self.edge(if followed { Action::Assign(var, value) } else { Action::Skip });
            self.drop_temporaries();
            self.place.scope = ScopeId::of(index);
        }
        let declared = block.procs.iter().map(|decl| decl.name.name).zip(first_procedure..);
        let inner = self.plan.extend(&self.context.environment, declared);
        let outer_environment = std::mem::replace(&mut self.context.environment, inner);
        self.stmt(block.body);
        self.context.environment = outer_environment;
        for (position, decl) in block.vars.iter().enumerate().rev() {
            let own = self.cfg.variables.declared(first_variable + position);
            if dynamic {
                self.edge(Action::Assign(Variables::named(decl.name.name), own.into()));
            }
            self.edge(Action::Forget(own));
            self.effects.close();
        }
        self.place.scope = outer_scope;
    }

    /// Whether one variable can stand for a declaration under static scoping of variables.
    ///
    /// With dynamic procedures, a recursion that has entered a block again can still call a
    /// procedure of the earlier entry, which sees the earlier variable.
    pub fn is_followed(&mut self, declaration: usize) -> bool {
        let declared = &self.cfg.scopes.variables[declaration];
        let followed = !self.plan.has_shifting_names()
            || declared.owner.is_none_or(|owner| self.plan.cycle[owner].is_none())
            || !self.cfg.scopes.has_procedure_inside(declaration);
        self.cfg.is_exact &= followed;
        followed
    }

    fn call(&mut self, id: StmtId) {
        let source = self.here();
        let Some(call) = self.cfg.scopes.call(id) else { return };
        let targets = self.plan.targets(call, &self.context.environment);
        self.cfg.is_exact &= targets.procedures.len() + usize::from(targets.may_fail) == 1;
        let mut returns = Ends::default();
        for target in targets.procedures {
            if self.plan.inlined[target] {
                self.ends = Ends::one(source, Action::Skip);
                let declared = &self.cfg.scopes.procedures[target];
                let (body, scope) =
                    (declared.body, std::mem::replace(&mut self.place.scope, declared.scope));
                stack::with_little_room(|| self.stmt(body));
                self.place.scope = scope;
                returns.append(std::mem::take(&mut self.ends));
            } else {
                let callee = self.copy_of(target);
                self.effects.call(callee);
                returns.append(Ends::one(source, Action::Call(callee)));
            }
        }
        if targets.may_fail {
            self.ends = Ends::one(source, Action::Skip);
            self.fail(CheckKind::Call, self.ast[id].span);
        }
        self.ends = returns;
    }

    /// The copy of a procedure for the current context. While statements are spare, each call that
    /// enters a recursion from outside gets copies of its own.
    fn copy_of(&mut self, target: usize) -> ProcId {
        let size = self.plan.size[target];
        let mut context = self.context.clone();
        let cycle = self.plan.cycle[target];
        if cycle != context.family.map(|(running, _)| running) {
            self.families += 1;
            context.family = cycle.map(|cycle| (cycle, self.families));
        }
        if size > self.plan.spare && !self.copies.contains_key(&(target, context.clone())) {
            context = Context { environment: Environment::Unknown, family: None };
        }
        *self.copies.entry((target, context)).or_insert_with_key(|key| {
            // A copy must also be solved, which costs more than its statements.
            self.plan.spare = self.plan.spare.saturating_sub(size + 100);
            self.waiting.push(key.clone());
            let body = self.cfg.scopes.procedures[target].body;
            self.cfg.procedures.push(Procedure {
                body,
                nodes: 0..0,
                touches: Vec::new(),
                writes: Vec::new(),
            });
            ProcId(self.waiting.len() as u32 - 1)
        })
    }

    /// Ends the current edges in a failure.
    pub fn fail(&mut self, kind: CheckKind, span: Span) {
        let index = self.cfg.checks.partition_point(|check| *check < CheckSite { span, kind });
        self.node(NodeKind::Fail(CheckId(index as u32)));
        self.open_node = None;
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

    fn node(&mut self, kind: NodeKind) -> NodeId {
        let node = self.cfg.graph.add_node(Node { kind, ..self.place });
        self.connect(node);
        self.open_node = Some(node);
        node
    }

    fn connect(&mut self, target: NodeId) {
        for (source, edge) in self.ends.0.drain(..) {
            self.cfg.graph.add_edge(source, target, edge);
        }
    }
}

/// What `init` allows of the global variable `name`.
fn initial(init: &Init, ast: &Ast, name: Name) -> Cond {
    let (allowed, var) = (init.allowed(&ast.names[name]), Variables::named(name));
    if let Some(value) = allowed.single() {
        return Cond::compare(var, Rel::Eq, value.clone());
    }
    let low = allowed.low.map(|low| Cond::compare(var, Rel::Ge, low));
    let high = allowed.high.map(|high| Cond::compare(var, Rel::Le, high));
    let not_zero = allowed.excludes_zero.then(|| Cond::compare(var, Rel::Ne, 0));
    Cond::all([low, high, not_zero].into_iter().flatten())
}
