//! `uninitialized-read`.

use super::{Rule, Severity};

pub static RULE: Rule = Rule {
    name: "uninitialized-read",
    severity: Severity::Warning,
    on_by_default: true,
    summary: "A read that an assignment reaches on some paths only",
    page: "\
## What it finds

A read of a variable that is assigned on some paths to it, but not on all. Each variable is reported
once, at the first such read.

## Why it matters

On the other paths the variable still has whatever value it started with. Usually an `else` or a
first value before a loop is missing.

## Example

```imp
if a > b then max := a;
print max
```

## Corrected example

```imp
if a > b then max := a else max := b;
print max
```

## Limits

A variable's first value is the program's input. So a variable that is read anywhere with no
assignment before it, earlier rounds of a loop aside, is an input and gets no finding. Nor does one
that `--init` gives a value. A path is ignored if a quick analysis shows that no run takes it.
",
};
