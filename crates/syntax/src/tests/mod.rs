//! Each form of each dialect, beside the canonical program that it means.

mod errors;
mod forms;
mod layout;
mod random;

use std::collections::BTreeSet;

use super::*;

/// The canonical text of a program that must have no errors.
fn read_with(text: &str, options: &ParseOptions) -> String {
    let parsed = parse(text, options);
    assert!(parsed.errors.is_empty(), "{text}\n{:?}", parsed.errors);
    assert_well_formed(text, &parsed.ast);
    print::stmt(&parsed.ast, parsed.ast.root)
}

fn assert_reads(cases: &[(&str, &str)]) {
    let read = |text| read_with(text, &ParseOptions::default());
    let wrong = cases.iter().filter(|(text, meaning)| read(text) != *meaning);
    let wrong: Vec<_> = wrong.map(|(text, _)| (text, read(text))).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

/// Every node is in the program and in the text, children come first, and a statement has one parent.
fn assert_well_formed(text: &str, ast: &Ast) {
    let (mut stmts, mut bexprs, mut aexprs) = (vec![ast.root], Vec::new(), Vec::new());
    for id in ast.stmts() {
        assert!(text.get(ast[id].span.range()).is_some(), "{text}");
        let before = stmts.len();
        match &ast[id].kind {
            Stmt::Skip | Stmt::Abort | Stmt::Input(_) | Stmt::Call(_) => {}
            Stmt::Assign { value, .. } => aexprs.push(*value),
            Stmt::Seq(parts) => stmts.extend(parts),
            Stmt::If { cond, then, otherwise } => {
                bexprs.push(*cond);
                stmts.extend(otherwise.iter().chain([then]));
            }
            Stmt::While { cond, body } | Stmt::Repeat { body, until: cond } => {
                bexprs.push(*cond);
                stmts.push(*body);
            }
            Stmt::Assume(cond) | Stmt::Assert(cond) => bexprs.push(*cond),
            Stmt::Print(items) => aexprs.extend(items.iter().filter_map(|item| match item {
                PrintItem::Value(value) => Some(value),
                PrintItem::Text(_) => None,
            })),
            Stmt::Block(block) => {
                aexprs.extend(block.vars.iter().map(|var| var.value));
                stmts.extend(block.procs.iter().map(|proc| proc.body).chain([block.body]));
            }
            _ => todo!(),
        }
        assert!(stmts[before..].iter().all(|&child| child < id), "{text}");
    }
    for id in ast.bexprs() {
        match ast[id].kind {
            BExpr::Literal(_) | BExpr::Choice => {}
            BExpr::Compare(_, left, right) => aexprs.extend([left, right]),
            BExpr::Not(operand) => bexprs.push(operand),
            BExpr::And(left, right) | BExpr::Or(left, right) => bexprs.extend([left, right]),
            _ => todo!(),
        }
    }
    for id in ast.aexprs() {
        match ast[id].kind {
            AExpr::Literal(_) | AExpr::Var(_) | AExpr::Choice => {}
            AExpr::Neg(operand) => aexprs.push(operand),
            AExpr::Binary(_, left, right) => aexprs.extend([left, right]),
            _ => todo!(),
        }
    }
    stmts.sort();
    assert!(ast.stmts().eq(stmts), "{text}");
    assert!(ast.bexprs().eq(BTreeSet::from_iter(bexprs)), "{text}");
    assert!(ast.aexprs().eq(BTreeSet::from_iter(aexprs)), "{text}");
}
