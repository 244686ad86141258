use serde_json::{Value, json};

const COUNT: &str = "i := 0; while i < n do i := i + 1";

fn ask(request: Value) -> Value {
    serde_json::from_str(&super::answer(&request.to_string())).unwrap()
}

#[test]
fn a_witness_replays() {
    let text = "input x; y := 100 / (x - n - 7)";
    let start = &ask(json!({"task": "check", "text": text}))["answer"]["starts"][0];
    let settings = json!({"init": start["init"]});
    let choices = start["choices"].as_str().unwrap_or_default();
    let run = ask(json!({"task": "run", "text": text, "settings": settings, "choices": choices}));
    assert_eq!(run["answer"]["outcome"], "division-by-zero");
}

#[test]
fn bad_input_is_named() {
    for (text, init, choices, expected) in [
        ("x := ", "zero", "", "syntax error at 1:"),
        (COUNT, "n=0..3", "", "one value for `n`"),
        (COUNT, "n=[1]", "", "`n` is not a global array"),
        ("x := v[0]", "v=1", "", "`v` is an array"),
        (COUNT, "n=1", "1,a", "`a` is no integer"),
    ] {
        let settings = json!({"init": init});
        let run =
            ask(json!({"task": "run", "text": text, "settings": settings, "choices": choices}));
        assert!(run["error"].as_str().unwrap().contains(expected), "{run}");
    }
}

#[test]
fn the_solver_widens_on_its_way_to_the_invariant() {
    let solved = ask(json!({"task": "solve", "text": COUNT, "settings": {"domain": "interval"}}));
    let frames = solved["answer"]["frames"].as_array().unwrap();
    let at_head = |step: &str| {
        let found = frames.iter().filter(|it| it["place"] == 2 && it["step"] == step);
        found.filter_map(|it| it["lines"][0].as_str()).collect::<Vec<_>>()
    };
    assert_eq!(at_head("transfer").first(), Some(&"{i = 0}"));
    assert_eq!(at_head("widen").last(), Some(&"{i >= 0}"));
    assert_eq!(at_head("stable"), ["{i >= 0}"]);
}
