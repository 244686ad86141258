//! `contract-fails`.

use super::{Context, Rule, Severity, Sink, checks};
use crate::model::CheckKind;

pub static RULE: Rule = Rule {
    name: "contract-fails",
    severity: Severity::Error,
    on_by_default: true,
    summary: "A `requires` or `ensures` that some run breaks",
    check,
    page: "\
## What it finds

A call that breaks its function's `requires`, or an `ensures` that is false when the function returns.
The finding gives a run of the program, or a call of the function by itself, which `implint run`
replays.

## Why it matters

A broken `requires` is the caller's fault. A broken `ensures` is the function's, or the contract's.

## Example

```imp
fun distance(a, b) ensures result >= 0 is
  return a - b
end
```

## Corrected example

```imp
fun distance(a, b) ensures result >= 0 is
  return abs(a - b)
end
```

## Limits

A function with a contract must keep it for all that its `requires` allows, not only for the calls
in the program. If the search finds no failing run, the finding is `contract-unproved`.
",
};

fn check(context: &Context, sink: &mut Sink) {
    let calls = checks::Places::of(context, CheckKind::Requires);
    checks::report_violated(context, sink, (&RULE, CheckKind::Requires), |span, run| {
        format!("this call breaks the `requires` of `{}`{run}", calls.name(span))
    });
    let clauses = checks::Places::of(context, CheckKind::Ensures);
    checks::report_violated(context, sink, (&RULE, CheckKind::Ensures), |span, run| {
        format!("the `ensures` of `{}` fails{run}", clauses.name(span))
    });
}
