//! Counting loops, recognised in time that is linear in the program whatever its nesting.
//!
//! A loop counts if every round tests that some linear form is at least 0, every round lowers that
//! form by adding a constant to a variable, and nothing in the loop can raise it. A `break`,
//! `return` or `throw` is an edge out of the loop, and so no round; a `continue` is an edge like any other.

use std::ops::Range;

use implint_ir::{Action, Cfg, NodeId};
use implint_lattices::Int;
use implint_lattices::term::{Cond, Linear, Rel, Var};
use rustc_hash::FxHashMap;

/// The tests of one loop that are tried.
const MOST_TESTS: usize = 6;

/// For each of [`Cfg::loops`], the form that it counts down, if it does.
pub fn counters(cfg: &Cfg) -> Vec<Option<Linear>> {
    let writes = Writes::of(cfg);
    let mut counters = vec![None; cfg.loops.len()];
    let mut inner_loops = FxHashMap::default();
    for (index, found) in cfg.loops.iter().enumerate().rev() {
        let round = Round::of(cfg, &found.nodes, &mut inner_loops);
        let tests = round.edges.iter().flat_map(|edge| bounded_forms(edge.action));
        counters[index] = tests.take(MOST_TESTS).find(|form| {
            writes.never_raise(form, &found.nodes)
                && round.always_passes(|action| lowers(action, form))
                && round.always_passes(|action| bounded_forms(action).any(|other| other == *form))
        });
        let leaving = round.edges.iter().filter(|edge| !found.nodes.contains(&edge.to));
        let exits = leaving.map(|edge| edge.to).collect();
        inner_loops.insert(found.nodes.start, InnerLoop { end: found.nodes.end, exits });
    }
    counters
}

/// The linear forms that are at least 0 when `action` is taken.
fn bounded_forms(action: &Action) -> impl Iterator<Item = Linear> {
    let conjuncts = if let Action::Assume(cond) = action { cond.conjuncts() } else { &[] };
    conjuncts.iter().filter_map(|conjunct| {
        let Cond::Compare(rel, left, right) = conjunct else { return None };
        let form = match rel {
            Rel::Gt | Rel::Ge => Linear::difference(left, right),
            Rel::Lt | Rel::Le => Linear::difference(right, left),
            Rel::Eq | Rel::Ne => None,
        };
        form.filter(|form| form.as_constant().is_none())
    })
}

/// The variable to which `action` adds a constant, and that constant.
fn increment(action: &Action) -> Option<(Var, Int)> {
    let Action::Assign(var, value) = action else { return None };
    let value = Linear::of(value)?;
    (value.terms() == [(*var, Int::ONE)]).then(|| (*var, value.constant().clone()))
}

fn lowers(action: &Action, form: &Linear) -> bool {
    increment(action).is_some_and(|(var, step)| (form.coefficient(var) * step).is_negative())
}

/// The nodes in loops, in order, that may raise a variable (`true`) or lower it (`false`).
struct Writes(FxHashMap<(Var, bool), Vec<usize>>);

impl Writes {
    fn of(cfg: &Cfg) -> Writes {
        let mut writes = FxHashMap::<_, Vec<usize>>::default();
        let mut done = 0;
        for found in &cfg.loops {
            for node in found.nodes.start.max(done)..found.nodes.end {
                for action in cfg.actions(node..node + 1) {
                    let mut note =
                        |var, raises| writes.entry((var, raises)).or_default().push(node);
                    match increment(action) {
                        Some((_, step)) if step.is_zero() => {}
                        Some((var, step)) => note(var, step.is_positive()),
                        None => cfg.for_each_write(action, &mut |var| {
                            note(var, true);
                            note(var, false);
                        }),
                    }
                }
            }
            done = done.max(found.nodes.end);
        }
        Writes(writes)
    }

    fn never_raise(&self, form: &Linear, nodes: &Range<usize>) -> bool {
        form.terms().iter().all(|(var, coefficient)| {
            let writers = self.0.get(&(*var, coefficient.is_positive())).map_or(&[][..], |w| w);
            let first = writers.get(writers.partition_point(|node| *node < nodes.start));
            first.is_none_or(|node| *node >= nodes.end)
        })
    }
}

struct InnerLoop {
    end: usize,
    /// The nodes to which it leads.
    exits: Vec<usize>,
}

struct RoundEdge<'a> {
    from: usize,
    to: usize,
    action: &'a Action,
}

/// The edges of a loop, sorted by source. A loop inside it stands as edges that do nothing.
struct Round<'a> {
    head: usize,
    edges: Vec<RoundEdge<'a>>,
}

impl<'a> Round<'a> {
    fn of(
        cfg: &'a Cfg,
        nodes: &Range<usize>,
        inner: &mut FxHashMap<usize, InnerLoop>,
    ) -> Round<'a> {
        let (mut edges, mut from) = (Vec::new(), nodes.start);
        while from < nodes.end {
            if let Some(InnerLoop { end, exits }) = inner.remove(&from) {
                edges.extend(exits.into_iter().map(|to| RoundEdge {
                    from,
                    to,
                    action: &Action::Skip,
                }));
                from = end;
            } else {
                let outgoing = cfg.outgoing(NodeId::new(from));
                edges.extend(outgoing.map(|(id, to)| RoundEdge {
                    from,
                    to: to.index(),
                    action: &cfg[id].action,
                }));
                from += 1;
            }
        }
        Round { head: nodes.start, edges }
    }

    /// Whether every path from the head back to it has an action that `counts`.
    fn always_passes(&self, counts: impl Fn(&Action) -> bool) -> bool {
        // Whether a path without one reaches a node, kept at the index of the node's first edge.
        let place = |node| self.edges.partition_point(|edge| edge.from < node);
        let mut avoided = vec![false; self.edges.len()];
        self.edges.iter().all(|edge| {
            if (edge.from != self.head && !avoided[place(edge.from)]) || counts(edge.action) {
                return true;
            }
            let target = place(edge.to);
            if self.edges.get(target).is_some_and(|next| next.from == edge.to) {
                avoided[target] = true;
            }
            edge.to != self.head
        })
    }
}
