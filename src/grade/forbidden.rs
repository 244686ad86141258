//! The constructs that an assignment can rule out. They are found in the tree, so in any spelling.

use std::collections::BTreeSet;

use implint_syntax::{
    AExpr, ArithOp, ArrayValue, Ast, BExpr, Builtin, FunId, Origin, Part, Quantifier, Span, Stmt,
    StmtId,
};
use petgraph::algo::tarjan_scc;
use petgraph::graph::DiGraph;

use super::assignment::Assignment;
use super::preamble::has_effects;
use super::program::{Program, trusted_functions};
use crate::wording::suggestion;

const WORDS: [&str; 50] = [
    "+",
    "-",
    "*",
    "/",
    "%",
    "div",
    "mod",
    "=",
    "!=",
    "<",
    "<=",
    ">",
    ">=",
    "and",
    "or",
    "not",
    "?",
    "if",
    "while",
    "repeat",
    "for",
    "break",
    "continue",
    "return",
    "throw",
    "try",
    "call",
    "proc",
    "fun",
    "def",
    "recursion",
    "input",
    "print",
    "assume",
    "assert",
    "abort",
    "skip",
    "var",
    "array",
    "len",
    "sum",
    "forall",
    "exists",
    "abs",
    "min",
    "max",
    "gcd",
    "fact",
    "fib",
    "pow",
];

/// What a word of `forbid` rules out: itself, and what is only another way to write it.
pub fn meaning(word: &str) -> Result<Vec<&'static str>, String> {
    Ok(match word {
        "*" | "×" => vec!["*", "pow", "fact"],
        "+" => vec!["+", "sum", "fib"],
        "/" | "div" | "÷" => vec!["/", "div"],
        "%" | "mod" => vec!["%", "mod"],
        "^" | "**" => vec!["pow"],
        "while" => vec!["while", "repeat"],
        "halt" => vec!["assume"],
        "begin" => vec!["var", "proc"],
        _ => {
            let unknown = || format!("`{word}` cannot be forbidden; {}", suggestion(word, &WORDS));
            vec![WORDS.into_iter().find(|known| *known == word).ok_or_else(unknown)?]
        }
    })
}

/// What to tell the author of a program that uses something forbidden.
pub fn find(program: &Program, assignment: &Assignment) -> Option<String> {
    let (ast, code) = (program.ast(), code(program));
    let trusted = trusted_functions(assignment);
    if let Some((id, span)) = calls(ast, &code).find(|(id, _)| id.index() < trusted) {
        let (line, name) = (program.line(span), ast.names.shown(ast[id].name.name));
        return Some(format!(
            "Line {line} calls the assignment's `{name}`, which only annotations may."
        ));
    }
    let used = code.iter().flat_map(|part| words(program, *part));
    let declared = ast.functions.iter().filter(|it| !it.is_definition).map(|it| ("fun", it.span));
    let recursion = assignment.forbidden.contains_key("recursion").then(|| recursion(ast, &code));
    let all = used.chain(declared).chain(recursion.flatten().map(|span| ("recursion", span)));
    let ruled_out =
        all.filter_map(|(word, span)| Some((span, word, assignment.forbidden.get(word)?)));
    let (span, word, rule) = ruled_out.min()?;
    let reason = if word == rule { "which is".to_owned() } else { format!("but `{rule}` is") };
    Some(format!("Line {} uses `{word}`, {reason} forbidden.", program.line(span)))
}

/// All that can affect a result: the statements, each `fun`, and the `def`s that those call. A
/// condition that is only checked is not among it, unless it has effects.
pub fn code(program: &Program) -> Vec<Part> {
    let (ast, mut found) = (program.ast(), Vec::new());
    let is_run = |id: &FunId| !ast[*id].is_definition || Some(*id) == program.code.called;
    let mut reached: BTreeSet<FunId> = ast.function_ids().filter(is_run).collect();
    let mut waiting = Vec::from_iter(program.code.called.is_none().then_some(Part::Stmt(ast.root)));
    for function in reached.iter().map(|id| &ast[*id]) {
        let parts = function.parts();
        waiting.extend(parts.filter(|it| matches!(it, Part::Stmt(_)) || has_effects(ast, *it)));
    }
    while let Some(part) = waiting.pop() {
        ast.walk(part, &mut |part| {
            if let Part::Stmt(id) = part {
                if program.code.skipped.contains(&id) {
                    return false;
                }
                found.push(part);
                let (Stmt::Assume(cond) | Stmt::Assert(cond)) = ast[id].kind else { return true };
                return has_effects(ast, Part::Cond(cond));
            }
            found.push(part);
            let new = calls(ast, std::slice::from_ref(&part)).filter(|(id, _)| reached.insert(*id));
            waiting.extend(new.map(|(id, _)| Part::Stmt(ast[id].body)));
            true
        });
    }
    found
}

/// Each of `parts` that calls a function.
pub fn calls(ast: &Ast, parts: &[Part]) -> impl Iterator<Item = (FunId, Span)> {
    parts.iter().filter_map(|part| {
        let Part::Value(id) = *part else { return None };
        let AExpr::Call(call) = &ast[id].kind else { return None };
        Some((call.function, ast[id].span))
    })
}

/// The words that describe `part` itself, each with its place.
pub fn words(program: &Program, part: Part) -> Vec<(&'static str, Span)> {
    let ast = program.ast();
    let (words, span) = match part {
        Part::Stmt(id) => (statement_words(program, id), ast[id].span),
        Part::Cond(id) => {
            let word = match ast[id].kind {
                BExpr::Choice => Some("?"),
                BExpr::Quantified(Quantifier::Forall, _) => Some("forall"),
                BExpr::Quantified(Quantifier::Exists, _) => Some("exists"),
                _ if ast[id].origin == Origin::Sugar => None,
                BExpr::Literal(_) => None,
                BExpr::Compare(op, ..) => Some(op.symbol()),
                BExpr::Not(_) => Some("not"),
                BExpr::And(..) => Some("and"),
                BExpr::Or(..) => Some("or"),
            };
            (Vec::from_iter(word), ast[id].span)
        }
        Part::Value(id) => {
            let words = match &ast[id].kind {
                AExpr::Literal(_) | AExpr::Var(_) | AExpr::Cell(..) | AExpr::Update(..) => vec![],
                // A local that is given no value.
                AExpr::Choice if ast[id].origin == Origin::Sugar => vec![],
                AExpr::Choice => vec!["?"],
                AExpr::Neg(_) if ast.literal(id).is_some() => vec![],
                AExpr::Neg(_) => vec![ArithOp::Sub.symbol()],
                AExpr::Binary(op, ..) => vec![op.symbol()],
                AExpr::Length(_) => vec!["len"],
                AExpr::Call(call) if ast[call.function].is_definition => vec!["call", "def"],
                AExpr::Call(_) => vec!["call"],
                AExpr::Builtin(builtin, _) => vec![Builtin::name(*builtin)],
                // A truth value that is stored or passed.
                AExpr::Conditional(..) if ast[id].origin == Origin::Sugar => vec![],
                AExpr::Conditional(..) => vec!["if"],
                AExpr::Sum(_) => vec!["sum"],
            };
            (words, ast[id].span)
        }
        Part::Read(_) | Part::Write(_) | Part::ReadArray(_) | Part::WriteArray(_) => {
            return Vec::new();
        }
    };
    words.into_iter().map(|word| (word, span)).collect()
}

fn statement_words(program: &Program, id: StmtId) -> Vec<&'static str> {
    let (ast, node) = (program.ast(), &program.ast()[id]);
    let text = program.text.get(node.span.range()).unwrap_or_default();
    let first = text.split(|c: char| !c.is_alphabetic()).next().unwrap_or_default();
    // Sugar that makes a statement is known by its first word.
    let is_written =
        |word: &str| node.origin == Origin::Written || first.eq_ignore_ascii_case(word);
    let written = |word: &'static str| Vec::from_iter(is_written(word).then_some(word));
    match &node.kind {
        Stmt::Assign { .. } | Stmt::Seq(_) | Stmt::Store { .. } | Stmt::Evaluate(_) => vec![],
        Stmt::Assume(_) | Stmt::Assert(_) if ast.outline.annotations.contains_key(&id) => vec![],
        Stmt::Assume(_) => vec!["assume"],
        Stmt::Assert(_) => written("assert"),
        Stmt::Skip => written("skip"),
        Stmt::Abort => vec!["abort"],
        Stmt::If { .. } => written("if"),
        Stmt::While { .. } => {
            let sugar = ["for", "repeat"].into_iter().filter(|it| first.eq_ignore_ascii_case(it));
            sugar.chain(["while"]).collect()
        }
        Stmt::Repeat { .. } => vec!["repeat"],
        Stmt::Input(_) => vec!["input"],
        Stmt::Print(_) => vec!["print"],
        Stmt::Call(_) => vec!["call"],
        Stmt::Block(block) => {
            let has_var = block.vars.iter().any(|decl| decl.origin == Origin::Written);
            has_var
                .then_some("var")
                .into_iter()
                .chain(block.procs.first().map(|_| "proc"))
                .collect()
        }
        Stmt::AssignArray { value, .. } => match **value {
            ArrayValue::Filled { .. } | ArrayValue::Literal(_) => vec!["array"],
            ArrayValue::Copy(_) => vec![],
        },
        Stmt::Return(_) => written("return"),
        Stmt::Break => vec!["break"],
        Stmt::Continue => vec!["continue"],
        Stmt::Throw(exception) if ast.names.is_internal(exception.name) && is_written("return") => {
            vec![if first.eq_ignore_ascii_case("return") { "return" } else { "throw" }]
        }
        Stmt::Throw(_) => vec!["throw"],
        Stmt::Try(_) => written("try"),
    }
}

/// A function or procedure of the code that may call itself. Procedures of one name count as one.
fn recursion(ast: &Ast, code: &[Part]) -> Option<Span> {
    let of_name = |name: implint_syntax::Name| (ast.functions.len() + name.index()) as u32;
    let is_code = |body| code.iter().any(|part| matches!(part, Part::Stmt(id) if *id == body));
    let functions = ast.function_ids().map(|id| (id.0, ast[id].body, ast[id].span));
    let mut routines: Vec<_> = functions.filter(|(_, body, _)| is_code(*body)).collect();
    for part in code {
        if let Part::Stmt(id) = *part
            && let Stmt::Block(block) = &ast[id].kind
        {
            routines.extend(block.procs.iter().map(|it| (of_name(it.name.name), it.body, it.span)));
        }
    }
    let mut edges = Vec::new();
    for &(caller, body, _) in &routines {
        ast.walk(Part::Stmt(body), &mut |part| {
            edges.extend(calls(ast, &[part]).map(|(id, _)| (caller, id.0)));
            let Part::Stmt(id) = part else { return true };
            if let Stmt::Call(callee) = ast[id].kind {
                edges.push((caller, of_name(callee.name)));
            }
            !matches!(ast[id].kind, Stmt::Assert(cond) if !has_effects(ast, Part::Cond(cond)))
        });
    }
    let graph = DiGraph::<(), ()>::from_edges(edges);
    let mut cycles = tarjan_scc(&graph).into_iter();
    let cycle = cycles.find(|nodes| nodes.len() > 1 || graph.contains_edge(nodes[0], nodes[0]))?;
    routines.iter().find(|it| cycle.contains(&it.0.into())).map(|(_, _, span)| *span)
}
