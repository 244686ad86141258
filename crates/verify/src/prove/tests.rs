//! Random programs are small, so a small scale takes them through the strategies for large ones.

use implint_syntax::generate::{self, Shape};
use implint_syntax::{Scoping, stack};

use super::Decision;
use super::driver::decide_at;
use super::scale::Scale;
use crate::Options;
use crate::witness::{self, Diligence};

const TINY: Scale =
    Scale { small: 0, widths: [2, 6, 20], spacing: 2, few_variables: 0, most_variables: 2 };

/// How many checks of `text` are proved. Panics if a run fails one of them.
fn proofs(text: &str, scoping: Scoping) -> usize {
    let options = Options { scoping, witnesses: false, ..Options::default() };
    let ast = implint_syntax::parse(text, &Default::default()).ast;
    let cfg = implint_ir::build(&ast, scoping, &options.init);
    let decisions = stack::with_room(|| decide_at(TINY, &ast, &cfg, &options, &[]));
    let proved =
        cfg.checks.iter().zip(&decisions.checks).filter(|(_, d)| matches!(d, Decision::Proved));
    let proved: Vec<_> = proved.map(|(site, _)| (site.kind, site.span)).collect();
    let runs = witness::search(&ast, scoping, &options.init, &proved, Diligence::Quick);
    assert!(runs.iter().all(Option::is_none), "{scoping:?}\n{text}");
    proved.len()
}

#[test]
fn a_slice_forgets_what_is_assigned_outside_it() {
    assert_eq!(proofs("a := y; y := y + 1; b := y; assert a = b", Scoping::default()), 0);
    assert_eq!(proofs("a := y; b := y; assert a = b", Scoping::default()), 1);
}

#[test]
fn no_run_fails_a_check_that_windows_and_slices_prove() {
    let shape = Shape { products: false, huge_numbers: false, division: false, ..Shape::default() };
    let seeds = generate::seeds(0..200);
    let count = seeds.end - seeds.start;
    let claims = ["x = y", "x != y", "x <= z", "y + w >= z"];
    let mut total = 0;
    for (seed, scoping) in seeds.zip(Scoping::ALL.into_iter().cycle()) {
        let program = generate::program(seed, &shape);
        let claim = claims[seed as usize / 4 % claims.len()];
        total += proofs(&format!("x := z; y := z; w := 0;\n{program}; assert {claim}"), scoping);
    }
    assert!(total as u64 > count / 2, "{total}");
}

#[test]
fn checks_that_depend_on_too_many_variables_together_are_sliced_apart() {
    let starts = (0..8).map(|k| format!("a{k} := n{k}; b{k} := n{k} + 1;\n"));
    let claims = (0..8).map(|k| format!("assert a{k} < b{k};\n"));
    let text: String = starts.chain(["t := t + 1;\n".repeat(30)]).chain(claims).collect();
    let (options, ast) =
        (Options::default(), implint_syntax::parse(&text, &Default::default()).ast);
    let cfg = implint_ir::build(&ast, options.scoping, &options.init);
    let scale = Scale { most_variables: 4, ..TINY };
    let decisions = stack::with_room(|| decide_at(scale, &ast, &cfg, &options, &[]));
    let strategies: Vec<_> = decisions.costs.iter().map(|cost| cost.strategy).collect();
    assert_eq!(strategies, [Some("sliced-polyhedra"); 8]);
}
