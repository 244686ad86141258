//! `dead-store`.

use super::{Rule, Severity};

pub static RULE: Rule = Rule {
    name: "dead-store",
    severity: Severity::Warning,
    on_by_default: true,
    summary: "A value that is never read",
    page: "\
## What it finds

An assignment, `input` or `var` whose value nothing reads: on every path the variable is overwritten
first, or its block ends. Global variables are the program's output, so they are read at the exit.

## Why it matters

Either the statement is not needed, or a later one uses the wrong variable.

## Example

```imp
t := x;
t := y;
y := t
```

## Corrected example

```imp
t := x;
x := y;
y := t
```

## Limits

A 0 or `?` that only introduces a variable is not reported. That is `var t := 0` if `t` is read
later, and a first `t := 0` unless a plain assignment replaces it before any branch, loop or call.
A store in a procedure is reported only if it is dead in every call.
",
};
