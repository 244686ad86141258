//! The two results that most readers want.

use implint_ir::{Cfg, EdgeId, NodeId};
use implint_lattices::Domain;
use implint_lattices::state::NonRelational;
use implint_lattices::term::Cond;
use implint_lattices::value::Sign;

use super::view::Viewed;
use super::{Job, Observer, View};

/// The nodes and edges that some run may reach. No run reaches the others.
#[derive(Clone, Debug)]
pub struct Reach {
    nodes: Vec<bool>,
    edges: Vec<bool>,
}

impl Reach {
    /// What `job`, which covers the whole program, finds.
    pub fn of(cfg: &Cfg, job: &Job) -> Reach {
        let mut reach = Reach::uniform(cfg, false);
        super::run(cfg, job, &mut reach).map_or_else(|_| Reach::uniform(cfg, true), |()| reach)
    }

    pub fn uniform(cfg: &Cfg, reached: bool) -> Reach {
        let (nodes, edges) = (cfg.graph.node_count(), cfg.graph.edge_count());
        Reach { nodes: vec![reached; nodes], edges: vec![reached; edges] }
    }

    pub fn has_node(&self, node: NodeId) -> bool {
        self.nodes[node.index()]
    }

    pub fn has_edge(&self, edge: EdgeId) -> bool {
        self.edges[edge.index()]
    }

    /// Keeps only what `other` allows too.
    pub fn meet_with(&mut self, other: &Reach) {
        self.nodes.iter_mut().zip(&other.nodes).for_each(|(mine, theirs)| *mine &= theirs);
        self.edges.iter_mut().zip(&other.edges).for_each(|(mine, theirs)| *mine &= theirs);
    }
}

impl Observer for Reach {
    fn node(&mut self, node: NodeId, _state: &dyn View) {
        self.nodes[node.index()] = true;
    }

    fn edge(&mut self, edge: EdgeId) {
        self.edges[edge.index()] = true;
    }
}

/// The invariants at some nodes.
pub struct States {
    /// Sorted by node.
    kept: Vec<(NodeId, Box<dyn View>)>,
    pub reach: Reach,
}

impl States {
    /// Analyzes `job`, and keeps the state at each node that is `wanted`. If the analysis runs out
    /// of budget, everything may be reached and nothing is known.
    pub fn of(cfg: &Cfg, job: &Job, wanted: impl Fn(NodeId) -> bool) -> States {
        if let Some(states) = States::within_budget(cfg, job, &wanted) {
            return states;
        }
        let top = NonRelational::<Sign>::top();
        let nodes = cfg.graph.node_indices().filter(|node| wanted(*node));
        let kept = nodes.map(|node| (node, Viewed(&top).keep())).collect();
        States { kept, reach: Reach::uniform(cfg, true) }
    }

    /// The same, unless the analysis runs out of budget.
    pub fn within_budget(cfg: &Cfg, job: &Job, wanted: &dyn Fn(NodeId) -> bool) -> Option<States> {
        let mut keeper = Keeper { states: States::nowhere(cfg), wanted };
        super::run(cfg, job, &mut keeper).ok().map(|()| keeper.states)
    }

    /// The states of an analysis that has reached nothing yet.
    pub fn nowhere(cfg: &Cfg) -> States {
        States { kept: Vec::new(), reach: Reach::uniform(cfg, false) }
    }

    /// The state at a wanted node, unless no run reaches it.
    pub fn at(&self, node: NodeId) -> Option<&dyn View> {
        let index = self.kept.binary_search_by_key(&node, |(other, _)| *other).ok()?;
        Some(self.kept[index].1.as_ref())
    }

    /// The invariant at a wanted node.
    pub fn cond_at(&self, node: NodeId) -> Cond {
        self.at(node).map_or(Cond::FALSE, View::to_cond)
    }
}

/// Keeps every state.
impl Observer for States {
    fn node(&mut self, node: NodeId, state: &dyn View) {
        self.reach.node(node, state);
        self.kept.push((node, state.keep()));
    }

    fn edge(&mut self, edge: EdgeId) {
        self.reach.edge(edge);
    }
}

struct Keeper<'a> {
    states: States,
    wanted: &'a dyn Fn(NodeId) -> bool,
}

impl Observer for Keeper<'_> {
    fn node(&mut self, node: NodeId, state: &dyn View) {
        if (self.wanted)(node) {
            self.states.node(node, state)
        } else {
            self.states.reach.node(node, state)
        }
    }

    fn edge(&mut self, edge: EdgeId) {
        self.states.edge(edge);
    }
}
