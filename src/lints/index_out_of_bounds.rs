//! `index-out-of-bounds`.

use super::{Context, Rule, Severity, Sink, checks};
use crate::model::CheckKind;

pub static RULE: Rule = Rule {
    name: "index-out-of-bounds",
    severity: Severity::Error,
    on_by_default: true,
    summary: "An index that some run takes outside its array",
    check,
    page: "\
## What it finds

A cell `v[i]` whose index is negative, or not below `len(v)`, in some run, or an `array(n)` with a
negative `n`. The finding gives that run, which `implint run` replays.

## Why it matters

The run ends with an error. Usually a loop makes one round too many, or the array may be empty.

## Example

```imp
i := 0;
while i <= len(v) do (
  v[i] := 0;
  i := i + 1
)
```

## Corrected example

```imp
i := 0;
while i < len(v) do (
  v[i] := 0;
  i := i + 1
)
```

## Limits

An array that the program never assigns is an input of any length, 0 included. Total arrays have no
bounds: see `--arrays`. If the search finds no failing run, the finding is `index-unproved`.
",
};

fn check(context: &Context, sink: &mut Sink) {
    let places = checks::Places::of(context, CheckKind::Index);
    checks::report_violated(context, sink, (&RULE, CheckKind::Index), |span, run| {
        match places.is_creation(span) {
            true => format!("the length of the new array is negative{run}"),
            false => format!("the index of `{}` is out of bounds{run}", places.name(span)),
        }
    });
}
