//! The verdicts on random programs, against the concrete semantics.

use std::collections::BTreeMap;

use fastrand::Rng;
use implint_lattices::{Budget, Int};
use implint_semantics::{Array, Fuel, Input};
use implint_syntax::generate::{self, Shape};
use implint_syntax::{ParseOptions, Scoping, parse, stack};

use super::evidence::Log;
use super::lasso::{LassoFinder, Sought};
use super::moves::Moves;
use super::region::Region;
use super::repeated_state::watch;
use super::*;
use crate::Witness;

/// A program of plain IMP, of the whole language, or of that without arrays.
pub fn random_program(seed: u64) -> String {
    let rng = &mut Rng::with_seed(seed);
    let shape = match seed % 3 {
        0 => Shape::default(),
        1 => Shape::everything(seed / 3),
        _ => Shape { arrays: None, ..Shape::everything(seed) },
    };
    let (variables, statements) = (rng.usize(2..=4), rng.usize(6..=18));
    let (checks, choices) = (rng.u8(..3) == 0, rng.u8(..3) > 0);
    generate::program(seed, &Shape { variables, statements, checks, choices, ..shape })
}

pub fn random_input(ast: &Ast, reach: i64, rng: &mut Rng) -> Input {
    let mut values = |count| Vec::from_iter((0..count).map(|_| Int::from(rng.i64(-reach..=reach))));
    let globals = implint_semantics::globals(ast);
    let init = globals.iter().copied().zip(values(globals.len())).collect();
    let arrays = implint_semantics::global_arrays(ast).into_iter();
    let arrays = arrays.map(|name| (name, Array::of(values(reach as usize)))).collect();
    Input { init, arrays, choices: values(30), call: None }
}

fn replaying(ast: &Ast, witness: &Witness) -> Input {
    let number = |digits: &str| digits.parse::<Int>().unwrap();
    let mut input = Input::default();
    input.choices.extend(witness.choices.iter().map(|it| number(it)));
    for (name, value) in &witness.init {
        let name = ast.names.find(name).unwrap();
        let cells = value.trim_matches(['[', ']', '{', '}']).split_terminator(',');
        let cell = |it: &str| it.split_once(':').map(|(at, value)| (number(at), number(value)));
        match &value[..1] {
            "[" => input.arrays.push((name, Array::of(cells.map(number).collect()))),
            "{" => input.arrays.push((name, Array::new(Int::ZERO, cells.filter_map(cell)))),
            _ => input.init.push((name, number(value))),
        }
    }
    input
}

/// The verdict for this seed, and whether some run was seen to cycle.
fn examine(seed: u64) -> (String, bool) {
    let (rng, text) = (&mut Rng::with_seed(seed), random_program(seed));
    let (ast, scoping) =
        (parse(&text, &ParseOptions::default()).ast, Scoping::ALL[seed as usize % 4]);
    let options = Options { scoping, ..Options::default() };
    let cfg = implint_ir::build(&ast, scoping, &options.init);
    let outcome = decide(&ast, &cfg, &options, Wanted::Everything);
    let context = format!("seed {seed}, {scoping:?}, {:?}\n{text}", outcome.verdict);
    let (source, mut cycles) = (Source { ast: &ast, options: &options }, false);
    for round in 0..24 {
        let mut input = random_input(&ast, [1, 3, 8, 40][round % 4], rng);
        let fuel = Fuel { depth: 300, ..Fuel::trial(1_500) };
        if implint_semantics::run(&ast, scoping, &input, fuel).outcome.is_final() {
            assert!(outcome.verdict != Termination::Never, "{context}");
            continue;
        }
        // Past the given choices each is 0, so they are no reason for the run to change its way.
        let mut choices = std::mem::take(&mut input.choices).into_iter();
        let names = ast.names.iter().collect();
        if let Some((stmt, kind)) = watch(source, &cfg, &names, &mut input, || choices.next()) {
            assert!(outcome.verdict != Termination::Always, "{context}");
            let mut same = outcome.cycles.iter().filter(|it| (it.stmt, it.kind) == (stmt, kind));
            assert!(same.all(|it| !matches!(it.status, Status::Ends(_))), "{context}");
            cycles = true;
        }
    }
    for cycle in &outcome.cycles {
        let Status::Endless(endless) = &cycle.status else { continue };
        let mut input = replaying(&ast, &endless.witness);
        input.choices.extend((0..30).map(|_| Int::from(rng.i64(-2..=2))));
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

#[test]
fn a_definition_ends_only_if_all_that_it_calls_does() {
    let text = "def down(n) = (if n <= 0 then 0 else down(n - 1));
        def stuck(n) = (if n = 0 then 0 else stuck(n - 1));
        def both(n) = (if n <= 0 then stuck(n) else both(n - 1));
        def unsafe(n) = 1 / n + unsafe(n - 1);";
    let (ast, init) = (parse(text, &ParseOptions::default()).ast, Default::default());
    let all: Vec<_> = ast.function_ids().collect();
    let root = implint_ir::Root::UncheckedCalls(&all);
    let cfg = implint_ir::Lowering { root, ..implint_ir::Lowering::new(Scoping::default(), &init) }
        .build(&ast);
    let ending = cfg.procedures.iter().zip(always_ends(&cfg)).filter(|(_, ends)| *ends);
    assert_eq!(Vec::from_iter(ending.map(|(it, _)| it.function)), [Some(all[0])]);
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
        let (source, moves) =
            (Source { ast: &ast, options: &options }, Moves::of(&region, false, &[]));
        let search = LassoFinder::new(source, &region, &moves, Sought::Steered);
        let is_trapped = search.run(&mut Log::new(false), budget).is_some();
        let ends = decide(&ast, &cfg, &options, Wanted::Everything).verdict == Termination::Always;
        assert!(!(is_trapped && ends), "{text}");
        (ranked, trapped) = (ranked + u32::from(ends), trapped + u32::from(is_trapped));
    }
    assert!(ranked >= 5 && trapped >= 5, "{ranked} ranked, {trapped} trapped");
}
