//! Stretches of a large program around a check, so that dear strategies cost what the stretch does.

use std::ops::Range;

use implint_ir::{Cfg, NodeId, NodeKind};

use super::known::KnownStates;

/// The most nodes in a window.
const WIDEST: usize = 4_000;

/// The nodes of the main program or the procedure that holds `node`.
pub fn region(cfg: &Cfg, node: NodeId) -> Range<usize> {
    cfg.procedure_at(node).map_or(cfg.main(), |id| cfg[id].nodes.clone())
}

/// A range that holds `goal` and at least `width` nodes before it, if the region has as many. Runs
/// enter it only at its first node, where `whole` knows a state.
pub fn around(cfg: &Cfg, whole: &KnownStates, goal: NodeId, width: usize) -> Option<Range<usize>> {
    let first = region(cfg, goal).start;
    let latest = goal.index().saturating_sub(width).max(first);
    let kept = whole
        .kept_before(NodeId::new(latest))
        .filter(|node| cfg[*node].kind == NodeKind::Statement);
    let starts = kept.map(NodeId::index).take_while(|start| *start > first).chain([first]);
    starts
        .take_while(|start| goal.index() - start < WIDEST)
        .find_map(|start| closed(cfg, start, goal))
}

/// The least range from `start` that holds `goal` and is entered only at `start`.
fn closed(cfg: &Cfg, start: usize, goal: NodeId) -> Option<Range<usize>> {
    let (mut next, mut end) = (start + 1, goal.index() + 1);
    while next < end {
        for (_, source) in cfg.incoming(NodeId::new(next)) {
            end = end.max(source.index() + 1);
            if source.index() < start || end - start > WIDEST {
                return None;
            }
        }
        next += 1;
    }
    Some(start..end)
}
