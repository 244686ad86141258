//! Inputs that a program sets itself.
//!
//! Many interpreters have no `input`, so authors open with `n := 5` and edit that line. The cases
//! that such a program tells apart before its loops are there for the other values.

use implint_syntax::{AExpr, AExprId, Ast, Name, Part, Stmt, StmtId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::idioms;
use crate::dataflow::mentions;

pub struct Presets {
    /// The variables that the opening assignments fix, each with the offset up to which it stays so.
    fixed: FxHashMap<Name, u32>,
    /// The variables in the tests of loops.
    bounds: FxHashSet<Name>,
    first_loop: u32,
}

impl Presets {
    pub fn of(ast: &Ast) -> Presets {
        let mut this = Presets {
            fixed: FxHashMap::default(),
            bounds: FxHashSet::default(),
            first_loop: u32::MAX,
        };
        let Stmt::Seq(parts) = &ast[ast.root].kind else { return this };
        let mut opening_end = 0;
        for part in parts.iter().filter(|part| !idioms::is_idle(ast, **part)) {
            match ast[*part].kind {
                Stmt::Assign { target, value } if this.is_fixed(ast, value) => {
                    this.fixed.insert(target.name, u32::MAX);
                    opening_end = ast[*part].span.end;
                }
                _ => break,
            }
        }
        for id in ast.stmts().filter(|id| ast[*id].span.start >= opening_end) {
            let (stmt, start) = (&ast[id].kind, ast[id].span.start);
            mentions::writes(ast, Part::Stmt(id), &mut |target| {
                this.fixed.entry(target.name).and_modify(|until| *until = start.min(*until));
            });
            if matches!(stmt, Stmt::While { .. } | Stmt::Repeat { .. }) {
                this.first_loop = this.first_loop.min(start);
                mentions::reads(ast, Part::Stmt(id), &mut |name, _| _ = this.bounds.insert(name));
            }
        }
        this
    }

    /// Whether `stmt` is an `if`, before every loop, on fixed variables of which one bounds a loop.
    pub fn decide(&self, ast: &Ast, stmt: StmtId) -> bool {
        let start = ast[stmt].span.start;
        let (mut all_fixed, mut some_bound) = (true, false);
        mentions::reads(ast, Part::Stmt(stmt), &mut |name, _| {
            all_fixed &= self.fixed.get(&name).is_some_and(|until| start < *until);
            some_bound |= self.bounds.contains(&name);
        });
        matches!(ast[stmt].kind, Stmt::If { .. })
            && start < self.first_loop
            && all_fixed
            && some_bound
    }

    fn is_fixed(&self, ast: &Ast, value: AExprId) -> bool {
        match ast[value].kind {
            AExpr::Literal(_) => true,
            AExpr::Choice => false,
            AExpr::Var(name) => self.fixed.contains_key(&name),
            AExpr::Neg(operand) => self.is_fixed(ast, operand),
            AExpr::Binary(_, left, right) => self.is_fixed(ast, left) && self.is_fixed(ast, right),
            AExpr::Cell(..) | AExpr::Length(_) | AExpr::Call(_) | AExpr::Builtin(..) => false,
            AExpr::Conditional(..) | AExpr::Sum(_) | AExpr::Update(..) => false,
        }
    }
}
