//! The proof of equivalence by running one program after the other, on variables of its own.
//!
//! This hands the question to the provers behind `check`, which find invariants of loops that have
//! nothing in common.

use implint_syntax::{Ast, BExpr, Stmt};

use super::Pair;
use super::copy::{Builder, Failures, printed};
use crate::Options;
use crate::prove::{self, Decision};
use crate::termination::{self, Status, Wanted};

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
    let spellings = pair.globals();
    for spelling in &spellings {
        for prefix in PREFIXES {
            let value = builder.variable(spelling);
            parts.push(builder.assign(&format!("{prefix}{spelling}"), value));
        }
    }
    let leader = builder.copy(first, PREFIXES[0], Failures::Quiet);
    let boundary = builder.clock;
    let follower = builder.copy(second, PREFIXES[1], Failures::Loud);
    parts.extend([leader.stmt, follower.stmt]);
    let mut results: Vec<[String; 2]> =
        spellings.iter().map(|name| PREFIXES.map(|prefix| format!("{prefix}{name}"))).collect();
    match leader.prints.filter(|prints| follower.prints.as_ref() == Some(prints)) {
        Some(prints) => {
            let numbers = (0..prints.len()).filter(|index| prints[*index].is_none());
            results.extend(numbers.map(|index| PREFIXES.map(|prefix| printed(prefix, index))));
        }
        // What they print cannot be compared, which is harmless only if this is never reached.
        None => {
            let never = builder.bexpr(BExpr::Literal(false));
            parts.push(builder.stmt(Stmt::Assert(never)));
        }
    }
    for [one, other] in results {
        let other = builder.variable(&other);
        let same = builder.equal(&one, other);
        parts.push(builder.stmt(Stmt::Assert(same)));
    }
    let ast = builder.finish(parts);
    let options = Options { init: pair.init_of(&spellings), ..pair.options.clone() };
    let cfg = implint_ir::build(&ast, options.scoping, &options.init);
    let ends = || {
        let outcome = termination::decide(&ast, &cfg, &options, Wanted::Everything);
        outcome.cycles.iter().all(|cycle| {
            ast[cycle.stmt].span.start < boundary || matches!(cycle.status, Status::Ends(_))
        })
    };
    let decisions = prove::decide(&ast, &cfg, &options);
    let mut checks = cfg.checks.iter().zip(&decisions.checks);
    checks
        .all(|(site, decision)| site.span.start < boundary || matches!(decision, Decision::Proved))
        && ends()
}
