//! Random laws, against runs of their instances.

use fastrand::Rng;
use implint_lattices::Int;
use implint_semantics::{Fuel, Input, Outcome};
use implint_syntax::{Ast, ParseOptions, Scoping, generate, parse};

use super::*;

fn tree(text: &str, placeholders: bool) -> Ast {
    let parsed = parse(text, &ParseOptions { placeholders, ..ParseOptions::default() });
    assert!(parsed.errors.is_empty(), "{:?}\n{text}", parsed.errors);
    parsed.ast
}

fn verdict(texts: [&str; 2]) -> Verdict {
    let trees = texts.map(|text| tree(text, true));
    decide(&trees.each_ref().map(|ast| Scheme::new(ast).unwrap()))
}

fn random_side(rng: &mut Rng, depth: u32) -> String {
    let test = ["B", "C", "not B", "B and C", "B or not C", "true"][rng.usize(..6)];
    let form = rng.u32(..if depth == 0 { 6 } else { 12 });
    let mut part = || format!("({})", random_side(rng, depth - 1));
    match form {
        0..=2 => "S".to_owned(),
        3 => "T".to_owned(),
        4 => "skip".to_owned(),
        5 => format!("assume {test}"),
        6 | 7 => format!("{}; {}", part(), part()),
        8 => format!("if {test} then {} else {}", part(), part()),
        9 | 10 => format!("while {test} do {}", part()),
        _ => format!("repeat {} until {test}", part()),
    }
}

/// The statements that an instance performs, as the digits of a number, if it ends. Its tests follow
/// `truths` by the count of statements so far.
fn history(side: &str, truths: &[Truths]) -> Option<Int> {
    let mut text = format!("n := 0; h := 0; ({side})");
    for (name, digit) in [("S", 1), ("T", 2)] {
        text = text.replace(name, &format!("(n := n + 1; h := 3 * h + {digit})"));
    }
    for name in ["B", "C"] {
        let times = (0..truths.len()).filter(|time| truths[*time].get(name) == Some(&true));
        let cases: String = times.map(|time| format!(" or n = {time}")).collect();
        text = text.replace(name, &format!("(false{cases})"));
    }
    let ast = tree(&format!("{text}; print h"), false);
    let run =
        implint_semantics::run(&ast, Scoping::default(), &Input::default(), Fuel::steps(2_000));
    (run.outcome == Outcome::Terminated).then(|| run.output[0].parse().unwrap())
}

#[test]
fn verdicts_agree_with_instances() {
    let (mut held, mut failed) = (0, 0);
    for seed in generate::seeds(0..600) {
        let mut rng = Rng::with_seed(seed);
        let sides = [(); 2].map(|()| random_side(&mut rng, 2));
        let agree = |truths: &[Truths]| history(&sides[0], truths) == history(&sides[1], truths);
        match verdict([&sides[0], &sides[1]]) {
            Verdict::Holds => {
                held += 1;
                for _ in 0..10 {
                    let mut truths = || ["B", "C"].map(|it| (it.to_owned(), rng.bool())).into();
                    assert!(agree(&[(); 6].map(|()| truths())), "{sides:?}");
                }
            }
            Verdict::Fails(run) => {
                failed += 1;
                assert!(history(&sides[run.side], &run.truths).is_some(), "{sides:?}");
                assert!(!agree(&run.truths), "{sides:?}");
            }
            Verdict::Unknown(_) => panic!("{sides:?}"),
        }
    }
    assert!(held > 10 && failed > 10, "{held} held, {failed} failed");
}

#[test]
fn the_textbook_laws_hold() {
    for law in [
        ["while b do S", "if b then (S; while b do S) else skip"],
        ["repeat S until b", "S; while not b do S"],
        ["S1; (S2; S3)", "(S1; S2); S3"],
        ["(if b then S1 else S2); S", "if b then (S1; S) else (S2; S)"],
        ["while b do S", "(while b and c do S); while b do S"],
        ["while b do S", "while b do while b do S"],
        ["while true do S", "abort"],
        ["while x > 0 do (S; x := x - 1)", "while x > 0 do (S; x := x - 1; skip)"],
    ] {
        assert!(matches!(verdict(law), Verdict::Holds), "{law:?}");
    }
}

#[test]
fn only_placeholders_refute() {
    let moved = ["S; if b then T else U", "if b then (S; T) else (S; U)"];
    assert!(matches!(verdict(moved), Verdict::Fails(_)));
    assert!(matches!(verdict(["x := 1; y := 2; S", "y := 2; x := 1; S"]), Verdict::Unknown(_)));
    assert!(matches!(verdict(["if x < x then S", "skip"]), Verdict::Unknown(_)));
}

#[test]
fn tests_that_can_fail_or_choose_are_refused() {
    for side in ["if 1 / x = 0 then S", "if ? then S", "while b do (S; break)"] {
        assert!(Scheme::new(&tree(side, true)).is_err(), "{side}");
    }
}
