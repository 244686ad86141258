use super::*;

#[test]
fn precedence() {
    assert_reads(&[
        ("x := ((-a) * b) + (c mod (d div e))", "x := -a * b + c mod (d div e)"),
        ("x := a - (b - c) - (-(-d))", "x := a - (b - c) - -(-d)"),
        (
            "assume ((not a = 1) and b < 2) or ((c) + 1 > 0)",
            "assume not (a = 1) and b < 2 or c + 1 > 0",
        ),
        ("assume (?) and (?) < 1", "assume ? and ? < 1"),
        ("assume a > 0 ==> b > 0 implies c > 0", "assume a > 0 ==> b > 0 ==> c > 0"),
        (
            "if a > 0 then if b > 0 then skip else abort",
            "if a > 0 then if b > 0 then skip else abort",
        ),
        (
            "if a > 0 then (if b > 0 then skip) else abort",
            "if a > 0 then (if b > 0 then skip) else abort",
        ),
        ("", "skip"),
    ]);
}

#[test]
fn operators() {
    assert_reads(&[
        (
            "x = 1; y += 2; y -= a + b; y *= 3; y /= 2",
            "x := 1; y := y + 2; y := y - (a + b); y := y * 3; y := y / 2",
        ),
        ("x++; y--; ++z; --w", "x := x + 1; y := y - 1; z := z + 1; w := w - 1"),
        ("x := q--r; y := a --b; z := --c", "x := q - -r; y := a - -b; z := -(-c)"),
        ("x := x++x", "x := x + x"),
        (
            "y = ++x * x; x = --x",
            "begin var x_new1 := x + 1; y := x_new1 * x_new1; x := x_new1 end; begin var x_new1 := x - 1; x := x_new1 end",
        ),
        ("assume a == 1 && b <> 2 || !c /= 3", "assume a = 1 and b != 2 or not (c != 3)"),
        ("assume ~~3=5 & a <= 1 | True", "assume not not (3 = 5) and a <= 1 or true"),
        ("assume ¬(a ≠ 2 × b) ∧ a ≤ −1 ∨ a ≥ 1", "assume not (a != 2 * b) and a <= -1 or a >= 1"),
        ("while x # 0 do skip # x # 1", "while x != 0 do skip"),
        ("while x > 0 # note\ndo skip", "while x > 0 do skip"),
        ("x := a – b ∗ 3q + 2", "x := a - b * (3 * q) + 2"),
        ("while N do N := N - 1", "while N != 0 do N := N - 1"),
        ("while tt do skip", "while true do skip"),
        (
            "x := [a 1 + b *]; if [x] <= [0 2 -] then skip",
            "x := (a + 1) * b; if x <= 0 - 2 then skip",
        ),
    ]);
}

#[test]
fn brackets_and_closers() {
    let texts = [
        "while (a < 9) { a = a + 1; if (a == 2) { b = 1; } else { b = 2; } } c = 3;",
        "while a < 9 { a := a + 1\n if a = 2 { b := 1 } { b := 2 } }\n c := 3",
        "while a < 9 do a := a + 1; if a = 2 then b := 1; else b := 2; end end; c := 3",
        "while a < 9 do a := a + 1; if a = 2 then b := 1 else b := 2 fi od c := 3",
        "while a < 9 do a := a + 1; if a = 2 then b := 1 else b := 2 end done;; c := 3",
        "while a < 9 do a := a + 1; if a = 2 then b := 1 else b := 2 endif end c := 3",
        "while a < 9 do a := a + 1; if a = 2 then b := 1 else b := 2 endw; c := 3",
        "WHILE a < 9 DO (a := a + 1; IF a = 2 THEN b := 1 ELSE b := 2); c := 3",
        "while [a < 9]^1 do ([a := a + 1]^2; if [a = 2]^3 then [b := 1]^{4} else [b := 2]⁵); [c := 3]6",
        "while [a < 9] [1] do ([a := a + 1] [2]; if [a = 2] [3] then [b := 1] [4] else [b := 2] [5]); [c := 3] [6]",
    ];
    assert_reads(&texts.map(|text| {
        (text, "while a < 9 do (a := a + 1; if a = 2 then b := 1 else b := 2); c := 3")
    }));
    assert_reads(&[
        (
            "while a < 9 do begin a := 1; b := 2 end; c := 3",
            "while a < 9 do begin a := 1; b := 2 end; c := 3",
        ),
        ("if (a < 1) {} else {}", "if a < 1 then skip else skip"),
        ("if (a < 1) { b = 1 }\n{ c = 1 }", "if a < 1 then b := 1; c := 1"),
        ("x := 1 [] x := 2; skip", "if ? then x := 1 else x := 2; skip"),
    ]);
}

#[test]
fn closers_of_two_words() {
    let text = "while a < 9 do\n  if a = 2 then b := 1; c := 2 end if;\n  a := a + 1\nend while";
    assert_reads(&[
        (text, "while a < 9 do (if a = 2 then (b := 1; c := 2); a := a + 1)"),
        (
            "while a < 9 do skip end while a > 0 do skip end",
            "while a < 9 do skip; while a > 0 do skip",
        ),
    ]);
}

#[test]
fn until_may_have_an_end() {
    assert_reads(&[
        ("repeat x := 1 until x > 0 end; y := 2", "repeat x := 1 until x > 0; y := 2"),
        (
            "repeat x = 1 until x > 0 end; if x > 1 { y = 2 } z = 3",
            "repeat x := 1 until x > 0; if x > 1 then y := 2; z := 3",
        ),
    ]);
}

#[test]
fn beside_prose_a_remark_may_start_with_a_keyword() {
    assert_reads(&[
        ("{ Sample program } read x; { input an integer } write x { print x }", "input x; print x"),
        (
            "{ read a number } read x; { if positive } if x > 0 then skip",
            "input x; if x > 0 then skip",
        ),
        ("read x; { print x }", "input x; print x"),
    ]);
    let body = parse("{ some words } if x > 0 then { print x }; y := 1", &ParseOptions::default());
    assert!(!body.errors.is_empty());
}

#[test]
fn a_type_may_stand_before_the_first_value() {
    assert_reads(&[("var x: int := 1; let y: integer = x", "x := 1; y := x")]);
}

#[test]
fn comments() {
    let texts = [
        "// a\nx := 1; // b\ny := 2",
        "# don't {\nx := 1; #b\ny := 2 # c",
        "#pre processing\nx := 1; y := 2",
        "{ it's 50% {nested} # } x := 1; { x = 1 } y := 2 { print the result }",
        "/* a /* b */ c */ x := 1; /**/ y := 2",
        "/* a /* b */ x := 1; y := 2",
        "{- a {- b -} -} x := 1; y := 2",
        "(* a *) x := 1; (* (* b *) *) y := 2",
        "x := 1  % 3\n% a note\ny := 2",
        "-- a\nx := 1; -- b\n--the end\ny := 2 --- c",
    ];
    assert_reads(&texts.map(|text| (text, "x := 1; y := 2")));
    assert_reads(&[
        ("x := a\n  % b", "x := a % b"),
        ("x := a\n% b + 1;", "x := a % b + 1"),
        ("x := a\n% the end", "x := a"),
        ("print \"// a\", '% b\\n'", "print \"// a\", \"% b\\n\""),
    ]);
}

#[test]
fn any_word_can_be_a_variable() {
    let words = "end var in mod div output halt val repeat done read input print to pre post int call is times _x x' größe \
                 fi for od program Do tt nondet return until proc write inv let";
    for word in words.split(' ') {
        let text = "@ := 1; while @ < 3 do (y := @ * @ mod 2; @ := (@ + 1)); print @; assert y = @"
            .replace('@', word);
        assert_eq!(
            read_with(&text, &ParseOptions::default()),
            text.replace(&format!("({word} + 1)"), &format!("{word} + 1"))
        );
    }
    assert_reads(&[
        ("x := done + read; assert x > read - od", "x := done + read; assert x > read - od"),
        ("input end; while i < end do i := i + 1 end", "input end; while i < end do i := i + 1"),
        ("begin proc halt is skip; call halt end", "begin proc halt is skip; call halt end"),
        ("x’ := x′ + x'", "x' := x' + x'"),
    ]);
}

#[test]
fn input_output_and_choice() {
    assert_reads(&[
        ("read x; read(y); input a, b", "input x; input y; input a, b"),
        ("x := read; y := input; z := read() + 1", "x := ?; y := ?; z := ? + 1"),
        (
            "write x; output(y); println(x, y); print (x + 1) * 2",
            "print x; print y; print x, y; print (x + 1) * 2",
        ),
        (
            "write('a'); writeln; writeln(x)\nwriteln\nx := 1",
            "print \"a\"; print \"\"; print x; print \"\"; x := 1",
        ),
        ("if nondet then halt; while (*) do skip", "if ? then assume false; while ? do skip"),
        ("x := [0,10] + [-2, 2]; y := [-oo, +oo]", "x := ? mod 11 + (-2 + ? mod 5); y := ?"),
        (
            "x := [1, inf]",
            "begin var bound := 1; var offset := ?; assume offset >= 0; x := bound + offset end",
        ),
    ]);
}

#[test]
fn declarations() {
    assert_reads(&[
        ("int x, y; low int z; integer w; var v; x = 1", "x := 1"),
        ("var x, y: integer; z: integer; var w = 2; let v := 3", "w := 2; v := 3"),
        (
            "let x := 1 in print x end; var y := 2 in skip end",
            "begin var x := 1; print x end; begin var y := 2; skip end",
        ),
        ("int x; { int x, y; x = 2; } x = 3;", "begin var x := ?; x := 2 end; x := 3"),
        ("begin skip; var x := 1; skip end", "begin skip; begin var x := 1; skip end end"),
        (
            "procedure p is x := 1; y := 2 end; call p",
            "begin proc p is (x := 1; y := 2); call p end",
        ),
        ("procedure p() begin skip end; p()", "begin proc p is begin skip end; call p end"),
    ]);
}

#[test]
fn counting_loops() {
    let rounds = "begin var rounds := n; while rounds > 0 do (skip; rounds := rounds - 1) end";
    assert_reads(&[
        (
            "for i := 1 to n do skip",
            "begin var i_bound := n; i := 1; while i <= i_bound do (skip; i := i + 1) end",
        ),
        ("for i := 1 upto 3 do skip done", "i := 1; while i <= 3 do (skip; i := i + 1)"),
        ("for i = 3 downto 1 do skip end", "i := 3; while i >= 1 do (skip; i := i - 1)"),
        ("for i from 0 by 2 to 9 { skip }", "i := 0; while i < 9 do (skip; i := i + 2)"),
        ("for (int i = 0; i < n; i++) skip", "i := 0; while i < n do (skip; i := i + 1)"),
        ("for (n) skip", rounds),
        ("repeat (n) { skip }", rounds),
        ("repeat n times skip end", rounds),
        ("repeat (x := 1; skip) until x > 0", "repeat x := 1; skip until x > 0"),
        (
            "while a > 0 do repeat skip until b > 0 done done",
            "while a > 0 do repeat skip until b > 0",
        ),
        ("while a > 0 do repeat skip until b > 0 done", "while a > 0 do repeat skip until b > 0"),
    ]);
    let exclusive =
        ParseOptions { for_bound: Some(ForBound::Exclusive), ..ParseOptions::default() };
    assert_eq!(
        read_with("for i := 1 to 3 do skip", &exclusive),
        "i := 1; while i < 3 do (skip; i := i + 1)"
    );
}

#[test]
fn headers() {
    let texts = [
        "program\nint x;\nx := 1;\nwhile x < 2 do x := 2; od\nend",
        "program two-steps is x := 1; while x < 2 do x := 2 end end two",
        "program p\nx := 1; while x < 2 do x := 2",
        "PROGRAM p(input, output); { x := 1; while x < 2 do x := 2 }",
        "def main with input in output out as x := 1; while x < 2 do x := 2",
        "fun main() { var x; x = 1; while (x < 2) { x = 2; } }",
        "int main(void) { int x = 1; while (x < 2) x = 2; }",
        "proc p(val a res x) is { x := 1; while x < 2 do x := 2 }",
        "[x, y]\nx := 1; while x < 2 do x := 2",
    ];
    assert_reads(&texts.map(|text| (text, "x := 1; while x < 2 do x := 2")));
    assert_reads(&[
        ("fun main() { x = 1; return 0; }", "x := 1; skip"),
        (
            "program p;\nvar x: integer;\nbegin if x < 2 then x := 2 end.",
            "begin if x < 2 then x := 2 end",
        ),
    ]);
}

#[test]
fn annotations() {
    let triples = [
        "{x > 0} x := 1 {x = 1}",
        "{x > 0} { x := 1 } {x = 1}",
        "pre x > 0; x := 1; post x = 1",
        "{x > 0} fun main() { x := 1 } {x = 1}",
        "pre {x > 0} post {x = 1} x := 1",
        "#pre x > 0\n#post x = 1\nx := 1 # a note",
        "@ pre x > 0\n@ post x == 1\nx := 1",
        "PRECONDITION: x > 0\nPOSTCONDITION: x = 1\nx := 1",
        "program p pre x > 0 post x = 1 is x := 1; end",
        "proc p(val a res x) is pre x > 0 { x := 1 } post x = 1",
    ];
    assert_reads(&triples.map(|text| (text, "assume x > 0; x := 1; assert x = 1")));
    let loops = [
        "while x > 0 do {x >= 0} x := 0 od",
        "while x > 0 {x >= 0} do x := 0",
        "while {x >= 0} x > 0 do x := 0",
        "while x > 0 inv x >= 0 do x := 0 end",
        "while (x > 0) inv {x >= 0} { x := 0 }",
        "while x > 0 INVARIANT(x >= 0) do x := 0",
        "while x > 0 where t is (x + y); inv is x >= 0 do x := 0 endw",
        "#invariant x >= 0\nwhile x > 0 @delay: 3 do x := 0",
    ];
    assert_reads(
        &loops.map(|text| (text, "assert x >= 0; while x > 0 do (x := 0; assert x >= 0)")),
    );
    assert_reads(&[
        ("{x > 0} {-x < 1} skip", "assume x > 0; assert -x < 1; skip"),
        ("if x > 0 then {x > 0} x := 1; skip", "if x > 0 then (assert x > 0; x := 1); skip"),
    ]);
}

#[test]
fn a_specification_surrounds_the_program() {
    let (pre, post) = (Some("n # 0".to_owned()), Some("y = old(y + n) / n".to_owned()));
    let options =
        ParseOptions { pre, post, division: Some(Division::Euclid), ..ParseOptions::default() };
    let text = "y := y % 2; assert y < 2 // end";
    assert_eq!(
        read_with(text, &options),
        "assume n != 0; (y := y mod 2; assert y < 2); \
         assert y = (old(y) + old(n)) div n"
    );
    assert_eq!(parse(text, &options).postcondition, Some(Span { start: 23, end: 24 }));
    assert_eq!(
        check_specification("x > (1"),
        Err("expected `)` to close the `(`, found the end of the condition".into())
    );
    assert_eq!(check_specification("x > 1; abort"), Err("expected an operator, found `;`".into()));
}

#[test]
fn a_statement_ends_before_its_semicolon() {
    let text = "(x := (1)); while x > 0 do (skip;); if ? then abort; else skip;";
    let ast = parse(text, &ParseOptions::default()).ast;
    let Stmt::Seq(parts) = &ast[ast.root].kind else { panic!("no sequence") };
    let parts: Vec<_> = parts.iter().map(|&part| &text[ast[part].span.range()]).collect();
    assert_eq!(parts, ["x := (1)", "while x > 0 do (skip;)", "if ? then abort; else skip"]);
}
