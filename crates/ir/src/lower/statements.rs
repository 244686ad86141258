//! Statements as nodes and edges.

use implint_lattices::term::{Expr, Var};
use implint_syntax::{AExpr, AExprId, BExprId, Block, Name, Part, PrintItem, Scope, Stmt, StmtId};

use super::builder::{Builder, Ends, Frame, Jump};
use crate::checks::CheckKind;
use crate::graph::{Action, NodeKind};
use crate::scopes::ScopeId;
use crate::variables::Variables;

impl Builder<'_> {
    pub fn stmt(&mut self, id: StmtId) {
        let (stmt, span) = (&self.ast[id].kind, self.ast[id].span);
        let outer = std::mem::replace(&mut self.place.stmt, id);
        if !matches!(stmt, Stmt::Seq(_) | Stmt::While { .. } | Stmt::Repeat { .. }) {
            self.node(NodeKind::Statement);
        }
        match stmt {
            Stmt::Skip => self.edge(Action::Skip),
            Stmt::Abort => self.fail(CheckKind::Abort, span),
            Stmt::Assign { target, value } if matches!(self.ast[*value].kind, AExpr::Choice) => {
                self.store(target.name, Action::Input);
            }
            Stmt::Assign { target, value } => {
                let value = self.expr(*value);
                self.store(target.name, |var| Action::Assign(var, value));
            }
            Stmt::Input(targets) => {
                targets.iter().for_each(|t| _ = self.store(t.name, Action::Input))
            }
            Stmt::Seq(parts) => parts.iter().for_each(|part| self.stmt(*part)),
            Stmt::If { cond, then, otherwise } => {
                let no = self.branch(*cond);
                self.stmt(*then);
                let done = std::mem::replace(&mut self.ends, no);
                otherwise.iter().for_each(|otherwise| self.stmt(*otherwise));
                self.ends.append(done);
            }
            Stmt::While { cond, body } => self.repetition(|builder| {
                let mut leaves = builder.branch(*cond);
                leaves.append(builder.loop_body(*body));
                leaves
            }),
            Stmt::Repeat { body, until } => self.repetition(|builder| {
                let mut leaves = builder.loop_body(*body);
                builder.node(NodeKind::Until);
                let repeats = builder.branch(*until);
                leaves.append(std::mem::replace(&mut builder.ends, repeats));
                leaves
            }),
            Stmt::Assume(cond) => self.ends = self.test(*cond).0,
            Stmt::Assert(cond) => {
                self.note_assertion(*cond);
                let outcomes = self.test(*cond);
                self.settle(outcomes, CheckKind::Assert, span);
            }
            Stmt::Print(items) => self.print(items),
            Stmt::Call(_) => self.call_procedure(id),
            Stmt::Block(block) => self.block(id, block),
            Stmt::Store { array, index, value } => self.store_cell(*array, [*index, *value], span),
            Stmt::AssignArray { array, value } => self.assign_array(*array, value, span),
            Stmt::Evaluate(value) => {
                self.expr(*value);
                self.ends = self.take_ends();
            }
            Stmt::Return(value) => {
                let value = value.map_or(Expr::from(0), |value| self.expr(value));
                self.return_with(value);
            }
            Stmt::Break => self.jump(Jump::Break),
            Stmt::Continue => self.jump(Jump::Continue),
            Stmt::Throw(exception) => self.throw(exception.name, span),
            Stmt::Try(attempt) => self.attempt(attempt),
        }
        self.drop_temporaries();
        self.place.stmt = outer;
    }

    /// Changes the variable `name`, and gives it.
    pub fn store(&mut self, name: Name, action: impl FnOnce(Var) -> Action) -> Var {
        let var = self.variable(name).unwrap_or_else(|| self.temporary());
        self.write(var);
        self.edge(action(var));
        var
    }

    /// Goes on where `test` is true, and returns where it is false.
    fn branch(&mut self, test: BExprId) -> Ends {
        let (yes, no) = self.test(test);
        self.ends = yes.settling(test, true);
        no.settling(test, false)
    }

    /// Builds one round, and returns its `break`s.
    fn loop_body(&mut self, body: StmtId) -> Ends {
        let mut breaks = self.with_targets(&[Jump::Break], |builder| {
            builder.catching(Jump::Continue, |builder| builder.stmt(body));
        });
        breaks.pop().unwrap_or_default()
    }

    fn print(&mut self, items: &[PrintItem]) {
        let values = items.iter().filter_map(|item| match item {
            PrintItem::Value(value) => Some(*value),
            PrintItem::Text(_) => None,
        });
        let values: Vec<AExprId> = values.collect();
        // A function may print too, between two items.
        let is_in_turn = values.iter().any(|value| self.may_change(Part::Value(*value)));
        for together in values.chunks(if is_in_turn { 1 } else { values.len().max(1) }) {
            let action = Action::Print(together.iter().map(|value| self.expr(*value)).collect());
            self.edge(action);
        }
        if values.is_empty() {
            self.edge(Action::Print([].into()));
        }
    }

    fn block(&mut self, id: StmtId, block: &Block) {
        let (first_variable, first_procedure) = self.cfg.scopes.firsts(id);
        let outer_scope = self.place.scope;
        self.edge(Action::Skip);
        for (position, decl) in block.vars.iter().enumerate() {
            let value = self.expr(decl.value);
            self.declare(first_variable + position, value, NodeKind::Declare(position as u32));
            self.drop_temporaries();
            self.place.scope = ScopeId::of(first_variable + position);
        }
        let declared = block.procs.iter().map(|decl| decl.name.name).zip(first_procedure..);
        let inner = self.plan.extend(&self.context.environment, declared);
        let outer_environment = std::mem::replace(&mut self.context.environment, inner);
        self.stmt(block.body);
        self.context.environment = outer_environment;
        self.undeclare(block.vars.len());
        self.place.scope = outer_scope;
    }

    /// Starts the life of the declaration with this index, and gives its variable.
    pub fn declare(&mut self, index: usize, value: Expr, kind: NodeKind) -> Var {
        let own = self.cfg.variables.declared(index);
        let var = self.declared_variable(index);
        if var != own {
            self.edge(Action::Assign(own, var.into()));
        }
        self.effects.open(var);
        self.frames.push(Frame::Declaration(index));
        self.node(kind);
        let followed = var != own || self.is_followed(index);
        self.edge(if followed { Action::Assign(var, value) } else { Action::Skip });
        var
    }

    /// Ends the innermost declarations.
    pub fn undeclare(&mut self, count: usize) {
        for _ in 0..count {
            if let Some(Frame::Declaration(index)) = self.frames.pop() {
                self.leave_declaration(index);
                self.effects.close();
            }
        }
    }

    /// The edges that end a declaration.
    pub fn leave_declaration(&mut self, index: usize) {
        let (own, var) = (self.cfg.variables.declared(index), self.declared_variable(index));
        if var != own {
            self.edge(Action::Assign(var, own.into()));
        }
        self.edge(Action::Forget(own));
    }

    pub fn declared_variable(&self, index: usize) -> Var {
        match self.cfg.variables.scoping == Scope::Dynamic {
            true => Variables::named(self.cfg.scopes.variables[index].name),
            false => self.cfg.variables.declared(index),
        }
    }

    /// Whether one variable can stand for a declaration under static scoping of variables.
    ///
    /// With dynamic procedures, a recursion that has entered a block again can still call a
    /// procedure of the earlier entry, which sees the earlier variable.
    pub fn is_followed(&mut self, declaration: usize) -> bool {
        let declared = &self.cfg.scopes.variables[declaration];
        let followed = declared.is_parameter
            || !self.plan.has_shifting_names()
            || declared.owner.is_none_or(|owner| self.plan.cycle[owner].is_none())
            || !self.cfg.scopes.has_procedure_inside(declaration);
        self.cfg.is_exact &= followed;
        followed
    }
}
