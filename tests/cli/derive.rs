//! `implint derive`.

use serde_json::{Value, json};

use crate::support::implint;

const SWAP: &str = "z := x; x := y; y := z";
const FACTORIAL: &str = "y := 1; while not (x = 1) do (y := y * x; x := x - 1)";
const BLOCKS: &str = "begin var x := 1; var y := x + 1; proc p is z := x + y;
    begin var x := 5; call p end end; if z < 0 then z := 0";

fn snapshot(name: &str, flags: &[&str], program: &str) {
    let derive = |semantics| {
        let output = implint(&[&["derive", "--semantics", semantics], flags].concat(), program);
        format!("--- {semantics}: exit {}\n{}", output.code, output.stdout)
    };
    let all = ["ns", "sos", "ds"].map(derive).concat();
    insta::with_settings!(
        {snapshot_path => "../../snapshots/derive", prepend_module_to_snapshot => false, omit_expression => true},
        { insta::assert_snapshot!(name, all) }
    );
}

fn json(flags: &[&str], program: &str) -> Value {
    implint(&[&["derive", "--format", "json"], flags].concat(), program).json()
}

#[test]
fn derivations_read_as_in_the_textbook() {
    snapshot("swap", &["--init", "x=2,y=3,z=6"], SWAP);
    snapshot("factorial", &["--init", "x=3"], FACTORIAL);
    snapshot("factorial-latex", &["--init", "x=2", "--format", "latex"], FACTORIAL);
    snapshot("blocks", &[], BLOCKS);
    snapshot(
        "expressions",
        &["--expressions", "--init", "x=2"],
        "if x < 0 or x = 2 then y := -x * 3",
    );
}

#[test]
fn functions_jumps_and_arrays_have_rules() {
    let recursion = "fun f(n) is if n = 0 then return 1; return n * f(n - 1) end x := f(1)";
    snapshot("recursion", &[], recursion);
    snapshot("recursion-latex", &["--format", "latex"], recursion);
    let exits = "fun g(a[]) is a[0] := 1; throw e end
        v := array(1); while true do try call g(v); x := 1 catch e do break end";
    snapshot("exits", &[], exits);
}

#[test]
fn the_variants_of_a_course_are_offered() {
    let derive = |(flags, program): (&str, &str)| {
        let output = implint(&[vec!["derive"], flags.split(' ').collect()].concat(), program);
        format!("--- {flags}: exit {}\n{}", output.code, output.stdout)
    };
    let all = [
        ("--semantics sos --justify", "(x := 1; y := 2); z := 3"),
        ("--semantics sos --to-skip", "x := 1; while x > 0 do begin var y := 1; x := x - y end"),
        ("--semantics sos --abbreviate --init x=2", FACTORIAL),
        ("--semantics sos", "while true do x := 1 - x"),
        ("--semantics sos --choices 1,1,1", "while ? do skip"),
        ("--semantics ds --cases 3 --init x=1", FACTORIAL),
        ("--semantics ds --cases 3", "while x > 0 and y != 0 do x := x - 2"),
        ("--environments --free", BLOCKS),
    ];
    crate::support::assert_snapshot("derive", "variants", &all.map(derive).concat());
}

#[test]
fn an_expression_is_derived_alone() {
    let derive = |flags: &[&str]| {
        let output =
            crate::support::command(&[&["derive", "--eval"], flags].concat()).output().unwrap();
        format!("--- {flags:?}\n{}", String::from_utf8_lossy(&output.stdout))
    };
    let all = [
        derive(&["x > 0 and 1 / x = 1"]),
        derive(&["x > 0 and 1 / x = 1", "--strict"]),
        derive(&["(x + 1) * 2", "--semantics", "sos", "--init", "x=2"]),
        derive(&[
            "(sum i in 1 .. y : i * y)",
            "--substitute",
            "y := i + 1",
            "--free",
            "--semantics",
            "sos",
        ]),
    ];
    crate::support::assert_snapshot("derive", "alone", &all.concat());
}

#[test]
fn every_random_program_has_a_derivation_that_ends_as_its_run_does() {
    use implint_syntax::generate::{Shape, program};
    for seed in 0..12 {
        let text = program(seed, &Shape::everything(seed));
        let run = implint(&["run", "--format", "json", "--fuel", "500"], &text).json();
        for flags in [
            "ns --environments --abbreviate",
            "sos --justify --expressions",
            "sos --to-skip",
            "ds --cases 2",
        ] {
            let flags = [vec!["--fuel", "500", "--semantics"], flags.split(' ').collect()].concat();
            assert_eq!(json(&flags, &text)["outcome"], run["outcome"], "{flags:?}\n{text}");
        }
    }
}

#[test]
fn stuck_and_endless_runs_are_shown_as_what_they_are() {
    snapshot("stuck", &[], "x := 1; while x > 0 do abort; x := 2");
    snapshot("out-of-fuel", &["--fuel", "50", "--limit", "4"], "while true do x := x + 1");
}

#[test]
fn a_long_derivation_is_cut_but_keeps_its_result() {
    let program = "while x < 1000 do x := x + 1";
    snapshot("cut", &["--limit", "4"], program);
    let tree = json(&["--limit", "4"], program);
    assert_eq!((tree["judgements"].as_array().unwrap().len(), &tree["omitted"]), (4, &json!(1997)));
    let last = tree["final"].as_u64().unwrap() as usize;
    assert_eq!(tree["states"][last]["globals"], json!({"x": "1000"}));
}

#[test]
fn json_has_the_steps_and_the_iterates() {
    let steps = json(&["--semantics", "sos", "--init", "x=2,y=3,z=6"], SWAP);
    assert_eq!(
        steps["configurations"],
        json!([
            {"rule": null, "statement": SWAP, "state": 0},
            {"rule": "ass", "statement": "x := y; y := z", "state": 1},
            {"rule": "ass", "statement": "y := z", "state": 2},
            {"rule": "ass", "statement": null, "state": 3},
        ])
    );
    let fixpoints = json(&["--semantics", "ds", "--init", "x=3"], FACTORIAL);
    let iterates = fixpoints["loops"][0]["iterates"].as_array().unwrap();
    let defined: Vec<_> = iterates.iter().map(|iterate| !iterate["result"].is_null()).collect();
    assert_eq!(defined, [false, false, false, true]);
}

#[test]
fn names_and_strings_stay_text_in_latex() {
    let output = implint(&["derive", "--format", "latex"], r#"a_b := 7 % 2; print "\\input{x}$""#);
    assert!(output.stdout.contains(r"a\symbol{95}b := 7 \symbol{37} 2"), "{output:?}");
    assert!(!output.stdout.contains(r"\input"), "{output:?}");
}
