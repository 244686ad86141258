//! `unused-function`.

use super::{Context, Rule, Severity, Sink, calls, idioms};

pub static RULE: Rule = Rule {
    name: "unused-function",
    severity: Severity::Note,
    on_by_default: true,
    summary: "A function that nothing calls",
    check,
    page: "\
## What it finds

A `fun` or `def` that nothing in the main program leads to, directly or through other functions.

## Why it matters

Either the function is not needed, or a call is missing. Its body is not analyzed, since no run
enters it.

## Example

```imp
fun double(x) is return 2 * x end
fun square(x) is return x * x end
print double(n), double(n)
```

## Corrected example

```imp
fun double(x) is return 2 * x end
fun square(x) is return x * x end
print double(n), square(n)
```

## Limits

A function with a contract is checked by itself, so it counts as called. A file that has only
functions gets no finding.
",
};

fn check(context: &Context, sink: &mut Sink) {
    let ast = context.ast();
    if ast.functions.is_empty() || idioms::is_idle(ast, ast.root) {
        return;
    }
    let used = calls::used(ast, &context.cfg.scopes);
    for id in ast.function_ids().filter(|id| !used.contains(&id.index())) {
        let name = ast[id].name;
        if !ast.names.is_internal(name.name) {
            let message =
                format!("no call from the main program leads to `{}`", &ast.names[name.name]);
            sink.report(&RULE, name.span, message);
        }
    }
}
