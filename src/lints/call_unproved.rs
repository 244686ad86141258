//! `call-unproved`.

use super::{Context, Rule, Severity, Sink, checks};
use crate::model::CheckKind;

pub static RULE: Rule = Rule {
    name: "call-unproved",
    severity: Severity::Warning,
    on_by_default: true,
    summary: "A call that may name no procedure",
    check,
    page: "\
## What it finds

A `call` that may be executed while no procedure of that name is in scope, although no such run was
found.

## Why it matters

The call would end the run with an error. A mistake in a rare case is easy to miss in tests.

## Example

```imp
begin
  proc report is print x, y, z;
  assume x > 0 and y > 0 and z > 0;
  if x * x * x + y * y * y = z * z * z then call reprot else call report
end
```

## Corrected example

```imp
begin
  proc report is print x, y, z;
  assume x > 0 and y > 0 and z > 0;
  call report
end
```

## Limits

Which procedures are in scope inside a procedure depends on `--proc-scope`. A call that is proved
unreachable gets no finding of this rule.
",
};

fn check(context: &Context, sink: &mut Sink) {
    let calls = checks::Calls::of(context);
    checks::report_unknown(context, sink, (&RULE, CheckKind::Call), |span| {
        let (name, hint) = calls.name_and_hint(span);
        format!("a run may get here with no procedure `{name}` in scope{hint}")
    });
}
