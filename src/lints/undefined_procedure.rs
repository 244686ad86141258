//! `undefined-procedure`.

use super::{Context, Rule, Severity, Sink, checks};
use crate::model::CheckKind;

pub static RULE: Rule = Rule {
    name: "undefined-procedure",
    severity: Severity::Error,
    on_by_default: true,
    summary: "A call that names no procedure in some run",
    check,
    page: "\
## What it finds

A `call` that some run executes while no procedure of that name is in scope. The finding gives that
run, which `implint run` replays.

## Why it matters

The call ends the run with an error. Usually the name is misspelt, or the call stands after the
`end` of the block that declares it.

## Example

```imp
begin
  proc double is x := 2 * x;
  call double
end;
call double
```

## Corrected example

```imp
begin
  proc double is x := 2 * x;
  call double;
  call double
end
```

## Limits

Which procedures are in scope inside a procedure depends on `--proc-scope`. If the search finds no
run that reaches the call, or `--no-witness` skips it, the finding is `call-unproved`.
",
};

fn check(context: &Context, sink: &mut Sink) {
    let calls = checks::Calls::of(context);
    checks::report_violated(context, sink, (&RULE, CheckKind::Call), |span, _| {
        let (name, hint) = calls.name_and_hint(span);
        format!("no procedure `{name}` is in scope{hint}")
    });
}
