//! `proof-fails`.

use super::{Context, Rule, Severity, Sink};
use crate::hoare::Validity;

pub static RULE: Rule = Rule {
    name: "proof-fails",
    severity: Severity::Error,
    on_by_default: false,
    summary: "A step of a Hoare proof that is wrong",
    check,
    page: "\
## What it finds

A condition of the author's proof outline that is false in some state: an invariant that does not
hold on entry or is not preserved, an annotation that does not follow from the one before, or a
variant that is negative or does not fall. `implint verify` and the language server report it.

## Why it matters

A program can be right and its proof wrong. After an annotation, all that is known is what it says.
The finding tells whether the annotation is false, or the one before it too weak, and what to add.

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

No real run may reach the state that is shown. In `check` the rule looks only at files with an
invariant, a variant or an annotation between statements.
",
};

fn check(context: &Context, sink: &mut Sink) {
    report(context, sink, &RULE, Validity::Invalid);
}

/// Reports the conditions with this verdict, but those that a run has already shown to be false.
pub fn report(context: &Context, sink: &mut Sink, rule: &'static Rule, verdict: Validity) {
    let found =
        context.conditions().iter().filter(|it| it.verdict == verdict && it.witness.is_none());
    for condition in found {
        let draft = sink.report(rule, condition.span, condition.explanation().unwrap_or_default());
        let premise = condition.premise.map_or(condition.span, |(span, _)| span);
        condition.demand().into_iter().for_each(|demand| draft.remark(premise, demand));
    }
}
