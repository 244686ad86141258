//! Proofs about all runs of one program from one initial state.

use std::collections::BTreeMap;

use implint_ir::{Allowed, Init};
use implint_lattices::Int;
use implint_syntax::{Ast, BExpr, Stmt};

use super::copy::{Builder, Failures, choice};
use crate::prove::{self, Decision};
use crate::termination::{self, Wanted};
use crate::{Options, Termination};

/// The values of the global variables of both programs, by their spelling.
pub type Values<'a> = BTreeMap<&'a str, Int>;

/// Whether the run from `first` that makes these `choices` is proved never to end.
pub fn never_ends(ast: &Ast, options: &Options, first: &Values, choices: &[Int]) -> bool {
    let mut builder = Builder::default();
    let copy = builder.copy(ast, "", Failures::Quiet);
    let ast = builder.finish(vec![copy.stmt]);
    let chosen = choices.iter().take(copy.choices).enumerate();
    let mut options = starting(options, first);
    options.init.zero = true;
    options.init.named.extend(chosen.map(|(index, value)| (choice(index), exactly(value))));
    let cfg = implint_ir::build(&ast, options.scoping, &options.init);
    match termination::decide(&ast, &cfg, &options, Wanted::Everything).verdict {
        Termination::Never => true,
        // Without choices there is only one run.
        Termination::NotAlways => !copy.has_free_choices,
        Termination::Always | Termination::Unknown => false,
    }
}

/// Whether no choices lead the program from `first` to `last`.
pub fn cannot_reach(ast: &Ast, options: &Options, first: &Values, last: &Values) -> bool {
    let mut builder = Builder::default();
    let mut parts = vec![builder.copy(ast, "", Failures::Quiet).stmt];
    for (spelling, value) in last {
        let value = builder.number(value.clone());
        let same = builder.equal(spelling, value);
        parts.push(builder.stmt(Stmt::Assume(same)));
    }
    let never = builder.bexpr(BExpr::Literal(false));
    parts.push(builder.stmt(Stmt::Assert(never)));
    let (ast, options) = (builder.finish(parts), starting(options, first));
    let cfg = implint_ir::build(&ast, options.scoping, &options.init);
    // The assertion has the last span, so it is the last check.
    matches!(prove::decide(&ast, &cfg, &options).checks.last(), Some(Decision::Proved))
}

fn starting(options: &Options, first: &Values) -> Options {
    let named = first.iter().map(|(spelling, value)| ((*spelling).to_owned(), exactly(value)));
    Options { init: Init { named: named.collect(), ..Init::default() }, ..options.clone() }
}

fn exactly(value: &Int) -> Allowed {
    Allowed { low: Some(value.clone()), high: Some(value.clone()), excludes_zero: false }
}
