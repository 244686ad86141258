//! The whole line for one file: text in, report out.

use implint_syntax::{LineIndex, stack};
use implint_verify::incremental::Memory;
use implint_verify::prove::Decision;
use implint_verify::{contracts, termination};

use crate::lints;
use crate::model::{Check, FileReport, Finding, Safety, Termination, Verdict};
use crate::options::Options;

/// The verdicts and findings for the program `text`. `path` only names it in the report.
///
/// Text that is not IMP gives the finding `syntax-error`. Nothing is read from disk, not even
/// `implint.toml`, and any thread may call this, however small its stack.
pub fn check(path: &str, text: &str, options: &Options) -> FileReport {
    check_again(path, text, options, None)
}

/// The same, sparing the checks that the edits since `memory` was made cannot affect.
pub fn check_again(
    path: &str,
    text: &str,
    options: &Options,
    memory: Option<&mut Memory>,
) -> FileReport {
    stack::with_room(|| report(path, text, options, memory))
}

fn report(path: &str, text: &str, options: &Options, memory: Option<&mut Memory>) -> FileReport {
    let parsed = implint_syntax::parse(text, &options.syntax);
    let lines = LineIndex::new(text);
    let mut report = FileReport {
        path: path.to_owned(),
        safety: Safety::Unknown,
        termination: Termination::Unknown,
        checks: Vec::new(),
        findings: Vec::new(),
    };
    if !parsed.errors.is_empty() {
        report.findings.extend(parsed.errors.iter().map(|e| Finding::syntax_error(e, &lines)));
        return report;
    }
    let cfg = implint_verify::lower(&parsed.ast, &options.proving());
    let (decisions, _) = contracts::decide_again(&parsed.ast, &cfg, &options.proving(), memory);
    for (index, (site, decision)) in cfg.checks.iter().zip(&decisions.checks).enumerate() {
        let (line, column) = lines.position(site.span.start);
        let (verdict, witness) = match decision {
            Decision::Proved => (Verdict::Proved, None),
            Decision::Violated { witness, .. } => (Verdict::Violated, Some(witness.clone())),
            Decision::Unknown { .. } => (Verdict::Unknown, None),
        };
        let cost = decisions.costs[index];
        let (strategy, steps) = (cost.strategy.map(str::to_owned), cost.steps);
        report.checks.push(Check {
            kind: site.kind,
            line,
            column,
            verdict,
            witness,
            strategy,
            steps,
        });
    }
    let mut definitions = parsed.ast.functions.iter().zip(&cfg.definitions);
    let has_meaning = definitions.all(|(it, equation)| !it.is_definition || equation.is_some());
    report.safety = safety(&report.checks, has_meaning);
    let termination = lints::termination_wanted(options)
        .map(|wanted| termination::decide(&parsed.ast, &cfg, &options.proving(), wanted));
    if let Some(outcome) = termination.as_ref().filter(|_| options.shows_termination) {
        report.termination = outcome.verdict;
    }
    report.findings = lints::run(&lints::Context {
        text,
        lines: &lines,
        parsed: &parsed,
        options,
        cfg: &cfg,
        decisions: &decisions,
        termination: termination.as_ref(),
        cache: Default::default(),
    });
    report
}

/// A file has no meaning as a specification if one of its `def`s may not end.
fn safety(checks: &[Check], has_meaning: bool) -> Safety {
    let some = |verdict| checks.iter().any(|check| check.verdict == verdict);
    if some(Verdict::Violated) {
        Safety::Unsafe
    } else if some(Verdict::Unknown) || !has_meaning {
        Safety::Unknown
    } else {
        Safety::Safe
    }
}
