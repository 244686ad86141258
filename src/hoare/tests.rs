//! Verdicts on outlines of random programs, held against concrete runs.

use implint_lattices::Int;
use implint_semantics::{Array, Fuel, Input};
use implint_syntax::generate::{self, Shape};
use implint_syntax::{Annotation, ParseOptions, Scoping};
use implint_verify::witness::failure;

use super::{Checking, Validity, infer, verify};
use crate::options::{Effort, Options};

/// Some of the assertions of a random program, as annotations.
fn annotated(seed: u64) -> String {
    let shape = Shape { huge_numbers: false, statements: 10, ..Shape::everything(seed) };
    let annotation = |line: &str| match line.trim().strip_prefix("assert ") {
        Some(cond) if cond.ends_with(';') && !cond.contains('?') => {
            format!("{{ {} }}\n", cond.trim_end_matches(';'))
        }
        _ => format!("{line}\n"),
    };
    generate::program(seed, &shape).lines().map(annotation).collect()
}

#[test]
fn no_run_fails_where_a_proof_is_valid() {
    let (mut failures, mut valid) = (0, 0);
    for seed in 0..48 {
        let scoping = Scoping::ALL[seed as usize % 4];
        let options = Options { scoping, effort: Effort::Quick, ..Options::default() };
        let (checking, text) = (Checking { frame: seed % 3 == 0, advises: false }, annotated(seed));
        let proof = if seed % 7 == 0 { infer } else { verify }("", &text, &options, checking);
        assert!(proof.errors.is_empty(), "{text}");
        let text = proof.outline.unwrap_or(text);
        let ast = implint_syntax::parse(&text, &ParseOptions::default()).ast;
        let (right, wrong): (Vec<_>, Vec<_>) =
            proof.conditions.iter().partition(|it| it.verdict == Validity::Valid);
        valid += right.len();
        let mut random = fastrand::Rng::with_seed(seed);
        let mut small = |count| Vec::from_iter((0..count).map(|_| Int::from(random.i64(-3..=3))));
        for run in 0..20 {
            let arrays = implint_semantics::global_arrays(&ast).into_iter();
            let input = Input {
                init: ast.names.iter().zip(small(ast.names.len())).collect(),
                arrays: arrays.map(|name| (name, Array::of(small(run % 5)))).collect(),
                choices: small(20),
                call: None,
            };
            let outcome = implint_semantics::run(&ast, scoping, &input, Fuel::trial(500)).outcome;
            let Some((_, span)) = failure(outcome) else { continue };
            failures += 1;
            // A run has passed each annotation before, so the condition of its failure must be wrong.
            let is_blamed = |it: &&super::Condition| it.span.contains(span);
            assert!(wrong.iter().any(is_blamed), "{outcome:?} with {input:?} in\n{text}");
            let mut invariants =
                ast.outline.annotations.iter().filter(|it| matches!(it.1, Annotation::Entry(_)));
            assert!(
                !invariants.any(|(id, _)| ast[*id].span.contains(span)),
                "{input:?} in\n{text}"
            );
        }
    }
    assert!(failures > 50 && valid > 30, "{failures} failures, {valid} valid conditions");
}
