//! `contract-unproved`.

use super::{Context, Rule, Severity, Sink, checks};
use crate::model::CheckKind;

pub static RULE: Rule = Rule {
    name: "contract-unproved",
    severity: Severity::Warning,
    on_by_default: true,
    summary: "A `requires` or `ensures` that was neither proved nor refuted",
    check,
    page: "\
## What it finds

A `requires` at a call, or an `ensures`, for which there is neither a proof nor a failing run. The
finding says what is known at that point.

## Why it matters

The contract may fail on an input that the search missed.

## Example

```imp
fun gap(x, y, z) requires x > 0 and y > 0 and z > 0 ensures result > 0 is
  return abs(x * x * x + y * y * y - z * z * z)
end
```

## Corrected example

```imp
fun gap(x, y, z) requires x > 0 and y > 0 and z > 0 ensures result >= 0 is
  return abs(x * x * x + y * y * y - z * z * z)
end
```

## Limits

This is not a claim that the program is wrong. It often helps to give the function's loops an
invariant, or the functions that it calls a stronger `ensures`.
",
};

fn check(context: &Context, sink: &mut Sink) {
    let calls = checks::Places::of(context, CheckKind::Requires);
    checks::report_unknown(context, sink, (&RULE, CheckKind::Requires), |span| {
        format!("could not prove the `requires` of `{}` at this call", calls.name(span))
    });
    let clauses = checks::Places::of(context, CheckKind::Ensures);
    checks::report_unknown(context, sink, (&RULE, CheckKind::Ensures), |span| {
        format!("could not prove the `ensures` of `{}`", clauses.name(span))
    });
}
