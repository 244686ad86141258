//! An expression by itself, its free variables, and substitution in it.

use implint_semantics::{Phrase, global_arrays, globals};
use implint_syntax::{
    AExpr, Ast, Origin, ParseOptions, Parsed, PrintItem, Stmt, StmtId, parse, print,
};

use super::rewrite::{Evaluated, Rewriter};

/// A program that only evaluates one expression or condition.
pub struct Expression {
    pub text: String,
    pub parsed: Parsed,
    pub phrase: Phrase,
    /// What the substitution made of it, as an equation.
    pub substituted: Option<(String, String)>,
}

/// Reads `expression`, and applies `substitution`, which is written `x := a`, to it.
pub fn read(
    expression: &str,
    substitution: Option<&str>,
    options: &ParseOptions,
) -> Result<Expression, String> {
    let before = substitution.map(|it| format!("{it};\n")).unwrap_or_default();
    let attempt = |keyword| {
        let text = format!("{before}{keyword} ({expression})");
        let parsed = parse(&text, options);
        match parsed.errors.first() {
            Some(error) => Err(error.message.clone()),
            None => Ok((text, parsed)),
        }
    };
    let (text, mut parsed) = attempt("print").or_else(|cause| attempt("assert").or(Err(cause)))?;
    let ast = &mut parsed.ast;
    let (first, last) = match (&ast[ast.root].kind, substitution) {
        (Stmt::Seq(parts), Some(_)) if parts.len() == 2 => (Some(parts[0]), parts[1]),
        _ => (None, ast.root),
    };
    let mut phrase = evaluated_by(ast, last).ok_or("expected one expression or condition")?;
    let mut substituted = None;
    if let Some(first) = first {
        let Stmt::Assign { target, value } = ast[first].kind else {
            return Err("a substitution is written `x := a`".into());
        };
        let (name, replacement) = (&ast.names[target.name], print::aexpr(ast, value));
        let left = format!("({})[{name} ↦ {replacement}]", unbracketed(ast, phrase));
        let substitution = [(target.name, value)].into_iter().collect();
        let mut rewriter = Rewriter { ast, evaluated: &Evaluated::default(), substitution };
        let mut stmt = rewriter.ast[last].kind.clone();
        rewriter.first_step(&mut stmt);
        ast.root = ast.add_stmt(stmt, ast[last].span, Origin::Sugar);
        phrase = evaluated_by(ast, ast.root).unwrap_or(phrase);
        substituted = Some((left, written(ast, phrase)));
    }
    Ok(Expression { text, parsed, phrase, substituted })
}

/// FV of the program, or of its one expression, as an equation.
pub fn free_variables(ast: &Ast, subject: Option<Phrase>) -> (String, String) {
    let names = [globals(ast), global_arrays(ast)].concat();
    let mut names: Vec<_> = names.iter().map(|name| &ast.names[*name]).collect();
    names.sort_unstable();
    let phrase = unbracketed(ast, subject.unwrap_or(Phrase::Stmt(ast.root)));
    (format!("FV({})", super::model::abridged(&phrase, 160)), format!("{{{}}}", names.join(", ")))
}

/// The text without the brackets that a quantifier or a sum comes with.
fn unbracketed(ast: &Ast, phrase: Phrase) -> String {
    let text = written(ast, phrase);
    if super::sequence::is_ranged(ast, phrase) { text[1..text.len() - 1].into() } else { text }
}

fn written(ast: &Ast, phrase: Phrase) -> String {
    match phrase {
        Phrase::AExpr(a) => print::aexpr(ast, a),
        Phrase::BExpr(b) => print::bexpr(ast, b),
        _ => print::program(ast),
    }
}

fn evaluated_by(ast: &Ast, stmt: StmtId) -> Option<Phrase> {
    if let Stmt::Assert(b) = ast[stmt].kind {
        return Some(Phrase::BExpr(b));
    }
    let Stmt::Print(items) = &ast[stmt].kind else { return None };
    let [PrintItem::Value(a)] = items[..] else { return None };
    Some(match (&ast[a].kind, ast[a].origin) {
        (AExpr::Conditional(b, ..), Origin::Sugar) => Phrase::BExpr(*b),
        _ => Phrase::AExpr(a),
    })
}
