//! Programs on which other analyzers have gone wrong.

use crate::support::{implint, report};

const DOMAINS: [&str; 6] = ["sign", "constant", "interval", "congruence", "octagon", "polyhedra"];

/// The trap, the true answer, and the program.
const HAZARDS: &[(&str, &str, &str)] = &[
    ("a remainder's sign", "unsafe", "k := ?; x := 4 * k + 3; r := x % 4; assert r = 3"),
    (
        "rounding of constants",
        "safe",
        "x := -17; y := -5; assert x % 5 = -2 and x % y = -2 and 17 % y = 2 and x / 5 = -3",
    ),
    (
        "a remainder by -1",
        "unsafe",
        "x := ?; assume x >= -9 and x <= -1; r := x % (-1); assert r != 0",
    ),
    (
        "a negative divisor",
        "unsafe",
        "n := ?; d := ?; assume n >= -6 and n <= 9 and d >= -3 and d <= -2; q := n / d; \
         assert q > -4",
    ),
    (
        "a divisor across zero",
        "unsafe",
        "d := ?; assume d >= -4 and d <= 3; q := 12 / d; assert q <= 4",
    ),
    ("truncation", "unsafe", "d := ?; assume d >= 4 and d <= 6; q := (-7) / d; assert q != -1"),
    (
        "past 64 bits",
        "unsafe",
        "x := -9223372036854775807 - 1; y := x - 1; z := -x; assume y < x; assert z <= \
         9223372036854775807",
    ),
    (
        "closure after widening",
        "safe",
        "a := 0; if ? then (b := 1) else (b := -1); while ? do (if ? then (a := b + 1) else \
         (b := a + 1)); assert a - b <= 1 and b - a <= 1",
    ),
    (
        "creeping bounds",
        "safe",
        "p := 7; s := 1; while ? do (p := p + s; s := -s); assert p >= 7 and p <= 8",
    ),
    (
        "narrowing that sticks",
        "safe",
        "c := 0; while ? do (assume c <= 1000; c := c / 2 + 5); assert c <= 505",
    ),
    (
        "endless reduction",
        "safe",
        "x := ?; y := ?; assume x >= 0 and x % 2 = 0 and y % 2 = 1; assume x <= y and y <= x; \
         assert 0 = 1",
    ),
    (
        "reduction after a join",
        "safe",
        "x := 0; while x < 100 do (if ? then (x := x + 4) else (x := x + 6)); assert x % 2 = \
         0 and x <= 104",
    ),
    (
        "a late partition",
        "unsafe",
        "m := 0; i := 0; while i < 30 do (if i >= 20 then (m := 1) else (m := 0); i := i + \
         1); assert m = 0",
    ),
    (
        "a target on both sides",
        "unsafe",
        "x := ?; y := ?; assume y >= 1 and y <= 3; w := x; x := x + 2 * y; assert x = w",
    ),
    (
        "no integer point",
        "safe",
        "x := ?; y := ?; assume x + y = 7 and x = y; if x > 3 then (y := 0) else (y := 1); \
         assert 0 = 1",
    ),
    (
        "a disequality",
        "safe",
        "x := ?; y := x + 2; if y - x != 2 then (assert 0 = 1) else (y := 0)",
    ),
    (
        "a bound that polyhedra drop",
        "safe",
        "a := 0; b := 0; while ? do (a := a + 1; b := b + a); assert a >= 0 and b >= 0",
    ),
    (
        "huge coefficients",
        "safe",
        "x := 1; y := 0; z := 0; while ? do (x := 1000003 * x + 7 * y + 1; y := 999983 * y + \
         11 * z + x; z := 1000033 * z + y); assert x >= 1",
    ),
    (
        "a cube",
        "safe",
        "a := ?; assume a >= 0 and a <= 1; b := ?; assume b >= 0 and b <= 1; s := a + b; \
         assert s <= 2",
    ),
    (
        "nesting",
        "safe",
        "x := 0; x := x + 1; x := x + 1; y := 1 + 1 + 1; while ? do (while ? do (x := x)); \
         assert x = 2 and y = 3",
    ),
    (
        "dead code that is not linear",
        "safe",
        "x := ?; if x * x = 2 then (assert 0 = 1) else (x := 0)",
    ),
    (
        "unrolled tests",
        "safe",
        "i := 0; s := 0; while i < 3 do (if i = 0 then (s := 5) else (s := s + 1); i := i + \
         1); assert s = 7",
    ),
    (
        "tie-breaks",
        "safe",
        "a := 0; b := 0; c := 0; while a < 9 do (a := a + 1; if ? then (b := b + 1) else (c \
         := c + 1)); assert b <= a and c <= a",
    ),
];

fn program(trap: &str) -> &'static str {
    HAZARDS.iter().find(|hazard| hazard.0 == trap).unwrap().2
}

fn rules(program: &str) -> Vec<String> {
    let findings = report(&[], program)["findings"].take();
    findings.as_array().unwrap().iter().map(|f| f["rule"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn each_gets_its_answer_and_no_domain_contradicts_it() {
    for (trap, answer, program) in HAZARDS {
        assert_eq!(report(&[], program)["safety"], *answer, "{trap}");
        for domain in DOMAINS {
            let found = &report(&["--domain", domain], program)["safety"];
            assert!(found == answer || found == "unknown", "{trap}: {domain} says {found}");
        }
    }
}

#[test]
fn single_domains_prove_what_they_can_express() {
    let cases = [
        ("rounding of constants", "constant"),
        ("narrowing that sticks", "interval"),
        ("closure after widening", "octagon"),
        ("a disequality", "octagon"),
        ("a disequality", "polyhedra"),
        ("a bound that polyhedra drop", "polyhedra"),
        ("huge coefficients", "polyhedra"),
        ("tie-breaks", "polyhedra"),
    ];
    for (trap, domain) in cases {
        assert_eq!(report(&["--domain", domain], program(trap))["safety"], "safe", "{trap}");
    }
}

#[test]
fn the_findings_are_about_the_source_not_its_copies() {
    assert_eq!(rules(program("unrolled tests")), [""; 0]);
    assert_eq!(rules(program("rounding of constants")), [""; 0]);
    assert!(!rules(program("no integer point")).contains(&"constant-condition".to_owned()));
    assert_eq!(rules(program("a divisor across zero")), ["division-by-zero", "assertion-fails"]);
}

#[test]
fn a_cube_of_forty_dimensions_is_proved_in_every_domain_with_bounds() {
    let inputs: String =
        (0..40).map(|n| format!("a{n} := ?; assume a{n} >= 0 and a{n} <= 1; ")).collect();
    let sum: Vec<_> = (0..40).map(|n| format!("a{n}")).collect();
    let program = format!("{inputs} s := {}; assert s <= 40", sum.join(" + "));
    for domain in ["interval", "octagon", "polyhedra", "auto"] {
        assert_eq!(report(&["--domain", domain], &program)["safety"], "safe", "{domain}");
    }
}

#[test]
fn a_hundred_thousand_statements_are_proved() {
    let program = format!("x := 0;\n{}assert x = 100000", "x := x + 1;\n".repeat(100_000));
    assert_eq!(report(&[], &program)["safety"], "safe");
}

#[test]
fn ten_thousand_nested_loops_are_refused_by_name() {
    let output = implint(&["check"], &format!("{}x := x", "while ? do ".repeat(10_000)));
    assert!(output.code == 1 && output.stdout.contains("1000 levels"), "{output:?}");
}
