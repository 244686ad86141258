//! `assertion-unproved`.

use super::{Context, Rule, Severity, Sink, checks};
use crate::model::CheckKind;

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
// Claim only what the rest of the program needs.
assert x * x * x + y * y * y > 0
```

## Limits

This is not a claim that the program is wrong. It often helps to write a loop's invariant in its
head, or to assert a step on the way: each is checked, and then used. A named `--domain` proves less
than the default. To accept a claim unproved, add `// implint: allow assertion-unproved`: the
verdict stays `unknown`.
",
};

fn check(context: &Context, sink: &mut Sink) {
    checks::report_unknown(context, sink, (&RULE, CheckKind::Assert), |span| {
        format!("could not prove {}", checks::assertion_name(context, span))
    });
}
