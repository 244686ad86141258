//! `ill-founded-definition`.

use super::{Context, Rule, Severity, Sink, calls};

pub static RULE: Rule = Rule {
    name: "ill-founded-definition",
    severity: Severity::Error,
    on_by_default: true,
    summary: "A recursive `def` that is not proved to end",
    check,
    page: "\
## What it finds

A `def` that calls itself, directly or through others, and was not proved to end for all arguments.

## Why it matters

A proof takes a `def` for an equation. One that does not end, such as `f(n) = f(n) + 1`, may have no
solution, and anything would follow from it. Usually the base case misses the negative numbers.

## Example

```imp
def total(n) = (if n = 0 then 0 else n + total(n - 1));
print total(3)
```

## Corrected example

```imp
def total(n) = (if n <= 0 then 0 else n + total(n - 1));
print total(3)
```

## Limits

All arguments count, not only those that the program passes. No proof uses such an equation. A
`fun` need not end.
",
};

fn check(context: &Context, sink: &mut Sink) {
    let (ast, cfg) = (context.ast(), context.cfg);
    let has_equation = |index: usize| cfg.definitions.get(index).is_some_and(Option::is_some);
    let open = ast.function_ids().filter(|id| ast[*id].is_definition && !has_equation(id.index()));
    let mut recursive = None;
    for id in open {
        if recursive.get_or_insert_with(|| calls::recursive(&cfg.scopes)).contains(&id.index()) {
            let name = &ast.names[ast[id].name.name];
            let message =
                format!("could not prove that the definition of `{name}` ends for all arguments");
            sink.report(&RULE, ast[id].name.span, message);
        }
    }
}
