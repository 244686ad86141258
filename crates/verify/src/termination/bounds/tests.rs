//! The bounds of known algorithms, and those of random programs against the concrete semantics.

use fastrand::Rng;
use implint_lattices::Int;
use implint_semantics::Fuel;
use implint_syntax::generate;
use implint_syntax::{Ast, ParseOptions, Scoping, parse};

use super::*;
use crate::termination::tests::{random_input, random_program};

/// The bounds, once some runs have kept to them.
fn tested(text: &str, scoping: Scoping) -> (Ast, Bounds) {
    let (ast, rng) = (parse(text, &ParseOptions::default()).ast, &mut Rng::with_seed(1));
    let bounds = of(&implint_ir::build(&ast, scoping, &Default::default()));
    for round in 0..24 {
        let input = random_input(&ast, [2, 5, 12, 40][round % 4], rng);
        let run = measure(&ast, scoping, &input, Fuel::trial(4_000));
        let rounds = run.rounds.iter().map(|(stmt, count)| (*count, bounds.rounds.get(stmt)));
        for (count, bound) in rounds.chain([(run.steps, bounds.steps.as_ref())]) {
            let is_kept = bound.is_none_or(|it| Int::from(count as i64) <= it.at(&input));
            assert!(is_kept, "{count} exceeds {bound:?} with {scoping:?} on {input:?}\n{text}");
        }
    }
    (ast, bounds)
}

fn steps(text: &str) -> String {
    let (ast, bounds) = tested(text, Scoping::default());
    let describe =
        |it: Bound| format!("{} {}", it.growth(), it.describe(|it| ast.names[it].to_owned()));
    bounds.steps.map_or("none".to_owned(), describe)
}

const KNOWN: &[(&str, &str)] = &[
    ("x := 1", "O(1) 0"),
    ("i := 0; while i < 10 do i := i + 1", "O(1) 10"),
    ("i := 0; while i < n do i := i + 1", "O(n) max(0, n)"),
    ("input n; while n > 0 do n := n - 2", "O(n) (max(0, n) + 1) / 2"),
    ("while x > 0 do x := x / 2", "O(log n) log2(x) + 1"),
    ("i := 1; while i <= n do i := 2 * i", "O(log n) log2(n) + 1"),
    ("r := 0; while (r + 1) * (r + 1) <= n do r := r + 1", "O(√n) sqrt(n)"),
    ("while x != 0 do if x > 0 then x := x - 1 else x := x + 1", "O(n) max(0, -x) + max(0, x)"),
    (
        "while x > 0 do (x := x + y; y := y - 1)",
        "O(n²) max(0, y) * max(0, y + 2) + max(0, x) + max(0, y + 2)",
    ),
    ("d := 1; while true do (d := d + 1; if d >= n then break)", "O(n) max(0, n - 2) + 1"),
    ("repeat n := n - 1 until n <= 0", "O(n) max(0, n - 1) + 1"),
    (
        "i := 0; while i < n do (i := i + 1; j := 0; while j < i do j := j + 1)",
        "O(n²) n * (n + 1) / 2 + max(0, n)",
    ),
    (
        "i := 0; while i < n do (j := n; while j > 0 do j := j / 2; i := i + 1)",
        "O(n log n) max(0, n) * log2(n) + 2 * max(0, n)",
    ),
    (
        "i := 0; s := 0; while i < n do (i := i + 1; s := s + 1; while s > 0 and ? do s := s - 1)",
        "O(n) 2 * max(0, n)",
    ),
    (
        "m := n * n; while m > 0 do m := m - 1",
        "O(n²) max(max(0, n) * max(0, n), max(0, -n) * max(0, -n))",
    ),
    (
        "lo := 0; hi := len(v); while lo < hi do (mid := (lo + hi) / 2; if v[mid] < key then lo := mid + 1 else hi := mid)",
        "O(log n) log2(len(v)) + 1",
    ),
    (
        "i := 1; while i < len(v) do (x := v[i]; j := i; while j > 0 and v[j - 1] > x do (v[j] := v[j - 1]; j := j - 1); v[j] := x; i := i + 1)",
        "O(n²) (len(v) - 1) * len(v) / 2 + max(0, len(v) - 1)",
    ),
    (
        "fun f(n) is if n <= 0 then return 1; return n * f(n - 1) end r := f(x)",
        "O(n) max(0, x) + 1",
    ),
    (
        "fun even(n) is if n = 0 then return 1 else return odd(n - 1) end fun odd(n) is if n = 0 then return 0 else return even(n - 1) end assume x >= 0; r := odd(x)",
        "O(n) max(0, x) + 1",
    ),
    (
        "fun find(lo, hi) is if lo >= hi then return lo; begin var m := (lo + hi) / 2; if v[m] < key then return find(m + 1, hi); return find(lo, m) end end r := find(0, len(v))",
        "O(log n) log2(len(v)) + 2",
    ),
    (
        "fun f(n) is begin var i := 0; while i < n do i := i + 1 end; if n > 0 then call f(n - 1) end call f(x)",
        "O(n²) max(0, x) * max(0, x) + 2 * max(0, x) + 1",
    ),
    ("begin proc p is if x > 0 then (x := x - 1; call p); call p end", "O(n) max(0, x) + 1"),
    ("fun f(n) is if n <= 1 then return n; return f(n - 1) + f(n - 2) end r := f(x)", "none"),
    ("y := 1; while n > 0 do (y := 2 * y; n := n - 1); while y > 0 do y := y - 1", "none"),
    ("while x > 0 and y > 0 do if ? then (x := x - 1; y := ?) else y := y - 1", "none"),
    ("while x != 0 do x := x - 1", "none"),
];

#[test]
fn known_algorithms_have_their_bounds() {
    let found = KNOWN.iter().map(|(text, expected)| (text, steps(text), expected));
    let wrong: Vec<_> = found.filter(|(_, found, expected)| found != *expected).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn a_first_round_counts_though_nothing_leads_to_it() {
    let text = "fun down() is if c > 0 then (c := c - 1; call down()) end
        repeat (c := c - 1; call down()) until c < 0";
    let (_, bounds) = tested(text, Scoping::default());
    let rounds = bounds.rounds.values().map(|it| it.describe(|_| String::new()));
    assert_eq!(Vec::from_iter(rounds), ["2"]);
}

#[test]
fn rounds_and_repeated_calls_are_counted() {
    let text = "fun f(n) is if n > 0 then call f(n - 1) end
        begin proc p is while i < 3 do (i := i + 1; if i = 2 then break); call p; call p; call f(4) end";
    let ast = parse(text, &ParseOptions::default()).ast;
    let run = measure(&ast, Scoping::default(), &Default::default(), Fuel::trial(1_000));
    assert_eq!((Vec::from_iter(run.rounds.into_values()), run.steps), (vec![3], 7));
}

#[test]
fn classes_are_read_shown_and_ordered() {
    let shown =
        ["O(1)", "O(log n)", "O(log² n)", "O(√n)", "O(n)", "O(n log n)", "O(n²)", "O(n^12)"];
    let classes = shown.map(|it| it.parse::<Growth>().unwrap());
    assert_eq!(classes.map(|it| it.to_string()), shown);
    assert!(classes.is_sorted_by(|a, b| a < b));
    for (text, index) in [("o(N^2)", 6), ("O(n*n)", 6), ("O(n * log(n))", 5), ("O(sqrt(n))", 3)] {
        assert_eq!(text.parse(), Ok(classes[index]));
    }
    for text in ["", "O()", "n", "O(2^n)", "O(n^)", "O(m)", "O(n^999)", "O(n!)"] {
        assert!(text.parse::<Growth>().is_err(), "{text}");
    }
}

/// Loops that count in many ways, and disturb each other's counters.
fn counting_program(rng: &mut Rng, depth: u32) -> String {
    let mut var = || ["a", "b", "c", "d"][rng.usize(..4)];
    let (x, y, z) = (var(), var(), var());
    let mut body = || counting_program(rng, depth.saturating_sub(1));
    let (first, second) = if depth == 0 { Default::default() } else { (body(), body()) };
    match if depth == 0 { rng.u32(..12) } else { rng.u32(9..23) } {
        0 => format!("{x} := {y} + {}", rng.i32(-2..=2)),
        1 => format!("{x} := {x} + {}", rng.i32(-3..=2)),
        2 => format!("{x} := {y} - {z}"),
        3 => format!("{x} := {y} {} {z}", ["*", "+", "div", "%"][rng.usize(..4)]),
        4 => format!("{x} := {y} {} 2", ["/", "div", "mod"][rng.usize(..3)]),
        5 => format!("{x} := {}", rng.i32(0..=3)),
        6 => format!("assume {x} != {y}"),
        7 => format!("input {x}"),
        8 => format!("if {x} = 3 then return"),
        9..=11 => "skip".to_owned(),
        12 | 13 => format!("({first}; {second})"),
        14 => format!("(if {x} < {y} or ? then {first} else {second})"),
        15 => format!("(while {x} < {y} do ({first}; {x} := {x} + {}))", rng.u32(1..4)),
        16 => format!("({x} := {z}; while {x} > 0 do ({x} := {x} - 1; {first}))"),
        17 => format!(
            "(while {x} > 0 do ({first}; {x} := {x} {}))",
            ["/ 2", "* 2 / 3"][rng.usize(..2)]
        ),
        18 => format!("({x} := 1; while {x} <= {y} do ({first}; {x} := 2 * {x}))"),
        19 => format!("(while {x} * {x} <= {y} do ({x} := {x} + 1; {first}))"),
        20 => format!("(repeat ({x} := {x} - 1; if {y} = {z} then break; {first}) until {x} < 0)"),
        21 => format!(
            "(while {x} > 0 do if {y} > 0 then {y} := {y} - 1 else ({x} := {x} - 1; {first}))"
        ),
        _ => format!(
            "begin proc p is if {x} > 0 then ({x} := {x} - 1; {first}; call p; {second}); call p end"
        ),
    }
}

#[test]
fn no_run_of_a_random_program_exceeds_a_bound() {
    let (mut programs, mut growing) = (0, 0);
    for seed in generate::seeds(0..24) {
        let rng = &mut Rng::with_seed(seed);
        let counting = format!("{}; {}", counting_program(rng, 2), counting_program(rng, 1));
        for text in [counting, random_program(seed)] {
            let (_, bounds) = stack::with_room(|| tested(&text, Scoping::ALL[seed as usize % 4]));
            growing += u32::from(bounds.steps.is_some_and(|it| it.growth() > Growth::CONSTANT));
            programs += 1;
        }
    }
    assert!(growing >= programs / 6, "{growing} of {programs}");
}
