//! The loops of a numbered graph: a weak topological order, found without recursion.

use std::ops::Range;

use super::Graph;

/// About how often a loop's body is walked before it is stable.
const PASSES: u64 = 5;

/// The edge transfers that solving a nest may cost if each inner loop starts afresh in every round.
const NEST_COST: u64 = 30_000;

/// A range of nodes such that every edge back to the first starts inside. Two loops are disjoint or
/// one holds the other.
#[derive(Clone, Copy)]
pub struct Loop {
    pub head: usize,
    pub end: usize,
    height: u32,
    cost: u64,
}

impl Loop {
    pub fn nodes(&self) -> Range<usize> {
        self.head..self.end
    }

    /// Whether starting its inner loops afresh, which is exponential in their depth, is too dear.
    pub fn is_deep(&self) -> bool {
        self.height > 2 && self.cost > NEST_COST
    }
}

/// The loops within `nodes`, sorted by head.
pub fn find(graph: &impl Graph, nodes: Range<usize>) -> Vec<Loop> {
    let mut loops = Vec::new();
    for node in nodes.clone() {
        for (_, head) in graph.successors(node) {
            if (nodes.start..=node).contains(&head) {
                loops.push(Loop { head, end: node + 1, height: 1, cost: 0 });
            }
        }
    }
    loops.sort_unstable_by_key(|found| (found.head, std::cmp::Reverse(found.end)));
    loops.dedup_by_key(|found| found.head);

    let mut later: Vec<Loop> = Vec::new();
    for outer in loops.iter_mut().rev() {
        let (mut inner_nodes, mut inner_cost) = (0, 0u64);
        while let Some(inner) = later.pop_if(|inner| inner.head < outer.end) {
            outer.end = outer.end.max(inner.end);
            outer.height = outer.height.max(inner.height + 1);
            inner_nodes += inner.nodes().len();
            inner_cost = inner_cost.saturating_add(inner.cost);
        }
        let own_nodes = (outer.nodes().len() - inner_nodes) as u64;
        outer.cost = inner_cost.saturating_add(own_nodes).saturating_mul(PASSES);
        later.push(*outer);
    }
    loops
}
