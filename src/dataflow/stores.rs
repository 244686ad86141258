//! The places where the source gives a variable a value.

use implint_ir::{Cfg, NodeId, NodeKind};
use implint_lattices::term::Var;
use implint_syntax::{AExprId, Ast, Ident, Origin, Span, Stmt};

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
            (Stmt::Assign { target, value }, _) => {
                (*target, StoreKind::Assign(*value), stmt.span, stmt.origin)
            }
            (Stmt::Input(targets), _) => {
                let target = targets[inputs_so_far];
                inputs_so_far += 1;
                (target, StoreKind::Input, target.span, stmt.origin)
            }
            (Stmt::Block(block), NodeKind::Declare(position)) => {
                let decl = &block.vars[position as usize];
                (decl.name, StoreKind::Declare(decl.value), decl.span, decl.origin)
            }
            _ => continue,
        };
        // A `?` inside an expression goes to a variable without a name.
        if cfg.name_of(var).is_some() {
            all.push(Store { node, var, target, kind, span, origin });
        }
    }
    all
}
