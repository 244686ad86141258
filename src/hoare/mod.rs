//! The author's Hoare proof, checked and put into words. Nothing here does I/O.

mod advice;
pub mod completion;
pub mod latex;
mod model;
pub mod precondition;
#[cfg(test)]
mod tests;
mod wording;

use implint_syntax::{Annotation, Ast, LineIndex, Origin, Parsed, StmtId, stack};
use implint_verify::hoare::{self, Cause, Failure, Kind, Source, Subject};
#[cfg(feature = "cli")]
pub use model::UNPROVED;
pub use model::{Condition, FAILS, Proof, Validity};

use crate::model::{Finding, Region};
use crate::options::Options;

/// How to check a proof.
#[derive(Clone, Copy, Debug, Default)]
pub struct Checking {
    /// Whether a fact outlives an annotation for as long as nothing assigns its variables.
    pub frame: bool,
    /// Whether to find out if an annotation is false or only too weak, and what to add.
    pub advises: bool,
}

/// The verdict on the proof in `text`, between the `pre` and `post` of `options` if it has them.
pub fn verify(path: &str, text: &str, options: &Options, checking: Checking) -> Proof {
    stack::with_room(|| {
        let (parsed, lines) = (implint_syntax::parse(text, &options.syntax), LineIndex::new(text));
        if parsed.errors.is_empty() {
            return Proof::of(path, conditions(&parsed, &lines, options, checking));
        }
        Proof::unread(
            path,
            parsed.errors.iter().map(|it| Finding::syntax_error(it, &lines)).collect(),
        )
    })
}

/// The same, for `text` with the invariants and variants that its outline lacks.
pub fn infer(path: &str, text: &str, options: &Options, checking: Checking) -> Proof {
    let parsed = implint_syntax::parse(text, &options.syntax);
    let complete = || stack::with_room(|| completion::complete(text, &parsed, options));
    let outline = parsed.errors.is_empty().then(complete);
    let proof = verify(path, outline.as_deref().unwrap_or(text), options, checking);
    Proof { outline, ..proof }
}

/// Whether the author has written a proof, and not only a specification.
pub fn has_outline(ast: &Ast) -> bool {
    let annotations = || ast.outline.annotations.iter();
    let is_written = |id: &StmtId| ast[*id].origin == Origin::Written;
    !ast.outline.variants.is_empty()
        || annotations().any(|(_, it)| matches!(it, Annotation::Entry(_)))
        || annotations().filter(|(id, it)| **it == Annotation::Claim && is_written(id)).count() > 1
}

/// The conditions of a program that parsed without errors, in source order.
pub fn conditions(
    parsed: &Parsed,
    lines: &LineIndex,
    options: &Options,
    checking: Checking,
) -> Vec<Condition> {
    let ast = &parsed.ast;
    let mut found = hoare::check(ast, &options.proving(), checking.frame);
    found.extend(parsed.malformed_assertions.iter().map(|brace| {
        let failure = Failure { cause: Cause::Unread, source: Source::Start, implication: None };
        let subject = Subject { span: brace.span, kind: Kind::Step, check: None };
        hoare::Condition { subject, failure: Some(Box::new(failure)) }
    }));
    found.sort_by_key(|it| it.subject);
    let adviser = advice::Adviser::new(ast, options);
    let region = |span: implint_syntax::Span| {
        let ((line, column), (end_line, end_column)) =
            (lines.position(span.start), lines.position(span.end));
        Region { line, column, end_line, end_column }
    };
    let condition = |hoare::Condition { subject, failure }| {
        let mut condition = Condition::valid(subject, region(subject.span));
        let Some(failure) = failure else { return condition };
        (condition.verdict, condition.source) = (Validity::Unknown, Some(failure.source));
        if let Cause::Refuted(counterexample) = &failure.cause {
            condition.verdict = Validity::Invalid;
            condition.state = Some(counterexample.before.iter().cloned().collect());
        }
        condition.message = Some(wording::message(ast, subject, &failure));
        condition.implication =
            failure.implication.as_ref().and_then(|it| wording::implication(ast, it));
        condition.premise = wording::premise(ast, failure.source).map(|span| (span, region(span)));
        if checking.advises {
            (condition.advice, condition.witness) = adviser.advice(subject, &failure);
        }
        condition
    };
    found.into_iter().map(condition).collect()
}
