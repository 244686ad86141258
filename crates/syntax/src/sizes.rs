//! How much a statement holds, for those who must pay to run or copy it.

use super::{AExpr, AExprId, Ast, BExpr, BExprId, PrintItem, Stmt};

/// The number of nodes in each expression.
pub struct Sizes {
    aexprs: Vec<u32>,
    bexprs: Vec<u32>,
}

impl Sizes {
    pub fn of(ast: &Ast) -> Sizes {
        let mut sizes = Sizes { aexprs: Vec::new(), bexprs: Vec::new() };
        let node = |operands: u64| u32::try_from(operands + 1).unwrap_or(u32::MAX);
        for id in ast.aexprs() {
            sizes.aexprs.push(node(match ast[id].kind {
                AExpr::Literal(_) | AExpr::Var(_) | AExpr::Choice => 0,
                AExpr::Neg(a) => sizes.aexpr(a),
                AExpr::Binary(_, a, b) => sizes.aexpr(a) + sizes.aexpr(b),
            }));
        }
        for id in ast.bexprs() {
            sizes.bexprs.push(node(match ast[id].kind {
                BExpr::Literal(_) | BExpr::Choice => 0,
                BExpr::Compare(_, a, b) => sizes.aexpr(a) + sizes.aexpr(b),
                BExpr::Not(a) => sizes.bexpr(a),
                BExpr::And(a, b) | BExpr::Or(a, b) => sizes.bexpr(a) + sizes.bexpr(b),
            }));
        }
        sizes
    }

    fn aexpr(&self, id: AExprId) -> u64 {
        self.aexprs[id.index()].into()
    }

    fn bexpr(&self, id: BExprId) -> u64 {
        self.bexprs[id.index()].into()
    }

    /// The operators, operands and declarations of `stmt`, without the statements inside it.
    pub fn stmt(&self, stmt: &Stmt) -> u64 {
        /// A declaration is made and later undone.
        const DECLARATION: u64 = 4;
        match stmt {
            Stmt::Skip | Stmt::Abort | Stmt::Seq(_) | Stmt::Call(_) => 0,
            Stmt::Assign { value, .. } => self.aexpr(*value),
            Stmt::If { cond, .. }
            | Stmt::While { cond, .. }
            | Stmt::Repeat { until: cond, .. }
            | Stmt::Assume(cond)
            | Stmt::Assert(cond) => self.bexpr(*cond),
            Stmt::Input(targets) => targets.len() as u64,
            Stmt::Print(items) => (items.iter())
                .map(|item| if let PrintItem::Value(a) = item { self.aexpr(*a) } else { 1 })
                .sum(),
            Stmt::Block(block) => {
                let vars = block.vars.iter().map(|decl| DECLARATION + self.aexpr(decl.value));
                vars.sum::<u64>() + DECLARATION * block.procs.len() as u64
            }
        }
    }
}
