//! `reachable-abort`.

use super::{Context, Rule, Severity, Sink, checks};
use crate::model::CheckKind;

pub static RULE: Rule = Rule {
    name: "reachable-abort",
    severity: Severity::Error,
    on_by_default: true,
    summary: "An `abort` that some run reaches",
    check,
    page: "\
## What it finds

An `abort` that some run executes, or a `throw` that it does not catch. The finding gives that run's
initial state and choices, which `implint run` replays.

## Why it matters

`abort` ends the run with an error. It marks a case that should never arise.

## Example

```imp
if x % 2 = 0 then odd := 0
else if x % 2 = 1 then odd := 1
else abort
```

## Corrected example

```imp
if x mod 2 = 0 then odd := 0
else if x mod 2 = 1 then odd := 1
else abort
```

## Limits

To reject an input without an error, use `assume`. If the search finds no run that reaches the
`abort`, or `--no-witness` skips it, the finding is `abort-unproved`.
",
};

fn check(context: &Context, sink: &mut Sink) {
    checks::report_violated(context, sink, (&RULE, CheckKind::Abort), |_, run| {
        format!("`abort` is reached{run}")
    });
    let throws = checks::Places::of(context, CheckKind::Throw);
    checks::report_violated(context, sink, (&RULE, CheckKind::Throw), |span, run| {
        format!("nothing catches the exception `{}`{run}", throws.name(span))
    });
}
