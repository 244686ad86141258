//! The classic dataflow analyses, on the graph and its solver.
//!
//! All but [`tested`] follow every path, whether or not a run takes it. A call that is not inlined
//! may read and write whatever its procedure touches, and is never sure to write anything.

mod access;
pub mod assigned;
mod bits;
mod free;
pub mod liveness;
pub mod mentions;
mod reaching;
mod stores;
pub mod tested;

use implint_ir::{Node, NodeKind};
use implint_lattices::Budget;
use implint_lattices::fixpoint::{self, Graph, Problem};
use implint_syntax::{Ast, Stmt};

pub use access::for_each_use;
#[cfg(feature = "cli")]
pub use free::free_variables;
#[cfg(feature = "cli")]
pub use liveness::Liveness;
#[cfg(feature = "cli")]
pub use reaching::{Definition, Reaching};
pub use stores::{Store, StoreKind, stores};

/// Solves a problem whose lattice is finite and whose transfer is monotone, so that it needs no
/// budget and cannot fail.
fn solve<G: Graph, P: Problem<G::Edge>>(
    graph: &G,
    nodes: std::ops::Range<usize>,
    initial: P::State,
    problem: &mut P,
) {
    let solved = fixpoint::solve(graph, nodes, initial, problem, &mut Budget::new(u64::MAX));
    debug_assert_eq!(solved, Ok(()));
}

/// Whether a node is the point just before its statement, or before a round of it.
pub fn is_point(ast: &Ast, node: &Node) -> bool {
    // A quantifier whose body has effects is a loop of the graph too.
    let is_loop = matches!(ast[node.stmt].kind, Stmt::While { .. } | Stmt::Repeat { .. });
    node.kind == if is_loop { NodeKind::LoopHead } else { NodeKind::Statement }
}
