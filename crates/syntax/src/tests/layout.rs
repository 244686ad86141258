use super::*;

/// The program, and the lines of its warnings.
fn reading(text: &str, bodies: Bodies) -> (String, Vec<u32>) {
    let options = ParseOptions { bodies: Some(bodies), ..ParseOptions::default() };
    let warnings = parse(text, &options).ambiguous_bodies;
    let lines = warnings.iter().map(|warning| LineIndex::new(text).position(warning.span.start).0);
    (read_with(text, &options), lines.collect())
}

const INSIDE: &str = "while ? do (a := 1; b := 2); c := 3";
const OUTSIDE: &str = "while ? do a := 1; b := 2; c := 3";

#[test]
fn indentation_extends_a_body_and_is_reported() {
    for (text, line) in [
        ("while ? do\n  a := 1;\n  b := 2;\nc := 3", 3),
        ("while ? do\n\ta := 1; b := 2\nc := 3", 2),
    ] {
        assert_eq!(reading(text, Bodies::Layout), (INSIDE.to_owned(), vec![line]));
        assert_eq!(reading(text, Bodies::Single), (OUTSIDE.to_owned(), vec![line]));
        assert_eq!(
            reading(text, Bodies::Rest),
            ("while ? do (a := 1; b := 2; c := 3)".to_owned(), vec![line])
        );
    }
}

#[test]
fn a_layout_that_contradicts_the_reading_is_reported() {
    let texts = [
        ("while ? do a := 1;\n           b := 2;\nc := 3", 2),
        ("while ? do\n    a := 1;\n  b := 2;\nc := 3", 3),
        ("while ? do\n  (a := 1);\n  b := 2;\nc := 3", 3),
        ("while ? do\na := 1;\nb := 2;\nc := 3", 3),
    ];
    for (text, line) in texts {
        assert_eq!(reading(text, Bodies::Layout), (OUTSIDE.to_owned(), vec![line]), "{text}");
    }
    let dangling = "if ? then\n  if ? then skip\nelse abort";
    assert_eq!(
        reading(dangling, Bodies::Layout),
        ("if ? then if ? then skip else abort".to_owned(), vec![3])
    );
}

#[test]
fn a_plain_layout_is_not_reported() {
    let texts = [
        OUTSIDE,
        "while ? do\n  a := 1;\nb := 2",
        "while ? do\n(\n  a := 1\n);\nb := 2",
        "while ? do (if ? then a := 1;\n            b := 2)",
        "if ? then\n  if ? then skip\n  else abort;\nskip",
        "if ? then skip\nelse if ? then\n  skip\nelse\n  abort;\nskip",
        "while ? do\n  if ? then\n    a := 1\n  else\n    a := 2;\nb := 2",
        "begin\n  proc p is\n    skip;\n  call p\nend",
        "while ? do\na := 1;\n    b := 2\nod",
    ];
    for text in texts {
        assert_eq!(reading(text, Bodies::Layout).1, [0; 0], "{text}");
    }
}

#[test]
fn assertions_around_a_body_are_its_brackets() {
    let text =
        "{ n >= 0 }\nwhile i < n do\n  { i < n }\n  i := i + 1;\n  j := i\n  { i <= n }\n{ i = n }";
    let meaning = "assume n >= 0; while i < n do (assert i < n; i := i + 1; j := i; assert i <= n); assert i = n";
    assert_eq!(reading(text, Bodies::Layout), (meaning.to_owned(), vec![]));
    let branches = "if x > 0 then { x > 0 } y := x { y > 0 } else y := 1";
    let meaning = "if x > 0 then (assert x > 0; y := x; assert y > 0) else y := 1";
    assert_eq!(reading(branches, Bodies::Layout), (meaning.to_owned(), vec![]));
}

fn lines(text: &str, found: fn(Parsed) -> Vec<Diagnostic>) -> Vec<u32> {
    let found = found(parse(text, &ParseOptions::default()));
    found.iter().map(|one| LineIndex::new(text).position(one.span.start).0).collect()
}

#[test]
fn a_brace_that_is_almost_an_assertion_is_reported() {
    let malformed = |text| lines(text, |parsed| parsed.malformed_assertions);
    assert_eq!(malformed("{ Set it }\nx := 1\n{ x = 2 }"), [3]);
    assert_eq!(malformed("x := 1\n{ x = 1 adn x > 5 }"), [2]);
    assert_eq!(malformed("x := 1\n{ x = 1 x > 5 }"), [2]);
    for prose in
        ["x := 1 { swap x and y }", "x := 1 { x = number of items }", "x := 1 { now x = 1 }"]
    {
        assert_eq!(malformed(prose), [0; 0], "{prose}");
    }
    assert_reads(&[("{ n > 0 } x := n { x = n adn x > 0 }", "assume n > 0; x := n")]);
}

#[test]
fn a_mark_that_the_file_has_elsewhere_is_missed() {
    let slips = |text| lines(text, |parsed| parsed.slips);
    assert_eq!(slips("a := 1;\nb := 2\nc := 3;\nd := a"), [2]);
    assert_eq!(slips("a := 1;\nb = 2;\nc := 3"), [2]);
    assert_eq!(slips("while ? do skip;\nwhile ? skip;\nif ? then skip;\nif x > 0 skip"), [2, 4]);
    let dialects = [
        "a = 1\nb = 2\nc = 3",
        "a := 1;\n{ a = 1 }\nb := 2\n{ b = 2 }",
        "a := 1; while ? do skip od b := 1",
        "a = 1; if (a) { b = 1; } c = 1;",
    ];
    for text in dialects {
        assert_eq!(slips(text), [0; 0], "{text}");
    }
}
