//! `implint equiv`.

use serde_json::{Value, json};

use crate::support::{Output, Project};

fn equiv(a: &str, b: &str, flags: &[&str]) -> Output {
    Project::new(&[("a.imp", a), ("b.imp", b)]).run(&[&["equiv", "a.imp", "b.imp"], flags].concat())
}

fn report(a: &str, b: &str, flags: &[&str]) -> Value {
    let output = equiv(a, b, &[&["--format", "json"], flags].concat());
    let report = output.json();
    assert_eq!(output.code, i32::from(report["verdict"] != "equivalent"));
    report
}

/// Each line is a pair, in either order. `$S` is a body that no analysis understands.
fn assert_verdicts(expected: &str, pairs: &str) {
    const BODY: &str = "(if x % 2 = 0 then x := x / 2 else x := 3 * x + y * y; \
        k := x; while k != y do (k := k - z; z := z * k + 1))";
    let mut wrong = Vec::new();
    for line in pairs.lines().filter(|line| !line.trim().is_empty()) {
        let expanded = line.replace("$W", "while x != 1 do $S").replace("$S", BODY);
        let (a, b) = expanded.split_once(" ~ ").unwrap();
        for (a, b) in [(a, b), (b, a)] {
            let verdict = &report(a, b, &[])["verdict"];
            wrong.extend((verdict != expected).then(|| format!("{verdict}: {line}")));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn the_laws_of_sequences_and_branches_are_proved() {
    assert_verdicts(
        "equivalent",
        "
        ($S; $W); y := x ~ $S; ($W; y := x)
        skip; $W; skip ~ $W
        (if a > 0 then x := a else $S); $W ~ if a > 0 then (x := a; $W) else ($S; $W)
        $W; if a > 0 then x := 1 else y := 2 ~ if a > 0 then ($W; x := 1) else ($W; y := 2)
        if x < y then $S else $W ~ if not (x < y) then $W else $S
        if x < y and y < z then $S ~ if y > x then if z >= y + 1 then $S
        y := (x + 1) * (x - 1) * (a + b) ~ y := a * x * x + x * x * b - a - b
        x := x + y; y := x - y; x := x - y ~ begin var t := x; x := y; y := t end
        y := x / z * z + x % z ~ assert z != 0; y := x
        if x > y then m := x else m := y ~ m := x; if y >= m then m := y
        x := 5; if x < 0 then $W; x := 7 ~ x := 7
        $W; while a > 0 do a := a * b - 1 ~ while a > 0 do a := a * b - 1; $W
        x := x ~ skip
        ",
    );
}

#[test]
fn the_laws_of_loops_are_proved() {
    assert_verdicts(
        "equivalent",
        "
        $W ~ if x != 1 then ($S; $W) else skip
        $W ~ if x != 1 then ($S; if x != 1 then ($S; $W))
        $W; $W ~ $W
        $W; if x = 1 then a := 0 else a := 1 ~ $W; a := 0
        repeat $S until x = 1 ~ $S; $W
        $W ~ if x != 1 then repeat $S until x = 1
        $W ~ while x != 1 do $W
        $W ~ while x != 1 do ($S; if x != 1 then $S)
        $W ~ while x < 1 or x > 1 do (x := x + 1; x := x - 1; $S)
        while false do $S ~ skip
        x := 1; $W ~ x := 1
        while a > 0 do ($W; a := a - x) ~ while a > 0 do (if x != 1 then ($S; $W); a := a - 1)
        while x > 0 do (t := a * b; x := x - t) ~ if x > 0 then (t := a * b; while x > 0 do x := x - t)
        if a > 0 then $W else while x != 1 do x := y ~ while x != 1 do if a > 0 then $S else x := y
        ",
    );
}

#[test]
fn programs_that_never_end_normally_are_equivalent() {
    assert_verdicts(
        "equivalent",
        "
        while true do skip ~ while x = x do x := x + 1
        while true do $S ~ abort
        x := 1; while x > 0 do x := x + 1 ~ y := 0; while y != 1 do y := y + 2
        begin proc p is call p; call p end ~ assume false
        while x != 0 do x := x - 1 ~ assert x >= 0; x := 0
        ",
    );
}

#[test]
fn loops_are_compared_by_their_invariants_and_their_termination() {
    assert_verdicts(
        "equivalent",
        "
        while x > 0 do x := x - 1 ~ if x > 0 then x := 0
        $W; while a > 0 do a := a - 1; $S ~ $W; if a > 0 then a := 0; $S
        i := 0; while i < 3 do (x := x * y; i := i + 1) ~ i := 3; x := x * y * y * y
        z := 0; while x > 0 do (z := z + y; x := x - 1) ~ if x > 0 then (z := x * y; x := 0) else z := 0
        assume n >= 0; i := 0; while i != n do (i := i + 1; y := y * i) ~ assume n >= 0; i := 0; while i < n do (y := y * (i + 1); i := i + 1)
        begin var i := 1; while i <= n do (y := y * i; i := i + 1) end ~ begin var j := 0; while j < n do (j := j + 1; y := y * j) end
        assume n >= 0; s := 0; i := 0; while i < n do (i := i + 1; s := s + i) ~ assume n >= 0; i := n; s := n * (n + 1) / 2
        input n; s := 0; while n > 0 do (s := s + 2; n := n - 1); print s ~ input n; s := 0; if n > 0 then (s := 2 * n; n := 0); print s
        ",
    );
}

#[test]
fn blocks_and_procedures_are_seen_through() {
    assert_verdicts(
        "equivalent",
        "
        begin proc p is $S; call p; while x != 1 do call p end ~ $S; $W
        begin var t := a; while t > 0 do ($S; t := t - x) end ~ begin var u := a; while u > 0 do ($S; u := u - x) end
        begin proc f is if x > 0 then ($S; call f; y := y + 1); call f end ~ begin proc g is if x <= 0 then skip else ($S; call g; y := 1 + y); call g end
        while ? do (input x; print x + x) ~ while ? do (x := ?; print 2 * x)
        ",
    );
    let [a, b] = ["begin proc p is y := x; begin var x := 1; call p end end", "y := x"];
    assert_eq!(report(a, b, &[])["verdict"], "equivalent");
    assert_eq!(report(a, b, &["--var-scope", "dynamic"])["verdict"], "different");
}

#[test]
fn near_misses_are_refuted() {
    assert_verdicts(
        "different",
        "
        z := x; x := y; y := z ~ x := x + y; y := x - y; x := x - y
        y := x / 2 ~ y := x div 2
        y := x / x ~ y := 1
        repeat x := x - 1 until x <= 0 ~ while x > 0 do x := x - 1
        while x > 0 do x := x - 1 ~ x := 0
        while x = 4711 do skip ~ skip
        while true do skip ~ skip
        y := 1; while x != 1 do (y := y * x; x := x - 1) ~ y := 1; while x > 1 do (y := y * x; x := x - 1); x := 1
        begin proc p is if x != 0 then (x := x - 1; call p); call p end ~ x := 0
        input x; while x != 0 do x := x - 1 ~ input x; x := 0
        input x; y := x + 1 ~ input x; y := x + 2
        x := ? ~ x := 0
        x := ? ~ x := 2 * ?
        ",
    );
}

#[test]
fn a_difference_comes_with_its_input_and_both_runs() {
    let report = report("y := x", "if x = 4711 then y := 0 else y := x", &[]);
    assert_eq!((&report["version"], &report["verdict"]), (&json!(1), &json!("different")));
    assert_eq!(report["witness"]["init"], json!({"x": "4711"}));
    assert_eq!(report["runs"][1]["state"], json!({"x": "4711", "y": "0"}));
    assert_eq!(
        equiv("while x != 0 do x := x - 1", "x := 0", &[]).stdout,
        "different: this input tells them apart\n  --init x=-1\n  a.imp never ends\n  b.imp ends normally\n"
    );
}

#[test]
fn what_is_no_refutation_stays_unknown() {
    assert_verdicts(
        "unknown",
        "
        if ? then x := 1 else x := 2 ~ if ? then x := 2 else x := 1
        print 1 ~ print 2
        assume x > 0; while x != 1 do if x % 2 = 0 then x := x / 2 else x := 3 * x + 1 ~ assume x > 0; x := 1
        ",
    );
    assert!(
        equiv("print 1", "print 2", &[]).stdout.ends_with("a.imp prints 1\n  b.imp prints 2\n")
    );
    let slow = "x := 0; while x < 1000000000000 do x := x + 1";
    assert_eq!(report(slow, "x := 1000000000000", &[])["verdict"], "equivalent");
    assert_eq!(report(slow, "x := 7", &[])["verdict"], "unknown");
}

#[test]
fn large_programs_are_decided() {
    let branch = |n| format!("if x > {n} then y := y + {n} else y := y * 2;\n");
    let branches: String = (0..300).map(branch).collect();
    let sum = (0..5_000).fold("y := 0".to_owned(), |sum, n| format!("{sum} + x{n}"));
    let nested = format!("{}x := x - y", "while x > 0 do ".repeat(200));
    for (a, b, verdict) in [
        (&branches, branches.replace("y * 2", "y + y"), "equivalent"),
        (&branches, branches.replace("x > 177", "x > 176"), "different"),
        (&sum, format!("{sum} - 0"), "equivalent"),
        (&nested, format!("( {nested} )"), "equivalent"),
    ] {
        assert_eq!(report(a, &b, &[])["verdict"], verdict);
    }
}

#[test]
fn init_narrows_the_question() {
    let [a, b] = ["while x != 0 do x := x - 1", "x := 0"];
    assert_eq!(report(a, b, &["--init", "x=NONNEG"])["verdict"], "equivalent");
    assert_eq!(report(a, b, &["--init", "x=-9..-5"])["witness"]["init"]["x"], "-5");
    assert!(equiv(a, b, &["--init", "q=1"]).stderr.contains("neither program has a variable `q`"));
}

#[test]
fn bad_input_is_an_error_and_no_verdict() {
    let project = Project::new(&[("a.imp", "skip"), ("bad.imp", "x :=")]);
    for paths in [["a.imp", "bad.imp"], ["missing.imp", "a.imp"], ["-", "-"]] {
        let output = project.run(&[&["equiv"], &paths[..]].concat());
        assert!(output.code != 0 && output.stdout.is_empty() && !output.stderr.is_empty());
    }
}

#[test]
fn early_exits_functions_and_arrays_are_compared() {
    assert_verdicts(
        "equivalent",
        "
        fun f(k) is if k > 0 then return k; return -k end y := f(x) ~ y := abs(x)
        if x > 0 then return; x := 0 ~ x := max(x, 0)
        try (if x > 0 then throw e; y := 1) catch e do y := 2 end ~ if x > 0 then y := 2 else y := 1
        while true do (if x <= 0 then break; x := x - 1) ~ if x > 0 then x := 0
        while x > 0 do (x := x - 1; if x = y then continue; $S) ~ while x > 0 do (x := x - 1; if x != y then $S)
        fun f(k) is if k < 2 then return 1; return k * f(k - 1) end y := f(x) ~ fun g(j) is if j > 1 then return g(j - 1) * j; return 1 end y := g(x)
        while i < len(v) do (v[i] := v[i] + x; i := i + 1) ~ while len(v) > i do (i := i + 1; v[i - 1] := x + v[i - 1])
        v[0] := 1; v[1] := 2 ~ v[1] := 2; v[0] := 1
        v := {0, 0} ~ v := array(2)
        ",
    );
    assert_verdicts(
        "different",
        "
        while x > 0 do (x := x - 1; if x = 5 then break) ~ while x > 0 do x := x - 1
        while x > 0 do (x := x - 1; if x = 5 then return); y := 1 ~ while x > 0 do (x := x - 1; if x = 5 then break); y := 1
        fun f() is return 1 end y := f() ~ fun f() is return 2 end y := f()
        def abs(k) = k; y := abs(x) ~ y := abs(x)
        v := array(2) ~ v := array(3)
        v[i] := 1; v[j] := 2 ~ v[j] := 2; v[i] := 1
        ",
    );
}

#[test]
fn a_precondition_and_outputs_narrow_the_question() {
    let recursive = "fun f(k) is if k = 0 then return 0; return f(k - 1) + k end r := f(n)";
    let looping = "r := 0; i := 0; while i < n do (i := i + 1; r := r + i); print r";
    let verdict = |flags: &[&str]| report(recursive, looping, flags)["verdict"].clone();
    assert_eq!(verdict(&["--pre", "n >= 0", "--outputs", "r,n"]), "equivalent");
    assert_eq!(verdict(&["--pre", "n >= 0"]), "different");
    assert_eq!(verdict(&["--outputs", "r"]), "different");
    assert_eq!(equiv(recursive, looping, &["--outputs", "q"]).code, 2);
    let note = |pre| equiv("x := n", "x := |n|", &["--pre", pre]).stderr;
    assert!(note("n > 0 and n < 0").contains("no initial state satisfies --pre"));
    assert_eq!(note("n > 0"), "");
}

#[test]
fn a_witness_and_the_final_states_hold_arrays() {
    let found = report("v[0] := v[1]", "v[0] := 0", &["--pre", "len(v) = 2"]);
    let second = &found["witness"]["init"]["v"][1];
    assert_eq!(found["runs"][0]["state"]["v"], serde_json::json!([second, second]));
    assert_eq!(found["runs"][1]["state"]["v"], serde_json::json!(["0", second]));
    assert_eq!(equiv("v := 1", "v[0] := 1", &[]).code, 2);
}

#[test]
fn small_steps_tell_abort_from_divergence() {
    let sos = |a, b| report(a, b, &["--semantics", "sos"])["verdict"].clone();
    let (stuck, endless) = ("if x > 3 then abort", "while x > 3 do skip");
    assert_eq!(report(stuck, endless, &[])["verdict"], "equivalent");
    assert_eq!(sos(stuck, endless), "different");
    assert_eq!(sos(stuck, "assert x < 4"), "equivalent");
    assert_eq!(sos(endless, "while x > 3 do x := x + 1"), "equivalent");
}

#[test]
fn a_law_is_decided_for_all_statements_and_tests() {
    let law = |a, b| report(a, b, &["--law"]);
    assert_eq!(law("repeat S until b", "S; while not b do S")["verdict"], "equivalent");
    let moved = law("S; if b then T", "if b then (S; T) else S");
    assert_eq!(moved["verdict"], "different");
    assert_eq!(moved["message"], "only b.imp can end after the run `{ not b } S { b }`");
    let refused = equiv("while b do (S; break)", "S", &["--law"]);
    assert!(refused.code == 1 && refused.stderr.contains("a.imp:1:16"), "{}", refused.stderr);
}
