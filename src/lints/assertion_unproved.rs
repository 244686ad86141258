//! `assertion-unproved`.

use super::{Context, Rule, Severity, Sink, checks};
use crate::report::CheckKind;

pub static RULE: Rule = Rule {
    name: "assertion-unproved",
    severity: Severity::Warning,
    on_by_default: true,
    summary: "An assertion that was neither proved nor refuted",
    check,
    page: "\
## What it finds

An `assert` or a Hoare annotation for which there is neither a proof nor a failing run. The finding
says what is known at that point.

## Why it matters

The assertion may fail on an input that the search missed. It may also hold for a reason that the
analysis cannot express, as in the example, which is a case of Fermat's last theorem.

## Example

```imp
assume x > 0 and y > 0 and z > 0;
assert x * x * x + y * y * y != z * z * z
```

## Corrected example

```imp
assume x > 0 and y > 0 and z > 0;
// Euler proved this.
assume x * x * x + y * y * y != z * z * z
```

## Limits

This is not a claim that the program is wrong. It often helps to assert a loop's invariant inside
the loop. A named `--domain` proves less than the default.
",
};

fn check(context: &Context, sink: &mut Sink) {
    checks::report_unknown(context, sink, (&RULE, CheckKind::Assert), |span| {
        format!("could not prove {}", checks::assertion_name(context, span))
    });
}
