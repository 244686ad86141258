//! Random pairs of programs, against the concrete semantics.

mod edits;

use std::collections::BTreeMap;

use fastrand::Rng;
use implint_lattices::Int;
use implint_semantics::{Fuel, Input, Outcome};
use implint_syntax::generate::{self, Shape};
use implint_syntax::{ParseOptions, Scoping, parse};

use super::*;

fn tree(text: &str) -> Ast {
    let parsed = parse(text, &ParseOptions::default());
    assert!(parsed.errors.is_empty(), "{:?}\n{text}", parsed.errors);
    parsed.ast
}

type Values = BTreeMap<String, Int>;

/// The final state and the output of a normal end, or else the outcome.
type End = Result<(Values, Vec<String>), Outcome>;

fn run(pair: Pair, side: usize, first: &Values, choices: &[Int], steps: u64) -> End {
    let ast = pair.programs[side];
    let known = first.iter().filter_map(|(x, value)| Some((ast.names.find(x)?, value.clone())));
    let input = Input { init: known.collect(), choices: choices.to_vec(), ..Input::default() };
    let run = implint_semantics::run(ast, pair.options.scoping, &input, Fuel::steps(steps));
    let last = |x: &str| match ast.names.find(x) {
        Some(name) => run.value(name).clone(),
        None => first.get(x).cloned().unwrap_or_default(),
    };
    let state = pair.globals().into_iter().map(|x| (x.to_owned(), last(x))).collect();
    if run.outcome == Outcome::Terminated { Ok((state, run.output)) } else { Err(run.outcome) }
}

/// Whether some random input shows the programs to differ, also in what they print.
fn runs_differ(pair: Pair, rng: &mut Rng) -> bool {
    (0..60).any(|round| {
        let reach = [1, 3, 8, 40][round % 4];
        let mut value = || Int::from(rng.i64(-reach..=reach));
        let first = pair.globals().into_iter().map(|x| (x.to_owned(), value())).collect();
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
    let first = difference.witness.init.iter().map(|(x, n)| (x.clone(), number(n))).collect();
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
fn examine(seed: u64) -> (&'static str, &'static str) {
    let rng = &mut Rng::with_seed(seed);
    let shape = Shape {
        statements: rng.usize(4..16),
        checks: rng.u8(..3) == 0,
        choices: rng.bool(),
        ..Shape::default()
    };
    let original = generate::program(seed, &shape);
    let kind = ["rewritten", "mutated", "both"][seed as usize % 3];
    let mut edited = original.clone();
    for _ in 0..if kind == "mutated" { 0 } else { rng.u8(1..=2) } {
        edited = edits::rewritten(&edited, rng);
    }
    if kind != "rewritten" {
        edited = edits::mutated(&edited, rng);
    }
    let mut trees = [tree(&original), tree(&edited)];
    rng.shuffle(&mut trees);
    let scoping = Scoping::ALL[rng.usize(..4)];
    let options = &Options { scoping, witnesses: false, ..Options::default() };
    let pair = Pair { programs: trees.each_ref(), options };
    let context = format!("seed {seed}, {scoping:?}\n{original}\n{edited}");
    // The search would hide the faults of the provers that come after it.
    let differs = runs_differ(pair, rng);
    if differs {
        assert!(!proves_dearly(pair), "{context}");
    }
    let verdict = match decide(pair.programs, options) {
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

#[test]
fn verdicts_on_random_pairs_agree_with_their_runs() {
    let range = generate::seeds(0..24);
    let seeds = range.end - range.start;
    let mut counts = BTreeMap::<_, u64>::new();
    stack::with_room(|| range.for_each(|seed| *counts.entry(examine(seed)).or_default() += 1));
    println!("{counts:?}");
    assert!(counts[&("rewritten", "equivalent")] >= seeds / 4, "{counts:?}");
    assert!(counts[&("mutated", "different")] >= seeds / 12, "{counts:?}");
}
