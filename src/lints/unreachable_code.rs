//! `unreachable-code`.

use super::{Rule, Severity};

pub static RULE: Rule = Rule {
    name: "unreachable-code",
    severity: Severity::Warning,
    on_by_default: true,
    summary: "Code that no run executes",
    page: "\
## What it finds

Statements that no run executes. Each dead region gets one finding.

## Why it matters

Either the code is not needed, or a test before it does not say what you meant.

## Example

```imp
if score >= 50 then grade := 1
else if score >= 80 then grade := 2
else grade := 0
```

## Corrected example

```imp
if score >= 80 then grade := 2
else if score >= 50 then grade := 1
else grade := 0
```

## Limits

These are not reported:

- A region that ends in `abort` or `assert false`, or holds only `skip`. It is meant to be dead.
- Code that is dead only because of a failing check or an endless loop that is reported itself.
  Code after a plain `abort`, `assert false` or `while true` is reported.
- The body of a procedure that is never entered: see `unused-procedure`.

A program that sets its own input, as in `n := 5`, has the dead branches of that input. Write
`input n`, or leave the value to `implint run --init`.
",
};
