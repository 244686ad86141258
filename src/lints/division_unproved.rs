//! `division-unproved`.

use super::{Context, Rule, Severity, Sink, checks};
use crate::model::CheckKind;

pub static RULE: Rule = Rule {
    name: "division-unproved",
    severity: Severity::Warning,
    on_by_default: true,
    summary: "A divisor that may be zero",
    check,
    page: "\
## What it finds

A `/`, `%`, `div` or `mod` whose divisor was not proved to differ from 0, although no run was found
in which it is 0. The finding says what is known at that point.

## Why it matters

A zero divisor ends the run with an error. A test before the division settles the matter, for the
reader too.

## Example

```imp
assume x > 0 and y > 0 and z > 0;
gap := x * x * x + y * y * y - z * z * z;
print 1000 / gap
```

## Corrected example

```imp
assume x > 0 and y > 0 and z > 0;
gap := x * x * x + y * y * y - z * z * z;
if gap != 0 then print 1000 / gap
```

## Limits

This is not a claim that the program is wrong. A named `--domain` proves less than the default.
",
};

fn check(context: &Context, sink: &mut Sink) {
    checks::report_unknown(context, sink, (&RULE, CheckKind::Division), |span| {
        format!("could not prove that {} is never 0", checks::divisor_name(context, span))
    });
}
