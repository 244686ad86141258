//! `proof-unproved`.

use super::{Context, Rule, Severity, Sink, proof_fails};
use crate::hoare::Validity;

pub static RULE: Rule = Rule {
    name: "proof-unproved",
    severity: Severity::Warning,
    on_by_default: false,
    summary: "A step of a Hoare proof that could not be decided",
    check,
    page: "\
## What it finds

A condition of the author's proof outline for which the solver found neither a proof nor a
counterexample. `implint verify` and the language server report it.

## Why it matters

The proof is not accepted until every step is. An annotation in the middle makes a large step
into two small ones, which the solver may manage.

## Example

```imp
fun half(n) is return n div 2 end
{ n >= 0 }
while n > 0 do { n >= 0 } variant half(n) (n := n - 1)
{ n = 0 }
```

## Corrected example

```imp
{ n >= 0 }
while n > 0 do { n >= 0 } variant n (n := n - 1)
{ n = 0 }
```

## Limits

The step may well be right: arithmetic with products is undecidable. `--effort thorough` tries harder.
",
};

fn check(context: &Context, sink: &mut Sink) {
    proof_fails::report(context, sink, &RULE, Validity::Unknown);
}
