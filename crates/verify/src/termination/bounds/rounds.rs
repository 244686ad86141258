//! The paths on which rounds are counted.

use std::ops::Range;
use std::rc::Rc;

use implint_ir::paths::{System, Transition};
use implint_ir::{Cfg, Loop, NodeId, NodeKind};

use crate::termination::region::{empty_path, is_range};

/// A path to the first of `nodes`, and then those after which more can happen. A round that
/// fails or ends the run is covered by a stub, which leads only to the start of the body.
pub fn paths(cfg: &Cfg, nodes: Range<usize>) -> Vec<Rc<Transition>> {
    let start = NodeId::new(nodes.start);
    let System { cuts, mut transitions } = System::new(cfg, nodes.clone(), &[], &|_| true);
    transitions.retain(|it| !matches!(cfg[it.to].kind, NodeKind::Exit | NodeKind::Fail(_)));
    for found in loops_in(cfg, &nodes) {
        let is_test = |node: NodeId| cfg[node].stmt == found.stmt;
        let tests = found.nodes.clone().map(NodeId::new).take_while(|it| is_test(*it));
        let mut firsts: Vec<_> = tests.flat_map(|it| cfg.outgoing(it)).map(|it| it.1).collect();
        firsts.retain(|it| !is_test(*it));
        let may_take = |edge| cfg.graph.edge_endpoints(edge).is_some_and(|it| is_test(it.0));
        let stubs = System::new(cfg, found.nodes.clone(), &firsts, &may_take).transitions;
        let is_new =
            |it: &Transition| it.from == found.head() && cuts.binary_search(&it.to).is_err();
        transitions.extend(stubs.into_iter().filter(is_new));
    }
    [empty_path(start, start)].into_iter().chain(transitions).map(Rc::new).collect()
}

/// The loop statements among `nodes`.
pub fn loops_in<'a>(
    cfg: &'a Cfg,
    nodes: &Range<usize>,
) -> impl Iterator<Item = &'a Loop> + use<'a> {
    let position = |node| cfg.loops.partition_point(|it| it.nodes.start < node);
    let all = cfg.loops[position(nodes.start)..position(nodes.end)].iter();
    all.filter(|it| !is_range(cfg, it.head()))
}

/// Whether `path` starts at the loop's head, and is not just a test that ends the loop.
pub fn begins_round(cfg: &Cfg, found: &Loop, path: &Transition) -> bool {
    let mut targets = path.edges.iter().filter_map(|it| Some(cfg.graph.edge_endpoints(*it)?.1));
    let is_past_test = |node: NodeId| node == path.to || cfg[node].stmt != found.stmt;
    path.from == found.head()
        && targets.any(|it| found.nodes.contains(&it.index()) && is_past_test(it))
}
