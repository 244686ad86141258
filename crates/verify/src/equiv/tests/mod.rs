//! Random pairs of programs, against the concrete semantics.

mod edits;

use std::collections::BTreeMap;

use fastrand::Rng;
use implint_lattices::Int;
use implint_semantics::{Array, Fuel, Input, Outcome};
use implint_syntax::generate::{self, Shape};
use implint_syntax::{Arrays, ParseOptions, Scoping, parse};

use super::*;

fn tree(text: &str) -> Ast {
    let parsed = parse(text, &ParseOptions::default());
    assert!(parsed.errors.is_empty(), "{:?}\n{text}", parsed.errors);
    parsed.ast
}

/// The final state and the output of a normal end, or else the outcome.
type End<'a> = Result<(State<'a>, Vec<String>), Outcome>;

fn run<'a>(
    pair: Pair<'a, '_>,
    side: usize,
    first: &State<'a>,
    choices: &[Int],
    steps: u64,
) -> End<'a> {
    let ast = pair.programs[side];
    let (own, mut input) = (globals(ast), Input { choices: choices.to_vec(), ..Input::default() });
    let name = |x: &str| ast.names.find(x).filter(|_| own.contains_key(x));
    input.init.extend(first.integers.iter().filter_map(|(x, n)| Some((name(x)?, n.clone()))));
    input.arrays.extend(first.arrays.iter().filter_map(|(v, it)| Some((name(v)?, it.clone()))));
    let run = implint_semantics::run(ast, pair.options.scoping, &input, Fuel::steps(steps));
    let mut state = first.clone();
    state.end(ast, &implint_semantics::globals(ast), &run);
    state.integers.retain(|x, _| pair.compares(x));
    state.arrays.retain(|v, _| pair.compares(v));
    let output = if pair.outputs.is_none() { run.output } else { Vec::new() };
    if run.outcome == Outcome::Terminated { Ok((state, output)) } else { Err(run.outcome) }
}

/// A state of both programs, in which `--init` as a witness spells it comes before `value`.
fn state<'a>(pair: Pair<'a, '_>, init: &Init, mut value: impl FnMut() -> Int) -> State<'a> {
    let is_bounded = pair.programs.iter().any(|ast| ast.arrays == Arrays::Bounded);
    let mut state = State::default();
    for (name, is_array) in pair.globals() {
        if !is_array {
            state.integers.insert(name, init.allowed(name).nearest(value()));
            continue;
        }
        let array = match init.cells(name) {
            Some(cells) => Array::new(cells.length, cells.values),
            None => Array::of((0..value().abs().to_i64().unwrap() % 9).map(|_| value()).collect()),
        };
        state.arrays.insert(name, if is_bounded { array } else { array.into_total() });
    }
    state
}

/// Whether some random input shows the programs to differ, also in what they print.
fn runs_differ(pair: Pair, rng: &mut Rng) -> bool {
    (0..60).any(|round| {
        let reach = [1, 3, 8, 40][round % 4];
        let mut value = || Int::from(rng.i64(-reach..=reach));
        let first = state(pair, &Init::default(), &mut value);
        let choices: Vec<Int> = (0..12).map(|_| value()).collect();
        let ends = |steps| [0, 1].map(|side| run(pair, side, &first, &choices, steps));
        match ends(1_000) {
            [Err(_), Err(_)] => false,
            [a, b] if a == b => false,
            // An edit makes a run longer by a small factor at most, unless it makes it endless.
            _ => matches!(ends(2_000_000), [a, b] if a != b),
        }
    })
}

fn replays(pair: Pair, difference: &Difference) -> bool {
    let number = |digits: &String| digits.parse::<Int>().unwrap();
    let given = difference.witness.init.iter().map(|(name, value)| format!(",{name}={value}"));
    let init = format!("zero{}", given.collect::<String>()).parse().unwrap();
    let first = state(pair, &init, Int::default);
    let choices: Vec<Int> = difference.witness.choices.iter().map(number).collect();
    let states = [0, 1].map(|side| {
        let diverges = difference.behaviours[side] == Behaviour::Diverges;
        let steps = if diverges { 300_000 } else { Fuel::DEFAULT.steps };
        let end = run(pair, side, &first, &choices, steps);
        assert_eq!(matches!(end, Err(Outcome::OutOfFuel(..))), diverges);
        end.ok().map(|(state, _)| state)
    });
    states[0] != states[1]
}

/// What became of the pair with this seed: how it was made, and its verdict.
fn examine(seed: u64, base: Shape) -> (&'static str, &'static str) {
    let rng = &mut Rng::with_seed(seed);
    let shape = Shape {
        statements: rng.usize(4..16),
        checks: rng.u8(..3) == 0,
        choices: rng.bool(),
        ..base
    };
    let original = generate::program(seed, &shape);
    let kind = ["rewritten", "mutated", "both"][seed as usize % 3];
    let mut edited = original.clone();
    for _ in 0..if kind == "mutated" { 0 } else { rng.u8(1..=2) } {
        edited = edits::valid(&edited, rng, edits::rewritten);
    }
    if kind != "rewritten" {
        edited = edits::valid(&edited, rng, edits::mutated);
    }
    let mut trees = [tree(&original), tree(&edited)];
    rng.shuffle(&mut trees);
    let scoping = Scoping::ALL[rng.usize(..4)];
    let options = &Options { scoping, witnesses: false, ..Options::default() };
    let some = ["x".to_owned(), "v".to_owned()];
    let outputs = (seed % 5 == 4).then_some(&some[..]);
    let pair = Pair { programs: trees.each_ref(), options, outputs, tells_stuck: false };
    let context = format!("seed {seed}, {scoping:?}\n{original}\n{edited}");
    // The search would hide the faults of the provers that come after it.
    let differs = runs_differ(pair, rng);
    if differs {
        assert!(!proves_dearly(pair), "{context}");
    }
    let verdict = match decide(pair.programs, options, outputs) {
        Verdict::Equivalent => {
            assert!(!differs, "{context}");
            "equivalent"
        }
        Verdict::Different(difference) => {
            assert!(kind != "rewritten" && replays(pair, &difference), "{context}");
            "different"
        }
        Verdict::Unknown(_) => "unknown",
    };
    (kind, verdict)
}

/// How many pairs of each kind got each verdict, in shares of all.
fn shares(shape: impl Fn(u64) -> Shape + Send) -> impl Fn(&'static str, &'static str) -> f64 {
    let range = generate::seeds(0..15);
    let seeds = (range.end - range.start) as f64;
    let mut counts = BTreeMap::<_, f64>::new();
    let count = |seed| *counts.entry(examine(seed, shape(seed))).or_default() += 1.0;
    stack::with_room(|| range.for_each(count));
    println!("{counts:?}");
    move |kind, verdict| counts[&(kind, verdict)] / seeds
}

#[test]
fn verdicts_on_random_pairs_agree_with_their_runs() {
    let share = shares(|_| Shape::default());
    assert!(share("rewritten", "equivalent") >= 0.2 && share("mutated", "different") >= 0.08);
}

#[test]
fn so_do_those_on_functions_exits_and_arrays() {
    let share = shares(|seed| {
        let all = Shape::everything(seed / 3);
        let arrays = all.arrays.filter(|_| seed % 7 < 4);
        Shape { specifications: seed % 4 == 0, contracts: seed % 2 == 0, arrays, ..all }
    });
    assert!(share("rewritten", "equivalent") >= 0.08 && share("both", "different") >= 0.04);
}
