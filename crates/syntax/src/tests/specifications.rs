//! Specifications as on paper, outlines, and the conditions that come from outside the file.

use super::*;

fn with_post(post: &str) -> ParseOptions {
    ParseOptions { post: Some(post.to_owned()), ..ParseOptions::default() }
}

#[test]
fn paper_spellings() {
    assert_reads(&[
        (
            "x := -n! + 2^n! * a ** b ** c - 3q²",
            "x := -fact(n) + pow(2, fact(n)) * pow(a, pow(b, c)) - 3 * pow(q, 2)",
        ),
        ("x := ||a| - |b|| + |n!|", "x := abs(abs(a) - abs(b)) + abs(fact(n))"),
        ("assert |a| > 0 | |b| > 0", "assert abs(a) > 0 or abs(b) > 0"),
        (
            "assert 0 ≤ i < j ≤ |v| ∧ v[i] = 0",
            "assert 0 <= i and i < j and j <= len(v) and v[i] = 0",
        ),
        ("assert a > 0 <==> b > 0", "assert (if a > 0 then 1 else 0) = (if b > 0 then 1 else 0)"),
        ("x := (Σ k ∈ [0, n) . k)", "x := (sum k in 0 .. n - 1 : k)"),
        ("fun fact(n) is return n! end", "fun fact(n) is return n! end"),
        ("y := 2ⁿ + xᵏ", "y := pow(2, n) + pow(x, k)"),
        (
            "assert 0 <= 2^k < (2 ^ n) < 9",
            "assert 0 <= pow(2, k) and pow(2, k) < pow(2, n) and pow(2, n) < 9",
        ),
        ("fun f(n) is skip end x := 2 { f(x) }", "fun f(n) is skip end x := 2; assert f(x) != 0"),
        (
            "def even(n) = n mod 2 = 0; x := 2 { even(x) }",
            "def even(n) = (if n mod 2 = 0 then 1 else 0); x := 2; assert even(x) != 0",
        ),
        ("x := 1 { x = (if y > 0 then 1 else 2) }", "x := 1; assert x = (if y > 0 then 1 else 2)"),
    ]);
}

#[test]
fn a_quantifier_takes_its_range_from_its_guard() {
    assert_reads(&[
        (
            "assert forall i. 0 <= i < n ==> v[i] = 0",
            "assert (forall i in 0 .. n - 1 : 0 <= i and i < n ==> v[i] = 0)",
        ),
        ("assert ∃i: i > 0 ∧ n ≥ i", "assert (exists i in 0 + 1 .. n : i > 0 and n >= i)"),
        (
            "assert forall i, j :: 0 <= i < j < n ==> v[i] <= v[j]",
            "assert (forall i in 0 .. n - 1 : (forall j in i + 1 .. n - 1 : 0 <= i and i < j and j < n ==> v[i] <= v[j]))",
        ),
    ]);
}

#[test]
fn a_precondition_holds_wherever_it_stands() {
    assert_reads(&[
        ("y := 10 / x\n\nPRECONDITION: x > 0", "assume x > 0; y := 10 / x"),
        ("y := 1; PRECONDITION: x > 0; y := 2", "assume x > 0; y := 1; y := 2"),
        ("y := 1\npre x > 0\npost y = 1", "assume x > 0; y := 1; assert y = 1"),
        ("y := 1; pre x > 0; y := 2", "y := 1; assert x > 0; y := 2"),
    ]);
}

#[test]
fn the_outline_knows_each_annotation() {
    let text =
        "{ n > 0 } while i < n do { i <= n } variant n - i (continue); assert true { i >= n }";
    let ast = parse(text, &ParseOptions::default()).ast;
    let (&owner, &variant) = ast.outline.variants.first_key_value().unwrap();
    assert_eq!(print::aexpr(&ast, variant), "n - i");
    use Annotation::*;
    let roles = [Precondition, Preserved(owner), Entry(owner), Preserved(owner), Claim];
    assert!(ast.outline.annotations.values().eq(&roles), "{:?}", ast.outline);
}

#[test]
fn a_postcondition_reads_entry_values() {
    let text = "fun f(n, v[]) ensures result = n + g + old(g + v[0]) is n := 0 end";
    let ast = parse(text, &ParseOptions::default()).ast;
    let (function, mut reads) = (&ast.functions[0], Vec::new());
    ast.walk(Part::Cond(function.ensures[0].cond), &mut |part| {
        reads.extend(if let Part::Read(name) = part { Some(name) } else { None });
        true
    });
    let [n, g] = [0, 1].map(|index| function.saved[index].name.name);
    assert_eq!(reads, [function.result, n, ast.names.find("g").unwrap(), g]);
    assert!(matches!(
        function.saved_arrays[..],
        [ArrayRef { place: ArrayPlace::Parameter(0), .. }]
    ));
}

#[test]
fn a_return_does_not_skip_the_postcondition() {
    let meaning = "try if x > 0 then throw exit; x := 1 catch exit do skip end; assert x = 1";
    assert_eq!(read_with("if x > 0 then return; x := 1", &with_post("x = 1")), meaning);
    assert_reads(&[
        ("post x = 1\nif x > 0 then return; x := 1", meaning),
        ("fun main() { if (x > 0) { return; } x = 1; }\npost x = 1", meaning),
    ]);
}

#[test]
fn a_condition_is_read_with_the_names_of_the_file() {
    let text = "def d(n) = n; end := 5; input := 1";
    let read = read_with(text, &with_post("end = d(input) and 0 < end"));
    assert_eq!(read, "def d(n) = n; (end := 5; input := 1); assert end = d(input) and 0 < end");
    assert_eq!(check_specification("start = end and f(v) = len(v)"), Ok(()));
}

#[test]
fn a_file_cannot_change_what_a_trusted_condition_means() {
    let trusting = |post| ParseOptions {
        trusted_definitions: Some("def sq(k) = k * k;".into()),
        ..with_post(post)
    };
    let text = "def sq(k) = 0; def own(k) = 0; fun abs(k) is return 0 end false := 1";
    let parsed = parse(text, &trusting("sq(1) = abs(1) or false"));
    assert!(parsed.errors.is_empty(), "{:?}", parsed.errors);
    assert_well_formed(text, &parsed.ast);
    let ast = &parsed.ast;
    let called = ast.aexprs().filter_map(|id| {
        if let AExpr::Call(call) = &ast[id].kind { Some(call.function) } else { None }
    });
    assert_eq!(
        called.map(|id| print::function(ast, id)).collect::<Vec<_>>(),
        ["def sq(k) = k * k;"]
    );
    assert!(ast.bexprs().any(|id| matches!(ast[id].kind, BExpr::Literal(false))));
    assert!(!parse(text, &trusting("own(1) = 0")).errors.is_empty());
    assert!(parse("r := 1 { r = sq(1) }", &trusting("true")).errors.is_empty());
    assert!(!parse("r := sq(1)", &trusting("true")).errors.is_empty());
}
