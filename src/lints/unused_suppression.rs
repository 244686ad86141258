//! `unused-suppression`.

use super::suppression::{self, Allow};
use super::{Context, Rule, Severity, Sink};
use crate::options::{DomainName, Options};

pub static RULE: Rule = Rule {
    name: "unused-suppression",
    severity: Severity::Warning,
    on_by_default: true,
    summary: "An `allow` that hides nothing",
    check,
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

/// Runs last, and also when the rule is off, since it is what applies the comments.
fn check(context: &Context, sink: &mut Sink) {
    let is_own = |allow: &Allow| matches!(allow.rule, Ok(rule) if rule.name == RULE.name);
    let (own, others): (Vec<_>, Vec<_>) =
        suppression::allows(context).into_iter().partition(is_own);
    for allow in others.into_iter().chain(own) {
        let message = match allow.rule {
            Err(message) => message,
            Ok(rule) => {
                let hidden = sink.starting_in(allow.covers).filter(|it| it.rule.name == rule.name);
                let count = hidden.map(|draft| draft.is_suppressed = true).count();
                if count > 0 || !has_run_in_full(rule, context.options) {
                    continue;
                }
                format!("there is no `{}` finding for this comment to hide", rule.name)
            }
        };
        if context.options.rules.contains(&RULE) {
            sink.report(&RULE, allow.span, message);
        }
    }
}

/// Whether `rule` has found all that it would with the default flags.
fn has_run_in_full(rule: &Rule, options: &Options) -> bool {
    let is_among = |rules: &[&Rule]| rules.iter().any(|other| other.name == rule.name);
    options.rules.contains(rule)
        && (options.witnesses || !is_among(super::VIOLATIONS) && !is_among(super::TERMINATION))
        && (options.domain == DomainName::Auto
            || !is_among(super::VIOLATIONS)
                && !is_among(super::TERMINATION)
                && !is_among(&[&super::unreachable_code::RULE, &super::constant_condition::RULE]))
}
