use implint_ir::{Cells, CheckKind, Init};
use implint_semantics::{Array, Fuel, Input, Value};
use implint_syntax::generate::{self, Shape};
use implint_syntax::{Ast, ParseOptions, Scoping, Span, parse};

use super::*;
use crate::Witness;

fn tree(text: &str) -> Ast {
    let parsed = parse(text, &ParseOptions::default());
    assert!(parsed.errors.is_empty(), "{:?}", parsed.errors);
    parsed.ast
}

fn checks(ast: &Ast) -> Vec<(CheckKind, Span)> {
    let cfg = implint_ir::build(ast, Scoping::default(), &Init::default());
    cfg.checks.iter().map(|check| (check.kind, check.span)).collect()
}

/// As in `x=1,y=2 | 1,0`.
fn shown(witness: &Witness) -> String {
    let init: Vec<_> = witness.init.iter().map(|(name, value)| format!("{name}={value}")).collect();
    format!("{} | {}", init.join(","), witness.choices.join(",")).trim().to_owned()
}

/// The witness for the program's last check that is no index, or else for its last.
fn witness(init: &str, text: &str) -> Option<String> {
    let ast = tree(text);
    let last = checks(&ast).into_iter().max_by_key(|it| (it.0 != CheckKind::Index, it.1)).unwrap();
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
fn arrays_are_inputs_and_shrink() {
    for (text, expected) in [
        ("assume len(v) > 1; i := 0; while i < len(v) do i := i + 1; x := v[i]", "v=[0,0] |"),
        ("assume len(v) > 0; assert (exists k in 0 .. len(v) - 1 : v[k] >= 0)", "v=[-1] |"),
        ("assume i > 100; assert a[a[i]] != 4711", "a={0:4711},i=101 |"),
        (
            "a[i] := 1; a[j] := 2; assume i > 1000 and j = 2 * k + 7; assert a[i] = 1",
            "i=1001,j=1001,k=497 |",
        ),
        (
            "assume len(v) >= 6 and (forall i in 0 .. len(v) - 2 : v[i] + 100 < v[i + 1]);
             assert v[5] - v[0] != 777",
            "v=[0,101,202,303,404,777] |",
        ),
    ] {
        assert_eq!(witness("", text).as_deref(), Some(expected), "{text}");
    }
    let given = "assume len(v) > 0; assert v[1] != x";
    assert_eq!(witness("v=[3,9,2]", given).as_deref(), Some("v=[3,9,2],x=9 |"));
    assert_eq!(witness("v=[3,9,2],x=0..5", given), None);
}

#[test]
fn built_in_functions_and_exceptions_are_followed() {
    for (text, expected) in [
        ("assert fact(n) != 3628800", "n=10 |"),
        ("assert fib(n) != 6765", "n=20 |"),
        ("assert pow(3, n) != 81 * 81 * 81", "n=12 |"),
        (
            "fun f(n) is if 3 * n = 1221 then throw e end try call f(x) catch other do skip end",
            "x=407 |",
        ),
    ] {
        assert_eq!(witness("", text).as_deref(), Some(expected), "{text}");
    }
}

#[test]
fn distances_are_extrapolated_along_an_input() {
    for (text, expected) in [
        (
            "fun down(n, s) is if n <= 0 then return s; return down(n - 1, s + 3) end
             assert down(x, 0) != 3 * 7 * 11 * 13 * 10",
            "x=10010 |",
        ),
        (
            "fun t(n) is if n <= 0 then return 0; return n + t(n - 1) end assert t(x) != 2001000",
            "x=2000 |",
        ),
        (
            "i := 0; s := 0; while i < n do (if i % 2 = 0 then s := s + 7; i := i + 1);
             y := 1; if s = 7 * 7 * 7 * 7 * 7 then y := 0; z := 1 / y",
            "n=4801 |",
        ),
    ] {
        assert_eq!(witness("", text).as_deref(), Some(expected), "{text}");
    }
}

#[test]
fn distances_are_extrapolated_along_rounds() {
    let bounded = "i := 0; while ? do (assume i < n; i := i + 1); assert i <= 35 * 35 or i != n";
    assert_eq!(witness("", bounded), Some(format!("n=1226 | {}", ["1"; 1226].join(","))));
    let rising = "x := 0; while ? do (y := ?; assume y = x + 2; x := y); assert x != 30 * 30";
    assert!(witness("", rising).is_some_and(|found| found.ends_with(",1,898,1,900")));
}

#[test]
fn a_check_that_holds_costs_little() {
    let ast = tree("i := 0; while i < n do (i := i + 1; assert i != 2 * 1073741824)");
    let explorer = Explorer::new(&[&ast], Scoping::default(), &Init::default());
    let plan = explorer.plan(Diligence::Deep);
    let cost = explorer.explore(Aim::Checks(&|_, _| true), plan, &mut |trial| {
        trial.run(0);
        std::ops::ControlFlow::Continue(())
    });
    assert!(cost < 1_000_000, "{cost}");
}

#[test]
fn a_function_is_called_by_itself() {
    let ast = tree(
        "fun quiet(n) ensures result = 0 is if n = 5 then throw e end
         fun last(n, v[]) requires n > 3 and len(v) = n ensures result != 17 is return v[n - 1] end",
    );
    let functions: Vec<_> = ast.function_ids().collect();
    let found = search_calls(&ast, Scoping::default(), &functions, &checks(&ast), Diligence::Deep);
    let calls =
        found.iter().flatten().map(|found| found.witness.call.as_ref().unwrap().to_string());
    assert_eq!(calls.collect::<Vec<_>>(), ["last(4, [0, 0, 0, 17])"]);
}

/// The input that a witness spells.
fn read(ast: &Ast, witness: &Witness) -> Input {
    let value = |text: &String| match text.parse::<Cells>() {
        Ok(cells) => Value::Array(Array::new(cells.length, cells.values)),
        Err(_) => Value::Int(text.parse().unwrap()),
    };
    let choices = witness.choices.iter().map(|n| n.parse().unwrap()).collect();
    let mut input = Input { choices, ..Input::default() };
    for (name, text) in &witness.init {
        let name = ast.names.find(name).unwrap();
        match value(text) {
            Value::Array(array) => input.arrays.push((name, array)),
            _ => input.init.push((name, text.parse().unwrap())),
        }
    }
    input.call = witness.call.as_ref().map(|call| {
        let id = ast.function_ids().find(|id| ast.names[ast[*id].name.name] == call.function);
        (id.unwrap(), call.arguments.iter().map(value).collect())
    });
    input
}

#[test]
fn every_witness_of_a_random_program_replays_from_its_text() {
    let (mut runs, mut calls) = (0, 0);
    for seed in generate::seeds(0..90) {
        let shape = if seed % 3 == 0 { Shape::default() } else { Shape::everything(seed) };
        let ast = tree(&generate::program(seed, &shape));
        let (targets, scoping) = (checks(&ast), Scoping::ALL[seed as usize % 4]);
        let diligence = if seed % 10 == 0 { Diligence::Deep } else { Diligence::Quick };
        let functions: Vec<_> = ast.function_ids().collect();
        let whole = search(&ast, scoping, &Init::default(), &targets, diligence);
        let alone = search_calls(&ast, scoping, &functions, &targets, diligence);
        for (target, found) in targets.iter().cycle().zip(whole.into_iter().chain(alone)) {
            let Some(Found { witness, .. }) = found else { continue };
            let run = implint_semantics::run(&ast, scoping, &read(&ast, &witness), Fuel::DEFAULT);
            assert_eq!(failure(run.outcome), Some(*target), "seed {seed}");
            *(if witness.call.is_some() { &mut calls } else { &mut runs }) += 1;
        }
    }
    assert!(runs >= 30 && calls >= 5, "{runs} runs and {calls} calls");
}
