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
