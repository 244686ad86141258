//! The global variables of a program.

use implint_syntax::{AExpr, AExprId, Ast, BExpr, BExprId, Name, PrintItem, Stmt, StmtId};

/// The variables that are declared for the whole program or occur outside every block that
/// declares them, in order of first appearance. Under no scoping does a run touch another global.
pub fn globals(ast: &Ast) -> Vec<Name> {
    let count = ast.names.len();
    let mut walk = Walk { ast, declarations: vec![0; count], is_global: vec![false; count] };
    ast.declared.iter().for_each(|ident| walk.occurs(ident.name));
    implint_syntax::stack::with_room(|| walk.stmt(ast.root));
    ast.names.iter().filter(|name| walk.is_global[name.index()]).collect()
}

struct Walk<'a> {
    ast: &'a Ast,
    /// For each name, how many declarations enclose the current place.
    declarations: Vec<u32>,
    is_global: Vec<bool>,
}

impl Walk<'_> {
    fn occurs(&mut self, name: Name) {
        self.is_global[name.index()] |= self.declarations[name.index()] == 0;
    }

    fn stmt(&mut self, id: StmtId) {
        match &self.ast[id].kind {
            Stmt::Skip | Stmt::Abort | Stmt::Call(_) => {}
            Stmt::Assign { target, value } => {
                self.occurs(target.name);
                self.aexpr(*value);
            }
            Stmt::Seq(parts) => parts.iter().for_each(|part| self.stmt(*part)),
            Stmt::If { cond, then, otherwise } => {
                self.bexpr(*cond);
                otherwise.iter().chain([then]).for_each(|part| self.stmt(*part));
            }
            Stmt::While { cond, body } | Stmt::Repeat { body, until: cond } => {
                self.bexpr(*cond);
                self.stmt(*body);
            }
            Stmt::Assume(cond) | Stmt::Assert(cond) => self.bexpr(*cond),
            Stmt::Input(targets) => targets.iter().for_each(|target| self.occurs(target.name)),
            Stmt::Print(items) => {
                for item in items {
                    if let PrintItem::Value(value) = item {
                        self.aexpr(*value);
                    }
                }
            }
            Stmt::Block(block) => {
                for decl in &block.vars {
                    self.aexpr(decl.value);
                    self.declarations[decl.name.name.index()] += 1;
                }
                block.procs.iter().for_each(|decl| self.stmt(decl.body));
                self.stmt(block.body);
                block.vars.iter().for_each(|decl| self.declarations[decl.name.name.index()] -= 1);
            }
            _ => todo!(),
        }
    }

    fn bexpr(&mut self, id: BExprId) {
        match self.ast[id].kind {
            BExpr::Literal(_) | BExpr::Choice => {}
            BExpr::Compare(_, a, b) => [a, b].into_iter().for_each(|part| self.aexpr(part)),
            BExpr::Not(a) => self.bexpr(a),
            BExpr::And(a, b) | BExpr::Or(a, b) => [a, b].into_iter().for_each(|b| self.bexpr(b)),
            _ => todo!(),
        }
    }

    fn aexpr(&mut self, id: AExprId) {
        match self.ast[id].kind {
            AExpr::Literal(_) | AExpr::Choice => {}
            AExpr::Var(name) => self.occurs(name),
            AExpr::Neg(a) => self.aexpr(a),
            AExpr::Binary(_, a, b) => [a, b].into_iter().for_each(|part| self.aexpr(part)),
            _ => todo!(),
        }
    }
}
