//! The techniques of `auto`. Each program comes with a small change that makes it wrong.

use crate::support::{implint, report};

fn proves_and_refutes(cases: &[(&str, &str, &str)]) {
    for (program, right, wrong) in cases {
        assert_eq!(report(&[], program)["safety"], "safe", "{program}");
        let broken = program.replacen(right, wrong, 1);
        assert_eq!(report(&[], &broken)["safety"], "unsafe", "{broken}");
    }
}

#[test]
fn loops_in_phases() {
    proves_and_refutes(&[
        (
            "t := 0; h := 0; while t < 9000 do (if t < 4000 then h := h + 2 else h := h - 1; t := \
         t + 1); assert h = 3000",
            "t < 4000",
            "t <= 4000",
        ),
        (
            "x := 0; while x < 50000 do (if x < 777 then x := x + 1 else x := x + 2); assert x % \
         2 = 1",
            "777",
            "778",
        ),
    ]);
}

#[test]
fn flags_and_residues() {
    proves_and_refutes(&[
        (
            "a := 0; b := 0; while b < 60 do (if on != 0 then a := a + 3; b := b + 1); assert on \
         = 0 or a = 180",
            "on != 0",
            "on > 0",
        ),
        (
            "assume k >= 0; n := 0; i := 0; while i < 2 * k do (if i % 2 = 0 then n := n + 1; i \
         := i + 1); assert n = k",
            "i < 2",
            "i <= 2",
        ),
    ]);
}

#[test]
fn loops_steered_by_a_program_counter() {
    proves_and_refutes(&[(
        "state := 0; while ? do (
           if state = 0 then (assume n > 0; p := n; sign := 1; state := 1)
           else if state = 1 then (p := p * (0 - n); sign := -sign; if ? then state := 2)
           else (assert p * sign > 0; state := 1))",
        "sign := -sign",
        "sign := sign",
    )]);
}

#[test]
fn counters_that_wrap() {
    proves_and_refutes(&[(
        "hour := 0; time := 0; level := 0; while ? do (
           if hour < 12 then level := level + 1 else level := level - 1;
           hour := (hour + 1) mod 24; time := time + 1);
         assert time mod 24 != 0 or level = 0",
        "hour < 12",
        "hour < 13",
    )]);
}

#[test]
fn temporaries_do_not_crowd_out_the_variables_that_matter() {
    let copies: String = (1..20).map(|k| format!("t{k} := t{}; ", k - 1)).collect();
    let program = format!(
        "s := 0; i := 0; while ? do (t0 := s + 2 * i + 1; {copies}s := t19; i := i + 1); \
         assert s = i * i"
    );
    proves_and_refutes(&[(&program, "2 * i + 1", "2 * i")]);
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let filler: String = (0..300).map(|k| format!("v{k} := {k};\n")).collect();
    let part = |k| {
        format!(
            "s{k} := 0; i := 0; while i < n do (s{k} := s{k} + 2 * i + 1; i := i + 1);\n\
                 assert s{k} = i * i + {};\n{filler}",
            k % 2
        )
    };
    let program = (0..4).map(part).collect::<String>() + "skip";
    let one = report(&["--jobs", "1"], &program);
    let verdicts = [0, 1].map(|index| one["checks"][index]["verdict"].clone());
    assert_eq!(verdicts, ["proved", "violated"]);
    assert_eq!(one, report(&["--jobs", "3"], &program));
}

#[test]
fn unrolled_rounds() {
    proves_and_refutes(&[(
        "x := 1; y := 0; while y < 9 do (x := x * 3; y := y + 1); assert x = 19683",
        "y < 9",
        "y < 8",
    )]);
}

#[test]
fn polynomial_equalities() {
    proves_and_refutes(&[
        (
            "assume a >= 0 and b >= 0; i := 0; z := 0; while i < a do (j := 0; while j < b do (z \
         := z + 1; j := j + 1); i := i + 1); assert z = a * b",
            "j < b",
            "j <= b",
        ),
        (
            "assume n >= 0; i := 0; s := 0; while i < n do (j := 0; while j <= i do (s := s + 1; \
         j := j + 1); i := i + 1); assert s = n * (n + 1) / 2",
            "j <= i",
            "j < i",
        ),
        (
            "assume a >= 0 and b > 0; x := a; m := 0; while b <= x do (m := m + 1; x := x - b); \
         assert m = a / b and x = a % b",
            "b <= x",
            "b < x",
        ),
        (
            "assume n >= 0; i := 0; s := 0; while i < n do (i := i + 1; s := s + i * i * i); \
         assert 4 * s = n * n * (n + 1) * (n + 1)",
            "i * i * i",
            "i * i",
        ),
    ]);
}

#[test]
fn tests_as_candidates() {
    proves_and_refutes(&[
        (
            "assume n >= 0; lo := 0; hi := n + 1; while hi - lo > 1 do (m := (lo + hi) / 2; if m \
         * m <= n then lo := m else hi := m); assert lo * lo <= n and n < (lo + 1) * (lo + 1)",
            "m * m <= n",
            "m * m < n",
        ),
        (
            "assume a > 0 and b > 0; while a != b do (if a > b then a := a - b else b := b - a); \
         assert a > 0",
            "assert a > 0",
            "assert a > 1",
        ),
    ]);
}

#[test]
fn a_relation_is_found_in_the_middle_of_a_large_file() {
    let filler = |from: usize| -> String {
        let counter = |k| format!("i{k} := 0; while i{k} < 9 do i{k} := i{k} + 1;\n");
        (from..from + 600).map(counter).collect()
    };
    let relation = "a := i599; b := 0; c := 0;
        while ? do (a := a + 2; if ? then b := b + 1 else c := c + 1);
        assert a = 9 + 2 * b + 2 * c;\n";
    let program = [&filler(0), relation, &filler(600), "skip"].concat();
    proves_and_refutes(&[(&program, "c := c + 1", "c := c + 2")]);
}

#[test]
fn an_unproved_assertion_says_what_is_known() {
    let program = "assume n >= 0; i := 0; while i < n do i := i + 1; assert i = n";
    let output = implint(&["check", "--format", "concise", "--domain", "interval"], program);
    assert!(output.stdout.contains("known here: n >= 0 and i >= 0"), "{output:?}");
}
