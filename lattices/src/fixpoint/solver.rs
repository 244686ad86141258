//! Chaotic iteration, one outermost loop at a time, and the recheck of its result.

use std::ops::Range;

use super::loops::{self, Loop};
use super::worklist::Worklist;
use super::{Graph, Problem, Round, Unsolved};
use crate::{Budget, Lattice};

/// Solves `problem` on `nodes`, starting with `initial` at the first of them, and shows it the
/// result. Edges that leave `nodes` are ignored. Each transfer costs one step of `budget`.
///
/// The result is shown during a last walk that trusts nothing but the states at the loop heads, and
/// confirms that whatever flows to a head is below its state.
pub fn solve<G: Graph, P: Problem<G::Edge>>(
    graph: &G,
    nodes: Range<usize>,
    initial: P::State,
    problem: &mut P,
    budget: &mut Budget,
) -> Result<(), Unsolved> {
    if nodes.is_empty() || initial.is_bottom() {
        return Ok(());
    }
    let loops = loops::find(graph, nodes.clone());
    let heads = loops.iter().map(|_| None).collect();
    let mut flow = Flow::new(Worklist::new());
    flow.ahead.add(nodes.start, initial);
    let end = nodes.end;
    let mut solver = Solver { graph, problem, budget, loops, heads, scope: nodes, grew: false };
    solver.walk(&mut flow, 0, end, Mode::Outside)
}

/// What a walk does when it meets a loop.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    /// Solves and then rechecks it.
    Outside,
    /// Solves it afresh.
    Solve,
    /// Overestimates it if it is deep, and else solves it.
    Rough,
    /// Takes one more round from its stored state.
    Sweep,
    /// Confirms its stored state.
    Recheck,
}

/// The states that a walk has sent along edges.
struct Flow<S> {
    ahead: Worklist<S>,
    back: Worklist<S>,
}

impl<S: Lattice> Flow<S> {
    fn new(ahead: Worklist<S>) -> Self {
        Flow { ahead, back: Worklist::new() }
    }
}

/// What enters a loop: at its head, and at other nodes if the graph is not reducible.
struct Entry<S> {
    head: S,
    inside: Worklist<S>,
}

struct Solver<'a, G: Graph, P: Problem<G::Edge>> {
    graph: &'a G,
    problem: &'a mut P,
    budget: &'a mut Budget,
    loops: Vec<Loop>,
    /// For each loop, the latest state at its head and how often it was widened.
    heads: Vec<Option<(P::State, u32)>>,
    /// The nodes that matter at present.
    scope: Range<usize>,
    /// Whether the current sweep has changed a head.
    grew: bool,
}

impl<G: Graph, P: Problem<G::Edge>> Solver<'_, G, P> {
    /// Empties the worklist below `end`. No loop before the one numbered `next` is met.
    fn walk(
        &mut self,
        flow: &mut Flow<P::State>,
        mut next: usize,
        end: usize,
        mode: Mode,
    ) -> Result<(), Unsolved> {
        while let Some(node) = flow.ahead.lowest().filter(|node| *node < end) {
            while self.loops.get(next).is_some_and(|passed| passed.end <= node) {
                next += 1;
            }
            if let Some(met) = self.loops.get(next).filter(|met| met.head <= node) {
                let mut inside = flow.ahead.split_below(met.end);
                let entry = Entry { head: inside.take(met.head), inside };
                let left = self.enter(next, &entry, mode)?;
                flow.ahead.absorb(left.ahead);
                flow.back.absorb(left.back);
            } else if let Some((node, state)) = flow.ahead.pop() {
                self.step(flow, node, state, mode)?;
            }
        }
        Ok(())
    }

    /// Sends `state` along each edge of `node`. The last edge gets the original, which it can then
    /// change in place.
    fn step(
        &mut self,
        flow: &mut Flow<P::State>,
        node: usize,
        state: P::State,
        mode: Mode,
    ) -> Result<(), Unsolved> {
        let shown = matches!(mode, Mode::Outside | Mode::Recheck);
        if shown {
            self.problem.visit(node, &state);
        }
        let graph = self.graph;
        let mut held = None;
        for edge in graph.successors(node) {
            if self.scope.contains(&edge.1)
                && (shown || !self.is_dead_end(edge.1))
                && let Some(earlier) = held.replace(edge)
            {
                self.send(flow, node, earlier, state.clone(), shown)?;
            }
        }
        held.map_or(Ok(()), |last| self.send(flow, node, last, state, shown))
    }

    /// Whether no loop's state depends on what flows to `node`.
    fn is_dead_end(&self, node: usize) -> bool {
        self.graph.successors(node).next().is_none()
            && self.loops.binary_search_by_key(&node, |found| found.head).is_err()
    }

    #[inline]
    fn send(
        &mut self,
        flow: &mut Flow<P::State>,
        source: usize,
        (edge, target): (G::Edge, usize),
        mut state: P::State,
        shown: bool,
    ) -> Result<(), Unsolved> {
        if !self.budget.spend(1) {
            return Err(Unsolved::OutOfBudget);
        }
        self.problem.transfer(edge, &mut state);
        if !state.is_bottom() {
            if shown {
                self.problem.visit_edge(edge);
            }
            if target > source { &mut flow.ahead } else { &mut flow.back }.add(target, state);
        }
        Ok(())
    }

    /// Deals with a loop as `mode` says, and returns what leaves it.
    fn enter(
        &mut self,
        index: usize,
        entry: &Entry<P::State>,
        mode: Mode,
    ) -> Result<Flow<P::State>, Unsolved> {
        let deep = self.loops[index].is_deep();
        match mode {
            Mode::Outside => {
                let scope = std::mem::replace(&mut self.scope, self.loops[index].nodes());
                self.enter(index, entry, Mode::Solve)?;
                self.scope = scope;
                self.recheck(index, entry)
            }
            Mode::Recheck => self.recheck(index, entry),
            Mode::Sweep => self.sweep(index, entry),
            Mode::Solve | Mode::Rough if !deep => {
                self.iterate(index, entry, entry.head.clone(), Mode::Solve)
            }
            Mode::Rough => self.overestimate(index, entry),
            Mode::Solve if P::OVERESTIMATES => {
                self.iterate(index, entry, entry.head.clone(), Mode::Rough)?;
                let rough =
                    self.heads[index].take().map_or_else(P::State::bottom, |(state, _)| state);
                let (head, _, left) = self.ascend(index, entry, rough, Mode::Solve)?;
                self.heads[index] = Some((head, 0));
                Ok(left)
            }
            Mode::Solve => loop {
                self.grew = false;
                let left = self.sweep(index, entry)?;
                if !self.grew {
                    break Ok(left);
                }
            },
        }
    }

    /// One round from `head`. Returns what comes back to the head, and what leaves the loop.
    fn pass(
        &mut self,
        index: usize,
        entry: &Entry<P::State>,
        head: &P::State,
        mode: Mode,
    ) -> Result<(P::State, Flow<P::State>), Unsolved> {
        let this = self.loops[index];
        let mut flow = Flow::new(entry.inside.clone());
        if !head.is_bottom() {
            self.step(&mut flow, this.head, head.clone(), mode)?;
        }
        self.walk(&mut flow, index + 1, this.end, mode)?;
        Ok((flow.back.take(this.head), flow))
    }

    /// Widens until the head is stable. Returns its state and the last pass.
    fn ascend(
        &mut self,
        index: usize,
        entry: &Entry<P::State>,
        mut head: P::State,
        mode: Mode,
    ) -> Result<Stable<P::State>, Unsolved> {
        let mut round = Round { nodes: self.loops[index].nodes(), number: 0 };
        loop {
            let (back, left) = self.pass(index, entry, &head, mode)?;
            if back.leq(&head) {
                return Ok((head, back, left));
            }
            let next = joined(&head, &back);
            self.problem.widen(&round, &mut head, next);
            round.number += 1;
        }
    }

    /// Widens and then narrows, and stores the head's state.
    fn iterate(
        &mut self,
        index: usize,
        entry: &Entry<P::State>,
        start: P::State,
        mode: Mode,
    ) -> Result<Flow<P::State>, Unsolved> {
        let (mut head, mut back, mut left) = self.ascend(index, entry, start, mode)?;
        let mut round = Round { nodes: self.loops[index].nodes(), number: 0 };
        while let Some(smaller) = self.problem.narrow(&round, &head, joined(&entry.head, &back)) {
            if head.leq(&smaller) || !entry.head.leq(&smaller) {
                break;
            }
            (back, left) = self.pass(index, entry, &smaller, mode)?;
            if !back.leq(&smaller) {
                // Widening in an inner loop is not monotone. Its states must match the head's again.
                (_, left) = self.pass(index, entry, &head, mode)?;
                break;
            }
            head = smaller;
            round.number += 1;
        }
        self.heads[index] = Some((head, 0));
        Ok(left)
    }

    fn sweep(&mut self, index: usize, entry: &Entry<P::State>) -> Result<Flow<P::State>, Unsolved> {
        let (mut head, mut number) = self.heads[index].take().unwrap_or((P::State::bottom(), 0));
        head.join_with(&entry.head);
        let (back, left) = self.pass(index, entry, &head, Mode::Sweep)?;
        if !back.leq(&head) {
            let next = joined(&head, &back);
            self.problem.widen(
                &Round { nodes: self.loops[index].nodes(), number },
                &mut head,
                next,
            );
            number += 1;
            self.grew = true;
        }
        self.heads[index] = Some((head, number));
        Ok(left)
    }

    fn overestimate(
        &mut self,
        index: usize,
        entry: &Entry<P::State>,
    ) -> Result<Flow<P::State>, Unsolved> {
        let (graph, nodes) = (self.graph, self.loops[index].nodes());
        let (mut state, mut inside) = (entry.head.clone(), entry.inside.clone());
        while let Some((_, other)) = inside.pop() {
            state.join_with(&other);
        }
        self.problem.overestimate(nodes.clone(), &mut state);
        let mut left = Flow::new(Worklist::new());
        for node in nodes.clone() {
            for edge in graph.successors(node) {
                if !nodes.contains(&edge.1) && self.scope.contains(&edge.1) {
                    self.send(&mut left, node, edge, state.clone(), false)?;
                }
            }
        }
        Ok(left)
    }

    fn recheck(
        &mut self,
        index: usize,
        entry: &Entry<P::State>,
    ) -> Result<Flow<P::State>, Unsolved> {
        let head = self.heads[index].take().map_or_else(P::State::bottom, |(state, _)| state);
        let (back, left) = self.pass(index, entry, &head, Mode::Recheck)?;
        if entry.head.leq(&head) && back.leq(&head) {
            Ok(left)
        } else {
            Err(Unsolved::NotStable(self.loops[index].head))
        }
    }
}

/// A stable state at a loop's head, what comes back from it, and what leaves the loop.
type Stable<S> = (S, S, Flow<S>);

fn joined<S: Lattice>(left: &S, right: &S) -> S {
    let mut both = left.clone();
    both.join_with(right);
    both
}
