//! `infinite-loop`.

use std::collections::BTreeMap;

use implint_verify::termination::Kind;

use super::{Context, Rule, Severity, Sink, checks, cycles};
use crate::annotate;
use crate::hoare::precondition::Trouble;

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
    let mut inputs = None;
    for (cycle, span, name) in cycles::named(context, |cycle| cycles::forced(cycle).is_some()) {
        let Some(endless) = cycles::forced(cycle) else { continue };
        let inputs = inputs.get_or_insert_with(|| context.read_at_entry());
        let mut witness = endless.witness.clone();
        witness.init.retain(|name, _| inputs.contains(name.as_str()));

        let state: BTreeMap<_, _> = endless
            .state
            .iter()
            .map(|(name, n)| (ast.names.shown(*name).into_owned(), n.to_string()))
            .collect();
        let stays = annotate::plain(ast, cfg, &endless.stays);
        let reason = match checks::state_phrase(&state) {
            _ if endless.repeats => "it comes back to the same state".to_owned(),
            None if stays != "true" => format!("{stays} stays true"),
            None => "nothing in it leads out".to_owned(),
            Some(values) if state.len() == 1 => format!("from {values}, {stays} stays true"),
            Some(values) => format!("from ({values}), {stays} stays true"),
        };
        let is_caught_at_once = witness.choices.is_empty() && witness.init == state;
        let run = if is_caught_at_once { String::new() } else { checks::run_phrase(&witness) };
        let ends = context.precondition(Trouble::Cycle(cycle.stmt));
        let ends = ends.map_or(String::new(), |it| format!("; it ends when {it}"));
        sink.report(&RULE, span, format!("{name} never ends{run}: {reason}{ends}")).witness =
            Some(witness);
        if cycle.kind == Kind::Loop {
            sink.explained_tests.insert(cycle.stmt);
        }
    }
}
