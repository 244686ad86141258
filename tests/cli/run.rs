//! `implint run`.

use serde_json::{Value, json};

use crate::support::implint;

/// The JSON result, on which the three semantics must agree.
fn run(flags: &[&str], program: &str) -> Value {
    let [ds, ns, sos] = ["ds", "ns", "sos"].map(|semantics| {
        let base = ["run", "--format", "json", "--semantics", semantics];
        let output = implint(&[&base, flags].concat(), program);
        let result = output.json();
        assert_eq!(output.code, i32::from(result["outcome"] != "terminated"), "{output:?}");
        result
    });
    assert!(ds == ns && ns == sos, "{program}\n{ds}\n{ns}\n{sos}");
    ds
}

fn state(flags: &[&str], program: &str) -> Value {
    let mut result = run(flags, program);
    assert_eq!(result["outcome"], "terminated", "{program}");
    result["state"].take()
}

/// The values of `y` under static, dynamic-variable, dynamic-procedure and dynamic scope.
fn y_by_scoping(program: &str) -> [Value; 4] {
    [("static", "static"), ("dynamic", "static"), ("static", "dynamic"), ("dynamic", "dynamic")]
        .map(|(vars, procs)| {
            state(&["--var-scope", vars, "--proc-scope", procs], program)["y"].take()
        })
}

#[test]
fn the_textbook_examples_give_their_results() {
    assert_eq!(
        state(&["--init", "x=2,y=3,z=6", "--fuel", "3"], "z := x; x := y; y := z"),
        json!({"x": "3", "y": "2", "z": "2"})
    );
    assert_eq!(
        state(&["--init", "x=3"], "y := 1; while not (x = 1) do (y := y * x; x := x - 1)"),
        json!({"x": "1", "y": "6"})
    );
    assert_eq!(
        state(&["--init", "a=17,b=5"], "m := 0; while b <= a do (m := m + 1; a := a - b); r := a"),
        json!({"a": "2", "b": "5", "m": "3", "r": "2"})
    );
    let blocks = "begin var y := 1; x := 1; begin var x := 2; y := x + 1 end; y := y + x end";
    assert_eq!(state(&["--init", "y=9"], blocks), json!({"x": "1", "y": "9"}));
}

#[test]
fn each_scoping_gives_its_result() {
    let table = "begin var x := 0; proc p is x := x * 2; proc q is call p;
        begin var x := 5; proc p is x := x + 1; call q; y := x end end";
    assert_eq!(y_by_scoping(table), ["5", "10", "6", "6"]);
}

#[test]
fn a_procedure_keeps_the_activation_that_declared_it() {
    // The inner activation of r calls the p of the outer one, whose x is 1 and not 2.
    let program = "begin proc p is y := -1;
        proc r is begin var x := n + 1; n := n + 1;
          if n = 2 then call p else begin proc p is y := x; call r end end;
        call r end";
    assert_eq!(y_by_scoping(program), ["-1", "-1", "1", "2"]);
}

#[test]
fn declarations_go_in_order_and_procedures_see_each_other() {
    let vars = "begin var x := x + 1; var z := x * 10; var x := z + x; y := x end";
    assert_eq!(state(&["--init", "x=1"], vars), json!({"x": "1", "y": "22"}));
    let parity = "begin proc even is if n = 0 then y := 1 else (n := n - 1; call odd);
        proc odd is if n = 0 then y := 2 else (n := n - 1; call even); n := 7; call even end";
    assert_eq!(y_by_scoping(parity), ["2"; 4]);
}

#[test]
fn each_way_to_stop_has_its_outcome_and_line() {
    for (statement, outcome) in [
        ("abort", "aborted"),
        ("assert x = 0", "assertion-failed"),
        ("assume x = 0", "assumption-failed"),
        ("x := 1 mod (x - 1)", "division-by-zero"),
        ("call p", "undefined-procedure"),
        ("while true do skip", "out-of-fuel"),
    ] {
        let result = run(&["--fuel", "100"], &format!("x := 1;\n{statement};\nx := 2"));
        assert_eq!((&result["outcome"], &result["line"]), (&json!(outcome), &json!(2)));
        assert_eq!(result["state"], json!({"x": "1"}));
    }
    assert_eq!(run(&[], "skip")["line"], Value::Null);
}

#[test]
fn arithmetic_is_unbounded_and_rounds_as_specified() {
    let program =
        "print -17 / 5, -17 % 5, -17 div 5, -17 mod 5, 17 mod -5, 9223372036854775807 + 1;
        assert true or 1 / 0 = 0; assert not (false and 1 / 0 = 0)";
    let result = run(&[], program);
    assert_eq!(result["output"], json!(["-3", "-2", "-4", "3", "2", "9223372036854775808"]));
    assert_eq!(result["outcome"], "terminated");
}

#[test]
fn choices_are_taken_from_left_to_right_and_then_are_zero() {
    let program = "x := ? - ?; if ? then input y; z := ? + 1";
    assert_eq!(state(&["--choices", "-4,3,-1,9"], program), json!({"x": "-7", "y": "9", "z": "1"}));
    assert_eq!(state(&["--choices", ""], program), json!({"x": "0", "y": "0", "z": "1"}));
    let seeded = |seed| state(&["--seed", seed], "input a, b, c, d");
    assert_ne!(seeded("1"), seeded("2"));
}

#[test]
fn long_loops_and_deep_recursion_need_no_stack() {
    let down = "begin proc p is if n > 0 then (n := n - 1; call p; y := y + 1); call p end";
    assert_eq!(state(&["--init", "n=100000"], down)["y"], "100000");
    assert_eq!(state(&[], "while i < 100000 do i := i + 1")["i"], "100000");
}

#[test]
fn the_default_fuel_ends_endless_recursion_and_exploding_numbers() {
    let message = |program: &str| run(&[], program)["message"].take();
    assert_eq!(
        message("begin proc p is begin var x := 1; call p end; call p end"),
        "out of fuel: its calls nest more than 2000000 statements deep"
    );
    assert_eq!(
        message(&format!("begin var x := 2; {} skip end", "x := x * x;".repeat(200))),
        "out of fuel: a number has more than 1048576 bits"
    );
}

#[test]
fn text_shows_the_output_then_the_state_and_errors_apart() {
    let output = implint(&["run", "--init", "x=-2,other=1"], "print x * x; y := 1;\nassert x > 0");
    assert_eq!((output.code, output.stdout.as_str()), (1, "4\nx = -2\ny = 1\n"));
    assert!(output.stderr.contains("no variable `other`"), "{output:?}");
    assert!(output.stderr.ends_with("error: -:2:1: assertion failed\n"), "{output:?}");
}

#[test]
fn a_wrong_call_names_its_cause() {
    for (flags, cause) in [
        (["--init", "x=0..9"], "a run needs one value for `x`"),
        (["--choices", "1,two"], "choice 2 is `two`"),
    ] {
        let output = implint(&[&["run"], &flags[..]].concat(), "x := ?");
        assert!(output.code == 2 && output.stderr.contains(cause), "{output:?}");
    }
}

#[test]
fn arrays_are_lists_or_objects() {
    assert_eq!(
        state(&["--init", "v=[3,1,2]"], "v[0] := len(v) + 1"),
        json!({"v": ["4", "1", "2"]})
    );
    assert_eq!(state(&["--init", "v=[0,7]"], "v[-1] := 5"), json!({"v": {"-1": "5", "1": "7"}}));
    assert_eq!(implint(&["run"], "v := {1, 2}; n := 3").stdout, "n = 3\nv = [1, 2]\n");
    let huge = run(&[], "v := array(1000000000, 1); print v[5]");
    assert_eq!((&huge["outcome"], &huge["output"]), (&json!("out-of-fuel"), &json!(["1"])));
    assert_eq!(implint(&["run", "--init", "v=1"], "v[0] := 1").code, 2);
}

#[test]
fn a_call_runs_in_place_of_the_program() {
    let program = "fun f(n, a[], b[]) is a[0] := n; return b[0] + g[0] end g := {9}; abort";
    for (call, result) in [("f(3, [1], [2])", "6"), ("f(3, [1], @2)", "7"), ("f(3, g, [1])", "4")] {
        assert_eq!(run(&["--init", "g=[4]", "--call", call], program)["result"], result, "{call}");
    }
    for call in ["f", "h()", "f(1)", "f([1], [1], [1])", "f(1, @1, g)", "f(1, g, @3)", "f(1, g, n)"]
    {
        let output = implint(&["run", "--call", call], program);
        assert!(output.code == 2 && output.stderr.contains("--call: "), "{output:?}");
    }
}
