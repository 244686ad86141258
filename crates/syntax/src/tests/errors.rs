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
        "assert 0 < x < 9",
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
        ("a[0] := 1", "arrays"),
        ("x := a [i]", "arrays"),
        ("int[] a;", "arrays"),
        ("while (i < n) { a[i] = 0; i = i + 1; } x = 1;", "arrays"),
        ("while i < n do { a[i] := 0 } x := 1", "arrays"),
        ("if (i < n) { f(i) } x = 1;", "parameters"),
        ("while i < n do { break; } x := 1", "`break`"),
        ("var a: array", "arrays"),
        ("begin proc p(a) is skip; call p(1) end", "parameters"),
        ("proc p(val a) is { skip }; x := 1", "parameters"),
        ("f(1)", "parameters"),
        ("x := f(1)", "function calls"),
        ("fun f(a) { return a }", "functions"),
        ("fun main() { if (x < 1) { return 0; } x = 1; }", "`return`"),
        ("t = spawn { x = 1; };", "threads"),
        ("x := 1 par x := 2", "threads"),
        ("x := 1 || x := 2", "threads"),
        ("skip | skip", "threads"),
        ("try skip catch skip", "exceptions"),
        ("b := true", "boolean variables"),
        ("bool b;", "boolean variables"),
        ("s := \"a\"", "strings"),
        ("{forall i: i > 0} skip", "quantifiers"),
        ("{y = n!} skip", "factorials"),
        ("x := 1.5", "floating-point"),
        ("x := y ^ 2", "powers"),
        ("x := y²", "powers"),
        ("x := y ** 2", "powers"),
        ("x := a > 0 ? 1 : 2", "`?:`"),
        ("x, y := y, x", "simultaneous"),
        ("if x & 1 then skip", "bit operations"),
        ("while true do break", "`break`"),
        ("do skip while true", "`do ... while`"),
        ("while (++x < 3) skip", "`++`"),
    ];
    for (text, construct) in cases {
        let errors = errors(text);
        let is_named =
            |error: &String| error.contains(construct) && error.ends_with("not supported");
        assert!(matches!(&errors[..], [error] if is_named(error)), "{text}: {errors:?}");
    }
}

#[test]
fn errors_are_capped() {
    let errors = errors(&"x := ;\n".repeat(100));
    assert_eq!(errors.len(), 20);
    assert!(errors[19].ends_with("the rest was not read)"));
}
