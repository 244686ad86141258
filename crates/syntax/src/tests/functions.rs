//! Functions, exceptions and arrays, in the canonical spelling and in others.

use super::*;
use crate::format::{OtherDialects, format};

const CANONICAL: &[&str] = &[
    "fun f(x, v[]) requires x > 0 ensures result >= x + old(g) + old(v)[0] is v[x] := f(x - 1, v); return end call f(1, a)",
    "def d(n) = (if n <= 0 then 0 else n + d(n - 1)); x := d((if x > 0 then 1 else 2))",
    "while true do (if x > 0 then break else continue; return 1); skip",
    "try throw a catch a do skip; throw b catch b do try skip catch c do skip end end",
    "v := array(3); w := array(n, 1); u := {1, -2}; t := {}; s := v; x := len(s) + v[w[0]]",
    "assert (forall i in 0 .. n - 1 : (exists j in i .. n : v[i] = j ==> i > 0)) or x = (sum k in 1 .. n : k * k)",
    "x := abs(a) + min(a, b) + max(a, b) + gcd(a, b) + fact(a) + fib(a) + pow(a, b)",
    "fun max(a) is return a end x := max(1)",
    "fun f(a) is return a end a[0] := f(1)",
    "fun := 1; def := 2; try := 3; catch := 4; throw := 5; break := 6; continue := 7; forall := 8; exists := 9; sum := 0; \
     print fun, def, try + catch, throw, break * continue, forall, exists, sum, len, array, old, result, variant",
    "fun f(start, end, input) is return end - start + input end x := f(1, 2, 3)",
    "fun read() is return 1 end fun div(a, b) is return a end x := div(read(), 2)",
    "sum[0] := 1; len[1] := sum[0]; try[0] := 1; for_ := max",
];

#[test]
fn the_canonical_forms_are_printed_and_formatted_as_they_are_read() {
    let options = ParseOptions::default();
    for text in CANONICAL {
        assert_eq!(read_with(text, &options), *text);
        let once = format(text, &options, OtherDialects::Leave)
            .unwrap_or_else(|why| panic!("{text}\n{why:?}"));
        assert_eq!(read_with(&once, &options), *text);
        assert_eq!(format(&once, &options, OtherDialects::Leave).unwrap(), once);
    }
}

#[test]
fn functions_and_outlines_are_laid_out() {
    let text = "// Halves.\nfun h(n) requires n>=0 ensures result<=n is try return n/2 catch e do return 0 end end\n\n\
                def d(n)=2*n;{n>=0}i:=0;while i<n do{i<=old(n)}variant n-i(if i>5 then continue;i:=i+1;{i>0}j:=i){i=n}";
    let expected = "\
// Halves.
fun h(n) requires n >= 0 ensures result <= n is
  try
    return n / 2
  catch e do
    return 0
  end
end

def d(n) = 2 * n;
{ n >= 0 }
i := 0;
while i < n do { i <= old(n) } variant n - i (
  if i > 5 then continue;
  i := i + 1;
  { i > 0 }
  j := i
)
{ i = n }
";
    assert_eq!(format(text, &ParseOptions::default(), OtherDialects::Leave).unwrap(), expected);
}

#[test]
fn an_array_is_bounded_if_the_program_gives_or_asks_a_length() {
    let arrays = |text| parse(text, &ParseOptions::default()).ast.arrays;
    assert_eq!(arrays("v[0] := 1; w := v"), Arrays::Total);
    for text in ["x := len(v)", "v := {1}", "v := array(1)", "int v[3];"] {
        assert_eq!(arrays(text), Arrays::Bounded, "{text}");
    }
    let total = ParseOptions { arrays: Some(Arrays::Total), ..ParseOptions::default() };
    assert!(parse("x := len(v)", &total).errors[0].message.contains("no length"));
}

#[test]
fn a_name_is_an_array_if_it_is_copied_or_passed_as_one() {
    let ast =
        parse("fun f(p[]) is skip end c := b; b := a; x := y; call f(a)", &ParseOptions::default())
            .ast;
    let copies = ast.stmts().filter(|&id| matches!(ast[id].kind, Stmt::AssignArray { .. }));
    assert_eq!(copies.map(|id| print::stmt(&ast, id)).collect::<Vec<_>>(), ["c := b", "b := a"]);
}

#[test]
fn continue_ends_the_round() {
    assert_reads(&[
        (
            "for i := 1 to 3 do { i < 5 } continue",
            "i := 1; (assert i < 5; while i <= 3 do ((i := i + 1; assert i < 5; continue); i := i + 1; assert i < 5))",
        ),
        (
            "for (;; k++) { while (x) { continue; } break; }",
            "while true do ((while x != 0 do continue; break); k := k + 1)",
        ),
    ]);
}

#[test]
fn other_headers() {
    let double = "fun f(a) is return 2 * a end";
    let headers = [
        "func f(a) { return 2 * a }",
        "function f(a)\n  return 2 * a\nend",
        "def f(a):\n    return 2 * a\n",
        "fn f(a: int) -> int { return 2 * a; }",
        "int f(int a);\nint f(int a) { return 2 * a; }",
        "var f = fun(a) { return 2 * a; };",
        "fun f(a) = 2 * a",
    ];
    assert_reads(&headers.map(|header| (header, double)));
    assert_reads(&[
        (
            "bool p(int a[], bool b) { return b && a[0] > 0; }",
            "fun p(a[], b) is return (if b != 0 and a[0] > 0 then 1 else 0) end",
        ),
        (
            "add(a, b) { return a + b; } main() { x = add(1, 2); }",
            "fun add(a, b) is return a + b end fun main() is x := add(1, 2) end call main()",
        ),
        (
            "def f(n):\n  if n < 2:\n    return n\n  else:\n    return 0\nprint(f(1))",
            "fun f(n) is if n < 2 then return n else return 0 end print f(1)",
        ),
        (
            "func first(v) { return v[0] }\nx = first(a)",
            "fun first(v[]) is return v[0] end x := first(a)",
        ),
        (
            "void p(void) { g++; } int main(int n) { p(); return 0; }",
            "fun p() is g := g + 1 end fun main(n) is call p(); return 0 end call main(n)",
        ),
        ("fun main() { if (x < 1) { return 0; } x = 1; }", "if x < 1 then return 0; x := 1"),
        (
            "begin proc p(a) is x := a; proc q is call p(1); call q end",
            "fun p(a) is x := a end fun q() is call p(1) end begin call q() end",
        ),
    ]);
}

#[test]
fn results_and_references() {
    assert_reads(&[
        (
            "procedure d(a; q, r) begin q := a; r := k end; d(1; x, y)",
            "fun d(a) is begin var q := 0; var r := 0; var k := 0; begin q := a; r := k end; d_out1 := r; return q end end x := d(1); y := d_out1",
        ),
        (
            "proc p(val a, res b) is b := a + g end; call p(1, x)",
            "fun p(a) is begin var b := ?; b := a + g; return b end end x := p(1)",
        ),
        (
            "procedure inc(var a: integer); begin a := a + 1 end; inc(x)",
            "fun inc(a) is begin a := a + 1 end; return a end x := inc(x)",
        ),
        (
            "function f(n: integer): integer; var t: integer; begin t := n; f := t end;",
            "fun f(n) is begin var f := ?; begin var t := ?; begin t := n; f := t end end; return f end end",
        ),
        (
            "method m(n: int) returns (r: int) requires n > 0 ensures r > n { r := n + 1; return; }",
            "fun m(n) requires n > 0 ensures result > n is begin var r := ?; (r := n + 1; return r); return r end end",
        ),
    ]);
}

#[test]
fn free_names_follow_the_dialect() {
    assert_reads(&[
        ("fun f() is t := 1; return t end", "fun f() is t := 1; return t end"),
        (
            "int f() { int l = 1; t = l; return t; }",
            "fun f() is begin var l := 1; t := l; return t end end",
        ),
        ("func f() { t = 1; return t }", "fun f() is begin var t := ?; t := 1; return t end end"),
        ("func f() { t = t + 1 }", "fun f() is t := t + 1 end"),
        (
            "func f() { t = 1; return t } func g() { return t }",
            "fun f() is t := 1; return t end fun g() is return t end",
        ),
        (
            "def f():\n  t = 1\nf()\nprint(t)",
            "fun f() is begin var t := ?; t := 1 end end call f(); print t",
        ),
        ("func f() { t = 1 }", "fun f() is t := 1 end"),
        (
            "func f() { t = 1; return t }\nf(); print t",
            "fun f() is t := 1; return t end call f(); print t",
        ),
    ]);
}

#[test]
fn other_arrays_and_values() {
    assert_reads(&[
        ("int a[10], n; a[n] += a.length;", "a := array(10); a[n] := a[n] + len(a)"),
        (
            "int[] a = new int[n]; int b[] = {1, 2}; int c[4] = {0};",
            "a := array(n); b := {1, 2}; c := array(4, 0)",
        ),
        ("var a: array[0..9] of integer; read a[0]", "a := array(9 + 1); a[0] := ?"),
        ("a := [1, 2]; x := a [0]; y := [1, 2]", "a := {1, 2}; x := a[0]; y := 1 + ? mod 2"),
        ("int i; while (i < 3) { a[i++] = 0; }", "while i < 3 do a[(++i) - 1] := 0"),
        ("while (++x < 3) skip", "while (++x) < 3 do skip"),
        (
            "bool b = x > 0; m = b ? 1 : y < 0 ? 2 : 3;",
            "b := (if x > 0 then 1 else 0); m := (if b != 0 then 1 else (if y < 0 then 2 else 3))",
        ),
        ("x = 1 or y = 2", "if ? then x := 1 else y := 2"),
        ("while ? do y := n! od", "while ? do y := fact(n)"),
        ("x, y := y, x", "begin var x_new1 := y; var y_new2 := x; x := x_new1; y := y_new2 end"),
        ("do { x = x - 1; } while (x > 0);", "repeat x := x - 1 until not (x > 0)"),
        (
            "x := 1 or (x := 2; skip) | skip",
            "if ? then x := 1 else if ? then (x := 2; skip) else skip",
        ),
    ]);
}

#[test]
fn other_exceptions() {
    let nameless = "try throw exception catch exception do x := 1 end; y := 2";
    assert_reads(&[
        ("try throw catch x := 1 endc; y := 2", nameless),
        ("try { throw; } catch { x = 1; } y = 2;", nameless),
        ("try\n  throw\ncatch\n  x := 1;\ny := 2", nameless),
        (
            "try x := a / b / 2 catch x := 1 / c",
            "fun nonzero(divisor) is if divisor = 0 then throw exception else return divisor end \
             try x := a / nonzero(b) / 2 catch exception do x := 1 / c end",
        ),
    ]);
}

#[test]
fn a_damaged_program_is_refused_or_gives_a_whole_tree() {
    let dialects = [
        "procedure d(a; q, r) begin q := a; r := k end; d(1; x, y)",
        "int a[3]; int f(int & x, int v[]) { int t[2]; x = v[x++]; } int main() { for (i = 0; i < 2; i++) { f(y, a); continue; } }",
        "try x := a / b catch x := | a | ! { forall i . 0 <= i < n ==> v[i] > old(x) }",
        "function f(n : integer) : integer ; var t : integer ; begin f := t end ; method m() returns (r : int) ensures r > 0 { return ; }",
    ];
    let texts: Vec<String> = CANONICAL
        .iter()
        .chain(&dialects)
        .map(|text| {
            text.replace('(', "( ").replace(')', " )").replace(';', " ;").replace(',', " ,")
        })
        .collect();
    let all: Vec<&str> = texts.iter().flat_map(|text| text.split(' ')).chain(["\n"]).collect();
    let mut rng = fastrand::Rng::with_seed(0);
    let mut attempt = || {
        let mut words: Vec<&str> = texts[rng.usize(..texts.len())].split(' ').collect();
        for _ in 0..rng.usize(1..3) {
            let (at, other) = (rng.usize(..words.len()), all[rng.usize(..all.len())]);
            match rng.u8(..3) {
                0 => words[at] = "",
                1 => words.insert(at, other),
                _ => words[at] = other,
            }
        }
        let text = words.join(" ");
        let parsed = parse(&text, &ParseOptions::default());
        if parsed.errors.is_empty() {
            assert_well_formed(&text, &parsed.ast);
            print::program(&parsed.ast);
            format(&text, &ParseOptions::default(), OtherDialects::Convert).ok();
        }
    };
    stack::with_room(|| (0..3_000).for_each(|_| attempt()));
}
