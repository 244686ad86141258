//! `abort-unproved`.

use super::{Context, Rule, Severity, Sink, checks};
use crate::model::CheckKind;

pub static RULE: Rule = Rule {
    name: "abort-unproved",
    severity: Severity::Warning,
    on_by_default: true,
    summary: "An `abort` that may be reachable",
    check,
    page: "\
## What it finds

An `abort` that was not proved unreachable, or a `throw` that may not be caught, although no run was
found that fails there. The finding says what is known at that point.

## Why it matters

`abort` ends the run with an error, and an input that the search missed may lead to it.

## Example

```imp
assume x > 0 and y > 0 and z > 0;
if x * x * x + y * y * y = z * z * z then abort
```

## Corrected example

```imp
assume x > 0 and y > 0 and z > 0;
if x * x * x + y * y * y = z * z * z then print x, y, z
```

## Limits

This is not a claim that the program is wrong. A named `--domain` proves less than the default.
",
};

fn check(context: &Context, sink: &mut Sink) {
    checks::report_unknown(context, sink, (&RULE, CheckKind::Abort), |_| {
        "could not prove that `abort` is never reached".to_owned()
    });
    let throws = checks::Places::of(context, CheckKind::Throw);
    checks::report_unknown(context, sink, (&RULE, CheckKind::Throw), |span| {
        format!("could not prove that the exception `{}` is always caught", throws.name(span))
    });
}
