//! `unverified-proof`.

use implint_syntax::Annotation;
use implint_verify::hoare::Source;
use implint_verify::prove::Decision;

use super::{Context, Rule, Severity, Sink, proof_fails};
use crate::hoare::{Condition, Validity};

pub static RULE: Rule = Rule {
    name: "unverified-proof",
    severity: Severity::Note,
    on_by_default: true,
    summary: "A proof outline that `verify` does not accept",
    check,
    page: "\
## What it finds

A file with invariants, variants or annotations between statements, in which `check` finds no failing
run, although they do not make a proof.

## Why it matters

`check` asks only whether each annotation is true, and finds its own proof of that. Its silence
does not mean that the author's proof is right. `implint verify` tells which step is wrong.

## Example

```imp
{ n >= 0 }
s := 0; i := 0;
while i < n do { s = 2 * i } (
  i := i + 1;
  s := s + 2
)
{ s = 2 * n }
```

## Corrected example

```imp
{ n >= 0 }
s := 0; i := 0;
while i < n do { s = 2 * i and i <= n } (
  i := i + 1;
  s := s + 2
)
{ s = 2 * n }
```

## Limits

The outline is read without `--frame`. The note gives way to `proof-fails` where that is selected.
",
};

fn check(context: &Context, sink: &mut Sink) {
    let fails = |decision: &Decision| matches!(decision, Decision::Violated { .. });
    if context.options.rules.contains(&proof_fails::RULE)
        || context.decisions.checks.iter().any(fails)
    {
        return;
    }
    // Where a loop has no invariant, its author has written assertions and claims no proof.
    let annotations = &context.ast().outline.annotations;
    let is_claimed = |it: &&Condition| match it.source {
        Some(Source::Loop(stmt)) => annotations.values().any(|it| *it == Annotation::Entry(stmt)),
        Some(Source::Start | Source::Claim(_)) | None => true,
    };
    let mut claimed = context.conditions().iter().filter(is_claimed);
    if let Some(first) = claimed.find(|it| it.verdict != Validity::Valid) {
        let (kind, verdict) = (first.kind.name(), first.verdict.name());
        let message = format!(
            "`check` finds its own proof, and does not vouch for this one: `implint verify` finds its condition `{kind}` {verdict} here"
        );
        sink.report(&RULE, first.span, message);
    }
}
