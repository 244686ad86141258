//! `termination-unproved`.

use implint_verify::termination::{Cycle, Status};

use super::{Context, Rule, Severity, Sink, cycles, infinite_loop};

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

fn check(context: &Context, sink: &mut Sink) {
    let reports_endless = context.options.rules.contains(&infinite_loop::RULE);
    let is_open = |cycle: &Cycle| match &cycle.status {
        Status::Ends(_) => false,
        Status::Endless(endless) => !(reports_endless && endless.is_forced),
        Status::Unknown => true,
    };
    for (cycle, span, name) in cycles::named(context, is_open) {
        let message = match &cycle.status {
            Status::Endless(endless) if endless.is_forced => format!("{name} does not always end"),
            Status::Endless(_) => format!("{name} goes on for as long as the input says so"),
            _ => format!("could not prove that {name} always ends"),
        };
        sink.report(&RULE, span, message);
    }
}
