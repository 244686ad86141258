//! `implint analyze`.

use serde_json::{Value, json};

use crate::support::{implint, report};

const DOMAINS: [&str; 7] =
    ["sign", "constant", "interval", "congruence", "octagon", "polyhedra", "auto"];

const FACTORIAL: &str = "y := 1; while not (x = 1) do (y := y * x; x := x - 1)";
const FLIPS: &str = "x := 1; y := 1; z := 1; while n > 0 do (x := -x; y := -y; z := x * y)";

const COUNTER: &str = "\
// Counts up and down.
assume n >= 0;
i := 0; j := 10;
while i < n do (
  i := i + 1;
  j := j - 2
);
if i < 0 then abort else k := 4 * j + 1
";

fn analyze(flags: &[&str], program: &str) -> Value {
    implint(&[&["analyze", "--format", "json"], flags].concat(), program).json()
}

fn exit(domain: &str, program: &str) -> Value {
    analyze(&["--domain", domain], program)["exit"].take()
}

fn snapshot(name: &str, flags: &[&str], program: &str) {
    let output = implint(&[&["analyze"], flags].concat(), program);
    assert_eq!((output.code, &*output.stderr), (0, ""));
    insta::with_settings!({
        snapshot_path => "../../snapshots/analyze",
        prepend_module_to_snapshot => false,
        omit_expression => true,
    }, {
        insta::assert_snapshot!(name, output.stdout);
    });
}

#[test]
fn listings_keep_the_lines_and_break_those_with_several_statements() {
    snapshot("invariants", &[], COUNTER);
    snapshot("steps", &["--domain", "interval", "--steps"], "i := 0; while i < 10 do i := i + 3");
    snapshot("textbook", &["--textbook", "--steps"], FLIPS);
    for analysis in ["live", "reaching", "free"] {
        snapshot(analysis, &["--show", analysis], FACTORIAL);
    }
}

#[test]
fn json_has_a_point_before_each_statement() {
    let expected = json!({
        "version": 1,
        "domain": "sign",
        "points": [
            {"line": 1, "column": 1, "values": {"x": "POS", "é": "BEL"}, "invariant": "x > 0"},
            {"line": 1, "column": 10, "values": {"x": "POS", "é": "NEG"}, "invariant": "é < 0 and x > 0"},
            {"line": 2, "column": 3, "values": {"x": "NONE", "é": "NONE"}, "invariant": "false"},
        ],
        "exit": {"values": {"x": "POS", "é": "NEG"}, "invariant": "é < 0 and x > 0"},
    });
    let program = "é := -x; if x < 0 then\n  skip";
    assert_eq!(analyze(&["--domain", "sign", "--init", "x=POS"], program), expected);
}

#[test]
fn each_domain_writes_its_own_values() {
    let program = "c := 7; if ? then x := 2 else x := 6; y := x + 1";
    let expected = [
        ("POS", "c > 0 and x > 0 and y > 0"),
        ("any", "c = 7"),
        ("[2, 6]", "c = 7 and x >= 2 and x <= 6 and y >= 3 and y <= 7"),
        ("2 (mod 4)", "c = 7 and x mod 4 = 2 and y mod 4 = 3"),
        ("[2, 6]", "c = 7 and x >= 2 and x <= 6 and y = x + 1"),
        ("[2, 6]", "c = 7 and x >= 2 and x <= 6 and y = x + 1"),
        ("[2, 6], 2 (mod 4)", "c = 7 and x >= 2 and x <= 6 and x mod 4 = 2 and y = x + 1"),
    ];
    for (domain, (value, invariant)) in DOMAINS.into_iter().zip(expected) {
        let exit = exit(domain, program);
        assert_eq!((&exit["values"]["x"], &exit["invariant"]), (&json!(value), &json!(invariant)));
    }
}

/// Each statement starts a line, and may have another put before it.
const PASTED: [&str; 3] = [
    "assume n >= 0 and n <= 50;\ni := 0;\ns := -3;\nwhile i < n do (\ni := i + 1;\ns := s - 2 * i\n);\nq := s / 4;\nskip",
    "x := 1;\nbegin var y := x + 2; proc p is (\nx := x + y;\nskip\n);\ncall p;\nbegin var y := 50; var x := y - 1;\ncall p;\nz := x\nend;\nskip\nend",
    "assume x >= 0;\ny := 0;\nbegin proc p is if x > 0 then begin var t := x;\nx := x - 1;\ncall p;\ny := y + 2\nend;\ncall p;\nskip\nend",
];

#[test]
fn every_invariant_can_be_pasted_into_an_assert() {
    for (program, domain) in PASTED.into_iter().flat_map(|p| DOMAINS.map(|domain| (p, domain))) {
        for scope in ["static", "dynamic"] {
            let analysis = analyze(&["--domain", domain, "--var-scope", scope], program);
            let assertion =
                |point: &Value| format!("assert {}; ", point["invariant"].as_str().unwrap());
            let mut lines: Vec<String> = program.lines().map(String::from).collect();
            for point in analysis["points"].as_array().unwrap().iter().filter(|p| p["column"] == 1)
            {
                lines[point["line"].as_u64().unwrap() as usize - 1]
                    .insert_str(0, &assertion(point));
            }
            let pasted = format!("{};\n{}skip", lines.join("\n"), assertion(&analysis["exit"]));
            let checked = report(&["--domain", domain, "--var-scope", scope], &pasted);
            assert_eq!(checked["safety"], "safe", "{domain}, {scope}:\n{pasted}");
            let run = implint(&["run", "--var-scope", scope, "--init", "n=7,x=3"], &pasted);
            assert_eq!(run.code, 0, "{domain}, {scope}:\n{pasted}");
        }
    }
}

#[test]
fn a_procedure_gets_the_join_of_its_calls_and_hidden_variables_leave_their_consequences() {
    let program = "begin proc p is\nskip; proc unused is\nskip; x := 1; call p; x := 5; call p end";
    let points = analyze(&["--domain", "interval"], program)["points"].take();
    assert_eq!([&points[1]["invariant"], &points[2]["invariant"]], ["x > 0 and x <= 5", "false"]);

    let program = "assume a < x and x < b; begin var x := 0;\nskip end";
    let points = analyze(&["--domain", "polyhedra"], program)["points"].take();
    assert_eq!(points[2]["invariant"], "x = 0 and a <= b - 2");
}

#[test]
fn a_for_loop_has_one_point_and_shows_no_variable_of_its_own() {
    let points = analyze(&[], "assume n >= 1; for i := 1 to n do\nskip")["points"].take();
    assert_eq!(points.as_array().unwrap().len(), 3);
    assert_eq!(points[1]["invariant"], "n > 0 and i > 0 and i <= n + 1");
    assert_eq!(points[1]["values"].as_object().unwrap().len(), 2);
    assert!(points[1]["ranking"].as_str().unwrap().starts_with("n - i"), "{points}");
}

#[test]
fn among_many_variables_a_point_speaks_of_those_that_it_uses() {
    let program: String = (0..2000).map(|i| format!("v{} := v{i} + 1;\n", i + 1)).collect();
    let analysis = analyze(&["--domain", "interval", "--init", "v0=0"], &(program + "skip"));
    assert_eq!(analysis["points"][1000]["invariant"], "v1000 = 1000");
    assert_eq!(analysis["exit"]["values"]["v2000"], "[2000, 2000]");
}

#[test]
fn the_textbook_analysis_gives_the_results_on_paper() {
    let values =
        |init, program| analyze(&["--textbook", "--init", init], program)["exit"]["values"].take();
    assert_eq!(values("", FLIPS)["z"], "POS");
    assert_eq!(values("x=POS", FACTORIAL), json!({"x": "BEL", "y": "BEL"}));
    // The worklist joins at the loop's head, and guards refine its states.
    assert_eq!(exit("sign", FLIPS)["values"]["z"], "NONNULL");
    assert_eq!(values("", "if x > 0 then y := x else y := 1")["y"], "BEL");
    // A loop that is never left gives INIT, and an assignment then revives one variable alone.
    let endless = "a := 1; b := 1; while a > 0 do skip; c := 1; d := b * 0";
    assert_eq!(values("", endless), json!({"a": "NONE", "b": "NONE", "c": "POS", "d": "NONE"}));
    assert_eq!(values("", &format!("{endless}; if d = 0 or true then skip"))["c"], "NONE");
}

#[test]
fn the_textbook_analysis_shares_the_work_of_nested_loops() {
    let opening: String = (0..60).map(|i| format!("i{i} := 0; while i{i} < n do (")).collect();
    let closing: String = (0..60).rev().map(|i| format!("; i{i} := i{i} + 1)")).collect();
    let analysis = analyze(&["--textbook"], &format!("{opening}skip{closing}"));
    assert_eq!(analysis["exit"]["values"]["i0"], "NONNEG");
}

#[test]
fn the_textbook_analysis_refuses_what_it_cannot_do() {
    let refusal = |flags: &[&str], program: &str| {
        let output = implint(&[&["analyze", "--textbook"], flags].concat(), program);
        assert_eq!((output.code, &*output.stdout), (2, ""));
        output.stderr
    };
    assert!(
        refusal(&[], "x := 1;\ny := 1 + x / 2")
            .contains("2:10: the textbook's language lacks division")
    );
    assert!(refusal(&[], "if ? then skip").contains("1:4: the textbook's language lacks `?`"));
    assert!(refusal(&["--domain", "octagon"], "skip").contains("no other --domain"));
    // A counter of 40 bits, with NULL and POS for digits.
    let increment = (0..40).rev().fold("skip".to_owned(), |carry, i| {
        format!("if b{i} = 0 then b{i} := 1 else (b{i} := 0; {carry})")
    });
    let counter = format!("while true do ({increment})");
    assert!(refusal(&["--init", "zero"], &counter).contains("too many steps"));
}

#[test]
fn dataflow_and_steps_come_as_json_too() {
    assert_eq!(analyze(&["--show", "live"], FACTORIAL)["points"][0]["variables"], json!(["x"]));
    let reaching = analyze(&["--show", "reaching"], "x := x + 1");
    assert_eq!(reaching["exit"]["definitions"], json!({"x": [{"line": 1, "column": 1}]}));
    let chain = json!({"variable": "x", "definition": null, "uses": [{"line": 1, "column": 6}]});
    assert_eq!(reaching["chains"], json!([chain]));

    let steps = analyze(&["--domain", "sign", "--steps"], "x := 0; while ? do x := x + 1");
    let rows = steps["steps"][0]["rows"].as_array().unwrap();
    let column: Vec<_> = rows.iter().map(|row| json!([row["step"], row["values"]["x"]])).collect();
    assert_eq!(json!(column), json!([["start", "NULL"], ["join", "NONNEG"], ["stable", "NONNEG"]]));
    let table = analyze(&["--textbook", "--steps"], "x := 0; while x = 0 do x := 1");
    let last = json!({"values": {"x": "POS"}, "test": "FF", "iterate": {"x": "POS"}});
    assert_eq!(table["steps"][0]["rows"][1], last);
}

#[test]
fn an_empty_program_and_control_characters_are_harmless() {
    assert_eq!(exit("auto", ""), json!({"values": {}, "invariant": "true"}));
    let output = implint(&["analyze"], "skip // \u{1b}[31m");
    assert!(output.code == 0 && !output.stdout.contains('\u{1b}'), "{output:?}");
}

#[test]
fn a_loop_shows_the_polynomial_equality_that_proves_a_check() {
    let program = "assume n >= 0; i := 0; s := 0;\nwhile i < n do (i := i + 1; s := s + x);\nassert s = n * x";
    let invariant = analyze(&[], program)["points"][3]["invariant"].take();
    assert!(invariant.as_str().unwrap().contains("s = i * x"), "{invariant}");
}

/// The invariant before the statement that starts with `text`, which is on the first line.
fn invariant_before(program: &str, text: &str) -> Option<String> {
    let column = program.find(text).unwrap() + 1;
    let report = implint(&["analyze", "--format", "json"], program).json();
    let point = report["points"].as_array().unwrap().iter().find(|point| point["column"] == column);
    point.map(|point| point["invariant"].as_str().unwrap().to_owned())
}

#[test]
fn no_condition_stands_before_text_that_runs_in_several_places() {
    let annotated = "i := 0; while i < 3 do { i <= 3 } (i := i + 1)";
    assert_eq!(invariant_before(annotated, "{ i"), None);
    assert_eq!(invariant_before(annotated, "i := i").unwrap(), "i >= 0 and i <= 2");
    let counting = "for (i = 0; i < 3; i++) { if (i == 1) continue; print i; }";
    assert_eq!(invariant_before(counting, "i++"), None);
    assert_eq!(invariant_before(counting, "continue").unwrap(), "i = 1");
}

#[test]
fn a_function_speaks_of_its_own_parameters() {
    let program = "fun last(a[]) is return a[len(a) - 1] end u := array(2); v := array(5); print last(u), last(v)";
    assert!(invariant_before(program, "return").unwrap().contains("len(a) >= 2"));
    assert_eq!(invariant_before(program, "print").unwrap(), "len(u) = 2 and len(v) = 5");
    let contract = "fun f(n) requires n > 0 is return n end print f(7)";
    assert_eq!(invariant_before(contract, "return").unwrap(), "n > 0");
}

#[test]
fn the_textbook_analysis_has_abort_mod_and_the_iterates() {
    let program = "x := 7 mod 2; if y > 0 then (x := -1; abort) else skip";
    let report = implint(&["analyze", "--textbook", "--format", "json"], program).json();
    assert_eq!(report["exit"]["values"]["x"], "NONNEG");
    let shown = implint(&["analyze", "--textbook", "--steps"], "while x < 0 do x := -x").stdout;
    assert!(shown.contains("H²(⊥) σ") && shown.contains("(NEG)   (NONE)   (POS)"), "{shown}");
}

#[test]
fn the_page_of_signs() {
    let page = crate::support::feed(crate::support::command(&["explain", "sign"]), b"");
    crate::support::assert_snapshot("analyze", "signs", &page.stdout);
}

#[test]
fn what_is_known_of_cells_can_be_pasted_back() {
    let program = |invariant: &str| {
        format!(
            "i := 0; while i < len(v) do {invariant} (v[i] := 7; i := i + 1); assert (forall k in 0 .. len(v) - 1 : v[k] = 7)"
        )
    };
    let invariant = invariant_before(&program(""), "while").unwrap();
    assert_eq!(invariant, "i >= 0 and i <= len(v) and (forall j in 0 .. i - 1 : v[j] = 7)");
    let pasted = crate::support::report(&[], &program(&format!("{{ {invariant} }}")));
    assert_eq!(pasted["safety"], "safe");
}

#[test]
fn loops_and_programs_get_bounds_on_their_running_time() {
    let found =
        analyze(&[], "i := 0; while i < n do (j := 0; while j < n do j := j + 1; i := i + 1)");
    assert_eq!(found["points"][1]["rounds"], json!({"at_most": "max(0, n)", "class": "O(n)"}));
    assert_eq!(found["running_time"]["class"], "O(n²)");
    let class = |name: &str| {
        let path = format!("{}/tests/exercises/arrays/{name}.imp", env!("CARGO_MANIFEST_DIR"));
        analyze(&[], &std::fs::read_to_string(path).unwrap())["running_time"]["class"].take()
    };
    assert_eq!(["binary-search", "insertion-sort"].map(class), ["O(log n)", "O(n²)"]);
    assert_eq!(analyze(&[], "while ? do skip")["running_time"], Value::Null);
}

#[test]
fn the_contents_of_arrays_are_shown_though_no_check_needs_them() {
    let at_loop = |program| analyze(&[], program)["points"][1]["invariant"].take().to_string();
    let filled = at_loop("i := 0; while i < len(v) do (v[i] := 2 * i; i := i + 1)");
    assert!(filled.contains("(forall k in 0 .. i - 1 : v[k] = 2 * k)"), "{filled}");
    let copied = at_loop("i := 0; while i < n do (w[i] := v[i]; i := i + 1)");
    assert!(copied.contains("forall k in 0 .. i - 1"), "{copied}");
}
