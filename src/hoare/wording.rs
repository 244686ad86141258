//! A failed condition in words.

use implint_ir::CheckKind;
use implint_smt::term::Formula;
use implint_syntax::{Annotation, Ast, Span, Stmt};
use implint_verify::hoare::{Cause, Counterexample, Failure, Implication, Kind, Source, Subject};

use crate::annotate::needed::Names;
use crate::model::Witness;

/// An implication with more parts would tell a reader nothing.
const LARGEST_SHOWN: usize = 400;

pub fn message(ast: &Ast, subject: Subject, failure: &Failure) -> String {
    let (wrong, right) = match (subject.kind, subject.check) {
        (Kind::Entry, _) => {
            ("the invariant does not hold on entry", "the invariant holds on entry")
        }
        (Kind::Preserved, _) => ("the invariant is not preserved", "the invariant is preserved"),
        (Kind::VariantBounded, _) => ("the variant can be negative", "the variant is not negative"),
        (Kind::VariantDecreases, _) => ("the variant does not decrease", "the variant decreases"),
        (Kind::Step, Some(CheckKind::Ensures)) => {
            ("the `ensures` does not follow", "the `ensures` follows")
        }
        (Kind::Step, _) => ("the annotation does not follow", "the annotation follows"),
        (_, Some(CheckKind::Division)) => ("the divisor can be zero", "the divisor is not zero"),
        (_, Some(CheckKind::Index)) => {
            ("the index can be out of bounds", "the index is within bounds")
        }
        (_, Some(CheckKind::Requires)) => {
            ("the `requires` of this call does not follow", "the `requires` of this call holds")
        }
        (_, Some(CheckKind::Assert)) => ("the assertion does not follow", "the assertion holds"),
        _ => ("this error can be reached", "this error is never reached"),
    };
    match &failure.cause {
        Cause::Refuted(found) => format!("{wrong}: {}", story(subject.kind, found)),
        Cause::Undecided => format!("could not prove that {right}"),
        Cause::TooManyPaths => format!(
            "could not prove that {right}: too many paths lead here; put an annotation between"
        ),
        Cause::Impure => {
            "a variant and the test of its loop can call only a `def`, and a variant cannot use `?`"
                .to_owned()
        }
        Cause::Unread => {
            "this is not read as an assertion, so it is no part of the proof".to_owned()
        }
        Cause::IllFounded => {
            let function = ast.functions.iter().find(|it| it.name.span == subject.span);
            let name = function.map(|it| ast.names.shown(it.name.name)).unwrap_or_default();
            format!("could not prove that the definition of `{name}` ends for all arguments")
        }
    }
}

/// As in "from i = 2, s = 3 the body gives i = 3, s = 5".
fn story(kind: Kind, found: &Counterexample) -> String {
    let before =
        if found.before.is_empty() { "any state".to_owned() } else { listed(&found.before) };
    let code = if matches!(kind, Kind::Preserved | Kind::VariantDecreases) {
        "the body"
    } else {
        "the code"
    };
    let mut story = match &found.variant[..] {
        [value] => format!("it is {value} in {before}"),
        _ if found.after.is_empty() && matches!(kind, Kind::Entry | Kind::Step) => {
            format!("it is false in {before}")
        }
        _ if found.after.is_empty() => format!("it fails from {before}"),
        _ => format!("from {before} {code} gives {}", listed(&found.after)),
    };
    if let [first, second] = &found.variant[..] {
        story += &format!(", and the variant goes from {first} to {second}");
    }
    if !found.choices.is_empty() {
        let choices: Vec<_> = found.choices.iter().map(ToString::to_string).collect();
        story += &format!(", if `?` gives {}", choices.join(", then "));
    }
    for (function, result) in &found.calls {
        story += &format!(", if `{function}` gives {result}, which its contract allows");
    }
    story
        + match found.error {
            None => "",
            Some(CheckKind::Index) => "; there the annotation reads a cell that does not exist",
            Some(_) => "; there the annotation divides by zero",
        }
}

pub fn listed<'a>(values: impl IntoIterator<Item = &'a (String, String)>) -> String {
    let each =
        values.into_iter().map(|(name, value)| format!("{name} = {}", Witness::readable(value)));
    each.collect::<Vec<_>>().join(", ")
}

pub fn implication(
    ast: &Ast,
    Implication { premises, conclusion, spellings }: &Implication,
) -> Option<String> {
    let (premises, names) = (Formula::all(premises.clone()), Names { ast, spellings });
    let shown = |it: &Formula| it.part().fits(LARGEST_SHOWN).then(|| names.formula(it))?;
    Some(format!("{} ==> {}", shown(&premises)?, shown(conclusion)?))
}

/// The annotation at `source`, or the test of a loop that has none.
pub fn premise(ast: &Ast, source: Source) -> Option<Span> {
    match source {
        Source::Start => None,
        Source::Claim(stmt) => Some(ast[stmt].span),
        Source::Loop(stmt) => {
            let mut all = ast.outline.annotations.iter();
            match (all.find(|(_, it)| **it == Annotation::Entry(stmt)), &ast[stmt].kind) {
                (Some((invariant, _)), _) => Some(ast[*invariant].span),
                (None, Stmt::While { cond, .. } | Stmt::Repeat { until: cond, .. }) => {
                    Some(ast[*cond].span)
                }
                (None, _) => None,
            }
        }
    }
}
