use std::collections::BTreeMap;
use std::ops::ControlFlow;

use implint_syntax::generate::{self, Shape};
use implint_syntax::stack::with_room;
use implint_syntax::{ParseOptions, Part, parse};

use super::*;

const ALL: [Semantics; 3] = [Semantics::Denotational, Semantics::Natural, Semantics::Structural];

type Seen = Vec<(Point, Vec<Int>, Vec<Array>)>;

/// A run from a seeded input, with the points that it passed and the values in scope there.
fn observed(semantics: Semantics, ast: &Ast, scoping: Scoping, seed: u64) -> (Run, Seen) {
    let mut rng = fastrand::Rng::with_seed(seed);
    let init = ast.names.iter().map(|name| (name, rng.i64(-4..8).into())).collect();
    let choices = (0..20).map(|_| rng.i64(-2..4).into()).collect();
    let mut array = || Array::of((0..rng.u32(2..6)).map(|_| rng.i64(-1..4).into()).collect());
    let arrays: Vec<_> = global_arrays(ast).into_iter().map(|name| (name, array())).collect();
    let mut seen = Vec::new();
    let mut observer = |point, store: &Store| {
        let globals = arrays.iter().map(|(name, _)| store.arrays.global(*name));
        let arrays = globals.chain(store.arrays.parameters().map(|(_, array)| array));
        let integers = ast.names.iter().map(|name| store[name].clone());
        seen.push((point, integers.collect(), arrays.cloned().collect()));
        ControlFlow::Continue(())
    };
    let fuel = Fuel { depth: 60, bits: 300, ..Fuel::steps(300) };
    let input = Input { init, choices, arrays: arrays.clone(), call: None };
    (semantics.run(ast, scoping, &input, fuel, Hooks::observing(&mut observer)), seen)
}

fn parsed(text: &str) -> Ast {
    let parsed = parse(text, &ParseOptions::default());
    assert!(parsed.errors.is_empty(), "{text}\n{:?}", parsed.errors);
    parsed.ast
}

/// Gives how many kinds of outcome there were, and how many programs depend on the scoping.
fn agree_on(shape: fn(u64) -> Shape) -> (usize, usize) {
    let mut outcomes = std::collections::HashSet::new();
    let mut scope_dependent = 0;
    with_room(|| {
        for seed in generate::seeds(0..400) {
            let text = generate::program(seed, &shape(seed));
            let ast = &parsed(&text);
            let runs = Scoping::ALL.map(|scoping| {
                let [ds, ns, sos] = ALL.map(|it| observed(it, ast, scoping, seed));
                assert!(ds == ns && ns == sos, "seed {seed}, {scoping:?}:\n{text}");
                outcomes.insert(std::mem::discriminant(&ds.0.outcome));
                ds
            });
            scope_dependent += usize::from(runs.iter().any(|run| run.0 != runs[0].0));
            let (globals, (run, seen)) = (globals(ast), &runs[3]);
            for name in ast.names.iter().filter(|name| !globals.contains(name)) {
                assert_eq!(run.value(name), &seen[0].1[name.index()], "{text}");
            }
        }
    });
    (outcomes.len(), scope_dependent)
}

#[test]
fn the_three_semantics_agree_at_every_point_under_each_scoping() {
    let (outcomes, scope_dependent) = agree_on(|_| Shape::default());
    assert!(outcomes == 7 && scope_dependent >= 10, "{outcomes}, {scope_dependent}");
}

#[test]
fn they_agree_on_the_whole_language() {
    let (outcomes, scope_dependent) = agree_on(Shape::everything);
    assert!(outcomes == 11 && scope_dependent >= 10, "{outcomes}, {scope_dependent}");
}

/// The run, on which all three agree.
fn agreed(ast: &Ast, input: &Input, fuel: Fuel) -> Run {
    let [ds, ns, sos] =
        ALL.map(|it| it.run(ast, Scoping::default(), input, fuel, Hooks::default()));
    assert!(ds == ns && ns == sos);
    ds
}

#[test]
fn programs_print_what_the_definition_says() {
    for (text, printed) in [
        ("fun f(x) is g := g * 10 + x; return x end print f(1) - f(2), g, x", "-1 12 0"),
        ("fun f() is skip end fun g() is return end print f(), g()", "0 0"),
        ("fun f() is return x end x := 1; begin var x := 2; print f(), x end", "1 2"),
        ("fun f() is begin proc p is return 7; call p end; return 8 end print f()", "7"),
        ("begin proc p is return; print 1; call p end; print 2", "1"),
        (
            "while i < 9 do (i := i + 1; if i = 2 then continue; if i = 4 then break; print i)",
            "1 3",
        ),
        ("repeat (i := i + 1; if i < 3 then continue; print i) until i > 1; print i", "2"),
        ("repeat (break; print 1) until false; print 2", "2"),
        (
            "fun f() is throw e end try begin var x := 1; print 1 + f() end catch e do print x end",
            "0",
        ),
        ("try try throw a catch a do throw b catch b do print 1 end catch b do print 2 end", "2"),
        (
            "fun t() is throw e end fun h(a, b) is return b end fun c() is try return h(8, t()) catch e do return 2 end end fun d(a, b) is return a - b end print d(5, c())",
            "3",
        ),
        (
            "fun f(n) ensures result = n + 1 and g = old(g) + 2 is n := n + 1; g := g + 2; return n end print f(4)",
            "5",
        ),
        (
            "fun f(a[], b[]) is a[0] := 1; return b[0] end v := {0}; w := v; print f(v, w), f(w, w)",
            "0 1",
        ),
        (
            "fun f(a[]) ensures a[0] = old(a[0]) + 1 is a[0] := a[0] + 1 end call f(v); print v[0]",
            "1",
        ),
        ("fun f(a[]) is a := array(2, 7) end call f(v); print len(v), v[1]", "2 7"),
        ("v[-5] := 2; print v[-5], v[99]", "2 0"),
        ("v := array(1000000000, 1); v[999999999] := 5; print v[3] + v[len(v) - 1]", "6"),
        ("v := {1, 0}; print (if (forall i in 0 .. 9 : v[i] = 1) then 1 else 2)", "2"),
        ("print (sum i in 1 .. 4 : i * i), (sum i in 1 .. 0 : 1 / 0)", "30 0"),
        ("print gcd(0, 0), gcd(-12, 18), gcd(-4, 0), abs(-3), min(1, 2), max(1, 2)", "0 6 4 3 1 2"),
        ("print fact(-1), fact(21), fib(0), fib(1), fib(10)", "1 51090942171709440000 0 1 55"),
        ("print pow(0, 0), pow(2, -1), pow(-3, 5), pow(-1, pow(10, 30) + 1)", "1 1 -243 -1"),
    ] {
        let run = agreed(&parsed(text), &Input::default(), Fuel::steps(10_000));
        assert_eq!((run.outcome, &*run.output.join(" ")), (Outcome::Terminated, printed), "{text}");
    }
}

#[test]
fn a_failure_has_its_place() {
    for (text, outcome, place) in [
        ("v := {1}; x := 2 + v[1]", "index-out-of-bounds", "v[1]"),
        ("v := {1}; v[1] := 1 / 0", "division-by-zero", "1 / 0"),
        ("v := array(-1)", "index-out-of-bounds", "v := array(-1)"),
        ("fun f(n) requires n > 0 is skip end x := 1 + f(0)", "contract-failed", "f(0)"),
        ("fun f() is throw e end try call f() catch d do skip end", "aborted", "throw e"),
        ("fun f() is return 1 end assert f() = 0", "assertion-failed", "assert f() = 0"),
        (
            "fun f() is call p end begin proc p is skip; call f() end",
            "undefined-procedure",
            "call p",
        ),
    ] {
        let found = agreed(&parsed(text), &Input::default(), Fuel::DEFAULT).outcome;
        let span = found.span().unwrap();
        assert_eq!((found.name(), &text[span.start as usize..span.end as usize]), (outcome, place));
    }
}

#[test]
fn a_call_alone_gives_its_result_and_its_arrays() {
    let ast = parsed("fun f(n, a[], b[]) requires n > 0 is a[0] := n; return b[0] + len(b) end");
    let call = |n: i64, second| {
        let arguments = vec![Value::Int(n.into()), Value::Array(Array::of(vec![1.into()])), second];
        agreed(
            &ast,
            &Input { call: Some((FunId(0), arguments)), ..Input::default() },
            Fuel::DEFAULT,
        )
    };
    let run = call(5, Value::Alias(1));
    assert_eq!((run.result, run.passed), (Some(6.into()), vec![Array::of(vec![5.into()]); 2]));
    assert!(matches!(call(0, Value::Alias(1)).outcome, Outcome::AssumptionFailed(_)));
}

#[test]
fn a_part_runs_from_a_given_state() {
    let ast =
        parsed("fun g() is return n end fun f(n, a[]) is a[0] := n + g(); n := 0; return 9 end");
    let n = ast.names.find("n").unwrap();
    let state = State {
        globals: vec![(n, 10.into())],
        locals: vec![(n, 1.into())],
        function: Some(FunId(1)),
        ..State::default()
    };
    let evaluator = Evaluator::new(&ast, Scoping::default(), Fuel::DEFAULT);
    let end = evaluator.run(Part::Stmt(ast[FunId(1)].body), &state, &[], Hooks::default());
    assert_eq!((end.jump, end.state.locals), (Some(Jump::Return(9.into())), vec![(n, Int::ZERO)]));
    assert_eq!(
        end.state.parameters,
        [Value::Array(Array::new(Int::ZERO, [(0.into(), 11.into())]))]
    );
}

#[test]
fn an_array_holds_what_a_map_would() {
    for seed in 0..100 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let (length, fill) = (rng.i64(0..200), rng.i64(0..2));
        let mut array = Array::filled(length.into(), fill.into());
        let mut map: BTreeMap<Int, Int> = (0..length).map(|i| (i.into(), fill.into())).collect();
        for _ in 0..rng.u32(..30) {
            let (index, value) = (Int::from(rng.i64(-20..250)), Int::from(rng.i64(0..3)));
            array.set(&index, value.clone());
            map.insert(index, value);
        }
        assert!(map.iter().all(|(index, value)| array.get(index) == *value));
        map.retain(|_, value| !value.is_zero());
        assert!(array.cells().eq(map.clone()));
        assert_eq!(array, Array::new(length.into(), map));
    }
}

#[test]
fn deep_recursion_does_not_overflow_the_stack() {
    let ast = parsed("fun f(n) is if n = 0 then return 0; return 1 + f(n - 1) end print f(100000)");
    assert_eq!(agreed(&ast, &Input::default(), Fuel::DEFAULT).output, ["100000"]);
}

#[test]
fn an_observer_sees_each_test_and_can_stop_the_run() {
    let ast = parse("while true do x := x + 1", &ParseOptions::default()).ast;
    let x = ast.names.find("x").unwrap();
    for semantics in ALL {
        let mut tests = 0;
        let mut observer = |point, store: &Store| {
            tests += usize::from(matches!(point, Point::Test(_)));
            if store[x] == Int::from(3) {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };
        let hooks = Hooks::observing(&mut observer);
        let run = semantics.run(&ast, Scoping::default(), &Input::default(), Fuel::DEFAULT, hooks);
        assert_eq!((run.outcome, tests), (Outcome::Interrupted(ast[ast.root].span), 4));
    }
}

#[test]
fn each_part_of_the_fuel_ends_a_run() {
    let fuel = Fuel { steps: 10_000, depth: 100, bits: 200, output: 1000, cells: 100 };
    for (text, resource) in [
        ("while true do skip", Resource::Steps),
        ("begin proc p is call p; call p end", Resource::Depth),
        ("x := 2; while true do x := x * x", Resource::Bits),
        ("x := 1; while true do x := x + x", Resource::Bits),
        ("while true do print 1", Resource::Output),
        ("fun f() is return f() end call f()", Resource::Depth),
        ("while true do (v[i] := 1; i := i + 1)", Resource::Cells),
        ("assert (forall i in 0 .. pow(10, 30) : true)", Resource::Steps),
        ("x := fact(1000000000)", Resource::Bits),
    ] {
        let ast = parse(text, &ParseOptions::default()).ast;
        let outcome = run(&ast, Scoping::default(), &Input::default(), fuel).outcome;
        assert!(matches!(outcome, Outcome::OutOfFuel(r, _) if r == resource), "{text}");
    }
}
