//! Each form of each dialect, beside the canonical program that it means.

mod errors;
mod forms;
mod functions;
mod layout;
mod random;
mod specifications;

use std::collections::BTreeSet;

use super::*;

/// The canonical text of a program that must have no errors.
fn read_with(text: &str, options: &ParseOptions) -> String {
    let parsed = parse(text, options);
    assert!(parsed.errors.is_empty(), "{text}\n{:?}", parsed.errors);
    assert_well_formed(text, &parsed.ast);
    print::program(&parsed.ast)
}

fn assert_reads(cases: &[(&str, &str)]) {
    let read = |text| read_with(text, &ParseOptions::default());
    let wrong = cases.iter().filter(|(text, meaning)| read(text) != *meaning);
    let wrong: Vec<_> = wrong.map(|(text, _)| (text, read(text))).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

/// Every node is in the program and in the text, children come first, and a statement has one parent.
fn assert_well_formed(text: &str, ast: &Ast) {
    let (mut stmts, mut bexprs, mut aexprs) = (Vec::new(), BTreeSet::new(), BTreeSet::new());
    let variants = ast.outline.variants.values().copied().map(Part::Value);
    let roots = ast.functions.iter().flat_map(Function::parts).chain(variants);
    for root in roots.chain([Part::Stmt(ast.root)]) {
        ast.walk(root, &mut |part| {
            let (span, is_new) = match part {
                Part::Stmt(id) => {
                    ast.for_each_part(part, &mut |inner| {
                        assert!(!matches!(inner, Part::Stmt(child) if child >= id), "{text}")
                    });
                    stmts.push(id);
                    (ast[id].span, true)
                }
                Part::Cond(id) => (ast[id].span, bexprs.insert(id)),
                Part::Value(id) => (ast[id].span, aexprs.insert(id)),
                Part::Read(_) => return false,
                Part::Write(name)
                | Part::ReadArray(ArrayRef { name, .. })
                | Part::WriteArray(ArrayRef { name, .. }) => (name.span, false),
            };
            assert!(text.get(span.range()).is_some(), "{text}");
            is_new
        });
    }
    stmts.sort();
    assert!(ast.stmts().eq(stmts), "{text}");
    assert!(ast.bexprs().eq(bexprs), "{text}");
    assert!(ast.aexprs().eq(aexprs), "{text}");
}
