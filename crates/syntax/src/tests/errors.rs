use std::fmt::Write;

use super::*;

fn errors(text: &str) -> Vec<String> {
    let show = |error: &Diagnostic| {
        let (line, column) = LineIndex::new(text).position(error.span.start);
        format!("{line}:{column}: {}", error.message)
    };
    parse(text, &ParseOptions::default()).errors.iter().map(show).collect()
}

#[test]
fn each_mistake_gets_one_error_that_teaches() {
    let texts = [
        "x := ;\ny := 1 +;\nz := 2;\nw := * 3",
        "x := (1 + 2;\ny := 3",
        "while x > 0 do (\n  x := x - 1;\ny := 2",
        "while x > 0 do (\n  x := (x - 1;\n  y := 2\n)",
        "x := 1);\ny := 2",
        "begin x := 1",
        "while x > 0 do x := 1 od; while y > 0 do y := 0",
        "whlie x > 0 do (\n  x := x - 1\n);\nasert x = 0",
        "whle x > 0\ndo\n  x := x - 1\nod",
        "if x > 0 thn y := 1 else y := 2",
        "if x > 0 then y := 1 esle y := 2",
        "if x > 0 adn y > 0 then skip",
        "if x > 0 do skip",
        "if x := 0 then (\n  y := 1\n) else (\n  y := +\n)",
        "if x > 0 then y := 1; z := 2 else skip",
        "while x > do x := 1",
        "while x > 0 do",
        "assert 0 < x > 9",
        "assert 0 < ? < 9",
        "x := 1;\n{ x = 1\ny := 2;\nz := 3",
        "x := 1; x[0] := 2",
        "v[0] := 2; x := v + 1",
        "v := {1}; w := v; print w",
        "begin var v := 1; v[0] := 1 end",
        "fun f(x) is return x[0] end",
        "fun f(v[]) is return v end",
        "fun f(a) is skip end x := f(1, 2)",
        "fun f(v[]) is skip end call f(1)",
        "fun f(a) is skip end v := {1}; call f(v)",
        "x := max(1)",
        "x := gdc(a, b)",
        "x := factorial(a)",
        "fun f() is skip end fun f() is skip end",
        "fun f(a, a) is skip end",
        "fun f() is skip",
        "if x > 0 then break",
        "while ? do begin proc p is continue; skip end",
        "for i := 1 to 3 do begin var i := 0; continue end",
        "def f(a) = a + b;",
        "def f(a) = a + ?;",
        "fun g() is skip end def f(a) = g();",
        "fun g() is skip end assert old(g()) = 0",
        "try skip end",
        "try skip catch e do skip catch e do skip end",
        "x := 1 + array(2)",
        "x := g(1); fun g(a b) is skip end",
        "x := sum i in 1 .. n : i + 1",
        "assert x => 1",
        "x == 1",
        "x : = 1",
        "x := 1 2",
        "x := y +\nz := 1",
        "1 := x",
        "x := 0x1F",
        "x := a / 2b",
        "x := [5, 1]",
        "x := a\n% b",
        "y = x++;",
        "x := 1 $ 2",
        "x := \u{1b}[0m",
        "print \"a;\nskip",
        "skip /* a",
        "repeat skip",
    ];
    let mut all = String::new();
    for text in texts {
        writeln!(all, "{text:?}\n  {}", errors(text).join("\n  ")).unwrap();
    }
    insta::with_settings!({snapshot_path => "../../../../snapshots/syntax", prepend_module_to_snapshot => false}, {
        insta::assert_snapshot!("errors", all);
    });
}

#[test]
fn a_construct_that_imp_lacks_is_named() {
    let cases = [
        ("a[0][1] := 1", "several dimensions"),
        ("var a: array[1..9] of integer", "do not start at 0"),
        ("int a[3] = {1, 2};", "size differs"),
        ("int a[3]; b = a;", "one array to another"),
        ("int f(int n) { int a[2]; return f(n); }", "recursive"),
        ("void f(int *p) { }", "pointers"),
        ("int f(float x) { return 1; }", "floating-point"),
        ("proc p(val a) is { skip }; x := 1", "nothing calls"),
        ("x := sqrt(2)", "outside the file"),
        ("var f = fun(a) { return fun(b) { return a; }; };", "functions as values"),
        ("var f = fun(a) { return a; }; g = f;", "functions as values"),
        ("begin var k := 1; fun f() is return k end skip end", "local variable from around"),
        ("void f(int &a) { a = g; } f(g);", "another name"),
        ("pre n > 0\nfunc f(n) { return n }", "contracts before"),
        ("t = spawn { x = 1; };", "threads"),
        ("x := 1 par x := 2", "threads"),
        ("x := 1 || x := 2", "threads"),
        ("try throw 1 catch skip", "carry a value"),
        ("try throw e catch skip", "without a name"),
        ("s := \"a\"", "strings"),
        ("x := (a < b) + 1", "truth values"),
        ("{forall i: i > 0} skip", "quantifiers"),
        ("{forall i. 0 <= i and i < n and v[i] = 0} skip", "quantifiers"),
        ("{exists i. 0 <= i < n ==> v[i] = 0} skip", "quantifiers"),
        ("x := 1.5", "floating-point"),
        ("x = y = 0", "chains"),
        ("i, v[i] := 1, 2", "an earlier target"),
        ("def f(a):\n  a = [9, 9, 9]\nf(v)", "Python function"),
        ("if x & 1 then skip", "bit operations"),
        ("int x; if (x) { x = x ^ 1; }", "bit operations"),
        ("int x = 1; x = x ^ 3; assert(x == 2);", "bit operations"),
        ("do skip while true", "`do ... while`"),
        ("if x < 1 { y = x++ }", "`++`"),
    ];
    for (text, construct) in cases {
        let errors = errors(text);
        let is_named =
            |error: &String| error.contains(construct) && error.contains("not supported");
        assert!(matches!(&errors[..], [error] if is_named(error)), "{text}: {errors:?}");
    }
}

#[test]
fn errors_are_capped() {
    let errors = errors(&"x := ;\n".repeat(100));
    assert_eq!(errors.len(), 20);
    assert!(errors[19].ends_with("the rest was not read)"));
}

#[test]
fn a_postcondition_inside_a_function_is_not_taken_for_an_assertion() {
    let errors = errors("// r is 1\nfun f(x) is\n  post r = 1;\n  r := 7\nend\ncall f(1)");
    assert!(errors[0].starts_with("3:3: a function's postcondition goes before"), "{errors:?}");
}

#[test]
fn a_sign_with_two_readings_is_refused() {
    for (text, start) in [
        ("{ x = 1 ^ y = 2 } z := 1", "1:9: this `^` could be a power or `and`"),
        ("while n > 0:\n  n = n // 10", "2:9: this `//` could start a comment or divide"),
        ("x := 2ⁿᵏ", "1:7: write this exponent after `^`"),
    ] {
        assert!(errors(text)[0].starts_with(start), "{:?}", errors(text));
    }
    assert_eq!(errors("while n > 0:\n  n = n - 1 // count it down"), [""; 0]);
}
