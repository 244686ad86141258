//! How much a statement holds, for those who must pay to run or copy it.

use crate::{Ast, Part, Stmt, StmtId};

/// The operators, operands and declarations of each statement, without the statements inside it.
pub struct Sizes(Vec<u32>);

impl Sizes {
    pub fn of(ast: &Ast) -> Sizes {
        let mut counter = Counter {
            ast,
            values: vec![0; ast.aexprs().len()],
            conds: vec![0; ast.bexprs().len()],
        };
        Sizes(crate::stack::with_room(|| ast.stmts().map(|id| counter.stmt(id)).collect()))
    }

    pub fn stmt(&self, id: StmtId) -> u64 {
        self.0[id.index()].into()
    }
}

/// Sugar shares expressions, so each is counted once and remembered.
struct Counter<'a> {
    ast: &'a Ast,
    values: Vec<u32>,
    conds: Vec<u32>,
}

impl Counter<'_> {
    fn stmt(&mut self, id: StmtId) -> u32 {
        /// A declaration is made and later undone.
        const DECLARATION: usize = 4;
        let own = if let Stmt::Block(block) = &self.ast[id].kind {
            DECLARATION * (block.vars.len() + block.procs.len())
        } else if let Stmt::Input(targets) = &self.ast[id].kind {
            targets.len()
        } else if let Stmt::Print(items) = &self.ast[id].kind {
            items.iter().filter(|item| matches!(item, crate::PrintItem::Text(_))).count()
        } else {
            0
        };
        self.operands(Part::Stmt(id)).saturating_add(own as u32)
    }

    fn operands(&mut self, part: Part) -> u32 {
        let mut sum = 0u32;
        self.ast.for_each_part(part, &mut |inner| sum = sum.saturating_add(self.node(inner)));
        sum
    }

    fn node(&mut self, part: Part) -> u32 {
        match self.slot(part).copied() {
            None => 0,
            Some(0) => {
                let size = self.operands(part).saturating_add(1);
                self.slot(part).into_iter().for_each(|slot| *slot = size);
                size
            }
            Some(known) => known,
        }
    }

    fn slot(&mut self, part: Part) -> Option<&mut u32> {
        match part {
            Part::Value(id) => Some(&mut self.values[id.index()]),
            Part::Cond(id) => Some(&mut self.conds[id.index()]),
            _ => None,
        }
    }
}
