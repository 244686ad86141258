//! Whether an annotation is false, or the one before it only too weak.

use std::cell::OnceCell;

use implint_ir::{Cfg, CheckKind};
use implint_syntax::Ast;
use implint_verify::contracts;
use implint_verify::hoare::{self, Cause, Failure, Inferred, Kind, Source, Subject, Wanted};
use implint_verify::prove::{Decision, Decisions};

use super::wording::listed;
use crate::annotate::needed::invariant;
use crate::model::Witness;
use crate::options::Options;

/// Asks the provers of `check`, once a condition has failed.
pub struct Adviser<'a> {
    ast: &'a Ast,
    options: implint_verify::Options,
    decided: OnceCell<(Cfg, Decisions)>,
    inferred: OnceCell<Inferred>,
}

impl<'a> Adviser<'a> {
    pub fn new(ast: &'a Ast, options: &Options) -> Adviser<'a> {
        Adviser {
            ast,
            options: options.proving(),
            decided: OnceCell::new(),
            inferred: OnceCell::new(),
        }
    }

    /// A sentence, and the run that it speaks of.
    pub fn advice(&self, subject: Subject, failure: &Failure) -> (Option<String>, Option<Witness>) {
        let Some(check) = subject.check else { return (None, None) };
        let (cfg, decisions) = self.decided.get_or_init(|| {
            let cfg = implint_verify::lower(self.ast, &self.options);
            let (decisions, _) = contracts::decide(self.ast, &cfg, &self.options);
            (cfg, decisions)
        });
        let index = cfg.checks.iter().position(|it| (it.span, it.kind) == (subject.span, check));
        let it = match subject.kind {
            Kind::Entry | Kind::Preserved => "The invariant",
            Kind::Step if check == CheckKind::Assert => "The annotation",
            _ => "It",
        };
        match (index.map(|index| &decisions.checks[index]), &failure.cause) {
            (Some(Decision::Violated { witness, .. }), _) => {
                let verdict =
                    if subject.kind == Kind::Safety { "is a real error" } else { "is false" };
                (
                    Some(format!("{it} {verdict}: {} fails there", run(witness))),
                    Some(witness.clone()),
                )
            }
            (Some(Decision::Proved), Cause::Refuted(found)) if found.error.is_none() => {
                let weak = match (subject.kind, failure.source) {
                    _ if !found.calls.is_empty() => "a contract is too weak",
                    (Kind::Preserved, Source::Loop(_)) => "it is too weak",
                    (_, Source::Loop(_)) => "the invariant before it is too weak",
                    (_, Source::Claim(_)) => "the annotation before it is too weak",
                    (_, Source::Start) => "a contract is too weak",
                };
                let holds = if subject.kind == Kind::Safety {
                    "No run fails there".into()
                } else {
                    format!("{it} is true in every run")
                };
                let inferred = self
                    .inferred
                    .get_or_init(|| hoare::infer(self.ast, &self.options, Wanted::Hints));
                let addition =
                    inferred.additions.get(&failure.source).filter(|it| !it.conjuncts.is_empty());
                let more = addition
                    .filter(|_| found.calls.is_empty())
                    .and_then(|it| invariant(self.ast, it));
                let more = more.map(|it| format!(": add `{it}`")).unwrap_or_default();
                (Some(format!("{holds}, but {weak}{more}")), None)
            }
            _ => (None, None),
        }
    }
}

fn run(witness: &Witness) -> String {
    let init: Vec<_> = witness.init.clone().into_iter().collect();
    match &witness.call {
        Some(call) => format!("the call {call}"),
        None if init.is_empty() => "a run".to_owned(),
        None => format!("the run from {}", listed(&init)),
    }
}
