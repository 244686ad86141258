//! `dead-store`.

use std::collections::BTreeMap;

use implint_ir::{Action, Cfg, NodeId, NodeKind};
use implint_lattices::term::Var;
use implint_syntax::{AExpr, AExprId, Origin, Span, StmtId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Context, Rule, Severity, Sink, idioms};
use crate::dataflow::{self, Store, StoreKind, liveness};

pub static RULE: Rule = Rule {
    name: "dead-store",
    severity: Severity::Warning,
    on_by_default: true,
    summary: "A value that is never read",
    check,
    page: "\
## What it finds

An assignment, `input` or `var` whose value nothing reads: on every path the variable is overwritten
first, or its block ends. Global variables are the program's output, so they are read at the exit.
So are those of a block that is the whole program.

## Why it matters

Either the statement is not needed, or a later one uses the wrong variable.

## Example

```imp
t := x;
t := y;
y := t
```

## Corrected example

```imp
t := x;
x := y;
y := t
```

## Limits

A 0 or `?` that only introduces a variable is not reported. That is `var t := 0` if `t` is read
later, and a first `t := 0` unless a plain assignment replaces it before any branch, loop or call.
A store in a procedure or function is reported only if it is dead in every call. Arrays are not
followed.
",
};

fn check(context: &Context, sink: &mut Sink) {
    let (ast, cfg) = (context.ast(), context.cfg);
    let mut results = idioms::outermost_blocks(ast);
    results.sort_unstable();
    let dead = dead_nodes(cfg, &results);
    if dead.is_empty() {
        return;
    }
    let stores = dataflow::stores(ast, cfg);
    // A store is judged by its first copy, and only if all its copies are dead.
    let mut sites = BTreeMap::<Span, Option<usize>>::new();
    for (index, store) in stores.iter().enumerate().filter(|(_, s)| s.origin == Origin::Written) {
        let site = sites.entry(store.span).or_insert(Some(index));
        *site = site.filter(|_| dead.contains(&store.node));
    }
    let mut uses = Uses::of(cfg, &stores);
    let is_result = |store: &&Store| {
        matches!(store.kind, StoreKind::Declare(_))
            && results.binary_search(&cfg[store.node].stmt).is_ok()
    };
    uses.read.extend(stores.iter().filter(is_result).map(|store| store.var));
    let is_reached = |store: &Store| context.coverage().at(cfg[store.node].stmt).is_reached;
    // The graph does not know that the state at a `halt` is output too.
    let halts = ast.stmts().any(|stmt| idioms::is_halt(ast, stmt));
    for index in sites.into_values().flatten() {
        let store = &stores[index];
        let is_replaced = || uses.replacement(index).is_some_and(is_reached);
        if !is_reached(store) || only_introduces(context, &uses, index) || (halts && !is_replaced())
        {
            continue;
        }
        let name = ast.names.shown(store.target.name);
        let message = match store.kind {
            StoreKind::Declare(_) if !uses.read.contains(&store.var) => {
                format!("the local variable `{name}` is never read")
            }
            StoreKind::Declare(_) => format!("the first value of `{name}` is never read"),
            StoreKind::Assign(_) | StoreKind::Array | StoreKind::Parameter => {
                format!("the value assigned to `{name}` is never read")
            }
            StoreKind::Input => format!("the input given to `{name}` is never used"),
        };
        let draft = sink.report(&RULE, store.span, message);
        if let Some(next) = uses.replacement(index).filter(|next| next.span != store.span) {
            draft.remark(next.target.span, "it is overwritten here");
        }
    }
}

/// The nodes whose edge writes a named variable that is then dead. Paths that can only end in an
/// error are left out: their author has other worries than the output.
fn dead_nodes(cfg: &Cfg, results: &[StmtId]) -> FxHashSet<NodeId> {
    let mut dead = FxHashSet::default();
    liveness::for_each_node(cfg, results, |node, live| {
        for (edge, source) in cfg.incoming(node) {
            if let Action::Assign(var, _) | Action::Input(var) = cfg[edge].action
                && !live.contains(var)
                && live.may_exit()
                && cfg.name_of(var).is_some()
            {
                dead.insert(source);
            }
        }
    });
    dead
}

/// Whether the store is a 0 or a `?` that stands where other languages have a declaration.
fn only_introduces(context: &Context, uses: &Uses, index: usize) -> bool {
    let (ast, store) = (context.ast(), &uses.stores[index]);
    let is_choice = |value: AExprId| matches!(ast[value].kind, AExpr::Choice);
    let is_zero = |value| ast.literal(value).is_some_and(|n| n.is_zero());
    let computes = |next: &Store| {
        next.origin == Origin::Written
            && matches!(next.kind, StoreKind::Assign(it) if !is_choice(it))
    };
    match store.kind {
        StoreKind::Declare(value) => {
            (is_choice(value) || is_zero(value)) && uses.read.contains(&store.var)
        }
        StoreKind::Assign(value) if uses.first.get(&store.var) == Some(&index) => {
            is_choice(value) || is_zero(value) && !uses.replacement(index).is_some_and(computes)
        }
        _ => false,
    }
}

/// How the stores of each variable follow one another.
struct Uses<'a> {
    stores: &'a [Store],
    /// The variables that anything reads.
    read: FxHashSet<Var>,
    /// For each variable, the index of its first store.
    first: FxHashMap<Var, usize>,
    /// For each store, the index of the next to the same variable.
    next: Vec<Option<usize>>,
    /// The nodes where straight code ends, sorted.
    bends: Vec<NodeId>,
}

impl<'a> Uses<'a> {
    fn of(cfg: &Cfg, stores: &'a [Store]) -> Uses<'a> {
        let mut read = FxHashSet::default();
        for edge in cfg.graph.edge_weights() {
            dataflow::for_each_use(cfg, &edge.action, &mut |var| _ = read.insert(var));
        }
        let (mut first, mut next) = (FxHashMap::default(), vec![None; stores.len()]);
        for (index, store) in stores.iter().enumerate().rev() {
            next[index] = first.insert(store.var, index);
        }
        let is_bend = |node: &NodeId| {
            cfg[*node].kind == NodeKind::LoopHead
                || cfg
                    .actions(node.index()..node.index() + 1)
                    .any(|it| matches!(it, Action::Call(_)))
                || cfg.scopes.call(cfg[*node].stmt).is_some()
                || cfg.incoming(*node).any(|(edge, _)| cfg[edge].branch.is_some())
                || cfg.incoming(*node).count() != 1
        };
        Uses {
            stores,
            read,
            first,
            next,
            bends: cfg.graph.node_indices().filter(is_bend).collect(),
        }
    }

    /// The store that overwrites the one at `index` before any branch, loop or call.
    fn replacement(&self, index: usize) -> Option<&'a Store> {
        let (store, next) = (&self.stores[index], &self.stores[self.next[index]?]);
        let bend = self.bends.get(self.bends.partition_point(|bend| *bend <= store.node));
        bend.is_none_or(|bend| *bend > next.node).then_some(next)
    }
}
