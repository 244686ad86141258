use implint_ir::{CheckKind, Init};
use implint_semantics::{Fuel, Input};
use implint_syntax::generate::{self, Shape};
use implint_syntax::{AExpr, Ast, ParseOptions, Scoping, Span, Stmt, parse};

use super::*;
use crate::Witness;

fn tree(text: &str) -> Ast {
    let parsed = parse(text, &ParseOptions::default());
    assert!(parsed.errors.is_empty(), "{:?}", parsed.errors);
    parsed.ast
}

fn checks(ast: &Ast) -> Vec<(CheckKind, Span)> {
    let statements = ast.stmts().filter_map(|id| match ast[id].kind {
        Stmt::Assert(_) => Some((CheckKind::Assert, ast[id].span)),
        Stmt::Abort => Some((CheckKind::Abort, ast[id].span)),
        Stmt::Call(_) => Some((CheckKind::Call, ast[id].span)),
        _ => None,
    });
    let divisions =
        ast.aexprs().filter(|id| matches!(ast[*id].kind, AExpr::Binary(op, ..) if op.divides()));
    divisions.map(|id| (CheckKind::Division, ast[id].span)).chain(statements).collect()
}

/// As in `x=1,y=2 | 1,0`.
fn shown(witness: &Witness) -> String {
    let init: Vec<_> = witness.init.iter().map(|(name, value)| format!("{name}={value}")).collect();
    format!("{} | {}", init.join(","), witness.choices.join(",")).trim().to_owned()
}

/// The witness for the program's last check.
fn witness(init: &str, text: &str) -> Option<String> {
    let ast = tree(text);
    let last = checks(&ast).pop().unwrap();
    let found = search(&ast, Scoping::default(), &init.parse().unwrap(), &[last], Diligence::Deep);
    found[0].as_ref().map(|found| shown(&found.witness))
}

#[test]
fn the_solver_finds_failures_at_one_value() {
    for (text, expected) in [
        ("assert 3 * x + 5 != 14138", "x=4711 |"),
        ("assume a = x + 1000; assume 2 * a = 3 * x - 77; abort", "a=3077,x=2077 |"),
        ("y := 1 / (7 * x - 861)", "x=123 |"),
        ("if ? then (x := ?; if 5 * x = 1235 then abort)", "| 1,247"),
        ("assume x > 1000 and x < 1200; if x % 97 = 35 and x % 2 = 0 then abort", "x=1102 |"),
        ("assume y = 13; assert x * y != 4823", "x=371,y=13 |"),
        ("i := 0; while i < 900 do i := i + 1; assert 3 * x != i + 3", "x=301 |"),
        (
            "begin var x := 2 * y; proc p is assert x != 518; call p; assert x != 1518 end",
            "y=759 |",
        ),
    ] {
        assert_eq!(witness("", text).as_deref(), Some(expected), "{text}");
    }
}

#[test]
fn witnesses_are_small_and_list_what_matters() {
    for (text, expected) in [
        ("z := w; assert x != 0", "x=0 |"),
        ("assume a = x; assert x < 17", "a=17,x=17 |"),
        ("i := 0; while ? do i := i + 1; assert i < 3", "| 1,1,1"),
        ("x := 1; assert x = 2", "|"),
    ] {
        assert_eq!(witness("", text).as_deref(), Some(expected), "{text}");
    }
}

#[test]
fn long_loops_and_insistent_choices_are_tried() {
    let counting = "i := 0; while i < 100000 do i := i + 1; assert i != 100000";
    assert_eq!(witness("", counting).as_deref(), Some("|"));
    let bounded = "i := 0; while i < n do (i := i + 1; assert i != 5000)";
    assert_eq!(witness("", bounded).as_deref(), Some("n=5000 |"));
    assert!(
        witness("", "i := 0; while ? do (if ? then i := i + 1 else i := 0); assert i < 200")
            .is_some()
    );
}

#[test]
fn the_initial_states_are_respected() {
    assert_eq!(witness("x=5..9", "assert x > 7").as_deref(), Some("x=5 |"));
    assert_eq!(witness("x=NEG,y=4", "z := y; assert x > 0").as_deref(), Some("x=-1,y=4 |"));
    assert_eq!(witness("x=NONNULL", "assert x != 0"), None);
    assert_eq!(witness("zero", "assert x = 0"), None);
}

#[test]
fn every_witness_of_a_random_program_replays_from_its_text() {
    let mut count = 0;
    for seed in 0..60 {
        let ast = tree(&generate::program(seed, &Shape::default()));
        let (targets, scoping) = (checks(&ast), Scoping::ALL[seed as usize % 4]);
        let effort = if seed % 6 == 0 { Diligence::Deep } else { Diligence::Quick };
        for (target, found) in
            targets.iter().zip(search(&ast, scoping, &Init::default(), &targets, effort))
        {
            let Some(Found { witness, .. }) = found else { continue };
            let entry =
                |(x, n): (&String, &String)| (ast.names.find(x).unwrap(), n.parse().unwrap());
            let init = witness.init.iter().map(entry).collect();
            let choices = witness.choices.iter().map(|n| n.parse().unwrap()).collect();
            let run = implint_semantics::run(
                &ast,
                scoping,
                &Input { init, choices, ..Input::default() },
                Fuel::DEFAULT,
            );
            assert_eq!(failure(run.outcome), Some(*target), "seed {seed}");
            count += 1;
        }
    }
    assert!(count >= 20, "{count}");
}
