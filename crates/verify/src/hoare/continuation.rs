//! A copy of the program in which a run can start at any place, and a call does just what a
//! counterexample says.

use std::collections::BTreeMap;

use implint_ir::Cfg;
use implint_lattices::Int;
use implint_syntax::{
    AExpr, AExprId, ArrayRef, ArrayValue, Arrays, Ast, BExpr, Block, FunId, Ident, Name, Origin,
    Part, Span, Stmt, StmtId, Try,
};

/// What one call of a function does.
pub struct Effect {
    pub function: FunId,
    pub integers: Vec<(Name, Int)>,
    pub arrays: Vec<(ArrayRef, Vec<(Int, Int)>)>,
    /// The value, or the exception.
    pub outcome: Result<Int, Name>,
}

pub struct Continuation {
    pub ast: Ast,
    /// All that is left to do. It starts with `marker`, and comes back to that at a loop's head.
    pub rest: StmtId,
    pub marker: StmtId,
    /// The loop that each new one is the last round of.
    pub loops: BTreeMap<StmtId, StmtId>,
}

/// The place of the `?` that asks whether the call with this index is the next.
pub fn call_span(index: usize) -> Span {
    Span { start: u32::MAX, end: index as u32 }
}

impl Continuation {
    /// From just after `stmt` or, if it `is_included`, from before it. `local` gives the value of
    /// each declaration around it.
    pub fn of(
        original: &Ast,
        cfg: &Cfg,
        stmt: StmtId,
        is_included: bool,
        local: impl Fn(usize) -> Int,
    ) -> Continuation {
        let mut ast = original.clone();
        let marker = add(&mut ast, Stmt::Skip);
        let (parents, mut loops, mut inner) = (parents(original, cfg), BTreeMap::new(), stmt);
        let mut rest =
            if is_included { add(&mut ast, Stmt::Seq([marker, stmt].into())) } else { marker };
        // Calls could make a circle of parents.
        for _ in original.stmts() {
            let Some(&outer) = parents.get(&inner) else { break };
            let around = match &original[outer].kind {
                Stmt::Seq(parts) => {
                    let later = parts.iter().copied().skip_while(|part| *part != inner).skip(1);
                    Some([rest].into_iter().chain(later).collect::<Box<[_]>>())
                        .filter(|it| it.len() > 1)
                        .map(Stmt::Seq)
                }
                Stmt::While { .. } => {
                    let until =
                        ast.add_bexpr(BExpr::Literal(false), Span::default(), Origin::Sugar);
                    Some(Stmt::Repeat { body: rest, until })
                }
                Stmt::Repeat { until, .. } => Some(Stmt::Repeat { body: rest, until: *until }),
                Stmt::Block(block) => {
                    let mut block = Block { body: rest, ..(**block).clone() };
                    for (index, var) in (cfg.scopes.firsts(outer).0..).zip(&mut block.vars) {
                        var.value = literal(&mut ast, local(index));
                    }
                    Some(Stmt::Block(Box::new(block)))
                }
                Stmt::Try(attempt) if attempt.body == inner => Some(Stmt::Try(Box::new(Try {
                    body: rest,
                    handlers: attempt.handlers.clone(),
                }))),
                _ => None,
            };
            rest = around.map_or(rest, |around| add(&mut ast, around));
            loops.extend(
                matches!(original[outer].kind, Stmt::While { .. }).then_some((rest, outer)),
            );
            inner = outer;
        }
        Continuation { ast, rest, marker, loops }
    }

    /// Makes the calls have these effects, in this order. Their contracts are still tested.
    pub fn stub(&mut self, effects: &[Effect]) {
        let ast = &mut self.ast;
        for effect in effects {
            ast.functions[effect.function.index()].body = add(ast, Stmt::Abort);
        }
        for (index, Effect { function, integers, arrays, outcome }) in effects.iter().enumerate() {
            let ident = |name: &Name| Ident { name: *name, span: Span::default() };
            let mut steps = vec![Stmt::Skip];
            for (name, value) in integers {
                steps
                    .push(Stmt::Assign { target: ident(name), value: literal(ast, value.clone()) });
            }
            for (array, cells) in arrays {
                let cells =
                    cells.iter().map(|(at, value)| [at, value].map(|it| literal(ast, it.clone())));
                let cells: Vec<[AExprId; 2]> = cells.collect();
                let listed =
                    cells.iter().map(|cell| cell[1]).filter(|_| ast.arrays == Arrays::Bounded);
                steps.push(Stmt::AssignArray {
                    array: *array,
                    value: ArrayValue::Literal(listed.collect()).into(),
                });
                steps.extend(cells.iter().map(|&[index, value]| Stmt::Store {
                    array: *array,
                    index,
                    value,
                }));
            }
            steps.push(match outcome {
                Ok(value) => Stmt::Return(Some(literal(ast, value.clone()))),
                Err(exception) => Stmt::Throw(ident(exception)),
            });
            let steps = Stmt::Seq(steps.into_iter().map(|step| add(ast, step)).collect());
            let cond = ast.add_bexpr(BExpr::Choice, call_span(index), Origin::Sugar);
            let choice =
                Stmt::If { cond, then: add(ast, steps), otherwise: Some(ast[*function].body) };
            ast.functions[function.index()].body = add(ast, choice);
        }
    }
}

fn add(ast: &mut Ast, stmt: Stmt) -> StmtId {
    ast.add_stmt(stmt, Span::default(), Origin::Sugar)
}

fn literal(ast: &mut Ast, value: Int) -> AExprId {
    ast.add_aexpr(AExpr::Literal(value), Span::default(), Origin::Sugar)
}

/// What encloses each statement. For the body of a `proc`, that is its first call from outside.
fn parents(ast: &Ast, cfg: &Cfg) -> BTreeMap<StmtId, StmtId> {
    let mut parents = BTreeMap::new();
    for outer in ast.stmts() {
        ast.for_each_part(Part::Stmt(outer), &mut |part| {
            if let Part::Stmt(inner) = part {
                parents.insert(inner, outer);
            }
        });
    }
    for (index, declared) in cfg.scopes.procedures.iter().enumerate() {
        parents.remove(&declared.body);
        let mut calls = cfg.scopes.calls.iter();
        let call = calls.find(|call| call.target == Some(index) && call.owner != Some(index));
        parents.extend(call.map(|call| (declared.body, call.stmt)));
    }
    parents
}
