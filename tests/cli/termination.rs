//! The termination verdict, its two rules, ranking functions and their certificates.

use serde_json::{Value, json};

use crate::support::{implint, report};

const FACTORIAL: &str = "y := 1; while not (x = 1) do (y := y * x; x := x - 1)";
const COLLATZ: &str = "while n > 1 do if n % 2 = 0 then n := n / 2 else n := 3 * n + 1";

fn assert_verdicts(expected: &str, programs: &[&str]) {
    for program in programs {
        assert_eq!(report(&[], program)["termination"], expected, "{program}");
    }
}

/// The messages of `rule`.
fn messages(rule: &str, flags: &[&str], program: &str) -> Vec<String> {
    let report = report(flags, program);
    let findings = report["findings"].as_array().unwrap().iter().filter(|it| it["rule"] == rule);
    findings.map(|finding| finding["message"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn ranking_functions_prove_that_every_run_stops() {
    assert_verdicts(
        "always",
        &[
            "x := 1",
            "while i < n do (j := 0; while j < i do j := j + 1; i := i + 1)",
            "while x > 0 and y > 0 do if ? then (x := x - 1; y := ?) else y := y - 1",
            "while x > 0 do (x := x + y; y := y - 1)",
            "while x != 0 do if x > 0 then x := x - 1 else x := x + 1",
            "assume a > 0 and b > 0; while a != b do if a > b then a := a - b else b := b - a",
            "while b != 0 do (t := a % b; a := b; b := t)",
            "repeat x := x / 2 until x = 0",
            "while x > 0 and y > 0 do (input a, b; assume a < x and a < y or b < x and b < y; x := a; y := b)",
            "while true do abort",
        ],
    );
}

#[test]
fn recursion_is_ranked_too() {
    assert_verdicts(
        "always",
        &[
            "begin proc f is if x > 0 then (x := x - 1; call f; y := 2 * y); call f end",
            "begin proc even is if n > 0 then (n := n - 1; call odd);
                   proc odd is if n > 0 then (n := n - 1; call even); call even end",
            "begin proc a is if m = 0 then n := n + 1
                 else if n = 0 then (m := m - 1; n := 1; call a)
                 else begin var k := m; n := n - 1; call a; m := k - 1; call a end;
               assume m >= 0 and n >= 0; call a end",
        ],
    );
}

#[test]
fn functions_are_ranked_by_their_parameters() {
    assert_verdicts(
        "always",
        &[
            "fun m(n) is if n > 100 then return n - 10; return m(m(n + 11)) end; r := m(x)",
            "fun a(m, n) is if m = 0 then return n + 1; if n = 0 then return a(m - 1, 1);
               return a(m - 1, a(m, n - 1)) end; assume x >= 0 and y >= 0; r := a(x, y)",
            "fun g(a, b) is if a = b then return a; if a > b then return g(a - b, b);
               return g(a, b - a) end; assume x > 0 and y > 0; r := g(x, y)",
        ],
    );
    assert_verdicts("not-always", &["fun f(n) is if n != 0 then call f(n - 2) end; call f(x)"]);
}

#[test]
fn early_exits_count_and_so_does_what_they_skip() {
    let thrower = "fun f(n) is if n <= 0 then throw stop; call f(n - 1) end;";
    assert_verdicts(
        "always",
        &[
            "while true do (i := i + 1; if i > n then break)",
            "while i < n do (i := i + 1; if ? then continue; x := 1)",
            &format!("{thrower} try while true do call f(x) catch stop do skip end"),
        ],
    );
    assert_verdicts(
        "not-always",
        &[
            "while i < n do (if i = 3 then continue; i := i + 1)",
            "while i < n do try (if i = 3 then throw e; i := i + 1) catch e do skip end",
            "while i < n do (while j < n do (j := j + 1; i := i + 1; break))",
        ],
    );
    assert_verdicts(
        "never",
        &[&format!("{thrower} while true do try call f(x) catch stop do skip end")],
    );
}

#[test]
fn cells_may_decide() {
    assert_verdicts(
        "always",
        &[
            "i := len(v) - 1; while v[i] != key do i := i - 1",
            "while v[k] > 0 do v[k] := v[k] - 1",
            "while i < fact(n) do i := i + 1",
        ],
    );
    assert_verdicts(
        "not-always",
        &[
            "while v[i] != key do i := i + 1",
            "i := 0; while i < len(v) do s := s + v[i]",
            "while v[k] > 0 do (v[k] := v[k] - 1; v[j] := v[j] + 1)",
            "while (exists j in 0 .. len(v) - 1 : v[j] > 0) do v[0] := 0",
            "fun f(w[], i) is if w[i] > 0 then call f(w, w[i]) end; call f(v, 0)",
        ],
    );
    // Some cell lets these runs out, and a run from zeros does not show it.
    assert_verdicts("unknown", &["v[1000000000] := 1; i := 0; while v[i] = 0 do i := i + 1"]);
}

#[test]
fn a_program_with_one_path_is_run() {
    let closed = format!("n := 27; {COLLATZ}; s := s + n");
    assert_verdicts("always", &[&closed]);
    assert_eq!(report(&["--init", "n=27"], COLLATZ)["termination"], "always");
    assert_verdicts(
        "unknown",
        &[&format!("n := 27 + k; {COLLATZ}"), &format!("input n; {COLLATZ}")],
    );
    let script = implint(&["certify", "--termination"], &closed).stdout;
    assert!(
        script.starts_with("; A proof by a run") && !script.contains("(check-sat)"),
        "{script}"
    );
}

#[test]
fn endless_runs_are_found() {
    assert_verdicts(
        "not-always",
        &[
            FACTORIAL,
            "while ? do skip",
            "while x = 4711 do skip",
            "while x != 0 do x := -x",
            "begin proc f is if x != 0 then (x := x - 1; call f); call f end",
            // An error stops a run.
            "y := 1 / x; while true do skip",
        ],
    );
    assert_verdicts(
        "never",
        &[
            "while true do skip",
            "x := 1; while x != 0 do x := x + 2",
            "begin proc p is call p; call p end",
        ],
    );
}

#[test]
fn an_endless_run_may_need_choices_that_follow_the_state() {
    let programs = [
        "while x > 0 do (y := ?; assume y > x; x := y)",
        "while x > 1 and x >= 2 * old do (old := x; x := ?)",
        "while x < 0 do (y := ?; assume y >= 3 * x and y <= 2 * x; x := y)",
        "while x > 1 do (y := ?; assume y = x * x; x := y)",
        "while ? do (input a; assume a > b; input b; assume b > a + 2 or b = c)",
        "begin proc p is (y := ?; if y > x then (x := y; call p)); call p end",
    ];
    assert_verdicts("not-always", &programs);
    for program in programs {
        assert_eq!(messages("infinite-loop", &[], program), [""; 0], "{program}");
    }
}

#[test]
fn running_long_shows_nothing() {
    assert_verdicts("unknown", &[COLLATZ]);
    assert_verdicts("always", &["i := 0; while i != 1000000000000 do i := i + 1"]);
    assert_eq!(report(&["--domain", "interval"], "x := 1")["termination"], "unknown");
}

#[test]
fn the_verdict_follows_the_scoping() {
    let program =
        "x := 3; begin proc down is x := x - 1; begin var x := 3; while x > 0 do call down end end";
    assert_eq!(report(&[], program)["termination"], "never");
    assert_eq!(report(&["--var-scope", "dynamic"], program)["termination"], "always");
}

#[test]
fn the_textbook_factorial_is_endless_unless_its_input_is_narrowed() {
    let finding = &report(&[], FACTORIAL)["findings"][0];
    assert_eq!(finding["rule"], "infinite-loop");
    assert!(finding["message"].as_str().unwrap().ends_with("stays true; it ends when x > 0"));
    assert_eq!(finding["witness"]["init"], json!({"x": "-1"}));
    let replay =
        implint(&["run", "--init", "x=-1", "--fuel", "9999", "--format", "json"], FACTORIAL);
    assert_eq!(replay.json()["outcome"], "out-of-fuel");
    for narrowed in [
        report(&["--init", "x=POS"], FACTORIAL),
        report(&[], &format!("assume x > 0; {FACTORIAL}")),
    ] {
        assert_eq!(
            (&narrowed["termination"], &narrowed["findings"]),
            (&json!("always"), &json!([]))
        );
    }
}

#[test]
fn a_finding_names_only_the_inputs_that_lead_into_the_loop() {
    assert_eq!(
        messages("infinite-loop", &[], "input x; while x != 0 do x := x - 2"),
        [
            "this loop never ends on the input -1: from x = -1, x < 0 stays true; it ends when x >= 0 and x mod 2 = 0"
        ]
    );
    assert!(messages("infinite-loop", &[], "while ? do x := x + 1").is_empty());
}

#[test]
fn total_correctness_can_be_demanded() {
    let unproved = |flags, program| messages("termination-unproved", flags, program);
    let selected: &[&str] = &["--select", "termination-unproved"];
    assert!(unproved(&[], COLLATZ).is_empty());
    assert_eq!(unproved(selected, COLLATZ), ["could not prove that this loop always ends"]);
    assert_eq!(unproved(selected, FACTORIAL), ["this loop does not always end"]);
    assert!(unproved(&["--select", "termination-unproved,infinite-loop"], FACTORIAL).is_empty());
    assert!(unproved(selected, "while x > 0 do x := x - 1").is_empty());
}

#[test]
fn analyze_shows_the_ranking_function() {
    let ranking = |program| -> Value {
        implint(&["analyze", "--format", "json"], program).json()["points"][0]["ranking"].take()
    };
    assert_eq!(ranking("while i < n do i := i + 1"), "n - i");
    assert_eq!(ranking("while x > 0 do (x := x + y; y := y - 1)"), "y + 1, x in phases");
    assert_eq!(ranking(COLLATZ), Value::Null);
}

/// `cargo xtask certificates` has z3 check them.
#[test]
fn each_verdict_has_its_kind_of_certificate() {
    for (program, title) in [
        ("while x > 0 do x := x - 1", "ranking functions"),
        (FACTORIAL, "a recurrent set"),
        ("x := 1; while x > 0 do x := x + 1", "inductive invariants"),
    ] {
        let script = implint(&["certify", "--termination"], program);
        assert_eq!(script.code, 0);
        assert!(script.stdout.starts_with(&format!("; A proof by {title}")), "{}", script.stdout);
        assert!(script.stdout.contains("(check-sat)"));
    }
    let none = implint(&["certify", "--termination"], COLLATZ);
    assert!(none.code == 1 && none.stdout.is_empty() && none.stderr.contains("unknown"));
}
