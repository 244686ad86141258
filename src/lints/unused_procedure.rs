//! `unused-procedure`.

use super::{Rule, Severity};

pub static RULE: Rule = Rule {
    name: "unused-procedure",
    severity: Severity::Warning,
    on_by_default: true,
    summary: "A procedure that nothing calls",
    page: "\
## What it finds

A procedure that no `call` in the main program leads to, directly or through other procedures.

## Why it matters

Either the procedure is not needed, or a call is missing. Its body is not analyzed, since no run
enters it.

## Example

```imp
begin
  proc increment is x := x + 1;
  proc decrement is x := x - 1;
  if up = 1 then call increment else call increment
end
```

## Corrected example

```imp
begin
  proc increment is x := x + 1;
  proc decrement is x := x - 1;
  if up = 1 then call increment else call decrement
end
```

## Limits

Which procedure a call names depends on `--proc-scope`. A call counts even if no run reaches it:
`unreachable-code` reports that. A procedure declared inside an unused one is not reported again.
",
};
