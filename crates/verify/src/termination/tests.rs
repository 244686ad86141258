//! The verdicts on random programs, against the concrete semantics.

use std::collections::BTreeMap;

use fastrand::Rng;
use implint_lattices::{Budget, Int};
use implint_semantics::{Event, Fuel, Hooks, Input, Phrase, Semantics, Store};
use implint_syntax::generate::{self, Shape};
use implint_syntax::{ParseOptions, Scoping, Stmt, StmtId, parse, stack};
use rustc_hash::FxHashSet;

use super::evidence::Log;
use super::lasso::{LassoFinder, Sought};
use super::moves::Moves;
use super::region::Region;
use super::*;

/// Whether the run stops. If it does not, also a loop or call that it comes back to in the same
/// state without having left it: the same choices would take it round for ever.
fn watch(ast: &Ast, scoping: Scoping, input: &Input) -> (bool, Option<StmtId>) {
    let fuel = Fuel { depth: 300, ..Fuel::trial(1_500) };
    if implint_semantics::run(ast, scoping, input, fuel).outcome.is_final() {
        return (true, None);
    }
    let (mut open, mut seen, mut cycle) = (Vec::new(), FxHashSet::default(), None);
    let mut calls = 0;
    let mut tracer = |event: Event, store: &Store| match event {
        _ if cycle.is_some() => {}
        Event::Open(phrase) => {
            // A loop that a call has entered anew is another loop.
            let place = match phrase {
                Phrase::Loop(id) => Some((id, Some(calls))),
                Phrase::Stmt(id) if matches!(ast[id].kind, Stmt::Call(_)) => Some((id, None)),
                _ => None,
            };
            let key = place.map(|place| {
                let globals = ast.names.iter().map(|name| store.global(name));
                let values = globals.chain(store.locals().map(|(_, value)| value));
                let key = (place, values.cloned().collect::<Vec<Int>>());
                cycle = (!seen.insert(key.clone())).then_some(place.0);
                key
            });
            open.push((key, calls));
            calls += usize::from(matches!(place, Some((_, None))));
        }
        Event::Close(..) => {
            let key;
            (key, calls) = open.pop().unwrap();
            key.iter().for_each(|key| _ = seen.remove(key));
        }
        _ => {}
    };
    let hooks = Hooks { tracer: Some(&mut tracer), ..Hooks::default() };
    Semantics::Natural.run(ast, scoping, input, fuel, hooks);
    (false, cycle)
}

/// The verdict for this seed, and whether some run was seen to cycle.
fn examine(seed: u64) -> (String, bool) {
    let rng = &mut Rng::with_seed(seed);
    let shape = Shape {
        variables: rng.usize(2..=4),
        statements: rng.usize(6..=18),
        checks: rng.u8(..3) == 0,
        ..Shape::default()
    };
    let text = generate::program(seed, &shape);
    let (ast, scoping) =
        (parse(&text, &ParseOptions::default()).ast, Scoping::ALL[seed as usize % 4]);
    let options = Options { scoping, ..Options::default() };
    let cfg = implint_ir::build(&ast, scoping, &options.init);
    let outcome = decide(&ast, &cfg, &options, Wanted::Everything);
    let context = format!("seed {seed}, {scoping:?}, {:?}\n{text}", outcome.verdict);
    let mut cycles = false;
    for round in 0..24 {
        let reach = [1, 3, 8, 40][round % 4];
        let mut value = || Int::from(rng.i64(-reach..=reach));
        let init = ast.names.iter().map(|name| (name, value())).collect();
        let (stops, cycle) = watch(
            &ast,
            scoping,
            &Input { init, choices: (0..30).map(|_| value()).collect(), ..Input::default() },
        );
        assert!(!(stops && outcome.verdict == Termination::Never), "{context}");
        if let Some(stmt) = cycle {
            assert!(outcome.verdict != Termination::Always, "{context}");
            assert!(!matches!(outcome.of_loop(stmt), Some(Status::Ends(_))), "{context}");
            cycles = true;
        }
    }
    for cycle in &outcome.cycles {
        let Status::Endless(endless) = &cycle.status else { continue };
        let number = |digits: &String| digits.parse::<Int>().unwrap();
        let init =
            endless.witness.init.iter().map(|(x, n)| (ast.names.find(x).unwrap(), number(n)));
        let chosen = endless.witness.choices.iter().map(number);
        let choices = chosen.chain((0..30).map(|_| rng.i64(-2..=2).into())).collect();
        let input = Input { init: init.collect(), choices, ..Input::default() };
        let stops =
            implint_semantics::run(&ast, scoping, &input, Fuel::trial(20_000)).outcome.is_final();
        assert!(!(stops && endless.is_forced), "{context}");
    }
    let certified = prove(&ast, &cfg, &options).map_or(Termination::Unknown, |proof| proof.verdict);
    assert_eq!(certified, outcome.verdict, "{context}");
    (format!("{:?}", outcome.verdict), cycles)
}

#[test]
fn no_run_contradicts_the_verdict_on_a_random_program() {
    let range = generate::seeds(0..120);
    let seeds = range.end - range.start;
    let mut counts = BTreeMap::<_, u64>::new();
    stack::with_room(|| range.for_each(|seed| *counts.entry(examine(seed)).or_default() += 1));
    println!("{counts:?}");
    assert!(counts[&("Always".into(), false)] >= seeds / 4, "{counts:?}");
    assert!(counts[&("NotAlways".into(), true)] >= seeds / 50, "{counts:?}");
}

/// A loop whose `?` must pass tests that depend on the state. Some of them only end after long.
fn loop_with_tested_choice(rng: &mut Rng) -> String {
    let mut pick = |options: &[&'static str]| options[rng.usize(..options.len())];
    let test = pick(&["x > 0", "x != y", "x > 0 and x < 100000", "x > y", "x + y < 0"]);
    let rel = pick(&[">", ">=", "<", "<=", "=", "!="]);
    let bound = pick(&["x", "2 * x", "x + y", "x - 1", "y - x", "x + 3"]);
    let limit = pick(&["true", "c < 100000", "c > -100000", "c <= x + 5", "c > y"]);
    let step = pick(&["skip", "y := x", "y := y + 1", "y := y - 1"]);
    format!("while {test} do (c := ?; assume c {rel} {bound} and {limit}; {step}; x := c)")
}

#[test]
fn no_steering_traps_a_loop_that_has_a_ranking_function() {
    let (mut ranked, mut trapped) = (0, 0);
    for seed in generate::seeds(0..60) {
        let text = loop_with_tested_choice(&mut Rng::with_seed(seed));
        let (ast, options) = (parse(&text, &ParseOptions::default()).ast, Options::default());
        let cfg = implint_ir::build(&ast, options.scoping, &options.init);
        let (extents, budget) = (Extent::all(&cfg), &mut Budget::new(300_000));
        let region = Region::new(&cfg, &extents[0], budget).unwrap();
        let (source, moves) = (Source { ast: &ast, options: &options }, Moves::of(&region, false));
        let search = LassoFinder::new(source, &region, &moves, Sought::Steered);
        let is_trapped = search.run(&mut Log::new(false), budget).is_some();
        let ends = decide(&ast, &cfg, &options, Wanted::Everything).verdict == Termination::Always;
        assert!(!(is_trapped && ends), "{text}");
        (ranked, trapped) = (ranked + u32::from(ends), trapped + u32::from(is_trapped));
    }
    assert!(ranked >= 5 && trapped >= 5, "{ranked} ranked, {trapped} trapped");
}
