//! For each check, a hash of all the code that can run before it: a Merkle hash over the call graph.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::mem::discriminant;

use implint_ir::{CheckSite, Root};
use implint_syntax::{AExpr, Ast, FunId, Part, Span, Stmt, print};
use petgraph::Direction::{self, Incoming, Outgoing};
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use crate::Options;

/// A function, or a statement of the main program.
struct Item {
    text: String,
    parts: Vec<Part>,
    /// The places of its `ensures`.
    clauses: Vec<Span>,
}

/// One for each of `checks`, unless it stands in no item.
pub fn of_checks(
    ast: &Ast,
    checks: &[CheckSite],
    root: Root,
    options: &Options,
) -> Vec<Option<u64>> {
    let mut items: Vec<Item> = ast.function_ids().map(|id| function(ast, id)).collect();
    if root == Root::Program {
        items.extend(statements(ast));
    }
    let mut calls = DiGraph::<(), ()>::with_capacity(items.len(), 0);
    items.iter().for_each(|_| _ = calls.add_node(()));
    // Sugar may put one check in several items.
    let mut places: FxHashMap<Span, Vec<(usize, usize)>> =
        checks.iter().map(|site| (site.span, Vec::new())).collect();
    let mut own = Vec::new();
    for (index, item) in items.iter().enumerate() {
        let (hash, spans, callees) = contents(ast, item);
        own.push(hash);
        for (position, span) in spans.iter().enumerate() {
            places.entry(*span).and_modify(|found| found.push((index, position)));
        }
        for callee in callees {
            calls.add_edge(NodeIndex::new(index), NodeIndex::new(callee.index()), ());
        }
    }
    let mut components = petgraph::algo::kosaraju_scc(&calls);
    let with_callees = spread(&calls, &components, Outgoing, &own);

    // Each start of a run, with all that the run may do up to its end.
    let mut starts = own;
    let mut before = hashed((format!("{options:?}"), discriminant(&ast.arrays)));
    let called = match root {
        Root::Program => &[],
        Root::Calls(functions) | Root::UncheckedCalls(functions) => functions,
    };
    for id in called {
        starts[id.index()] = hashed((before, with_callees[id.index()]));
    }
    for index in ast.functions.len()..items.len() {
        before = hashed((before, with_callees[index]));
        starts[index] = before;
    }
    components.reverse();
    let with_callers = spread(&calls, &components, Incoming, &starts);
    let fingerprint = |site: &CheckSite| {
        let places = places.get(&site.span).filter(|places| !places.is_empty())?;
        let place = |&(item, position): &(usize, usize)| (with_callers[item], position);
        Some(hashed((site.kind, Vec::from_iter(places.iter().map(place)))))
    };
    checks.iter().map(fingerprint).collect()
}

fn function(ast: &Ast, id: FunId) -> Item {
    Item {
        text: print::function(ast, id),
        parts: ast[id].parts().collect(),
        clauses: ast[id].ensures.iter().map(|clause| clause.span).collect(),
    }
}

/// What the main program does, in order.
fn statements(ast: &Ast) -> Vec<Item> {
    let item = |text, part| Item { text, parts: vec![part], clauses: Vec::new() };
    let (mut items, mut body) = (Vec::new(), ast.root);
    while let Stmt::Block(block) = &ast[body].kind
        && block.procs.is_empty()
    {
        items.extend(block.vars.iter().map(|var| {
            let (name, value) = (&ast.names[var.name.name], print::aexpr(ast, var.value));
            item(format!("var {name} := {value}"), Part::Value(var.value))
        }));
        body = block.body;
    }
    let parts = if let Stmt::Seq(parts) = &ast[body].kind { &parts[..] } else { &[body] };
    items.extend(parts.iter().map(|id| item(print::stmt(ast, *id), Part::Stmt(*id))));
    items
}

/// The hash of an item alone, the places in it where a check may stand, and what it calls.
fn contents(ast: &Ast, item: &Item) -> (u64, Vec<Span>, Vec<FunId>) {
    let (mut hasher, mut spans, mut callees) = (DefaultHasher::new(), Vec::new(), Vec::new());
    item.text.hash(&mut hasher);
    for part in &item.parts {
        ast.walk(*part, &mut |part| {
            // The text leaves some sugar out, which positions count.
            discriminant(&part).hash(&mut hasher);
            if let Part::Stmt(id) = part {
                spans.push(ast[id].span);
            } else if let Part::Value(id) = part {
                spans.push(ast[id].span);
                if let AExpr::Call(call) = &ast[id].kind {
                    callees.push(call.function);
                }
            }
            true
        });
    }
    spans.extend(&item.clauses);
    (hasher.finish(), spans, callees)
}

/// For each item, a hash of the `values` of all that it reaches in `direction`. Those come earlier
/// in `components`.
fn spread(
    calls: &DiGraph<(), ()>,
    components: &[Vec<NodeIndex>],
    direction: Direction,
    values: &[u64],
) -> Vec<u64> {
    let mut hashes = vec![0; values.len()];
    for members in components {
        let reached = members.iter().flat_map(|it| calls.neighbors_directed(*it, direction));
        let mut all: Vec<u64> = reached.map(|other| hashes[other.index()]).collect();
        all.extend(members.iter().map(|member| values[member.index()]));
        all.sort_unstable();
        let shared = hashed(all);
        members.iter().for_each(|it| hashes[it.index()] = hashed((shared, values[it.index()])));
    }
    hashes
}

fn hashed(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}
