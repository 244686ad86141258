//! The soundness oracle: what the analysis says of a program, held against concrete runs.

mod claims;
mod invariants;
mod printed;
pub mod random;
mod running_time;
#[cfg(test)]
mod tests;

use std::ops::ControlFlow;

use claims::Claims;
use implint_syntax::{Ast, Span};
use implint_verify::analysis::{Job, States};
use implint_verify::witness::{Aim, Explorer, Trial};
use invariants::Invariants;
use printed::Printed;
use running_time::RunningTime;

use crate::annotate::{Detail, annotate_graph};
use crate::check::check;
use crate::model::Witness;
use crate::options::{DomainName, Options};

/// How thoroughly to audit.
#[derive(Clone, Debug)]
pub struct Scrutiny {
    pub domains: Vec<DomainName>,
    /// The most runs of each program, and the steps of each run.
    pub runs: u32,
    pub fuel: u64,
    pub seed: u64,
}

/// What an audit saw.
#[derive(Clone, Debug, Default)]
pub struct Audit {
    pub runs: u64,
    /// The states that were compared with their invariants.
    pub states: u64,
    /// The first for each domain.
    pub violations: Vec<Violation>,
}

/// A run that contradicts the analysis.
#[derive(Clone, Debug)]
pub struct Violation {
    pub domain: DomainName,
    pub contradiction: Contradiction,
    pub witness: Witness,
}

#[derive(Clone, Debug)]
pub struct Contradiction {
    pub span: Span,
    pub message: String,
}

/// All that one domain says of a program.
struct Analysis<'a> {
    domain: DomainName,
    invariants: Invariants<'a>,
    printed: Printed<'a>,
    claims: Claims,
    running_time: RunningTime<'a>,
}

/// Audits the program `ast`, which was read from `text` with `options`.
pub fn audit(text: &str, ast: &Ast, options: &Options, scrutiny: &Scrutiny) -> Audit {
    let cfg = implint_verify::lower(ast, &options.proving());
    let analyze = |&domain: &DomainName| {
        let states = States::of(&cfg, &Job::new(domain), |node| Invariants::covers(&cfg, node));
        // A witness for a check would hide a wrong proof of it.
        let options =
            Options { domain, witnesses: false, shows_termination: true, ..options.clone() };
        let report = check("", text, &options);
        let claims = Claims::new(text, ast, &cfg, &report);
        let mut annotation = annotate_graph(text, ast, &cfg, &options, Detail::Full);
        let bounds = std::mem::take(&mut annotation.bounds);
        let running_time = RunningTime { ast, scoping: options.scoping, bounds };
        let printed = Printed::new(text, ast, annotation, &report);
        Analysis {
            domain,
            invariants: Invariants::new(ast, &cfg, states),
            printed,
            claims,
            running_time,
        }
    };
    confront(ast, options, scrutiny, scrutiny.domains.iter().map(analyze).collect())
}

fn confront(ast: &Ast, options: &Options, scrutiny: &Scrutiny, mut open: Vec<Analysis>) -> Audit {
    let explorer = Explorer::new(&[ast], options.scoping, &options.init);
    let plan = explorer.plan_of_runs(scrutiny.runs, scrutiny.fuel, scrutiny.seed);
    let mut audit = Audit::default();
    let mut refuted = Vec::new();
    explorer.explore(Aim::Checks(&|_, _| true), plan, &mut |trial| {
        audit.runs += 1;
        let mut verdicts = examine(trial, &mut open, &mut audit.states).into_iter();
        let is_refuted = |_: &mut Analysis| verdicts.next().flatten().is_some();
        refuted.extend(open.extract_if(.., is_refuted).map(|analysis| (analysis, trial.hit())));
        if open.is_empty() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    for (analysis, hit) in refuted {
        let mut analysis = [analysis];
        let mut last = None;
        let mut refutes = |trial: &mut Trial| {
            let found = examine(trial, &mut analysis, &mut 0).pop().flatten();
            found.map(|contradiction| last = Some(contradiction)).is_some()
        };
        refutes(&mut explorer.replay(&hit));
        let hit = explorer.shrink(&hit, &mut explorer.shrinking_budget(1), &mut refutes);
        let (domain, witness) = (analysis[0].domain, explorer.witness(&hit, Aim::Coverage));
        audit.violations.extend(last.map(|contradiction| Violation {
            domain,
            contradiction,
            witness,
        }));
    }
    audit
}

/// For each analysis, the first thing in one run that contradicts it.
fn examine(
    trial: &mut Trial,
    analyses: &mut [Analysis],
    states: &mut u64,
) -> Vec<Option<Contradiction>> {
    let mut found = vec![None; analyses.len()];
    let run = trial.observe(0, &mut |point, store| {
        *states += 1;
        for (analysis, found) in analyses.iter_mut().zip(&mut found).filter(|(_, it)| it.is_none())
        {
            *found = analysis
                .invariants
                .at(point, store)
                .or_else(|| analysis.printed.at(point, store))
                .or_else(|| analysis.claims.at(point));
        }
        ControlFlow::Continue(())
    });
    for (analysis, found) in analyses.iter_mut().zip(&mut found).filter(|(_, it)| it.is_none()) {
        *found = analysis
            .invariants
            .at_exit(&run)
            .or_else(|| analysis.printed.at_exit(&run))
            .or_else(|| analysis.claims.after(&run))
            .or_else(|| analysis.running_time.on(|| trial.input(0), run.steps));
    }
    found
}
