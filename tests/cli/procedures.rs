//! The analysis of blocks and procedures, in every domain and under every scoping.

use crate::support::report;

const SCOPINGS: [[&str; 2]; 4] =
    [["static", "static"], ["dynamic", "static"], ["static", "dynamic"], ["dynamic", "dynamic"]];
const WITH_BOUNDS: [&str; 4] = ["interval", "octagon", "polyhedra", "auto"];

fn safety(domain: &str, [variables, procedures]: [&str; 2], program: &str) -> String {
    let flags = ["--domain", domain, "--var-scope", variables, "--proc-scope", procedures];
    report(&flags, program)["safety"].as_str().unwrap().to_owned()
}

#[test]
fn a_recursive_factorial_has_a_real_fixpoint() {
    let program = "assume x >= 0; y := 1;
        begin proc f is if x > 0 then (y := y * x; x := x - 1; call f); call f end;
        assert x = 0 and y >= 1";
    for (domain, scoping) in WITH_BOUNDS.into_iter().flat_map(|d| SCOPINGS.map(|s| (d, s))) {
        assert_eq!(safety(domain, scoping, program), "safe", "{domain} {scoping:?}");
        assert_eq!(safety(domain, scoping, &program.replace("y >= 1", "y = 1")), "unsafe");
    }
}

#[test]
fn each_scoping_gives_its_own_value() {
    let program = "begin var x := 0; proc p is x := x * 2; proc q is call p;
        begin var x := 5; proc p is x := x + 1; call q; y := x end end; assert y = ";
    for (scoping, value) in SCOPINGS.into_iter().zip([5, 10, 6, 6]) {
        for (domain, claimed) in
            ["constant", "auto"].into_iter().flat_map(|d| [5, 6, 10].map(|n| (d, n)))
        {
            let expected = if claimed == value { "safe" } else { "unsafe" };
            assert_eq!(
                safety(domain, scoping, &format!("{program}{claimed}")),
                expected,
                "{scoping:?}"
            );
        }
    }
}

#[test]
fn the_activations_of_a_recursion_keep_their_own_locals() {
    let program = "begin
          proc f is begin var t := x; if x > 0 then (x := x - 1; call f); x := t end;
          y := x; call f
        end; assert x = y";
    for scoping in SCOPINGS {
        assert_eq!(safety("auto", scoping, program), "safe", "{scoping:?}");
        assert_eq!(safety("auto", scoping, &program.replace("x = y", "x <= 0")), "unsafe");
    }
}

#[test]
fn calls_are_told_apart() {
    let program =
        "begin proc twice is x := 2 * x; x := 1; call twice; y := x; x := -5; call twice end;
        assert y = 2 and x = -10";
    assert_eq!(safety("constant", SCOPINGS[0], program), "safe");
}

#[test]
fn a_chain_of_sixty_doublings_is_not_unfolded() {
    let chain: String =
        (1..=60).map(|n| format!("proc p{n} is (call p{0}; call p{0});\n", n - 1)).collect();
    let program =
        format!("x := 1; begin proc p0 is x := x + 1;\n{chain} call p60 end; assert x > 0");
    for (domain, scoping) in ["sign", "polyhedra", "auto"].into_iter().zip(SCOPINGS) {
        assert_eq!(safety(domain, scoping, &program), "safe", "{domain}");
    }
}
