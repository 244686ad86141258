//! Random edits of a program's text: laws, which keep its meaning, and mutations.

use fastrand::Rng;
use implint_syntax::{
    AExpr, ArithOp, BExpr, Origin, ParseOptions, Part, Span, Stmt, StmtId, parse, print,
};

use super::tree;

fn replaced(text: &str, span: Span, new: &str) -> String {
    format!("{}({new}){}", &text[..span.start as usize], &text[span.end as usize..])
}

/// The first edit that gives a program with the same kind of arrays. Not all do: a `break` cannot
/// move into a procedure, nor a global into a `def`.
pub fn valid(text: &str, rng: &mut Rng, edit: fn(&str, &mut Rng) -> String) -> String {
    let is_valid = |edited: &String| {
        let parsed = parse(edited, &ParseOptions::default());
        parsed.errors.is_empty() && parsed.ast.arrays == tree(text).arrays
    };
    (0..20).map(|_| edit(text, rng)).find(is_valid).unwrap_or_else(|| text.to_owned())
}

/// `text` with a law applied to one statement, by preference a compound one.
pub fn rewritten(text: &str, rng: &mut Rng) -> String {
    let ast = tree(text);
    let weight = |id: StmtId| match ast[id].kind {
        _ if ast[id].origin == Origin::Sugar => 0,
        Stmt::Seq(_) => 0,
        Stmt::While { .. } => 8,
        Stmt::If { .. } => 4,
        _ => 1,
    };
    let places: Vec<_> = ast.stmts().flat_map(|id| std::iter::repeat_n(id, weight(id))).collect();
    let id = places[rng.usize(..places.len())];
    let part = |id| format!("({})", print::stmt(&ast, id));
    let whole = part(id);
    let mut laws = vec![format!("skip; {whole}"), format!("if x < y then {whole} else {whole}")];
    // The laws do not hold of a loop that is left early, nor of a test with effects.
    let is_irregular = ast.any_part(Part::Stmt(id), &mut |part| match part {
        Part::Stmt(id) => matches!(ast[id].kind, Stmt::Break | Stmt::Continue),
        Part::Value(id) => matches!(ast[id].kind, AExpr::Call(_)),
        _ => false,
    });
    match ast[id].kind {
        Stmt::While { .. } if is_irregular => {}
        Stmt::While { cond, body } => {
            let (b, s) = (print::bexpr(&ast, cond), part(body));
            laws.push(format!("if {b} then ({s}; {whole})"));
            laws.push(format!("if {b} then repeat {s} until not ({b})"));
            laws.push(format!("while ({b}) and x = x do {s}"));
            if !b.contains('?') {
                laws.push(format!("{whole}; {whole}"));
                laws.push(format!("while {b} do {whole}"));
                laws.push(format!("while {b} do ({s}; if {b} then {s})"));
            }
        }
        Stmt::If { cond, then, otherwise } => {
            let (b, no) = (print::bexpr(&ast, cond), otherwise.map_or("skip".into(), part));
            laws.push(format!("if not ({b}) then {no} else {}", part(then)));
        }
        Stmt::Assign { target, value } => {
            let (x, a) = (&ast.names[target.name], print::aexpr(&ast, value));
            laws.push(format!("begin var t := {a}; {x} := t end"));
            laws.push(format!("{x} := ({a}) + 1; {x} := {x} - 1"));
        }
        _ => {
            // A name of its own, or a second edit could capture the call of the first.
            let name = format!("p{}", text.matches("proc").count());
            laws.push(format!("begin proc {name} is {whole}; call {name} end"));
        }
    }
    replaced(text, ast[id].span, &laws[rng.usize(..laws.len())])
}

/// `text` with one operator, operand or statement changed.
pub fn mutated(text: &str, rng: &mut Rng) -> String {
    let ast = tree(text);
    let mut edits: Vec<(Span, String)> = Vec::new();
    for id in ast.aexprs() {
        edits.extend(match &ast[id].kind {
            AExpr::Literal(n) if !n.is_negative() => Some((ast[id].span, format!("{n} + 1"))),
            AExpr::Var(_) => Some((ast[id].span, ["x", "y", "z", "0"][rng.usize(..4)].into())),
            AExpr::Binary(op, a, b) => {
                let op = match op {
                    ArithOp::Add => "-",
                    ArithOp::Quot => "div",
                    ArithOp::Mod => "%",
                    _ => "+",
                };
                let [a, b] = [a, b].map(|part| print::aexpr(&ast, *part));
                Some((ast[id].span, format!("({a}) {op} ({b})")))
            }
            _ => None,
        });
    }
    for id in ast.bexprs() {
        if let BExpr::Compare(_, a, b) = ast[id].kind {
            let op = ["=", "!=", "<", "<=", ">", ">="][rng.usize(..6)];
            let [a, b] = [a, b].map(|part| print::aexpr(&ast, part));
            edits.push((ast[id].span, format!("{a} {op} {b}")));
        }
    }
    for id in ast.stmts().filter(|id| !matches!(ast[*id].kind, Stmt::Seq(_))) {
        let own = print::stmt(&ast, id);
        let others = ["skip".into(), format!("({own}); {own}")];
        edits.push((ast[id].span, others[rng.usize(..2)].clone()));
        if let Stmt::While { cond, body } = ast[id].kind {
            let (b, s) = (print::bexpr(&ast, cond), print::stmt(&ast, body));
            edits.push((ast[id].span, format!("if {b} then ({s})")));
            edits.push((ast[id].span, format!("repeat ({s}) until not ({b})")));
        }
    }
    let (span, new) = &edits[rng.usize(..edits.len())];
    replaced(text, *span, new)
}
