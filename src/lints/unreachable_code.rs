//! `unreachable-code`.

use implint_syntax::{Ast, Origin, Part, Span, Stmt, StmtId};

use super::coverage::Coverage;
use super::{Context, Rule, Severity, Sink, idioms, presets};
use crate::dataflow::mentions;

pub static RULE: Rule = Rule {
    name: "unreachable-code",
    severity: Severity::Warning,
    on_by_default: true,
    summary: "Code that no run executes",
    check,
    page: "\
## What it finds

Statements that no run executes. Each dead region gets one finding.

## Why it matters

Either the code is not needed, or a test before it does not say what you meant.

## Example

```imp
if score >= 50 then grade := 1
else if score >= 80 then grade := 2
else grade := 0
```

## Corrected example

```imp
if score >= 80 then grade := 2
else if score >= 50 then grade := 1
else grade := 0
```

## Limits

These are not reported:

- A region that ends in `abort`, `throw` or `assert false`, or holds only `skip`. It is meant to be
  dead. So are a handler, the dead side of a literal test such as `if true`, and a last `return`.
- Code that another input would reach, where the program sets its inputs itself: `n := 5; if n = 0 ...`.
  Any literal that is assigned outside all branches and loops counts as an input, except a 0 or 1
  for a variable that a loop goes on to change.
- Code in a function that other arguments would reach.
- Code that is dead only because of a failing check or an endless loop that is reported itself.
  Code after a plain `abort`, `assert false` or `while true` is reported.
- The body of a procedure that is never entered: see `unused-procedure`.

`--init` and `--pre` leave runs out, so they can make more code dead.
",
};

fn check(context: &Context, sink: &mut Sink) {
    let (ast, coverage) = (context.ast(), presets::coverage(context));
    let mut search = DeadRegions { context, ast, coverage, sink, has_faults: None };
    for id in ast.stmts().filter(|id| coverage.at(*id).is_reached) {
        let is_dead = |stmt: &StmtId| !coverage.at(*stmt).is_reached;
        if let Stmt::Seq(parts) = &ast[id].kind {
            if let Some(first) = parts.iter().position(is_dead) {
                search.report(&parts[first..], parts[first - 1], search.blocker(parts[first - 1]));
            }
        } else if !matches!(ast[id].kind, Stmt::Try(_)) {
            for child in mentions::children(&ast[id].kind).filter(is_dead) {
                search.report(&[child], id, id);
            }
        }
    }
}

struct DeadRegions<'a> {
    context: &'a Context<'a>,
    ast: &'a Ast,
    coverage: &'a Coverage,
    sink: &'a mut Sink,
    /// Whether the file has a failing check or an endless loop, once that is known.
    has_faults: Option<bool>,
}

impl DeadRegions<'_> {
    /// Reports `region`, which comes after or in `before`, and which `cause` keeps every run from reaching.
    fn report(&mut self, region: &[StmtId], before: StmtId, cause: StmtId) {
        let ast = self.ast;
        let is_work = |stmt: &StmtId| !idioms::is_idle(ast, *stmt);
        let (Some(first), Some(last)) =
            (region.iter().position(is_work), region.iter().rposition(is_work))
        else {
            return;
        };
        let is_switched_off = matches!(ast[cause].kind,
            Stmt::If { cond, .. } | Stmt::While { cond, .. }
            if idioms::is_literal(ast, cond) && ast[cause].span.contains(ast[region[first]].span));
        let is_return = |stmt: StmtId| matches!(ast[stmt].kind, Stmt::Return(_));
        // Many languages demand a `return` at the end, whether or not a run gets there.
        let is_formality = first == last
            && is_return(region[first])
            && !is_return(before)
            && !ast[cause].span.contains(ast[region[first]].span);
        if idioms::is_defensive(ast, &region[first..=last]) || is_switched_off || is_formality {
            return;
        }
        self.sink.explained_tests.insert(cause);
        if !self.context.coverage().at(before).is_reached || self.is_reported(cause) {
            return;
        }
        let span = ast[region[first]].span.to(ast[region[last]].span);
        let (place, reason) = self.explain(cause);
        let message = format!("this code is never reached{}", self.context.given_runs());
        let draft = self.sink.report(&RULE, span, message);
        if !place.contains(span) && place.start < place.end {
            draft.remark(place, reason);
        }
    }

    /// The innermost statement to blame that no run gets past `stmt`, which some run reaches.
    fn blocker(&self, stmt: StmtId) -> StmtId {
        let (kind, covered) = (&self.ast[stmt].kind, self.coverage.at(stmt));
        let is_loop = matches!(kind, Stmt::While { .. } | Stmt::Repeat { .. });
        let mut inner =
            mentions::children(kind).rev().filter(|it| self.coverage.at(*it).is_reached);
        match inner.next() {
            Some(last) if !(is_loop && covered.repeats) => self.blocker(last),
            _ => stmt,
        }
    }

    /// Whether `cause` is a fault with a finding of its own, whose cure would revive the region.
    fn is_reported(&mut self, cause: StmtId) -> bool {
        let (ast, covered) = (self.ast, self.coverage.at(cause));
        match ast[cause].kind {
            _ if idioms::is_stop(ast, cause) => false,
            Stmt::Return(_) => false,
            Stmt::While { cond: test, .. } | Stmt::Repeat { until: test, .. }
                if covered.repeats =>
            {
                !idioms::is_literal(ast, test) && has_fault(self.sink, ast[cause].span)
            }
            // An invariant in the head that fails wherever the test holds keeps runs out too.
            Stmt::While { body, .. } if covered.fails_test => {
                let head = Span { start: ast[cause].span.start, end: offset_before(ast, body) };
                has_fault(self.sink, head)
            }
            _ if covered.passes_test || covered.fails_test => false,
            _ if is_call(ast, cause) => {
                let everywhere = Span { start: 0, end: u32::MAX };
                *self.has_faults.get_or_insert_with(|| has_fault(self.sink, everywhere))
            }
            _ => has_fault(self.sink, ast[cause].span),
        }
    }

    fn explain(&self, cause: StmtId) -> (Span, String) {
        let (ast, node) = (self.ast, &self.ast[cause]);
        match (&node.kind, self.coverage.at(cause).constant_test()) {
            (
                Stmt::If { cond, .. } | Stmt::While { cond, .. } | Stmt::Repeat { until: cond, .. },
                Some(truth),
            ) if node.origin == Origin::Written => {
                (ast[*cond].span, format!("this is always {truth}"))
            }
            (Stmt::Call(_) | Stmt::Evaluate(_), _) => {
                (node.span, "this call never returns".to_owned())
            }
            _ => (node.span, "no run gets past this".to_owned()),
        }
    }
}

fn is_call(ast: &Ast, stmt: StmtId) -> bool {
    matches!(ast[stmt].kind, Stmt::Call(_)) || mentions::calls_function(ast, Part::Stmt(stmt))
}

/// The last offset before the first statement of `body`.
fn offset_before(ast: &Ast, body: StmtId) -> u32 {
    match &ast[body].kind {
        Stmt::Seq(parts) => offset_before(ast, parts[0]),
        _ => ast[body].span.start.saturating_sub(1),
    }
}

fn has_fault(sink: &mut Sink, span: Span) -> bool {
    let rules = [super::VIOLATIONS, super::UNKNOWNS, &[&super::infinite_loop::RULE]];
    let is_fault = |name| rules.iter().any(|rules| rules.iter().any(|rule| rule.name == name));
    sink.starting_in(span).any(|draft| is_fault(draft.rule.name))
}
