//! The witnesses of `implint check`, replayed by `implint run`.

use implint::Witness;
use serde_json::{Value, json};

use crate::support::{implint, report};

/// The witness of each check, after `run` has shown that it fails on the check's line.
fn replayed(flags: &[&str], program: &str) -> Vec<Value> {
    let report = report(flags, program);
    let replay = |check: &Value| {
        assert_eq!(check["verdict"], "violated", "{check}");
        let witness: Witness = serde_json::from_value(check["witness"].clone()).unwrap();
        assert_eq!(serde_json::to_value(&witness).unwrap(), check["witness"]);
        let flags: Vec<_> =
            witness.flags().iter().map(|(flag, it)| format!("--{flag}={it}")).collect();
        let args: Vec<_> = ["run", "--format", "json"]
            .into_iter()
            .chain(flags.iter().map(String::as_str))
            .collect();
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
fn a_bounded_array_is_a_list_and_a_total_one_an_object() {
    let bounded = replayed(&[], "assume len(v) > 1;\nv[len(v)] := 1");
    assert_eq!(bounded, [json!({"init": {"v": ["0", "0"]}, "choices": []})]);
    let total = replayed(&[], "assert a[-1] != 5 or a[10] != 7 or a[9] != 2");
    assert_eq!(total, [json!({"init": {"a": {"-1": "5", "9": "2", "10": "7"}}, "choices": []})]);
}

#[test]
fn a_witness_with_a_call_is_read_and_written() {
    let call = json!({"function": "f", "arguments": ["3", ["1", "2"], []]});
    let written =
        json!({"init": {"a": {"10": "1", "9": "2"}, "b": {}}, "choices": [], "call": call});
    let witness: Witness = serde_json::from_value(written.clone()).unwrap();
    let flags = [("init", "a={9:2,10:1},b={}".to_owned()), ("call", "f(3, [1, 2], [])".to_owned())];
    assert_eq!(witness.flags(), flags);
    assert_eq!(serde_json::to_value(&witness).unwrap(), written);
}

#[test]
fn without_the_search_a_failing_check_is_unknown() {
    assert_eq!(report(&["--no-witness"], "assert x > 0")["safety"], "unknown");
}
