//! `scope-dependent`.

use implint_ir::{Action, NodeKind};
use implint_lattices::Budget;
use implint_syntax::{Ast, Name, Part, Scope, Span, Stmt, StmtId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Context, Rule, Severity, Sink};
use crate::dataflow::mentions;

pub static RULE: Rule = Rule {
    name: "scope-dependent",
    severity: Severity::Note,
    on_by_default: true,
    summary: "A name that means something else under the other scoping rule",
    check,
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

/// The steps for following calls. A file that needs more gets only the findings up to there.
const STEPS: u64 = 5_000_000;

fn check(context: &Context, sink: &mut Sink) {
    if context.cfg.scopes.procedures.is_empty() {
        return;
    }
    let ast = context.ast();
    let mut survey = Survey::default();
    survey.stmt(ast, ast.root, None);
    let callers = callers(context);
    let mut budget = Budget::new(STEPS);
    for free in &survey.free {
        let Some((other, call)) = survey.other_meaning(free, &callers, &mut budget) else {
            continue;
        };
        let (kind, name) = free.key;
        let (flag, rule) = match kind {
            Kind::Variable => ("--var-scope", context.options.scoping.variables),
            Kind::Procedure => ("--proc-scope", context.options.scoping.procedures),
        };
        let opposite = if rule == Scope::Static { "dynamic" } else { "static" };
        let message =
            format!("`{}` means something else under `{flag} {opposite}`", &ast.names[name]);
        let draft = sink.report(&RULE, free.span, message);
        if let Some(lexical) = free.lexical {
            draft.remark(lexical, "static scoping takes this one");
        }
        draft.remark(other, "dynamic scoping takes this one");
        draft.remark(call, "by way of this call");
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Kind {
    Variable,
    Procedure,
}

type Key = (Kind, Name);

/// The body of a procedure, or `None` for the main program.
type Owner = Option<StmtId>;

/// The first mention in a procedure of a name that the procedure does not declare.
struct Free {
    key: Key,
    span: Span,
    procedure: StmtId,
    /// The declared name that it means under static scoping.
    lexical: Option<Span>,
}

#[derive(Default)]
struct Survey {
    free: Vec<Free>,
    seen: FxHashSet<(Key, StmtId)>,
    /// The declared names with the text in which each is visible, outer ones first.
    declared: FxHashMap<(Key, Owner), Vec<(Span, Span)>>,
    counts: FxHashMap<Key, usize>,
    /// The declarations around the current statement, innermost last.
    visible: FxHashMap<Key, Vec<(Span, Owner)>>,
}

impl Survey {
    fn stmt(&mut self, ast: &Ast, id: StmtId, owner: Owner) {
        let (stmt, whole) = (&ast[id].kind, ast[id].span);
        let Stmt::Block(block) = stmt else {
            mentions::all(ast, Part::Stmt(id), &mut |name, at| {
                self.mention((Kind::Variable, name), at, owner)
            });
            if let Stmt::Call(callee) = stmt {
                self.mention((Kind::Procedure, callee.name), callee.span, owner);
            }
            return mentions::children(stmt).for_each(|child| self.stmt(ast, child, owner));
        };
        let vars = block.vars.iter().map(|var| (Kind::Variable, var.name, Some(var.value)));
        let declarations =
            vars.chain(block.procs.iter().map(|it| (Kind::Procedure, it.name, None)));
        for (kind, ident, value) in declarations.clone() {
            if let Some(value) = value {
                mentions::all(ast, Part::Value(value), &mut |name, at| {
                    self.mention((kind, name), at, owner)
                });
            }
            let key = (kind, ident.name);
            self.declared.entry((key, owner)).or_default().push((ident.span, whole));
            self.visible.entry(key).or_default().push((ident.span, owner));
            *self.counts.entry(key).or_default() += 1;
        }
        block.procs.iter().for_each(|proc| self.stmt(ast, proc.body, Some(proc.body)));
        self.stmt(ast, block.body, owner);
        for (kind, ident, _) in declarations {
            self.visible.entry((kind, ident.name)).or_default().pop();
        }
    }

    fn mention(&mut self, key: Key, span: Span, owner: Owner) {
        let Some(procedure) = owner else { return };
        let binding = self.visible.get(&key).and_then(|all| all.last()).copied();
        if binding.is_none_or(|(_, other)| other != owner) && self.seen.insert((key, procedure)) {
            self.free.push(Free { key, span, procedure, lexical: binding.map(|(name, _)| name) });
        }
    }

    /// Another declaration that dynamic scoping may give the name, and the call in its scope.
    fn other_meaning(
        &self,
        free: &Free,
        callers: &Callers,
        budget: &mut Budget,
    ) -> Option<(Span, Span)> {
        if *self.counts.get(&free.key)? == usize::from(free.lexical.is_some()) {
            return None;
        }
        let mut pending = vec![free.procedure];
        let mut seen = FxHashSet::from_iter([free.procedure]);
        while let Some(callee) = pending.pop() {
            for &(call, owner) in callers.get(&callee).into_iter().flatten() {
                let declared = self.declared.get(&(free.key, owner)).map_or(&[][..], Vec::as_slice);
                budget.spend(1 + declared.len() as u64).then_some(())?;
                match declared.iter().rfind(|(_, scope)| scope.contains(call)) {
                    Some((name, _)) if Some(*name) != free.lexical => return Some((*name, call)),
                    Some(_) => {}
                    None => pending.extend(owner.filter(|owner| seen.insert(*owner))),
                }
            }
        }
        None
    }
}

/// For the body of each procedure, its calls with their owners.
type Callers = FxHashMap<StmtId, Vec<(Span, Owner)>>;

/// Reads the calls off the graph, where the chosen scoping has resolved them.
fn callers(context: &Context) -> Callers {
    let (ast, cfg) = (context.ast(), context.cfg);
    let first = |mut stmt: StmtId| {
        while let Stmt::Seq(parts) = &ast[stmt].kind {
            stmt = parts[0];
        }
        stmt
    };
    let bodies: FxHashMap<_, _> =
        cfg.scopes.procedures.iter().map(|proc| (first(proc.body), proc.body)).collect();
    let mut callers = Callers::default();
    for node in cfg.graph.node_indices().filter(|node| cfg[*node].kind == NodeKind::Statement) {
        let Some(call) = cfg.scopes.call(cfg[node].stmt) else { continue };
        let owner = call.owner.map(|index| cfg.scopes.procedures[index].body);
        for (edge, target) in cfg.outgoing(node) {
            let callee = match cfg[edge].action {
                Action::Call(callee) => Some(cfg[callee].body),
                _ if matches!(cfg[target].kind, NodeKind::Fail(_)) => None,
                _ => bodies.get(&cfg[target].stmt).copied(),
            };
            if let Some(callee) = callee {
                callers.entry(callee).or_default().push((ast[call.stmt].span, owner));
            }
        }
    }
    for calls in callers.values_mut() {
        calls.sort_unstable();
        calls.dedup();
    }
    callers
}
