//! The witnesses of `implint check`, replayed by `implint run`.

use serde_json::{Value, json};

use crate::support::{implint, report};

/// The witness of each check, after `run` has shown that it fails on the check's line.
fn replayed(flags: &[&str], program: &str) -> Vec<Value> {
    let report = report(flags, program);
    let replay = |check: &Value| {
        assert_eq!(check["verdict"], "violated", "{check}");
        let (init, choices) = (&check["witness"]["init"], &check["witness"]["choices"]);
        let entry =
            |(name, value): (&String, &Value)| format!("{name}={}", value.as_str().unwrap());
        let init: Vec<_> = init.as_object().unwrap().iter().map(entry).collect();
        let choices: Vec<_> = choices.as_array().unwrap().iter().flat_map(Value::as_str).collect();
        let args =
            ["run", "--format", "json", "--init", &init.join(","), "--choices", &choices.join(",")];
        assert_eq!(implint(&args, program).json()["line"], check["line"]);
        check["witness"].clone()
    };
    report["checks"].as_array().unwrap().iter().map(replay).collect()
}

#[test]
fn each_kind_of_check_gets_its_own_witness() {
    let program = "assume a = x + 1;\nassert 2 * a != 9424;\ny := 1 / (3 * x + 300);
        if 5 * x = 35 and ? then abort;\nif 7 * x = 7007 then call p";
    let witnesses = replayed(&[], program);
    let xs: Vec<_> = witnesses.iter().map(|witness| witness["init"]["x"].clone()).collect();
    assert_eq!(xs, ["4711", "-100", "7", "1001"]);
    assert_eq!(witnesses[2], json!({"init": {"a": "8", "x": "7"}, "choices": ["1"]}));
}

#[test]
fn a_witness_lies_within_the_initial_states() {
    let witnesses = replayed(&["--init", "x=10..20,y=NEG"], "assert x % 7 != 3 or x = 10 or y > 0");
    assert_eq!(witnesses, [json!({"init": {"x": "17", "y": "-1"}, "choices": []})]);
}

#[test]
fn a_witness_may_need_many_choices() {
    let witnesses = replayed(&[], "i := 0; while ? do i := i + 1;\nassert i < 1000");
    assert!(witnesses[0]["choices"].as_array().unwrap().len() >= 1000);
}

#[test]
fn without_the_search_a_failing_check_is_unknown() {
    assert_eq!(report(&["--no-witness"], "assert x > 0")["safety"], "unknown");
}
