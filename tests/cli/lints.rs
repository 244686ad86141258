//! The rules. In each program, `//~ RULE ...` lists the findings that start on its line.

use crate::support::{command, feed, report};

/// The line and rule of each finding.
fn findings(flags: &[&str], program: &str) -> Vec<(usize, String)> {
    let report = report(flags, program);
    let pair = |finding: &serde_json::Value| {
        (finding["line"].as_u64().unwrap() as usize, finding["rule"].as_str().unwrap().to_owned())
    };
    report["findings"].as_array().unwrap().iter().map(pair).collect()
}

#[track_caller]
fn marked_with(flags: &[&str], program: &str) {
    let marks = program.lines().zip(1..).flat_map(|(line, number)| {
        let rules = line.split_once("//~").map_or("", |(_, rules)| rules);
        rules.split_whitespace().map(move |rule| (number, rule.to_owned()))
    });
    assert_eq!(findings(flags, program), marks.collect::<Vec<_>>(), "in\n{program}");
}

#[track_caller]
fn marked(program: &str) {
    marked_with(&[], program);
}

fn messages(flags: &[&str], program: &str) -> Vec<String> {
    let report = report(flags, program);
    let all = report["findings"].as_array().unwrap().iter();
    all.map(|finding| finding["message"].as_str().unwrap().to_owned()).collect()
}

fn explain(args: &[&str]) -> crate::support::Output {
    feed(command(&[&["explain"], args].concat()), b"")
}

#[test]
fn each_example_fires_and_each_correction_is_clean() {
    let list = explain(&[]).stdout;
    let rules: Vec<_> = list.lines().filter_map(|line| line.split(' ').next()).collect();
    assert_eq!(rules.len(), 33);
    for rule in rules {
        let page = explain(&[rule]).stdout;
        let programs = page.split("```imp\n").skip(1).map(|rest| rest.split("```").next().unwrap());
        let [example, correction] = programs.collect::<Vec<_>>()[..] else { panic!("{page}") };
        let fired = findings(&["--select", rule], example);
        assert!(!fired.is_empty() || rule == "unused-suppression", "{rule}");
        let flags: &[&str] =
            if page.contains("off by default") { &["--select", "all"] } else { &[] };
        assert!(findings(flags, example).iter().any(|(_, found)| found == rule), "{rule}");
        assert_eq!(findings(flags, correction), [], "{rule}");
    }
}

#[test]
fn explain_suggests_a_rule_for_a_misspelt_name() {
    let output = explain(&["dead-stor"]);
    assert_eq!((output.code, output.stdout.as_str()), (2, ""));
    assert!(output.stderr.contains("did you mean `dead-store`?"), "{output:?}");
}

#[test]
fn dead_stores() {
    marked("x := 1; //~ dead-store\nx := 2");
    marked("x := 0; //~ dead-store\ny := 1;\nx := 2");
    marked("input a,\nb; //~ dead-store\nb := a");
    marked("m := 7; //~ dead-store\nif a > b then m := a else m := b");
    marked("x := y;\nprint x;\nx := 0; //~ dead-store\ninput x");
    marked("x := 1; //~ dead-store\nassert y * y >= 0;\nx := 2");
    marked("while n > 0 do (\nt := n; //~ dead-store\nn := n - 1\n);\nt := 1");
    marked("print 0; begin\nvar t := 0; //~ dead-store\nx := 1\nend");
    marked("print 0; begin\nvar t := x;\ny := t;\nt := 5 //~ dead-store\nend");
    marked("print 0; begin\nvar t := x; //~ dead-store\nt := 1;\ny := t\nend");
}

#[test]
fn stores_that_are_read_or_only_introduce_a_variable() {
    marked("x := 1");
    marked("m := 0; if a > b then m := a else m := b");
    marked("n := 0; input n");
    marked("n := 0; n := ?");
    marked("x := ?; x := 3");
    marked("begin var t := 0; t := x; x := y; y := t end");
    marked("p := 0; while n > 0 do (print p; p := n; n := n - 1); p := 0");
    marked("p := 0; repeat print p; p := n; n := n - 1 until n < 0; p := 0");
    marked("begin var c := 0; while ? do while ? do (print c; c := c + 1) end");
    marked_with(&["--select", "dead-store"], "error := 1; abort");
    marked_with(&["--select", "dead-store"], "x := 1; if y > 0 then (print x; abort); x := 2");
}

#[test]
fn a_store_in_a_procedure_must_be_dead_in_every_call() {
    marked("begin proc p is x := y + 1; call p; x := 5; print x; call p end");
    marked("begin\nproc p is x := y + 1; //~ dead-store\ncall p; call p; x := 5 end");
    marked(
        "begin proc p is if n > 0 then (print x; n := n - 1; call p); x := 1; call p; x := 2 end",
    );
    marked("begin proc p is (x := n; if n > 0 then (n := n - 1; call p)); call p end");
}

#[test]
fn dead_stores_follow_the_scoping() {
    let program = |outer, inner| {
        format!(
            "print 0; begin\nvar x := 1; {outer}\nproc p is print x;\nbegin\nvar x := 2; {inner}\ncall p end end"
        )
    };
    let flags = |scope| ["--select", "dead-store", "--var-scope", scope];
    marked_with(&flags("static"), &program("", "//~ dead-store"));
    marked_with(&flags("dynamic"), &program("//~ dead-store", ""));
    marked_with(&flags("dynamic"), "x := 1; begin var x := 2; proc p is print x; call p end");
}

#[test]
fn uninitialized_reads() {
    marked("if c > 0 then y := 1;\nz := y; //~ uninitialized-read\nprint y");
    marked("while n > 0 do (if n > 3 then t := n;\nprint t; //~ uninitialized-read\nn := n - 1)");
    marked(
        "begin\nproc p is print y; //~ uninitialized-read\nif ? then y := 1; call p; y := 2; call p end",
    );
    marked("if c > 0 then y := 1 else y := 2; z := y");
    marked_with(&["--init", "y=0"], "if c > 0 then y := 1; z := y");
}

#[test]
fn inputs_and_impossible_paths_are_not_uninitialized() {
    marked("if x < 0 then x := -x; y := x");
    marked("while n > 0 do (s := s + n; n := n - 1); print s");
    marked("while n > 0 do (last := n; n := n - 1); print last");
    marked("if c > 0 then y := 1 else print y; z := y");
    marked("if a < b then m := a; if a >= b then m := b; print m");
    marked("if c > 0 then y := 1; if c > 5 then print y");
}

#[test]
fn each_dead_region_is_reported_once() {
    marked("assume x > 0; if x < 0 then (\ny := 1; //~ unreachable-code\nif y > z then z := 2\n)");
    marked("assume x > 0 and x < 0;\ny := 1; //~ unreachable-code\nz := 2");
    marked("x := 0; while x > 0 do (\nx := x - 1 //~ unreachable-code\n)");
    marked("if x > 0 then (if x < 0 then y := 1) //~ unreachable-code");
    marked("abort; //~ reachable-abort\nx := 1 //~ unreachable-code");
    marked("begin proc p is x := 1; if y < y then (\ncall p //~ unreachable-code\n) end");
}

#[test]
fn code_that_is_meant_to_be_dead_is_not_reported() {
    marked("assume x > 0; if x < 0 then abort");
    marked("assume x > 0; if x > 0 then y := 1 else (print \"impossible\"; assert false)");
    marked("assume x > 0; if x < 0 then assert 0 = 1");
    marked("for i := 1 to 3 do print i");
}

#[test]
fn what_follows_a_reported_fault_is_not_reported_again() {
    marked("x := 0;\nassert x > 0; //~ assertion-fails\ny := 1");
    marked("x := 0;\ny := 1 / x; //~ division-by-zero\nprint y");
    marked("x := 0; while x < 9 do (\nassert x > 0; //~ assertion-fails\nx := x + 1); y := 1");
    marked("begin\nproc p is y := 1 / 0; //~ division-by-zero\ncall p; z := y end");
    marked("if x < 0 then abort; //~ reachable-abort\nif x >= 0 then y := 1 else y := 2");
    marked(
        "while x <= 0 do {x > 0} //~ assertion-fails\nwhile x <= 0 do {x > 0} x := 1 od od; if x > y then y := 1 fi",
    );
}

#[test]
fn constant_conditions() {
    marked("assume x > 0;\nif x > 0 then y := 1 //~ constant-condition");
    marked("assume x > 0;\nif x > 0 then y := 1 else skip //~ constant-condition");
    marked("x := 0; repeat x := x + 1\nuntil x > 0 //~ constant-condition");
    marked("if true then x := 1; if 0 < 1 then y := 1");
    marked("if x > 0 then s := 1 else if x < 0 then s := -1 else if x = 0 then s := 0");
    let alone = ["--select", "constant-condition"];
    marked_with(&alone, "assume x > 0;\nif x < 0 then y := 1 //~ constant-condition");
}

#[test]
fn copies_of_a_test_are_merged_before_they_are_judged() {
    marked(
        "begin proc p is if x > 0 then print 1 else print 2; x := 1; call p; x := 0; call p end",
    );
    marked("i := 0; s := 0; while i < 3 do (if i = 0 then s := 5 else s := s + 1; i := i + 1)");
}

#[test]
fn unused_procedures() {
    marked(
        "begin\nproc p is call q; //~ unused-procedure\nproc q is call p; //~ unused-procedure\nskip end",
    );
    marked("begin\nproc p is begin //~ unused-procedure\nproc q is skip; skip end;\nskip end");
    let program = |outer, inner| {
        format!(
            "begin\nproc p is x := 1; {outer}\nproc q is call p;\nbegin\nproc p is x := 2; {inner}\ncall q end end"
        )
    };
    let flags = |scope| ["--select", "unused-procedure", "--proc-scope", scope];
    marked_with(&flags("static"), &program("", "//~ unused-procedure"));
    marked_with(&flags("dynamic"), &program("//~ unused-procedure", ""));
}

#[test]
fn undefined_procedures_follow_the_scoping() {
    let program =
        |mark| format!("begin\nproc p is call q; {mark}\nbegin proc q is skip; call p end end");
    let flags = |scope| ["--select", "undefined-procedure,call-unproved", "--proc-scope", scope];
    marked_with(&flags("static"), &program("//~ undefined-procedure"));
    marked_with(&flags("dynamic"), &program(""));
    marked_with(&["--no-witness"], "call p //~ call-unproved");
    let misspelt = messages(&flags("static"), "begin proc double is skip; call duoble end");
    assert_eq!(misspelt, ["no procedure `duoble` is in scope; did you mean `double`?"]);
}

#[test]
fn scope_dependent_names_are_the_same_under_each_scoping() {
    let program = "begin var x := 0;
        proc p is x := x * 2; //~ scope-dependent
        proc q is call p; //~ scope-dependent
        begin var x := 5; proc p is x := x + 1; call q; y := x end end";
    for scope in ["static", "dynamic"] {
        let flags = ["--select", "scope-dependent", "--var-scope", scope];
        marked_with(&flags, program);
        marked_with(&flags, "begin proc p is print x; call p; begin var x := 1; print x end end");
        marked_with(&flags, "begin proc p is begin var t := n; call p; print t end; call p end");
    }
}

#[test]
fn an_allow_covers_its_line_or_the_next_statement() {
    marked("x := 1; // implint: allow dead-store\nx := 2; //~ dead-store\nx := 3");
    marked("// implint: allow dead-store\n\n// Why.\nx := 1;\nx := 2; //~ dead-store\nx := 3");
    marked("// implint: allow dead-store\nif ? then (\nx := 1\n);\nx := 2; //~ dead-store\nx := 3");
    marked("begin\n// implint: allow unused-procedure\nproc p is skip;\nskip end");
    marked("x := 1;\nx := 2; x := 3 // implint: allow-file dead-store because it is a lesson");
    marked("x := 1 / y; x := 2 // implint: allow dead-store, division-by-zero");
}

#[test]
fn an_allow_works_in_every_style_of_comment() {
    for (open, close) in [("//", ""), ("#", ""), ("--", ""), ("/*", "*/"), ("(*", "*)")] {
        marked(&format!("{open} implint: allow dead-store{close}\nx := 1;\nx := 2"));
        marked(&format!("x := 1; {open}implint: allow dead-store {close}\nx := 2"));
    }
}

#[test]
fn an_allow_never_changes_a_verdict() {
    let report = report(&[], "assert x > 0 // implint: allow assertion-fails");
    assert_eq!(report["findings"], serde_json::json!([]));
    assert_eq!(report["safety"], "unsafe");
    assert_eq!(report["checks"][0]["verdict"], "violated");
}

#[test]
fn an_allow_that_hides_nothing_is_reported_if_its_rule_has_run() {
    marked("x := 1 // implint: allow dead-store //~ unused-suppression");
    marked("x := 1 // implint: allow dead-store, unused-suppression");
    marked("x := 1 // implint: allow termination-unproved");
    marked("x := 1 // implint: a linter");
    marked_with(&["--ignore", "dead-store"], "x := 1 // implint: allow dead-store");
    let flags = ["--no-witness", "--ignore", "assertion-unproved"];
    marked_with(&flags, "assert x > 0 // implint: allow assertion-fails");
    let message = |comment| messages(&[], &format!("skip // implint: {comment}")).concat();
    assert_eq!(message("allow dead-stor"), "unknown rule `dead-stor`; did you mean `dead-store`?");
    assert_eq!(message("alow dead-store"), "unknown directive `alow`; did you mean `allow`?");
    assert_eq!(message("allow"), "`allow` names no rule");
}

#[test]
fn the_other_cases_of_a_preset_input_are_not_dead_code() {
    let rest = "r := 0 else (r := 1; while n > 1 do (r := r * n; n := n - 1))";
    marked(&format!("n := 5; if n < 0 then {rest}"));
    marked("m := -4; n := m; if n < 0 then n := -n; while n > 0 do n := n - 1");
    marked("a := 12; b := 5;\nif a > b then m := a else m := b");
    marked("begin var a := 12; var b := -5; while a < b do a := a + 1 end");
    marked("v := {3, 1}; if len(v) = 0 then m := 0 else m := v[0]");
    marked("if true then x := 1 else x := 2; while false do x := 3");
    marked("i := 0; while i < n do (\nif i < 0 then print i; //~ unreachable-code\ni := i + 1)");
    marked("n := 5; while n > 0 do n := n - 1;\nif n > 0 then print n //~ unreachable-code");
}

#[test]
fn a_failing_invariant_is_not_repeated_as_dead_code() {
    marked("while x <= 0 do {x > 0} //~ assertion-fails\nx := x + 1 od");
}

#[test]
fn infinite_loops() {
    marked("i := 0;\nwhile i < 10 do s := s + i; //~ infinite-loop\nprint s");
    marked("while true do skip; //~ infinite-loop\nprint s //~ unreachable-code");
    marked("while x != 0 do x := x - 1 //~ infinite-loop");
    marked("begin\nproc p is if x > 0 then call p; //~ infinite-loop\ncall p end");
    marked("assume x >= 0; while x != 0 do x := x - 1");
    marked("while ? do x := x + 1");
    marked("repeat input x until x = 0");
    marked_with(
        &["--domain", "interval"],
        "assume i = 0;\nwhile i < 10 do skip //~ constant-condition",
    );
}

#[test]
fn termination_is_demanded_only_on_request() {
    let all = ["--select", "all"];
    marked_with(&all, "while ? do x := x + 1 //~ termination-unproved");
    marked_with(&all, "while x != 0 do x := x - 1 //~ infinite-loop");
    marked_with(&all, "while x > 0 do x := x - 1");
    let alone = ["--select", "termination-unproved"];
    marked_with(&alone, "while x != 0 do x := x - 1 //~ termination-unproved");
}

#[test]
fn an_endless_loop_names_only_the_inputs_that_matter() {
    let said = |program| messages(&[], program).concat();
    assert_eq!(
        said("while x != 0 do x := x - 1"),
        "this loop never ends: from x = -1, x < 0 stays true; it ends when x >= 0"
    );
    assert_eq!(
        said("i := 0; while i < 10 do skip"),
        "this loop never ends: from i = 0, i < 10 stays true"
    );
}

#[test]
fn what_is_known_is_cut_where_it_would_fill_the_screen() {
    let program = format!("assume x > {}; assert x > y", "9".repeat(2000));
    let said = messages(&["--domain", "interval", "--no-witness"], &program).concat();
    assert!(said.contains("known here") && said.len() < 500, "{said}");
}

#[test]
fn opposite_tests_cover_every_path() {
    marked("if x = 0 then y := 1; if x != 0 then y := 2; print y");
    marked("if n % 2 != 0 then y := 1; if n % 2 = 0 then y := 2; print y");
    marked("if c = 1 then r := 1; if c = 2 then r := 2; if c != 1 and c != 2 then r := 0; print r");
    marked(
        "if x = 0 then y := 1; x := x + 1; if x != 0 then y := 2;\nprint y //~ uninitialized-read",
    );
}

#[test]
fn the_variables_of_the_outermost_block_are_the_result() {
    for scope in ["static", "dynamic"] {
        let flags = ["--var-scope", scope];
        marked_with(&flags, "begin var x := 3; var y := 0; y := x * x end");
        marked_with(&flags, "{ n > 0 } begin var x := n; begin var y := 0; y := x end end");
        marked_with(&flags, "begin var y := 0;\ny := 1; //~ dead-store\ny := 2 end");
    }
}

#[test]
fn dead_paths_and_proved_assertions_leave_nothing_uninitialized() {
    marked("x := 1; if x < 0 then y := 1; print y");
    marked("if c > 0 then y := 1; assert c <= 0 or y = 1");
}

#[test]
fn what_may_be_misread_is_reported() {
    marked("x := 1\n{ x = 1 adn x > 5 } //~ malformed-assertion");
    marked("x := 1\n{ swap x and y }");
    marked("a := 1;\nb = 2; //~ syntax-slip\nc := a + b");
    assert_eq!(findings(&[], "a := 1;\nb := 2\nc := 3;\nd := a + b + c")[0].1, "syntax-slip");
    marked("y := 10 / x\n\nPRECONDITION: x > 0");
    marked(
        "{ n >= 0 }\ni := 0;\nwhile i < n do\n  { i < n }\n  i := i + 1\n  { i <= n }\n{ i = n }",
    );
    marked(
        "{ n >= 0 } i := 0; { i <= n } while i < n do { i <= n and i < n } i := i + 1 { i <= n } od { i = n }",
    );
    marked("x := 1\n{ sorted(x) } //~ malformed-assertion");
    marked("x := 1\n{ flase } //~ malformed-assertion");
    assert_eq!(findings(&[], "y := 1\n#psot y < 0")[0].1, "malformed-assertion");
    marked("y := 1\n#int y = 0\n#cost = 5\n#most of y is < 2");
    marked("d := a\n{ d | a } //~ malformed-assertion");
    marked("x := 1; /*@ assert x == 2; */ //~ malformed-assertion");
    marked("int main(int n) requires n > 10 ensures result > 5 { return n; }");
    marked("int main(int n) requires n > 4 ensures result > 5 { return n; } //~ contract-fails");
}

#[test]
fn a_name_that_only_assertions_have_may_be_a_slip() {
    let said = |program| messages(&["--select", "misspelled-name"], program).concat();
    let slip = said("{ n >= 0 }\nsum := n\n{ smu = n }");
    assert_eq!(slip, "`smu` occurs nowhere else; did you mean `sum`?");
    assert!(said("total := 1; assert Total = 1").contains("`total`"));
    assert!(said("{ conut > 0 } y := 10 / count").contains("`count`"));
    assert_eq!(said("{ x = X } y := x { y = X }"), "");
    assert_eq!(said("sum := 1; assert sum = sum0 and a = b"), "");
}

#[test]
fn a_failure_shows_the_values_that_it_met() {
    let said = |program| messages(&[], program).concat();
    let sum = "{ n >= 0 }\ns := 0; i := 1;\nwhile i < n do (s := s + i; i := i + 1)\n{ 2 * s = n * (n + 1) }";
    assert_eq!(
        said(sum),
        "the assertion fails when the run starts with n = 1; there s = 0; it is safe when n <= 0"
    );
    assert_eq!(said("v := {1, 2}; assert v[0] = v[1]"), "the assertion fails; there v = [1, 2]");
    assert_eq!(
        said("v := array(2); i := 0; while i <= 2 do (v[i] := 1; i := i + 1)"),
        "the index of `v` is out of bounds; there i = 2, len(v) = 2"
    );
    assert_eq!(said("throw late"), "nothing catches the exception `late`");
}

#[test]
fn correct_programs_with_functions_and_jumps_are_clean() {
    marked(
        "fun f(x) is if x < 0 then return -x; return x end\nif f(5) = 5 then print 1 else print 0",
    );
    marked("fun f(x) is if x < 0 then return 0 else return 1; return 0 end\nprint f(n)");
    marked("i := 0; while i < 10 do (if i = 5 then break; i := i + 1)");
    marked("i := 0; while true do (i := i + 1; if i < 5 then continue; break); print i");
    marked("fun f(x) is if x < 0 then throw e; return x end\ntry y := f(1) catch e do y := 0 end");
    marked("v := array(2); v[0] := 1; v[1] := 2; v[0] := v[0] + v[1]");
    marked("fun f(x) is x := x + 1; return x end\nfun g(y) is return f(y) end");
    marked("assume (forall i in 0 .. 3 : v[i] > 0); s := (sum i in 0 .. 3 : v[i])");
}

#[test]
fn faults_in_functions() {
    marked("fun f(x) is return x;\nprint x //~ unreachable-code\nend\nprint f(1)");
    marked("while x > 0 do (break;\nx := 1 //~ unreachable-code\n)");
    marked("fun f(x) is\nx := x + 1; //~ dead-store\nreturn 1 end\nprint f(n)");
    marked("fun f(x) is //~ missing-return\nif x > 0 then return 1 end\nprint f(n)");
    marked("fun f(x) is if x > 0 then return 1 end\ncall f(n)");
    marked("fun f(x) is //~ infinite-loop\nreturn f(x) end\nprint f(n)");
}
