//! The places where the source gives a variable a value.

use implint_ir::{Action, Cfg, NodeId, NodeKind, ScopeId, Variable};
use implint_lattices::term::Var;
use implint_syntax::{AExprId, Ast, Ident, Origin, Span, Stmt, StmtId};

use super::access::{Change, change};

/// One copy of an assignment, a target of `input`, or a `var`.
#[derive(Clone, Copy, Debug)]
pub struct Store {
    /// The node whose only edge stores the value.
    pub node: NodeId,
    pub var: Var,
    pub target: Ident,
    pub kind: StoreKind,
    /// The assignment, the declaration, or the name in the `input`. Copies have the same.
    pub span: Span,
    pub origin: Origin,
}

#[derive(Clone, Copy, Debug)]
pub enum StoreKind {
    Assign(AExprId),
    Declare(AExprId),
    Input,
    /// A call gives a parameter its value.
    Parameter,
    /// An assignment to an array, or to one of its cells.
    Array,
}

/// Every store, in the order of the nodes.
pub fn stores(ast: &Ast, cfg: &Cfg) -> Vec<Store> {
    let mut all = Vec::new();
    let mut inputs_so_far = 0;
    for node in cfg.graph.node_indices() {
        if cfg[node].kind == NodeKind::Statement {
            inputs_so_far = 0;
        }
        let Some((edge, _)) = cfg.outgoing(node).next() else { continue };
        let Change::Write(var) = change(cfg, &cfg[edge].action) else { continue };
        let stmt = &ast[cfg[node].stmt];
        let (target, kind, span, origin) = match (&stmt.kind, cfg[node].kind) {
            // A parameter is written before its scope opens.
            _ if cfg[node].scope == ScopeId::GLOBAL
                && matches!(cfg.variables.meaning(var), Variable::Local(index) if cfg.scopes.variables[index].is_parameter) =>
            {
                let Some(target) = parameter(ast, cfg, cfg[node].stmt, var) else { continue };
                let (kind, span) = (StoreKind::Parameter, target.span);
                all.push(Store { node, var, target, kind, span, origin: Origin::Sugar });
                continue;
            }
            (Stmt::Assign { target, value }, _) => {
                (*target, StoreKind::Assign(*value), stmt.span, stmt.origin)
            }
            (Stmt::AssignArray { array, .. } | Stmt::Store { array, .. }, _) => {
                (array.name, StoreKind::Array, stmt.span, stmt.origin)
            }
            (Stmt::Input(targets), _) if matches!(cfg[edge].action, Action::Input(_)) => {
                let Some(&target) = targets.get(inputs_so_far) else { continue };
                inputs_so_far += 1;
                (target, StoreKind::Input, target.span, stmt.origin)
            }
            (Stmt::Block(block), NodeKind::Declare(position)) => {
                let decl = &block.vars[position as usize];
                (decl.name, StoreKind::Declare(decl.value), decl.span, decl.origin)
            }
            _ => continue,
        };
        // The parts of an expression and the parameters of a call are written on the way.
        let scope = cfg[node].scope;
        let is_target = match kind {
            StoreKind::Declare(_) | StoreKind::Parameter => cfg.name_of(var) == Some(target.name),
            StoreKind::Assign(_) | StoreKind::Input | StoreKind::Array => {
                cfg.name_in(scope, var) == Some(target.name)
            }
        };
        if is_target {
            all.push(Store { node, var, target, kind, span, origin });
        }
    }
    all
}

/// The parameter `var` of the function with this body.
fn parameter(ast: &Ast, cfg: &Cfg, body: StmtId, var: Var) -> Option<Ident> {
    let function = ast.functions.iter().find(|function| function.body == body)?;
    function.parameters.iter().map(|it| it.name).find(|it| cfg.name_of(var) == Some(it.name))
}
