//! `ambiguous-body`.

use super::{Context, Rule, Severity, Sink};

pub static RULE: Rule = Rule {
    name: "ambiguous-body",
    severity: Severity::Warning,
    on_by_default: true,
    summary: "A body whose layout and brackets disagree",
    check,
    page: "\
## What it finds

The body of a loop or branch that has no brackets, where the indentation decides or contradicts how
far it reaches. The finding says how it was read.

## Why it matters

Tools differ here. In the textbook's grammar `;` binds loosest, so only the first statement is in
the body, whatever the layout suggests.

## Example

```imp
y := 1;
while x > 1 do
  y := y * x;
  x := x - 1
```

## Corrected example

```imp
y := 1;
while x > 1 do (
  y := y * x;
  x := x - 1
)
```

## Limits

`--bodies single` gives the textbook's reading. `implint fmt` leaves such a file alone.
",
};

fn check(context: &Context, sink: &mut Sink) {
    sink.pass_on(&RULE, &context.parsed.ambiguous_bodies);
}
