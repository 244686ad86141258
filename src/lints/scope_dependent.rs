//! `scope-dependent`.

use super::{Rule, Severity};

pub static RULE: Rule = Rule {
    name: "scope-dependent",
    severity: Severity::Note,
    on_by_default: true,
    summary: "A name that means something else under the other scoping rule",
    page: "\
## What it finds

A variable or procedure that a procedure uses but does not declare, where a caller has declared
another of the same name. Static scoping takes the one at the procedure's declaration, and dynamic
scoping the one at the call.

## Why it matters

The program's result may depend on `--var-scope` or `--proc-scope`, and a reader may assume the
other rule. Renaming one of the two removes the doubt.

## Example

```imp
begin
  var x := 1;
  proc show is print x;
  begin
    var x := 2;
    call show;
    print x
  end
end
```

## Corrected example

```imp
begin
  var x := 1;
  proc show is print x;
  begin
    var y := 2;
    call show;
    print y
  end
end
```

## Limits

Each name is reported once for each procedure. The rule follows every call, whether or not a run
reaches it, and does not ask whether the two meanings give different results.
",
};
