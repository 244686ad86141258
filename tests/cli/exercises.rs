//! Exercises with functions, arrays and specifications. Each states its verdicts in its first line.

use crate::support::{command, feed, report};

/// Checks each program of a folder, and gives them.
fn solved(topic: &str) -> Vec<String> {
    let folder = format!("tests/exercises/{topic}");
    let all = feed(command(&["check", "--format", "json", &folder]), b"").json();
    let solve = |file: &serde_json::Value| {
        let text = std::fs::read_to_string(file["path"].as_str().unwrap()).unwrap();
        let found = ["safety", "termination"].map(|field| file[field].as_str().unwrap()).join(" ");
        assert!(text.starts_with(&format!("// expect: {found}")), "{}: {found}", file["path"]);
        text
    };
    all["files"].as_array().unwrap().iter().map(solve).collect()
}

#[test]
fn functions() {
    assert!(solved("functions").len() > 20);
}

#[test]
fn arrays() {
    assert!(solved("arrays").len() > 20);
}

#[test]
fn specifications() {
    assert!(solved("specifications").len() > 15);
}

fn safety(program: &str) -> String {
    report(&[], program)["safety"].as_str().unwrap().to_owned()
}

#[test]
fn a_def_that_may_not_end_proves_nothing() {
    for body in
        ["bad(n) + 1", "(1 / (n - n)) * 0 + bad(n) + 1", "(if n = 0 then 0 else bad(n - 2) + 1)"]
    {
        assert_ne!(
            safety(&format!("def bad(n) = {body};\nassert bad(x) = 0 and x = 2")),
            "safe",
            "{body}"
        );
    }
}

#[test]
fn a_contract_is_checked_where_no_call_breaks_it() {
    let program = "fun half(n) ensures 2 * result = n is return n div 2 end\nx := half(4)";
    let check = &report(&[], program)["checks"][0];
    assert_eq!(
        check["witness"]["call"],
        serde_json::json!({"function": "half", "arguments": ["1"]})
    );
    assert_eq!(safety(&program.replace("ensures", "requires n mod 2 = 0 ensures")), "safe");
}

#[test]
fn what_holds_on_small_runs_only_is_not_proved() {
    let late = "i := 0; while i < len(v) do (v[i] := (if i = 5000000 then 1 else 0); i := i + 1);
        assert (forall k in 0 .. len(v) - 1 : v[k] = 0)";
    assert_ne!(safety(late), "safe");
    assert_eq!(safety(&late.replace("then 1", "then 0")), "safe");
}

#[test]
fn each_round_has_its_own_input() {
    for read in ["u[i] := ?", "input t; u[i] := t", "u[i] := any()"] {
        let fill = format!(
            "fun any() is return ? end
            u := array(4); i := 0; while i < len(u) do ({read}; i := i + 1)"
        );
        let search = format!("{fill}; while (forall k in 0 .. y : u[k] <= -3) do skip");
        assert_ne!(safety(&search), "safe", "{read}");
        let claim = format!("{fill}; t := ?; assert u[0] != 987654 or t = u[3] or u[1] = u[0]");
        assert_ne!(safety(&claim), "safe", "{read}");
    }
}

#[test]
fn too_many_ways_to_pass_arrays_are_given_up() {
    let program = "fun f(a[], b[], c[], d[], e[], g[], h[], i[]) is
          a[0] := 1; if ? then call f(b, a, c, d, e, g, h, i); if ? then call f(b, c, d, e, g, h, i, a)
        end
        call f(p, q, r, s, t, u, v, w); assert p[0] = 1";
    assert_eq!(safety(program), "unknown");
}

#[test]
fn a_return_does_not_skip_the_postcondition() {
    for last in ["post y >= 0", "{ y >= 0 }"] {
        assert_eq!(safety(&format!("y := -1; if x < 0 then return; y := x\n{last}")), "unsafe");
        assert_eq!(safety(&format!("y := 0; if x < 0 then return; y := x\n{last}")), "safe");
    }
}

#[test]
fn a_reference_that_an_exception_could_pass_is_refused() {
    let program = "fun f(var x) is x := 1; throw e end
        y := 0; try call f(y) catch e do skip end; assert y = 0";
    assert_eq!(report(&[], program)["findings"][0]["rule"], "syntax-error");
}

#[test]
fn a_contract_may_call_a_function() {
    let program = "fun size(v[]) is return len(v) end
        fun inc(v[]) requires size(v) > 0 ensures v[0] = old(v[0]) + 1 is v[0] := v[0] + 1 end
        a := {1}; call inc(a)";
    assert_eq!(safety(program), "safe");
}
