//! `index-unproved`.

use super::{Context, Rule, Severity, Sink, checks};
use crate::model::CheckKind;

pub static RULE: Rule = Rule {
    name: "index-unproved",
    severity: Severity::Warning,
    on_by_default: true,
    summary: "An index that may be outside its array",
    check,
    page: "\
## What it finds

An index that was not proved to lie in its array, or a length that was not proved to be at least 0,
although no failing run was found. The finding says what is known at that point.

## Why it matters

An input that the search missed may end the run with an error.

## Example

```imp
assume x > 0 and y > 0 and z > 0;
v := array(1);
if x * x * x + y * y * y = z * z * z then v[1] := 1
```

## Corrected example

```imp
assume x > 0 and y > 0 and z > 0;
v := array(1);
if x * x * x + y * y * y = z * z * z then v[0] := 1
```

## Limits

This is not a claim that the program is wrong. A named `--domain` proves less than the default.
",
};

fn check(context: &Context, sink: &mut Sink) {
    let places = checks::Places::of(context, CheckKind::Index);
    checks::report_unknown(context, sink, (&RULE, CheckKind::Index), |span| {
        match places.is_creation(span) {
            true => "could not prove that the length of the new array is at least 0".to_owned(),
            false => {
                format!("could not prove that the index of `{}` is in bounds", places.name(span))
            }
        }
    });
}
