//! What must stay the same when a program is formatted.

use crate::{Ast, Stmt, StmtId, print};

/// A text that two trees share only if they are equal, up to how their sequences are grouped.
pub fn of(ast: &Ast) -> String {
    let mut shape: String = ast.function_ids().map(|id| print::function(ast, id)).collect();
    add(ast, ast.root, &mut shape);
    shape
}

fn add(ast: &Ast, id: StmtId, shape: &mut String) {
    let mut nest = |head: &str, inside: StmtId| {
        shape.extend([head, "{"]);
        add(ast, inside, shape);
        shape.push('}');
    };
    match &ast[id].kind {
        Stmt::Seq(parts) => parts.iter().for_each(|&part| add(ast, part, shape)),
        Stmt::If { cond, then, otherwise } => {
            nest(&format!("if {}", print::bexpr(ast, *cond)), *then);
            otherwise.iter().for_each(|&otherwise| nest("else", otherwise));
        }
        Stmt::While { cond, body } => nest(&format!("while {}", print::bexpr(ast, *cond)), *body),
        Stmt::Repeat { body, until } => {
            nest(&format!("until {}", print::bexpr(ast, *until)), *body)
        }
        Stmt::Block(block) => {
            let vars = block.vars.iter().map(|var| {
                format!("{} := {};", &ast.names[var.name.name], print::aexpr(ast, var.value))
            });
            for proc in &block.procs {
                nest(&format!("proc {}", &ast.names[proc.name.name]), proc.body);
            }
            nest(&format!("begin {}", vars.collect::<String>()), block.body);
        }
        _ => shape.extend([&print::stmt(ast, id), ";"]),
    }
}
