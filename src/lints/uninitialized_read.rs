//! `uninitialized-read`.

use std::collections::BTreeMap;

use implint_ir::{Action, Cfg, CheckKind, CheckSite, EdgeId, NodeId};
use implint_lattices::fixpoint::{Strategy, invariants};
use implint_lattices::relational::Octagons;
use implint_lattices::term::Var;
use implint_lattices::{Budget, Domain, Lattice, State};
use implint_syntax::{Origin, StmtId};
use implint_verify::analysis::Reach;
use implint_verify::prove::Decision;

use super::{Context, Rule, Severity, Sink};
use crate::dataflow::assigned::{self, Paths};
use crate::dataflow::{self, mentions, tested};

pub static RULE: Rule = Rule {
    name: "uninitialized-read",
    severity: Severity::Warning,
    on_by_default: true,
    summary: "A read that an assignment reaches on some paths only",
    check,
    page: "\
## What it finds

A read of a variable that is assigned on some paths to it, but not on all. Each variable is reported
once, at the first such read.

## Why it matters

On the other paths the variable still has whatever value it started with. Usually an `else` or a
first value before a loop is missing.

## Example

```imp
if a > b then max := a;
print max
```

## Corrected example

```imp
if a > b then max := a else max := b;
print max
```

## Limits

A variable's first value is the program's input. So a variable that is read anywhere that no
assignment reaches, except through the back edge of a loop, is an input and gets no finding. That
includes one that only the body of an earlier `while` assigns, and one that `--init` gives a value.
A path is ignored if a quick analysis shows that no run takes it. An assertion that is proved is no read.
",
};

/// The steps that one file may spend on ruling out paths.
const STEPS: u64 = 20_000;

fn check(context: &Context, sink: &mut Sink) {
    let (ast, cfg) = (context.ast(), context.cfg);
    let mut suspects = BTreeMap::<Var, Vec<NodeId>>::new();
    let mut inputs = Vec::new();
    let reach = &context.decisions.reach;
    assigned::for_each_early_read(
        cfg,
        &|edge| reach.has_edge(edge),
        |node, var, paths| match paths {
            Paths::None => inputs.push(var),
            Paths::Some => suspects.entry(var).or_default().push(node),
        },
    );
    inputs.iter().for_each(|input| _ = suspects.remove(input));
    if suspects.is_empty() {
        return;
    }
    let mut first_stores = BTreeMap::new();
    for store in dataflow::stores(ast, cfg) {
        first_stores.entry(store.var).or_insert(store);
    }
    let mut budget = Budget::new(STEPS);
    for (var, mut reads) in suspects {
        reads.retain(|node| {
            ast[cfg[*node].stmt].origin == Origin::Written
                && reach.has_node(*node)
                && !is_proved_assertion(context, cfg[*node].stmt)
        });
        keep_possible(cfg, reach, var, &mut reads, &mut budget);
        let name = cfg.name_of(var).filter(|name| !ast.names.is_internal(*name));
        let (Some(name), Some(node)) = (name, reads.first()) else { continue };
        let stmt = cfg[*node].stmt;
        let span = mentions::first_read(ast, stmt, name).unwrap_or(ast[stmt].span);
        let message = format!("`{}` is not assigned on every path to this read", &ast.names[name]);
        let draft = sink.report(&RULE, span, message);
        if let Some(store) = first_stores.get(&var) {
            draft.remark(store.target.span, "only some paths come through here");
        }
    }
}

/// Such an assertion holds whatever the variable's first value is.
fn is_proved_assertion(context: &Context, stmt: StmtId) -> bool {
    let site = CheckSite { span: context.ast()[stmt].span, kind: CheckKind::Assert };
    let found = context.cfg.checks.binary_search(&site);
    found.is_ok_and(|index| matches!(context.decisions.checks[index], Decision::Proved))
}

/// Drops the reads that no run reaches without assigning `var`, as after `if a < b then m := a;
/// if a >= b then m := b`. They are unreachable in the program whose assignments to `var` block.
fn keep_possible(cfg: &Cfg, reach: &Reach, var: Var, reads: &mut Vec<NodeId>, budget: &mut Budget) {
    // Under dynamic scoping the same variable also holds the values of declarations.
    let is_shared = |action: &Action| {
        matches!(action, Action::Assign(other, value)
        if cfg.name_of(*other).is_none() && value.mentions(var))
    };
    if reads.is_empty()
        || !budget.spend(cfg.graph.node_count() as u64)
        || cfg.actions(cfg.main()).any(is_shared)
    {
        return;
    }
    let assigns = |action: &Action| matches!(action, Action::Assign(other, _) | Action::Define(other, _) | Action::Input(other) if *other == var);
    let transfer = |edge: EdgeId, state: &mut Octagons| match &cfg[edge].action {
        action if assigns(action) || !reach.has_edge(edge) => *state = Octagons::bottom(),
        Action::Assign(other, value) => state.assign(*other, value),
        Action::Assume(cond) => state.assume(cond),
        action => cfg.for_each_write(action, &mut |other| state.forget(other)),
    };
    let states = invariants(cfg, Octagons::top(), &Strategy::default(), budget, transfer);
    reads.retain(|node| !states[node.index()].is_bottom());
    if !reads.is_empty() {
        tested::keep_reachable(cfg, reads, assigns, budget);
    }
}
