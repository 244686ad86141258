//! The scripts of `certify`. `cargo xtask certificates` has a solver check them.

use crate::support::{assert_snapshot, implint};

const COUNTING: &str = "assume n >= 0;\ni := 0;\nwhile i < n do i := i + 1;\nassert i = n";

#[test]
fn a_proof_has_an_obligation_for_the_entry_each_edge_and_each_check() {
    let output = implint(&["certify"], COUNTING);
    assert_eq!(output.code, 0);
    assert_snapshot("certify", "counting", &output.stdout);
}

#[test]
fn horn_clauses_have_one_predicate_for_each_loop() {
    assert_snapshot("certify", "counting-horn", &implint(&["certify", "--horn"], COUNTING).stdout);
}

#[test]
fn what_is_not_safe_has_no_certificate() {
    let failing = implint(&["certify"], &COUNTING.replace("i = n", "i > 0"));
    let unproved = implint(&["certify", "--domain", "sign"], COUNTING);
    for (output, cause) in [(failing, "at 4:1 fails"), (unproved, "at 4:1 is not proved")] {
        assert!(
            output.code == 1 && output.stdout.is_empty() && output.stderr.contains(cause),
            "{output:?}"
        );
    }
}

#[test]
fn names_that_a_solver_reserves_do_not_clash() {
    let script = implint(&["certify"], "assume abs > 0; ite := abs + 1; assert ite > 1").stdout;
    assert!(
        script.contains("(declare-const ") && !script.contains("(declare-const abs "),
        "{script}"
    );
}

#[test]
fn horn_clauses_name_the_quotient_and_remainder_of_a_division_by_a_variable() {
    let program = "assume y > 0; z := x / y; assert z * y <= x or x < 0";
    let script = implint(&["certify", "--horn"], program).stdout;
    assert!(
        script.contains("(* ") && !script.contains("(div ") && !script.contains("(mod "),
        "{script}"
    );
}

#[test]
fn a_proof_about_cells_keeps_only_the_invariants_that_it_needs() {
    let program = "i := 0; while i < n do (v[i] := fact(i); i := i + 1); assert n < 3 or v[2] = 2";
    let script = implint(&["certify"], program).stdout;
    let quantified =
        script.lines().filter(|line| line.starts_with("(define-fun") && line.contains("select"));
    assert_eq!(quantified.count(), 1, "{script}");
    assert!(script.contains("(declare-fun fact! (Int) Int)"), "{script}");
}

#[test]
fn a_function_with_a_contract_is_certified_by_itself_too() {
    let program = "fun next(n) ensures result > n is return n + 1 end\nx := next(1)";
    assert_eq!(implint(&["certify"], program).stdout.matches("; The checks.").count(), 2);
}
