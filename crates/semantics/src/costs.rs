//! The fixed costs of the parts of one program.

use implint_syntax::stack::with_room;
use implint_syntax::{AExpr, AExprId, Ast, BExpr, FunId, Name, Part, Sizes, Stmt, StmtId};

use super::fuel::OPERATIONS_PER_STEP;
use super::globals::{global_arrays, has_arrays};

#[derive(Default)]
pub struct Costs {
    statements: Vec<Cost>,
    /// By expression: what stays open around a call of a function.
    call_depths: Vec<u32>,
    /// By variable: the steps for one round of its quantifier or sum.
    rounds: Vec<u64>,
    /// The steps for a function's parameters and contract.
    functions: Vec<u64>,
    pub has_arrays: bool,
    pub arrays: Vec<Name>,
}

#[derive(Clone, Copy, Default)]
struct Cost {
    steps: u32,
    depth: u32,
}

impl Costs {
    pub fn of(ast: &Ast) -> Costs {
        let sizes = Sizes::of(ast);
        let steps = |id: StmtId| 1 + (sizes.stmt(id) / OPERATIONS_PER_STEP) as u32;
        let mut costs = Costs {
            statements: ast.stmts().map(|id| Cost { steps: steps(id), depth: 1 }).collect(),
            has_arrays: has_arrays(ast),
            ..Costs::default()
        };
        if costs.has_arrays {
            costs.arrays = global_arrays(ast);
        }
        let is_plain = ast.functions.is_empty()
            && !ast.aexprs().any(|id| matches!(ast[id].kind, AExpr::Sum(_)))
            && !ast.bexprs().any(|id| matches!(ast[id].kind, BExpr::Quantified(..)));
        if !is_plain {
            costs.call_depths = vec![1; ast.aexprs().len()];
            costs.rounds = vec![1; ast.names.len()];
        }
        with_room(|| {
            costs.measure(ast, Part::Stmt(ast.root), 1);
            for function in &ast.functions {
                let declared = function.parameters.len() + function.saved.len();
                let depth = 1 + (declared + function.saved_arrays.len()) as u32 / 4;
                let contract: u64 = function.parts().map(|it| costs.measure(ast, it, depth)).sum();
                costs.functions.push(1 + (contract + 4 * declared as u64) / OPERATIONS_PER_STEP);
            }
        });
        costs
    }

    /// Notes the costs in `part`, and gives its size if it is an expression.
    fn measure(&mut self, ast: &Ast, part: Part, depth: u32) -> u64 {
        let (mut inner, mut variable) = (depth + 1, None);
        match part {
            Part::Stmt(id) => {
                self.statements[id.index()].depth = depth;
                if let Stmt::Block(block) = &ast[id].kind {
                    inner += (block.vars.len() + block.procs.len()) as u32;
                    block
                        .vars
                        .iter()
                        .for_each(|it| _ = self.measure(ast, Part::Value(it.value), inner));
                    block.procs.iter().for_each(|it| _ = self.measure(ast, Part::Stmt(it.body), 1));
                    return self.measure(ast, Part::Stmt(block.body), inner);
                }
            }
            _ if self.rounds.is_empty() => return 0,
            Part::Value(id) => {
                let known = &mut self.call_depths[id.index()];
                *known = depth.max(*known);
                if let AExpr::Sum(sum) = &ast[id].kind {
                    variable = Some(sum.variable.name);
                } else if let AExpr::Call(call) = &ast[id].kind {
                    inner += call.arguments.len() as u32 / 4;
                }
            }
            Part::Cond(id) => {
                if let BExpr::Quantified(_, range) = &ast[id].kind {
                    variable = Some(range.variable.name);
                }
            }
            Part::Read(_) | Part::Write(_) | Part::ReadArray(_) | Part::WriteArray(_) => return 0,
        }
        let mut size = 1;
        ast.for_each_part(part, &mut |it| size += self.measure(ast, it, inner));
        if let Some(variable) = variable {
            self.rounds[variable.index()] = 1 + size / OPERATIONS_PER_STEP;
        }
        if matches!(part, Part::Stmt(_)) { 0 } else { size }
    }

    /// The steps for a statement without its parts; for a loop, those for one test.
    #[inline]
    pub fn steps(&self, id: StmtId) -> u64 {
        self.statements[id.index()].steps.into()
    }

    /// What stays open around a call, in its own procedure.
    pub fn depth(&self, call: StmtId) -> u64 {
        self.statements[call.index()].depth.into()
    }

    pub fn call_depth(&self, call: AExprId) -> u64 {
        self.call_depths[call.index()].into()
    }

    pub fn round(&self, variable: Name) -> u64 {
        self.rounds[variable.index()]
    }

    pub fn function(&self, id: FunId) -> u64 {
        self.functions[id.index()]
    }
}
