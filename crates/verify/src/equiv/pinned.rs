//! Proofs about all runs of one program from one initial state.

use implint_ir::{Allowed, Cells, Init};
use implint_lattices::Int;
use implint_semantics::Array;
use implint_syntax::{Ast, Stmt};

use super::State;
use super::copy::{Builder, Failures, Style, choice};
use crate::prove::{self, Decision};
use crate::termination::{self, Wanted};
use crate::{Options, Termination, lower};

const QUIET: Style =
    Style { prefix: "", failures: Failures::Quiet, names_effects: true, skipped: &[] };

/// Whether the run from `first` that makes these `choices` is proved never to end.
pub fn never_ends(ast: &Ast, options: &Options, first: &State, choices: &[Int]) -> bool {
    let mut builder = Builder::default();
    let (copy, effects) = builder.copy(ast, QUIET);
    let ast = builder.finish(vec![copy]);
    let chosen = choices.iter().take(effects.choices).enumerate();
    let mut options = starting(options, first);
    options.init.zero = true;
    options.init.named.extend(chosen.map(|(index, value)| (choice(index), exactly(value))));
    match termination::decide(&ast, &lower(&ast, &options), &options, Wanted::Everything).verdict {
        Termination::Never => true,
        // Without choices there is only one run.
        Termination::NotAlways => !effects.has_free_choices,
        Termination::Always | Termination::Unknown => false,
    }
}

/// Whether no choices lead the program from `first` to the integers of `last`.
pub fn cannot_reach(ast: &Ast, options: &Options, first: &State, last: &State) -> bool {
    let mut builder = Builder::default();
    let mut parts = vec![builder.copy(ast, QUIET).0];
    for (spelling, value) in &last.integers {
        let value = builder.number(value.clone());
        let same = builder.equal(spelling, value);
        parts.push(builder.stmt(Stmt::Assume(same)));
    }
    parts.push(builder.assert_false());
    let (ast, options) = (builder.finish(parts), starting(options, first));
    let decisions = prove::decide(&ast, &lower(&ast, &options), &options);
    // The assertion has the last span, so it is the last check.
    matches!(decisions.checks.last(), Some(Decision::Proved))
}

fn starting(options: &Options, first: &State) -> Options {
    let named = first.integers.iter().map(|(name, value)| ((*name).to_owned(), exactly(value)));
    let cells = |array: &Array| Cells { length: array.length(), values: array.cells().collect() };
    let arrays = first.arrays.iter().map(|(name, array)| ((*name).to_owned(), cells(array)));
    let init = Init { zero: false, named: named.collect(), arrays: arrays.collect() };
    Options { init, ..options.clone() }
}

fn exactly(value: &Int) -> Allowed {
    Allowed { low: Some(value.clone()), high: Some(value.clone()), excludes_zero: false }
}
