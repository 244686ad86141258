//! Free variables, as textbooks define them on the syntax.

use std::collections::BTreeSet;

use implint_syntax::{Ast, Name, Part, Stmt, StmtId};

use super::mentions;

/// The variables that occur in `stmt` outside any declaration of them there, sorted by number.
pub fn free_variables(ast: &Ast, stmt: StmtId) -> Vec<Name> {
    let mut free = BTreeSet::new();
    collect(ast, stmt, &mut free);
    free.into_iter().collect()
}

fn collect(ast: &Ast, id: StmtId, free: &mut BTreeSet<Name>) {
    let stmt = &ast[id].kind;
    let Stmt::Block(block) = stmt else {
        mentions::all(ast, Part::Stmt(id), &mut |name, _| _ = free.insert(name));
        return mentions::children(stmt).for_each(|child| collect(ast, child, free));
    };
    // A declared name is free afterwards only if it was so before its declaration.
    let mut bound = Vec::new();
    for var in &block.vars {
        mentions::all(ast, Part::Value(var.value), &mut |name, _| _ = free.insert(name));
        if free.insert(var.name.name) {
            bound.push(var.name.name);
        }
    }
    block.procs.iter().for_each(|proc| collect(ast, proc.body, free));
    collect(ast, block.body, free);
    bound.iter().for_each(|name| _ = free.remove(name));
}
