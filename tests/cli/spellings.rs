//! Dialects and encodings, from the command line. `crates/syntax/src/tests` has each form.

use serde_json::{Value, json};

use crate::support::{command, feed, implint, report};

fn state(flags: &[&str], program: &str) -> Value {
    implint(&[&["run", "--format", "json"], flags].concat(), program).json()["state"].take()
}

/// Each finding's rule and line.
fn findings(report: &Value) -> Vec<(&str, u64)> {
    let all = report["findings"].as_array().unwrap().iter();
    all.map(|finding| (finding["rule"].as_str().unwrap(), finding["line"].as_u64().unwrap()))
        .collect()
}

#[test]
fn a_file_gives_the_same_findings_however_it_is_saved() {
    let clean = "// Größe\nx' := 2 * 3;\ngröße := x' - 6;\nif x' > n then\n  y := 1 / größe\n";
    let utf16 = |order: fn(u16) -> [u8; 2]| {
        format!("\u{FEFF}{clean}").encode_utf16().flat_map(order).collect()
    };
    let saved: [Vec<u8>; 10] = [
        clean.into(),
        format!("\u{FEFF}{clean}").into(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        clean.chars().map(|c| if c == '-' { 0x96 } else { c as u8 }).collect(),
        clean.replace('\n', "\r\n").into(),
        clean.replace('\n', "\r").into(),
        clean.replace("  ", "\t").trim_end().into(),
        clean.replace(' ', "\u{A0}").into(),
        clean.replace('-', "−").replace('*', "∗").replace('\'', "’").into(),
    ];
    for bytes in saved {
        let output = feed(command(&["check", "--format", "json", "-"]), &bytes).json();
        assert_eq!(findings(&output["files"][0]), [("division-by-zero", 5)], "{bytes:?}");
    }
}

#[test]
fn an_empty_file_is_a_safe_program() {
    for text in ["", "\n\n", "// nothing", "\u{FEFF}"] {
        let report = report(&[], text);
        assert_eq!((&report["safety"], &report["findings"]), (&json!("safe"), &json!([])));
    }
}

#[test]
fn flags_override_the_guess() {
    let hanging = "while i < 3 do\n  i := i + 1;\n  n := n + 1";
    assert_eq!(state(&[], hanging)["n"], "3");
    assert_eq!(state(&["--bodies", "single"], hanging)["n"], "1");
    assert_eq!(findings(&report(&[], hanging)), [("ambiguous-body", 3)]);
    assert_eq!(state(&[], "x := -7 % 2")["x"], "-1");
    assert_eq!(state(&["--division", "euclid"], "x := -7 % 2")["x"], "1");
    let counting = "n := 3; for i := 1 to n do (s += i; n := 0)";
    assert_eq!(state(&[], counting), json!({"i": "4", "n": "0", "s": "6"}));
    assert_eq!(state(&["--for-bound", "exclusive"], counting)["s"], "3");
}

#[test]
fn verbose_names_the_dialect() {
    let said = |program| implint(&["check", "--verbose"], program).stderr;
    assert!(said("x := 1").contains("-: canonical"));
    assert!(
        said("while x > 0 x = 0 od")
            .contains("-: `=` assigns, other keyword spellings, loops have closers, `do` left out")
    );
}

#[test]
fn a_range_covers_exactly_its_bounds() {
    for range in ["x := [-2, 3]", "n := 3; x := [1 - n, n]"] {
        let safety =
            |claim: &str| report(&[], &format!("{range}; assert {claim}"))["safety"].take();
        assert_eq!(
            ["-2 <= x and x <= 3", "x != -2", "x != 3"].map(safety),
            ["safe", "unsafe", "unsafe"],
            "{range}"
        );
        assert_eq!(state(&[], range)["x"], "-2");
    }
}

#[test]
fn an_invariant_is_one_check_of_every_test_of_its_loop() {
    let verdicts = |invariant: &str| {
        let report =
            report(&[], &format!("{{i = 0}} while i < 3 do {{{invariant}}} i := i + 1 od"));
        report["checks"]
            .as_array()
            .unwrap()
            .iter()
            .map(|check| check["verdict"].clone())
            .collect::<Vec<_>>()
    };
    assert_eq!(
        ["i <= 3", "i < 3", "i > 0"].map(verdicts),
        [["proved"], ["violated"], ["violated"]]
    );
}

#[test]
fn sugar_gives_no_finding_of_its_own() {
    let programs = [
        "for i := 1 to 3 do skip",
        "s := 0; for i := 1 to n do s += i",
        "repeat 1 times print 1 end",
        "repeat x := x + 1 until x > 0",
        "int x, y; x = 0; y = ++x; if (y < z) {} else {}",
        "fun main() { x = [1, 6]; return 0; }",
        "x := 1; if y > 0 then halt; x := 2",
    ];
    for program in programs {
        assert_eq!(findings(&report(&[], program)), [], "{program}");
    }
}

#[test]
fn old_is_the_first_value() {
    let safety = |post| {
        report(&["--pre", "x > y", "--post", post], "t := x; x := y; y := t")["safety"].take()
    };
    assert_eq!(
        ["x = old(y) and y = old(x) and x < y", "x = old(x)"].map(safety),
        ["safe", "unsafe"]
    );
}

#[test]
fn the_functions_of_other_dialects_run() {
    let programs = [
        "procedure d(a, b; q, r) begin q := a / b; r := a % b + k end; k := 9; d(17, 5; x, y)",
        "void swap(int &a, int &b) { int t = a; a = b; b = t; } int x = 2, y = 3; swap(x, y);",
        "function f(n: integer): integer; begin f := n + 1 end; x := f(2); y := f(1)",
        "int v[2]; int i = 0; { v[i++] = 3; v[i++] = 2; } x = v[0]; y = v[1];",
        "x := 3; try y := x / 0 catch y := 2",
        "for i := 1 to 5 do (if i > 3 then continue; x += 1; if i < 3 then y += 1)",
    ];
    for program in programs {
        let state = state(&[], program);
        assert_eq!([&state["x"], &state["y"]], ["3", "2"], "{program}");
    }
}
