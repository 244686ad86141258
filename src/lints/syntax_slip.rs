//! `syntax-slip`.

use super::{Context, Rule, Severity, Sink};

pub static RULE: Rule = Rule {
    name: "syntax-slip",
    severity: Severity::Note,
    on_by_default: true,
    summary: "A lost `;`, `do` or `then`, or `=` for `:=`",
    check,
    page: "\
## What it finds

A missing `;`, `do` or `then`, or an assignment with `=`, in a file that otherwise has the textbook's
spelling.

## Why it matters

implint reads it as it was meant, but a stricter tool, or a marker, will not.

## Example

```imp
a := 1;
b := 2
c := 3;
d := a + b + c
```

## Corrected example

```imp
a := 1;
b := 2;
c := 3;
d := a + b + c
```

## Limits

A file that does without them throughout is in another dialect, and gets no finding.
",
};

fn check(context: &Context, sink: &mut Sink) {
    sink.pass_on(&RULE, &context.parsed.slips);
}
