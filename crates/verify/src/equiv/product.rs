//! The proof of equivalence by running one program after the other, on variables of its own: self-
//! composition (Barthe, D'Argenio and Rezk, "Secure information flow by self-composition", 2004).
//!
//! This hands the question to the provers behind `check`, which find invariants of loops that have
//! nothing in common.

use implint_syntax::{Ast, Span};

use super::Pair;
use super::copy::{Builder, Failures, Style, printed};
use crate::prove::{self, Decision};
use crate::termination::{self, Status, Wanted};
use crate::{Options, Termination, lower};

/// Larger programs are past what those provers can relate.
const MOST_STATEMENTS: usize = 400;
const PREFIXES: [&str; 2] = ["first.", "second."];

pub fn proves(pair: Pair) -> bool {
    let [a, b] = pair.programs;
    a.stmts().len() + b.stmts().len() <= MOST_STATEMENTS
        && follows(pair, a, b)
        && follows(pair, b, a)
}

/// Whether `second` ends as `first` does, wherever that ends normally.
fn follows(pair: Pair, first: &Ast, second: &Ast) -> bool {
    let (mut builder, mut parts) = (Builder::default(), Vec::new());
    let globals = pair.globals();
    let copies = |name: &str| PREFIXES.map(|prefix| format!("{prefix}{name}"));
    for (name, is_array) in &globals {
        parts.extend(copies(name).map(|copy| builder.duplicate(&copy, name, *is_array)));
    }
    let style = |prefix, failures| Style { prefix, failures, names_effects: true, skipped: &[] };
    let (leader, led) = builder.copy(first, style(PREFIXES[0], Failures::Quiet));
    let boundary = builder.clock;
    let (follower, followed) = builder.copy(second, style(PREFIXES[1], Failures::Loud));
    parts.extend([leader, follower]);
    let compared = globals.iter().filter(|(name, _)| pair.compares(name));
    let mut results: Vec<_> = compared.map(|(name, is_array)| (copies(name), *is_array)).collect();
    match led.prints.filter(|prints| followed.prints.as_ref() == Some(prints)) {
        _ if pair.outputs.is_some() => {}
        Some(prints) => {
            let numbers = (0..prints.len()).filter(|index| prints[*index].is_none());
            results.extend(numbers.map(|index| (PREFIXES.map(|it| printed(it, index)), false)));
        }
        // What they print cannot be compared, which is harmless only if this is never reached.
        None => parts.push(builder.assert_false()),
    }
    for ([one, other], are_arrays) in &results {
        parts.push(builder.assert_same([one, other], *are_arrays));
    }
    let ast = builder.finish(parts);
    // A `def` may serve both programs.
    let is_leaders = |span: Span| {
        let mut definitions = ast.functions.iter().filter(|it| it.is_definition);
        span.start < boundary && !definitions.any(|it| it.span.contains(span))
    };
    let options = Options { init: pair.init_of(&globals), ..pair.options.clone() };
    let cfg = lower(&ast, &options);
    let ends = || {
        let outcome = termination::decide(&ast, &cfg, &options, Wanted::Everything);
        let mut open = outcome.cycles.iter().filter(|it| !matches!(it.status, Status::Ends(_)));
        outcome.verdict == Termination::Always
            || (cfg.is_exact && open.all(|cycle| is_leaders(ast[cycle.stmt].span)))
    };
    let decisions = prove::decide(&ast, &cfg, &options);
    let mut checks = cfg.checks.iter().zip(&decisions.checks);
    checks.all(|(site, decision)| matches!(decision, Decision::Proved) || is_leaders(site.span))
        && ends()
}
