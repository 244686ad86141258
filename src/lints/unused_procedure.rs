//! `unused-procedure`.

use implint_syntax::Stmt;
use rustc_hash::FxHashSet;

use super::{Context, Rule, Severity, Sink};

pub static RULE: Rule = Rule {
    name: "unused-procedure",
    severity: Severity::Warning,
    on_by_default: true,
    summary: "A procedure that nothing calls",
    check,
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

fn check(context: &Context, sink: &mut Sink) {
    let (ast, scopes) = (context.ast(), &context.cfg.scopes);
    if scopes.procedures.is_empty() {
        return;
    }
    let coverage = context.coverage();
    let called: FxHashSet<_> = scopes.calls.iter().map(|call| call.name).collect();
    for id in ast.stmts().filter(|id| coverage.at(*id).is_built) {
        let Stmt::Block(block) = &ast[id].kind else { continue };
        for proc in block.procs.iter().filter(|proc| !coverage.at(proc.body).is_built) {
            let name = &ast.names[proc.name.name];
            let message = match called.contains(&proc.name.name) {
                true => format!("no call from the main program leads to this procedure `{name}`"),
                false => format!("the procedure `{name}` is never called"),
            };
            sink.report(&RULE, proc.name.span, message);
        }
    }
}
