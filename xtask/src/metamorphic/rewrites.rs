//! Changes of spelling that keep every check's truth. Each applies wherever it can.

use std::collections::BTreeSet;

use super::tree::{Block, Program, Stmt, text};
use crate::mutate::program::tokens;

pub type Rewrite = fn(&mut Program);

pub const ALL: [(&str, Rewrite); 9] = [
    ("rename", rename),
    ("reorder", |program| program.bodies().for_each(reorder)),
    ("branches", |program| replace(program, swap_branches)),
    ("temporary", |program| replace(program, add_temporary)),
    ("counter", |program| replace(program, add_counter)),
    ("peel", |program| replace(program, peel)),
    ("flag", |program| replace(program, leave_by_flag)),
    ("break", |program| replace(program, leave_by_break)),
    ("function", |program| outline(&mut program.main, &mut program.functions)),
];

/// Replaces each statement, inner ones first. `with` also gets a number for new names.
fn replace(program: &mut Program, with: fn(Stmt, usize) -> Block) {
    fn within(block: &mut Block, with: fn(Stmt, usize) -> Block, number: &mut usize) {
        for mut stmt in std::mem::take(block) {
            stmt.blocks().into_iter().for_each(|inner| within(inner, with, number));
            *number += 1;
            block.extend(with(stmt, *number));
        }
    }
    let mut number = 0;
    program.bodies().for_each(|body| within(body, with, &mut number));
}

/// Gives the assigned variables new names, and has them first appear in the opposite order.
fn rename(program: &mut Program) {
    let before = program.to_string();
    let tokens = tokens(&before);
    let mut names: Vec<&str> = Vec::new();
    for pair in tokens.windows(2).filter(|pair| pair[1].1 == ":=" && pair[0].1 != "]") {
        names.extend((!names.contains(&pair[0].1)).then_some(pair[0].1));
    }
    names.reverse();
    let mut after = before.clone();
    for (offset, token) in tokens.iter().rev() {
        if let Some(number) = names.iter().position(|name| name == token) {
            after.replace_range(*offset..offset + token.len(), &format!("renamed{number}"));
        }
    }
    let mentions: Vec<_> = (0..names.len()).map(|number| format!("renamed{number}")).collect();
    if let Ok(renamed) = Program::parse(&after) {
        *program = renamed;
        let print = (!names.is_empty()).then(|| format!("print {}", mentions.join(", ")));
        program.main.splice(0..0, print.map(Stmt::Simple));
    }
}

/// Swaps neighbouring assignments of which neither mentions what the other writes.
fn reorder(block: &mut Block) {
    block.iter_mut().flat_map(Stmt::blocks).for_each(reorder);
    let mut next = 1;
    while next < block.len() {
        if let (Some((first, reads)), Some((second, others))) =
            (plain_assignment(&block[next - 1]), plain_assignment(&block[next]))
            && !reads.contains(second)
            && !others.contains(first)
        {
            block.swap(next - 1, next);
            next += 1;
        }
        next += 1;
    }
}

/// The target and all tokens of an assignment that calls nothing.
fn plain_assignment(stmt: &Stmt) -> Option<(&str, BTreeSet<&str>)> {
    let Stmt::Simple(line) = stmt else { return None };
    let words: Vec<&str> = tokens(line).into_iter().map(|(_, token)| token).collect();
    let is_call = |pair: &[&str]| pair[1] == "(" && pair[0].starts_with(char::is_alphabetic);
    let is_plain = words.contains(&":=") && words[0] != "var" && !words.windows(2).any(is_call);
    is_plain.then(|| (words[0], BTreeSet::from_iter(words)))
}

fn swap_branches(stmt: Stmt, _: usize) -> Block {
    let Stmt::If(test, then, otherwise) = stmt else { return vec![stmt] };
    vec![Stmt::If(format!("not ({test})"), otherwise, then)]
}

fn add_temporary(stmt: Stmt, number: usize) -> Block {
    if let (Stmt::Simple(line), Some(_)) = (&stmt, plain_assignment(&stmt))
        && let Some((target, value)) = line.split_once(" := ")
    {
        let name = format!("temporary{number}");
        return [format!("{name} := {value}"), format!("{target} := {name}")]
            .map(Stmt::Simple)
            .into();
    }
    vec![stmt]
}

fn add_counter(stmt: Stmt, number: usize) -> Block {
    let Stmt::While(test, mut body) = stmt else { return vec![stmt] };
    body.insert(0, Stmt::Simple(format!("rounds{number} := rounds{number} + 1")));
    vec![Stmt::Simple(format!("rounds{number} := 0")), Stmt::While(test, body)]
}

/// Only of innermost loops, so that the program at most doubles.
fn peel(stmt: Stmt, _: usize) -> Block {
    match &stmt {
        Stmt::While(test, body) if !mentions(body, &["while", "break", "continue"]) => {
            vec![Stmt::If(test.clone(), [&body[..], std::slice::from_ref(&stmt)].concat(), vec![])]
        }
        _ => vec![stmt],
    }
}

fn leave_by_flag(stmt: Stmt, number: usize) -> Block {
    let Stmt::While(test, body) = stmt else { return vec![stmt] };
    let round = Stmt::If(test, body, vec![Stmt::Simple(format!("going{number} := 0"))]);
    let declaration = Stmt::Simple(format!("var going{number} := 1"));
    vec![Stmt::Scope(vec![declaration, Stmt::While(format!("going{number} = 1"), vec![round])])]
}

fn leave_by_break(stmt: Stmt, _: usize) -> Block {
    let Stmt::While(test, mut body) = stmt else { return vec![stmt] };
    body.insert(0, Stmt::If(format!("not ({test})"), vec![Stmt::Simple("break".into())], vec![]));
    vec![Stmt::While("true".into(), body)]
}

/// Moves the body of each loop that sees only global variables into a function.
fn outline(block: &mut Block, functions: &mut Vec<(String, Block)>) {
    for stmt in block.iter_mut().filter(|stmt| !matches!(stmt, Stmt::Scope(_))) {
        stmt.blocks().into_iter().for_each(|inner| outline(inner, functions));
        if let Stmt::While(_, body) = stmt
            && !mentions(body, &["return", "break", "continue", "result"])
        {
            let call = format!("body{}()", functions.len());
            let moved = std::mem::replace(body, vec![Stmt::Simple(format!("call {call}"))]);
            functions.push((format!("fun {call}"), moved));
        }
    }
}

fn mentions(block: &Block, words: &[&str]) -> bool {
    tokens(&text(block)).iter().any(|(_, token)| words.contains(token))
}
