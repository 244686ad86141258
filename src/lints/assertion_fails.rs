//! `assertion-fails`.

use super::{Context, Rule, Severity, Sink, checks};
use crate::model::CheckKind;

pub static RULE: Rule = Rule {
    name: "assertion-fails",
    severity: Severity::Error,
    on_by_default: true,
    summary: "An assertion that some run fails",
    check,
    page: "\
## What it finds

An `assert` or a Hoare annotation that is false in some run. The finding gives that run's initial
state and choices, which `implint run` replays, and the values that the assertion met.

## Why it matters

The program or the assertion is wrong. This is never a false alarm: the run was executed.

## Example

```imp
if x < 0 then y := -x else y := x;
assert y > 0
```

## Corrected example

```imp
if x < 0 then y := -x else y := x;
assert y >= 0
```

## Limits

Every initial state counts. Rule out those that you do not mean with `assume` or `--init`. If the
search finds no failing run, or `--no-witness` skips it, the finding is `assertion-unproved`.
",
};

fn check(context: &Context, sink: &mut Sink) {
    checks::report_violated(context, sink, (&RULE, CheckKind::Assert), |span, run| {
        format!("{} fails{run}", checks::assertion_name(context, span))
    });
}
