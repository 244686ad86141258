use implint_ir::{Init, Lowering, NodeId, Variables};
use implint_lattices::term::Var;
use implint_lattices::{Budget, Int};
use implint_semantics::{Array, Fuel, Input, Outcome};
use implint_syntax::generate::{self, Shape};
use implint_syntax::{ParseOptions, Scoping, parse};

use super::*;

/// The inputs of the concrete run.
struct Given<'a>(&'a Input, usize);

impl World for Given<'_> {
    type Value = Int;

    fn choose(&mut self, _: NodeId) -> Int {
        self.1 += 1;
        self.0.choices.get(self.1 - 1).cloned().unwrap_or_default()
    }

    fn first_cell(&mut self, _: Site, array: Var, index: &Int) -> Int {
        let given = self.0.arrays.iter().find(|(name, _)| Variables::named(*name) == array);
        given.map(|(_, cells)| cells.get(index)).unwrap_or_default()
    }
}

#[test]
fn a_simulation_ends_as_the_concrete_run_does() {
    let (mut finished, mut failed) = (0, 0);
    for seed in generate::seeds(0..600) {
        let text = generate::program(seed, &Shape::everything(seed));
        let ast = parse(&text, &ParseOptions::default()).ast;
        // With dynamic procedures a graph may not know which one a call means.
        let scoping = Scoping {
            procedures: Scoping::default().procedures,
            ..Scoping::ALL[seed as usize % 4]
        };
        let init = Init::default();
        let lowering =
            Lowering { inlines_functions: seed % 3 > 0, ..Lowering::new(scoping, &init) };
        let cfg = lowering.build(&ast);
        // Such a graph may be one that stands for any program.
        if !cfg.is_exact && cfg.variables.globals.is_empty() {
            continue;
        }
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut numbers = |count| (0..count).map(|_| Int::from(rng.i64(-1..4))).collect::<Vec<_>>();
        let globals = &cfg.variables.globals;
        let input = Input {
            init: globals.iter().copied().zip(numbers(globals.len())).collect(),
            choices: numbers(12),
            arrays: cfg.variables.arrays.iter().map(|it| (*it, Array::of(numbers(5)))).collect(),
            call: None,
        };
        let expected = implint_semantics::run(&ast, scoping, &input, Fuel::trial(3_000));
        if !expected.outcome.is_final() {
            continue;
        }
        let mut run = Simulation::new(&cfg, Given(&input, 0));
        input.init.iter().for_each(|(name, n)| run.set(Variables::named(*name), n.clone()));
        let lengths =
            input.arrays.iter().flat_map(|it| cfg.variables.length(Variables::named(it.0)));
        lengths.for_each(|length| run.set(length, 5.into()));
        let mut budget = Budget::new(100_000);
        let end = std::iter::repeat_with(|| run.step(&mut budget)).find_map(Result::err).unwrap();
        match (end, expected.outcome) {
            (End::CutShort, _) | (End::Blocked, Outcome::AssumptionFailed(_)) => {}
            (End::Finished, Outcome::Terminated) => {
                finished += 1;
                assert_eq!(run.depth(), 0);
                for &name in globals {
                    assert_eq!(run.value(Variables::named(name)), *expected.value(name), "{text}");
                }
                for (name, cells) in &expected.arrays {
                    let (array, site) =
                        (run.array(Variables::named(*name)), Site { node: run.node, part: 0 });
                    for (index, cell) in cells.cells().take(20) {
                        assert_eq!(array.read(&mut run.world, site, &index), cell, "{text}");
                    }
                }
            }
            (End::Failed, outcome) if crate::witness::failure(outcome).is_some() => failed += 1,
            other => panic!("seed {seed}: {other:?}\n{text}"),
        }
    }
    assert!(finished >= 100 && failed >= 50, "{finished} finished and {failed} failed");
}
