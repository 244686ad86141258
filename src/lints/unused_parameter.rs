//! `unused-parameter`.

use implint_syntax::{Part, Scope};
use rustc_hash::FxHashSet;

use super::{Context, Rule, Severity, Sink};

pub static RULE: Rule = Rule {
    name: "unused-parameter",
    severity: Severity::Note,
    on_by_default: true,
    summary: "A parameter that its function never mentions",
    check,
    page: "\
## What it finds

A parameter that neither the body nor the contract of its function mentions.

## Why it matters

Either the parameter is not needed, or the body uses another variable in its place. A name that is
no parameter is global.

## Example

```imp
fun area(width, height) is return width * width end
print area(2, 3)
```

## Corrected example

```imp
fun area(width, height) is return width * height end
print area(2, 3)
```

## Limits

A name that starts with `_` is not reported. Nor is any under `--var-scope dynamic`, where a callee
may read it.
",
};

fn check(context: &Context, sink: &mut Sink) {
    let ast = context.ast();
    let is_dynamic = context.options.scoping.variables == Scope::Dynamic;
    for function in ast.functions.iter().filter(|_| !is_dynamic) {
        let mut mentioned = FxHashSet::default();
        let mut note = |part| {
            mentioned.extend(match part {
                Part::Read(name) => Some(name),
                Part::Write(target) => Some(target.name),
                Part::ReadArray(array) | Part::WriteArray(array) => Some(array.name.name),
                Part::Stmt(_) | Part::Cond(_) | Part::Value(_) => None,
            });
            true
        };
        // A value is saved on entry only if something asks for it.
        function.parts().for_each(|part| ast.walk(part, &mut note));
        for name in function.parameters.iter().map(|parameter| parameter.name) {
            let spelling = &ast.names[name.name];
            let is_meant = spelling.starts_with('_') || ast.names.is_internal(name.name);
            if !mentioned.contains(&name.name) && !is_meant {
                sink.report(&RULE, name.span, format!("the parameter `{spelling}` is never used"));
            }
        }
    }
}
