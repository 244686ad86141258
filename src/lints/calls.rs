//! The call graph. A function or procedure is its index into `Scopes::procedures`.

use implint_ir::Scopes;
use implint_syntax::{AExpr, Ast, Part};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, Walker};
use rustc_hash::FxHashSet;

/// The calls of functions, and those of procedures under static scoping. The main program is last.
fn graph(scopes: &Scopes) -> (DiGraph<(), ()>, NodeIndex) {
    let mut graph = DiGraph::new();
    scopes.procedures.iter().for_each(|_| _ = graph.add_node(()));
    let main = graph.add_node(());
    let functions = scopes.function_calls.iter().map(|(owner, callee)| (*owner, callee.index()));
    let procedures = scopes.calls.iter().filter_map(|call| Some((call.owner, call.target?)));
    for (owner, callee) in functions.chain(procedures) {
        graph.add_edge(owner.map_or(main, NodeIndex::new), NodeIndex::new(callee), ());
    }
    (graph, main)
}

/// Those that call themselves, directly or not.
pub fn recursive(scopes: &Scopes) -> FxHashSet<usize> {
    let (graph, _) = graph(scopes);
    let cycles = kosaraju_scc(&graph).into_iter();
    let cycles = cycles.filter(|it| it.len() > 1 || graph.contains_edge(it[0], it[0]));
    cycles.flatten().map(NodeIndex::index).collect()
}

/// Those that the main program, any procedure, a variant, or a function with a contract leads to.
pub fn used(ast: &Ast, scopes: &Scopes) -> FxHashSet<usize> {
    let (mut graph, main) = graph(scopes);
    let is_root = |index: &usize| ast.functions.get(*index).is_none_or(|it| it.has_contract());
    let mut roots: Vec<usize> = (0..scopes.procedures.len()).filter(is_root).collect();
    for variant in ast.outline.variants.values() {
        ast.walk(Part::Value(*variant), &mut |part| {
            if let Part::Value(id) = part
                && let AExpr::Call(call) = &ast[id].kind
            {
                roots.push(call.function.index());
            }
            true
        });
    }
    graph.extend_with_edges(roots.into_iter().map(|root| (main, NodeIndex::new(root))));
    Dfs::new(&graph, main).iter(&graph).map(NodeIndex::index).collect()
}
