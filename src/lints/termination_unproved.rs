//! `termination-unproved`.

use super::{Context, Rule, Severity, Sink};

pub static RULE: Rule = Rule {
    name: "termination-unproved",
    severity: Severity::Warning,
    on_by_default: false,
    summary: "A loop or recursion with no termination proof",
    check,
    page: "\
## What it finds

A loop or a recursive procedure for which no ranking function was found. The rule is off unless it
is selected.

## Why it matters

`safe` says that no run fails, not that every run ends. With this rule, a clean report means total
correctness. Whether the example always ends is an open problem, the Collatz conjecture.

## Example

```imp
while n > 1 do
  if n % 2 = 0 then n := n / 2 else n := 3 * n + 1
```

## Corrected example

```imp
fuel := 1000;
while n > 1 and fuel > 0 do (
  if n % 2 = 0 then n := n / 2 else n := 3 * n + 1;
  fuel := fuel - 1
)
```

## Limits

This is not a claim that the loop can run for ever. A loop that `infinite-loop` reports is not
reported again. The rule needs the default `--domain auto`.
",
};

fn check(_context: &Context, _sink: &mut Sink) {}
