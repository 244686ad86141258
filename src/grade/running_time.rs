//! The goal `steps`: a proved bound, or else the growth that runs on two sizes show.

use fastrand::Rng;
use implint_ir::{Allowed, Cells, Cfg, Init};
use implint_lattices::Int;
use implint_semantics::Fuel;
use implint_syntax::Scoping;
use implint_verify::equiv::globals;
use implint_verify::termination::bounds::{self, Growth};

use super::forbidden::{calls, code, words};
use super::harness::Harness;
use super::model::Ruling;
use super::program::Program;

/// Far enough apart to tell a power from a logarithm, and small enough for a square.
const SIZES: [i64; 2] = [32, 512];
const INPUTS: u64 = 16;
const FUEL: Fuel = Fuel { depth: 200_000, ..Fuel::steps(3_000_000) };

pub fn rule(
    program: &Program,
    harness: &Harness,
    cfg: &Cfg,
    scoping: Scoping,
    wanted: Growth,
) -> Ruling {
    let (ast, code) = (program.ast(), code(program));
    let mut used = code.iter().flat_map(|part| words(program, *part));
    if let Some((word, span)) = used.find(|(word, _)| ["sum", "forall", "exists"].contains(word)) {
        let line = program.line(span);
        return Ruling::failed(
            format!("The steps of `{word}` at line {line} cannot be counted; write a loop."),
            None,
        );
    }
    // A bound leaves out the calls of a `def`.
    let mut called = calls(ast, &code).map(|(id, _)| id).chain(program.code.called);
    let bound = called.all(|id| !ast[id].is_definition).then(|| bounds::of(cfg).steps).flatten();
    if let Some(growth) = bound.map(|bound| bound.growth()).filter(|growth| *growth <= wanted) {
        return Ruling::proved(format!("It takes {growth} steps."));
    }
    let few = longest(harness, scoping, SIZES[0], &|_| false);
    let many = few.and_then(|few| {
        longest(harness, scoping, SIZES[1], &|many| growth(few.steps, many) > wanted)
    });
    let Some((few, many)) = few.zip(many) else {
        return Ruling::failed(
            format!("Not proved: it takes {wanted} steps. No input was found to measure them."),
            None,
        );
    };
    let [small, large] = SIZES;
    let counts =
        format!("{} steps at size {small}, and {} at size {large}", few.shown(), many.shown());
    match few.is_cut || growth(few.steps, many.steps) > wanted {
        true => Ruling::failed(format!("It takes {counts}, which is not {wanted}."), None),
        false => Ruling::tested(format!("Not proved: it takes {wanted} steps. It takes {counts}.")),
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Count {
    /// Whether the fuel ran out.
    is_cut: bool,
    steps: u64,
}

impl Count {
    fn shown(self) -> String {
        format!("{}{}", if self.is_cut { "over " } else { "" }, self.steps)
    }
}

/// The power of √n that the counts have grown by, rounded down so that logarithms vanish.
fn growth(few: u64, many: u64) -> Growth {
    let (mut reached, mut class) = ((few + 4) * 15 / 16, String::from("O("));
    while reached * (SIZES[1] / SIZES[0]).isqrt() as u64 <= many {
        reached *= (SIZES[1] / SIZES[0]).isqrt() as u64;
        class += "sqrt n ";
    }
    format!("{class})").parse().unwrap_or(Growth::CONSTANT)
}

/// The most steps on some inputs of about this size that the precondition allows, or `enough`.
fn longest(
    harness: &Harness,
    scoping: Scoping,
    size: i64,
    enough: &dyn Fn(u64) -> bool,
) -> Option<Count> {
    let (mut longest, mut tried) = (None::<Count>, Vec::new());
    for seed in 0..INPUTS {
        let input = harness.input(&state(harness, seed, size), Vec::new());
        if tried.contains(&input) {
            continue;
        }
        tried.push(input.clone());
        let run = implint_semantics::run(&harness.ast, scoping, &input, FUEL);
        if harness.has_started(&run) {
            let steps = bounds::measure(&harness.ast, scoping, &input, FUEL).steps;
            longest = longest.max(Some(Count { is_cut: !run.outcome.is_final(), steps }));
        }
        if longest.is_some_and(|count| count.is_cut || enough(count.steps)) {
            break;
        }
    }
    longest
}

/// A seed gives states of one shape at every size.
fn state(harness: &Harness, seed: u64, size: i64) -> Init {
    let (mut rng, mut init) = (Rng::with_seed(seed), Init::default());
    for (name, is_array) in globals(&harness.ast) {
        let shape = if seed < 4 { 0 } else { rng.usize(..7) };
        if is_array {
            let cell = |index: i64| [index, size - index, index * 37 % size, 1][seed as usize % 4];
            let values = (0..size).map(|index| (index.into(), cell(index).into())).collect();
            init.arrays.push((name.to_owned(), Cells { length: size.into(), values }));
        } else {
            let value =
                Some(Int::from([size, size - 1, size / 2, size * 5 / 8, 1, 2, -size][shape]));
            let allowed = Allowed { low: value.clone(), high: value, excludes_zero: false };
            init.named.push((name.to_owned(), allowed));
        }
    }
    init
}
