//! The goal `steps`: a proved bound, or else the growth that runs on two sizes show.

use fastrand::Rng;
use implint_ir::{Allowed, Cells, Cfg, Init};
use implint_lattices::Int;
use implint_semantics::{Fuel, Input};
use implint_syntax::Name;
use implint_verify::equiv::globals;
use implint_verify::termination::bounds::{self, Growth};

use super::feedback::Feedback;
use super::forbidden::{calls, code, words};
use super::harness::Harness;
use super::model::Ruling;

/// Two sizes differ by this factor, which is enough to tell a power from a logarithm.
const GROWTH: i64 = 16;
/// The smaller size. The first keeps a square affordable; the others serve a `pre` that rules it out.
const SIZES: [i64; 5] = [32, 8, 2, 512, 1 << 17];
const LONGEST_ARRAY: i64 = 8_192;
const INPUTS: u64 = 30;
const FUEL: Fuel = Fuel { depth: 200_000, ..Fuel::steps(3_000_000) };

pub fn rule(feedback: Feedback, harness: &Harness, cfg: &Cfg, wanted: Growth) -> Ruling {
    let program = feedback.program;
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
    let longest = |size, enough: &dyn Fn(u64) -> bool| longest(harness, feedback, size, enough);
    let measured = SIZES.into_iter().find_map(|small| {
        let few = longest(small, &|_| false)?;
        Some((small, few, longest(small * GROWTH, &|many| growth(few.steps, many) > wanted)?))
    });
    let Some((small, few, many)) = measured else {
        return Ruling::failed(
            format!("Not proved: it takes {wanted} steps. No input was found to measure them."),
            None,
        );
    };
    let large = small * GROWTH;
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
    while reached * GROWTH.isqrt() as u64 <= many {
        reached *= GROWTH.isqrt() as u64;
        class += "sqrt n ";
    }
    format!("{class})").parse().unwrap_or(Growth::CONSTANT)
}

/// The most steps on some inputs of about this size that the precondition allows, or `enough`.
fn longest(
    harness: &Harness,
    feedback: Feedback,
    size: i64,
    enough: &dyn Fn(u64) -> bool,
) -> Option<Count> {
    let (mut longest, mut tried) = (None::<Count>, Vec::new());
    let (scoping, names) = (feedback.assignment.options.scoping, feedback.inputs());
    let is_large = |input: &Input| {
        let integers = input.init.iter().map(|(name, value)| (name, value.abs()));
        let mut all = integers.chain(input.arrays.iter().map(|(name, it)| (name, it.length())));
        let is_given = |name: Name| names.contains(&harness.ast.names[name]);
        all.any(|(name, value)| is_given(*name) && value >= Int::from(size / 2))
    };
    for seed in 0..INPUTS {
        let input = harness.input(&state(harness, seed, size), Vec::new());
        if tried.contains(&input) || !(is_large(&input) || names.is_empty()) {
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
        let shape = if seed < 5 { 0 } else { rng.usize(..12) };
        if is_array {
            let size = size.min(LONGEST_ARRAY);
            let cell = |at: i64| [at, size - at, at * 37 % size, 1, -at][seed as usize % 5];
            let values = (0..size).map(|index| (index.into(), cell(index).into())).collect();
            init.arrays.push((name.to_owned(), Cells { length: size.into(), values }));
        } else {
            // Primes and unrelated numbers are the worst case of what searches for a divisor.
            let is_prime = |n: &i64| (2..=n.isqrt()).all(|divisor| n % divisor != 0);
            let prime = (2..=size).rfind(is_prime).unwrap_or(size);
            let shapes = [size, size - 1, size / 2, size * 5 / 8, 1, 2, -size, prime, prime];
            let any = size / 2 + size * rng.i64(0..512) / 1024;
            let value = Some(Int::from(shapes.get(shape).copied().unwrap_or(any)));
            let allowed = Allowed { low: value.clone(), high: value, excludes_zero: false };
            init.named.push((name.to_owned(), allowed));
        }
    }
    init
}
