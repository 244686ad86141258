//! `constant-condition`.

use super::{Rule, Severity};

pub static RULE: Rule = Rule {
    name: "constant-condition",
    severity: Severity::Warning,
    on_by_default: true,
    summary: "A test that is always true or always false",
    page: "\
## What it finds

The test of an `if` or a loop that has the same result in every run, each time it is reached.

## Why it matters

Either the test is not needed, or it does not say what you meant.

## Example

```imp
while n > 0 do (
  if n != 0 then sum := sum + n;
  n := n - 1
)
```

## Corrected example

```imp
while n > 0 do (
  sum := sum + n;
  n := n - 1
)
```

## Limits

These are not reported:

- A test without variables, such as `true` or `0 < 1`.
- A defensive test, whose dead branch ends in `abort` or `assert false`.
- A test that `unreachable-code` or `infinite-loop` already points to.

The test is judged as a whole, and over all calls of its procedure together.
",
};
