//! `unused-suppression`.

use super::{Rule, Severity};

pub static RULE: Rule = Rule {
    name: "unused-suppression",
    severity: Severity::Warning,
    on_by_default: true,
    summary: "An `allow` that hides nothing",
    page: "\
## What it finds

A rule in an `implint: allow` or `implint: allow-file` comment that hides no finding, a name there
that is no rule, and a misspelt directive.

`allow` covers its own line. When it stands alone, it covers the next statement with all that is
nested in it. `allow-file` covers the file. Both work in every style of comment. Separate rules with
commas; a reason may follow the last.

## Why it matters

A stale `allow` would hide a new mistake, and a misspelt one does not do what it says.

## Example

```imp
x := 1; // implint: allow dead-store
print x
```

## Corrected example

```imp
x := 1;
print x
```

## Limits

An `allow` is not reported if its rule is switched off, or if the flags keep that rule from finding
all it could, as `--no-witness` and a named `--domain` do. Suppression never changes a verdict.
",
};
