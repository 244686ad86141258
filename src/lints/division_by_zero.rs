//! `division-by-zero`.

use super::{Context, Rule, Severity, Sink, checks};
use crate::model::CheckKind;

pub static RULE: Rule = Rule {
    name: "division-by-zero",
    severity: Severity::Error,
    on_by_default: true,
    summary: "A divisor that is zero in some run",
    check,
    page: "\
## What it finds

A `/`, `%`, `div` or `mod` whose divisor is 0 in some run. The finding gives that run's initial
state and choices, which `implint run` replays.

## Why it matters

A zero divisor ends the run with an error.

## Example

```imp
input total, count;
print total / count
```

## Corrected example

```imp
input total, count;
if count != 0 then print total / count
```

## Limits

Every initial state counts. Rule out those that you do not mean with `assume` or `--init`. If the
search finds no failing run, or `--no-witness` skips it, the finding is `division-unproved`.
",
};

fn check(context: &Context, sink: &mut Sink) {
    checks::report_violated(context, sink, (&RULE, CheckKind::Division), |span, run| {
        format!("{} is 0{run}", checks::divisor_name(context, span))
    });
}
