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
fn a_formula_among_brace_comments_is_reported() {
    assert_eq!(
        reading("{ Set it }\nx := 1\n{ x = 2 }", Bodies::Layout),
        ("x := 1".to_owned(), vec![3])
    );
}
