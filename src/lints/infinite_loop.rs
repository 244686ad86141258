//! `infinite-loop`.

use super::{Context, Rule, Severity, Sink, checks, cycles};
use crate::annotate::phrase;
use crate::termination::Kind;

pub static RULE: Rule = Rule {
    name: "infinite-loop",
    severity: Severity::Warning,
    on_by_default: true,
    summary: "A loop that some run never leaves",
    check,
    page: "\
## What it finds

A loop or a recursion that some run provably never leaves. The finding gives an initial state that
leads there, and a condition that then stays true.

## Why it matters

The program hangs on that input. Often a test with `!=` misses values that are already past the end.

## Example

```imp
y := 1;
while x != 1 do (
  y := y * x;
  x := x - 1
)
```

## Corrected example

```imp
y := 1;
while x > 1 do (
  y := y * x;
  x := x - 1
)
```

## Limits

Every initial state counts. Rule out those that you do not mean with `assume` or `--init`. A loop
that only spins because `?` keeps saying so is not reported. No finding is no proof that a loop
ends: `termination-unproved` asks for that. The rule needs the default `--domain auto`.
",
};

fn check(context: &Context, sink: &mut Sink) {
    let (ast, cfg) = (context.ast(), context.cfg);
    for (cycle, span, name) in cycles::named(context, |cycle| cycles::forced(cycle).is_some()) {
        let Some(endless) = cycles::forced(cycle) else { continue };
        let spelling = |var| cfg.name_of(var).map_or("?", |name| &ast.names[name]);
        let reason = endless.describe(ast, |cond| phrase::cond(cond, &spelling));
        let run = checks::run_phrase(&endless.witness);
        let draft = sink.report(&RULE, span, format!("{name} never ends{run}: {reason}"));
        draft.witness = Some(endless.witness.clone());
        if cycle.kind == Kind::Loop {
            sink.explained_tests.insert(cycle.stmt);
        }
    }
}
