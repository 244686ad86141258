//! `syntax-error`.

use super::{Rule, Severity};

pub static RULE: Rule = Rule {
    name: "syntax-error",
    severity: Severity::Error,
    on_by_default: true,
    summary: "Text that is not IMP, or is past a limit",
    // A file with such an error gets no further than the parser.
    check: |_, _| {},
    page: "\
## What it finds

Text that cannot be read as a program: a slip of the keyboard, a construct that IMP lacks (arrays,
parameters, threads), or a file past a limit on size or nesting.

## Why it matters

Nothing else can be checked in such a file. Its safety and termination are both `unknown`.

## Example

```imp
y := (x + 1;
print y
```

## Corrected example

```imp
y := (x + 1);
print y
```

## Limits

Neither `--ignore` nor an `allow` comment hides this finding, because a file that was not read must
not look clean. Other files are still checked.
",
};
