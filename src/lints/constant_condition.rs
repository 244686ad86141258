//! `constant-condition`.

use implint_syntax::{Origin, Stmt, StmtId};
use rustc_hash::FxHashSet;

use super::{Context, Rule, Severity, Sink, idioms, presets};

pub static RULE: Rule = Rule {
    name: "constant-condition",
    severity: Severity::Warning,
    on_by_default: true,
    summary: "A test that is always true or always false",
    check,
    page: "\
## What it finds

The test of an `if` or a loop that has the same result in every run, each time it is reached.

## Why it matters

Either the test is not needed, or it does not say what you meant.

## Example

```imp
while n > 0 do (
  if n != 0 then sum := sum + n;
  n := n - 1
)
```

## Corrected example

```imp
while n > 0 do (
  sum := sum + n;
  n := n - 1
)
```

## Limits

These are not reported:

- A test without variables, such as `true` or `0 < 1`.
- A defensive test, whose dead branch ends in `abort`, `throw` or `assert false`.
- The last test of an `else if` chain, when it spells out the one case that is left.
- A test that would vary with other literals, or in other calls: see `unreachable-code`.
- The test of a loop that `break`, `return` or `throw` may leave.
- A test that `unreachable-code` or `infinite-loop` already points to.

The test is judged as a whole, and over all calls of its procedure together.
",
};

fn check(context: &Context, sink: &mut Sink) {
    let (ast, coverage) = (context.ast(), presets::coverage(context));
    let later_case = |id: StmtId| match ast[id].kind {
        Stmt::If { otherwise, .. } => {
            otherwise.filter(|next| coverage.at(*next).constant_test().is_some())
        }
        _ => None,
    };
    let later_cases: FxHashSet<_> = ast.stmts().filter_map(later_case).collect();
    for id in ast.stmts() {
        let Some(truth) = coverage.at(id).constant_test() else { continue };
        let (test, dead, consequence) = match (&ast[id].kind, truth) {
            (Stmt::If { otherwise, .. }, true)
                if later_cases.contains(&id)
                    && otherwise.is_none_or(|it| idioms::is_idle(ast, it)) =>
            {
                continue;
            }
            (Stmt::If { cond, otherwise, .. }, true) => (*cond, *otherwise, ""),
            (Stmt::If { cond, then, .. }, false) => (*cond, Some(*then), ""),
            // The fault is whatever stops the body.
            (Stmt::While { .. }, true) if !coverage.at(id).repeats => continue,
            (Stmt::While { cond, .. }, true) => (*cond, None, ", so it never ends the loop"),
            (Stmt::While { cond, body }, false) => (*cond, Some(*body), ", so the loop never runs"),
            (Stmt::Repeat { until, .. }, true) => (*until, None, ", so the loop never repeats"),
            (Stmt::Repeat { until, .. }, false) => (*until, None, ", so it never ends the loop"),
            _ => continue,
        };
        let is_loop = !matches!(ast[id].kind, Stmt::If { .. });
        let is_meant = ast[id].origin == Origin::Sugar
            || idioms::is_literal(ast, test)
            || !context.coverage().at(id).is_reached
            || is_loop && idioms::has_early_exit(ast, id)
            || idioms::is_defensive(ast, dead.as_slice());
        if !is_meant && !sink.explained_tests.contains(&id) {
            let (span, runs) = (ast[test].span, context.given_runs());
            let message = format!("`{}` is always {truth}{runs}{consequence}", context.quote(span));
            sink.report(&RULE, span, message);
        }
    }
}
