//! Audits of generated programs.

use implint_syntax::generate::{self, Shape};
use implint_syntax::{Ast, Scoping, Span, Stmt};

use super::{Audit, Scrutiny, audit};
use crate::dataflow::mentions;
use crate::options::Options;

/// The audit of one generated program under one scoping.
pub struct Case {
    /// The program; after a violation, a small part of it that shows one too.
    pub text: String,
    pub options: Options,
    pub audit: Audit,
}

/// Audits the program of `seed` under each scoping that matters to it, up to the first violation.
pub fn cases(seed: u64, options: &Options, scopings: &[Scoping], scrutiny: &Scrutiny) -> Vec<Case> {
    let text = generate::program(seed, &shape(seed));
    let ast = implint_syntax::parse(&text, &options.syntax).ast;
    let has_blocks =
        !ast.functions.is_empty() || ast.stmts().any(|id| matches!(ast[id].kind, Stmt::Block(_)));
    let scrutiny = Scrutiny { seed, ..scrutiny.clone() };
    let mut cases = Vec::new();
    for &scoping in scopings.iter().take(if has_blocks { scopings.len() } else { 1 }) {
        let options = Options { scoping, ..options.clone() };
        let audit = audit(&text, &ast, &options, &scrutiny);
        let case = Case { text: text.clone(), options, audit };
        if let Some(violation) = case.audit.violations.first() {
            let scrutiny = Scrutiny { domains: vec![violation.domain], ..scrutiny };
            cases.push(reduce(case, ast, &scrutiny));
            break;
        }
        cases.push(case);
    }
    cases
}

/// Programs with every feature seldom have strong invariants, so some have fewer.
fn shape(seed: u64) -> Shape {
    let all = Shape::default();
    let tame =
        Shape { variables: 3, products: false, huge_numbers: false, ..Shape::everything(seed / 8) };
    match seed % 8 {
        0 => Shape { blocks: false, ..all },
        1 => Shape { variables: 3, products: false, huge_numbers: false, blocks: false, ..all },
        2 => Shape { variables: 3, division: false, products: false, ..all },
        3 => all,
        4 => Shape { arrays: None, specifications: false, ..tame },
        5 => Shape { functions: false, contracts: false, blocks: false, ..tame },
        6 => Shape { division: false, blocks: false, exits: false, ..tame },
        _ => Shape::everything(seed / 8),
    }
}

/// Replaces statements by `skip` or by one of their parts, while a violation remains.
fn reduce(mut case: Case, mut ast: Ast, scrutiny: &Scrutiny) -> Case {
    'smaller: loop {
        for text in simplifications(&case.text, &ast) {
            let parsed = implint_syntax::parse(&text, &case.options.syntax);
            if parsed.errors.is_empty() {
                let found = audit(&text, &parsed.ast, &case.options, scrutiny);
                if !found.violations.is_empty() {
                    (case.text, case.audit.violations, ast) = (text, found.violations, parsed.ast);
                    continue 'smaller;
                }
            }
        }
        return case;
    }
}

/// Shorter texts, each with one statement simplified, outer ones first.
fn simplifications(text: &str, ast: &Ast) -> Vec<String> {
    let mut texts = Vec::new();
    for id in ast.stmts() {
        let range = ast[id].span.range();
        let (before, after) = (&text[..range.start], &text[range.end..]);
        let is_sequence = matches!(ast[id].kind, Stmt::Seq(_));
        let parts: Vec<_> = mentions::children(&ast[id].kind).filter(|_| !is_sequence).collect();
        let replacements = parts.iter().map(|part| &text[ast[*part].span.range()]).chain(["skip"]);
        texts.extend(replacements.map(|replacement| [before, replacement, after].concat()));
        let rest = after.strip_prefix(';').map(|rest| [before, rest.trim_start()].concat());
        texts.extend(rest);
    }
    let without = |span: Span| [&text[..span.start as usize], &text[span.end as usize..]].concat();
    for function in &ast.functions {
        let clauses = function.requires.iter().chain(&function.ensures).map(|clause| clause.span);
        texts.extend(clauses.chain([function.span]).map(without));
    }
    texts.retain(|shorter| shorter.len() < text.len());
    texts.reverse();
    texts
}
