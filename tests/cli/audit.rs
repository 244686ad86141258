//! `implint audit`.

use crate::support::{command, feed, implint};

/// The number before `noun` in the summary.
fn count(summary: &str, noun: &str) -> u64 {
    let words: Vec<_> = summary.split(' ').collect();
    words.windows(2).find(|pair| pair[1].starts_with(noun)).unwrap()[0].parse().unwrap()
}

#[test]
fn runs_get_past_an_equation_and_every_domain_is_audited() {
    let program = "assume a = 3 * x + 4711; i := 0; while i < 300 do i := i + 1";
    let output = implint(&["audit", "--runs", "10"], program);
    assert_eq!(output.code, 0, "{output:?}");
    assert_eq!((count(&output.stdout, "domain"), count(&output.stdout, "violation")), (7, 0));
    assert!(count(&output.stdout, "state") > 600, "{output:?}");
}

#[test]
fn generated_programs_give_the_same_report_for_any_number_of_jobs() {
    let audit = |jobs| {
        let args = ["audit", "--random", "12", "--seed", "5", "--domain", "interval", "-j", jobs];
        feed(command(&args), b"")
    };
    let (one, three) = (audit("1"), audit("3"));
    assert_eq!((one.code, &one.stdout), (0, &three.stdout));
    assert!(one.stdout.starts_with("Audited 12 programs in 1 domain: "), "{one:?}");
}

#[test]
fn a_file_that_cannot_be_audited_does_not_pass() {
    assert_eq!(implint(&["audit"], "x := ").code, 1);
    assert_eq!(feed(command(&["audit", "missing.imp"]), b"").code, 2);
}

#[test]
fn a_printed_invariant_never_divides_by_zero() {
    let programs = [
        "i := 0; while i < 7 do (z := y / x; i := i + 1); assert y >= 1 or z != y;
        if z > ? % x then (if z < x then skip else z := 5 - 42 / y)",
        "d := 0; z := 1; for i := 1 to n do (d := i; if x % d = 1 then z := 1 else z := ?);
        if d != 0 then (r := x % d; if r = 1 then assert z = r)",
    ];
    for program in programs {
        let output = implint(&["audit", "--domain", "auto"], program);
        assert_eq!(output.code, 0, "{output:?}");
    }
}

#[test]
fn printed_conditions_are_read_as_the_file_would_read_them() {
    for program in [
        "start := 1; end := 5; while start < end do start := start + 1",
        "i := 0; while i < 3 do { i <= 3 } (i := i + 1)",
        "fun f(a[], b[]) is return len(a) - len(b) end u := array(2); print f(u, v), f(v, v)",
    ] {
        let output = crate::support::implint(&["audit", "--runs", "10"], program);
        assert!(output.code == 0 && output.stdout.contains(" 0 violations"), "{output:?}");
    }
}
