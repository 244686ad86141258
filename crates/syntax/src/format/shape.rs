//! What must stay the same when a program is formatted.

use crate::{Ast, Clause, Stmt, StmtId, print};

/// A text that two trees share only if they are equal, up to how their sequences are grouped.
pub fn of(ast: &Ast) -> String {
    let mut functions: Vec<String> = ast
        .function_ids()
        .map(|id| {
            let clauses = |clauses: &[Clause]| -> String {
                clauses.iter().map(|clause| print::bexpr(ast, clause.cond) + ";").collect()
            };
            let mut shape = format!(
                "{} {} ensures {} {{",
                print::header(ast, id),
                clauses(&ast[id].requires),
                clauses(&ast[id].ensures)
            );
            add(ast, ast[id].body, &mut shape);
            shape + "}"
        })
        .collect();
    functions.sort();
    let mut shape = functions.concat();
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
        Stmt::Try(attempt) => {
            nest("try", attempt.body);
            for handler in &attempt.handlers {
                nest(&format!("catch {}", ast.names.shown(handler.exception.name)), handler.body);
            }
        }
        Stmt::Block(block)
            if block.vars.first().is_some_and(|var| print::is_implicit(ast, var)) =>
        {
            add(ast, block.body, shape)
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
