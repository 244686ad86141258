//! `malformed-assertion`.

use super::{Context, Rule, Severity, Sink};

pub static RULE: Rule = Rule {
    name: "malformed-assertion",
    severity: Severity::Warning,
    on_by_default: true,
    summary: "An assertion that was read as a comment",
    check,
    page: "\
## What it finds

Braces that look like an assertion, but hold no condition. They are read as a comment. So is a
misspelled annotation, such as `#psot x > 0`.

## Why it matters

Nothing checks a comment, so a false claim would pass, and a precondition would be lost.

## Example

```imp
x := 1
{ x = 1 adn x < 5 }
```

## Corrected example

```imp
x := 1
{ x = 1 and x < 5 }
```

## Limits

Prose in braces, such as `{ swap x and y }`, is a comment and no finding.
",
};

fn check(context: &Context, sink: &mut Sink) {
    sink.pass_on(&RULE, &context.parsed.malformed_assertions);
}
