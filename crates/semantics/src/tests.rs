use std::ops::ControlFlow;

use implint_syntax::generate::{self, Shape};
use implint_syntax::stack::with_room;
use implint_syntax::{ParseOptions, parse};

use super::*;

const ALL: [Semantics; 3] = [Semantics::Denotational, Semantics::Natural, Semantics::Structural];

/// A run from a seeded input, with the points that it passed and the values in scope there.
fn observed(
    semantics: Semantics,
    ast: &Ast,
    scoping: Scoping,
    seed: u64,
) -> (Run, Vec<(Point, Vec<Int>)>) {
    let mut rng = fastrand::Rng::with_seed(seed);
    let init = ast.names.iter().map(|name| (name, rng.i64(-4..8).into())).collect();
    let choices = (0..20).map(|_| rng.i64(-2..4).into()).collect();
    let mut seen = Vec::new();
    let mut observer = |point, store: &Store| {
        seen.push((point, ast.names.iter().map(|name| store[name].clone()).collect()));
        ControlFlow::Continue(())
    };
    let fuel = Fuel { depth: 60, bits: 300, ..Fuel::steps(300) };
    let hooks = Hooks::observing(&mut observer);
    (semantics.run(ast, scoping, &Input { init, choices, ..Input::default() }, fuel, hooks), seen)
}

#[test]
fn the_three_semantics_agree_at_every_point_under_each_scoping() {
    let mut outcomes = std::collections::BTreeSet::new();
    let mut scope_dependent = 0;
    with_room(|| {
        for seed in 0..400 {
            let text = generate::program(seed, &Shape::default());
            let parsed = parse(&text, &ParseOptions::default());
            assert!(parsed.errors.is_empty(), "{text}\n{:?}", parsed.errors);
            let runs = Scoping::ALL.map(|scoping| {
                let [ds, ns, sos] = ALL.map(|it| observed(it, &parsed.ast, scoping, seed));
                assert!(ds == ns && ns == sos, "seed {seed}, {scoping:?}:\n{text}");
                outcomes.insert(ds.0.outcome.name());
                ds.0
            });
            scope_dependent += usize::from(runs.iter().any(|run| *run != runs[0]));
            let globals = globals(&parsed.ast);
            let untouched = observed(Semantics::Natural, &parsed.ast, Scoping::ALL[3], seed);
            for name in parsed.ast.names.iter().filter(|name| !globals.contains(name)) {
                assert_eq!(untouched.0.value(name), &untouched.1[0].1[name.index()], "{text}");
            }
        }
    });
    assert_eq!(outcomes.len(), 7, "{outcomes:?}");
    assert!(scope_dependent >= 10, "{scope_dependent}");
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
    ] {
        let ast = parse(text, &ParseOptions::default()).ast;
        let outcome = run(&ast, Scoping::default(), &Input::default(), fuel).outcome;
        assert!(matches!(outcome, Outcome::OutOfFuel(r, _) if r == resource), "{text}");
    }
}
