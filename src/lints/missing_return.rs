//! `missing-return`.

use std::collections::BTreeMap;

use implint_ir::NodeKind;
use implint_syntax::{AExpr, Origin, Part, Stmt, StmtId};
use rustc_hash::FxHashSet;

use super::{Context, Rule, Severity, Sink};

pub static RULE: Rule = Rule {
    name: "missing-return",
    severity: Severity::Note,
    on_by_default: true,
    summary: "A used result that some path does not return",
    check,
    page: "\
## What it finds

A function whose result is used, and that may reach its end, or a `return` without a value.

## Why it matters

The result is then 0, which is seldom meant. Usually a case is missing.

## Example

```imp
fun sign(x) is
  if x > 0 then return 1;
  if x < 0 then return -1
end
print sign(n)
```

## Corrected example

```imp
fun sign(x) is
  if x > 0 then return 1;
  if x < 0 then return -1;
  return 0
end
print sign(n)
```

## Limits

A path is ignored if the analysis shows that no run takes it. A function that is only run by `call`
needs no result.
",
};

fn check(context: &Context, sink: &mut Sink) {
    let (ast, cfg) = (context.ast(), context.cfg);
    if ast.functions.is_empty() {
        return;
    }
    let drops =
        |id: StmtId| if let Stmt::Evaluate(value) = ast[id].kind { Some(value) } else { None };
    let dropped: FxHashSet<_> = ast.stmts().filter_map(drops).collect();
    let mut uses = BTreeMap::new();
    for id in ast.aexprs().filter(|id| !dropped.contains(id) && ast[*id].origin == Origin::Written)
    {
        if let AExpr::Call(call) = &ast[id].kind {
            uses.entry(call.function).or_insert(ast[id].span);
        }
    }
    let reached = cfg.graph.node_indices().filter(|node| context.decisions.reach.has_node(*node));
    let ends: FxHashSet<_> = reached
        .filter_map(|node| if let NodeKind::End(id) = cfg[node].kind { Some(id) } else { None })
        .collect();
    let mut is_bare_return = |part: Part| {
        matches!(part, Part::Stmt(id) if matches!(ast[id].kind, Stmt::Return(None))
            && context.coverage().at(id).is_reached)
    };
    for (id, call) in uses {
        let function = &ast[id];
        if ends.contains(&id) || ast.any_part(Part::Stmt(function.body), &mut is_bare_return) {
            let name = &ast.names[function.name.name];
            let message =
                format!("`{name}` does not return a value on every path, and then gives 0");
            sink.report(&RULE, function.name.span, message).remark(call, "its result is used here");
        }
    }
}
