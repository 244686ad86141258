use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{Partitioning, Problem, Unsolved, solve, solve_partitioned};
use crate::{Budget, Lattice};

/// A set of small numbers.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Bits(u16);

impl Lattice for Bits {
    fn bottom() -> Bits {
        Bits(0)
    }

    fn is_bottom(&self) -> bool {
        self.0 == 0
    }

    fn leq(&self, other: &Bits) -> bool {
        self.0 & !other.0 == 0
    }

    fn join_with(&mut self, other: &Bits) {
        self.0 |= other.0;
    }
}

/// An edge rotates the set and then masks it.
type Edge = (u32, u16);

struct Rotations<const ROUGH: bool>(Vec<Bits>);

impl<const ROUGH: bool> Problem<Edge> for Rotations<ROUGH> {
    type State = Bits;
    const OVERESTIMATES: bool = ROUGH;

    fn transfer(&mut self, (turn, mask): Edge, state: &mut Bits) {
        state.0 = state.0.rotate_left(turn) & mask;
    }

    fn overestimate(&mut self, _nodes: std::ops::Range<usize>, state: &mut Bits) {
        state.0 = u16::MAX;
    }

    fn visit(&mut self, node: usize, state: &Bits) {
        assert!(self.0[node].is_bottom(), "a node is shown once");
        self.0[node] = *state;
    }
}

fn solution<const ROUGH: bool>(graph: &Vec<Vec<(Edge, usize)>>) -> Vec<Bits> {
    let mut problem = Rotations::<ROUGH>(vec![Bits(0); graph.len()]);
    solve(graph, 0..graph.len(), Bits(1), &mut problem, &mut Budget::new(5_000_000)).unwrap();
    problem.0
}

fn least_solution(graph: &[Vec<(Edge, usize)>]) -> Vec<Bits> {
    let mut states = vec![Bits(0); graph.len()];
    states[0] = Bits(1);
    loop {
        let before = states.clone();
        for (node, edges) in graph.iter().enumerate() {
            for ((turn, mask), target) in edges {
                states[*target].0 |= before[node].0.rotate_left(*turn) & mask;
            }
        }
        if states == before {
            return states;
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn any_graph_gets_its_least_solution(
        graph in prop::collection::vec(
            prop::collection::vec(((0..3u32, (any::<u16>(), any::<u16>()).prop_map(|(a, b)| a | b)), 0..20usize), 0..4),
            20,
        )
    ) {
        let least = least_solution(&graph);
        prop_assert_eq!(&solution::<false>(&graph), &least);
        prop_assert!(least.iter().zip(solution::<true>(&graph)).all(|(least, rough)| least.leq(&rough)));
    }
}

#[test]
fn a_deep_nest_is_not_exponential() {
    let depth = 200;
    let graph: Vec<Vec<(Edge, usize)>> = (0..depth)
        .map(|node: usize| {
            vec![
                ((1, u16::MAX), (node + 1).min(depth - 1)),
                ((0, u16::MAX), node.saturating_sub(1)),
            ]
        })
        .collect();
    assert_eq!(solution::<false>(&graph), least_solution(&graph));
    assert_eq!(solution::<true>(&graph), least_solution(&graph));
}

#[test]
fn the_recheck_catches_a_result_that_is_no_fixpoint() {
    /// Behaves like `skip` until the recheck begins.
    struct Fickle(bool);

    impl Problem<()> for Fickle {
        type State = Bits;

        fn transfer(&mut self, (): (), state: &mut Bits) {
            state.0 <<= u16::from(self.0);
        }

        fn visit(&mut self, _node: usize, _state: &Bits) {
            self.0 = true;
        }
    }

    let graph = vec![vec![((), 0)]];
    let run = |steps| solve(&graph, 0..1, Bits(1), &mut Fickle(false), &mut Budget::new(steps));
    assert_eq!(run(100), Err(Unsolved::NotStable(0)));
    assert_eq!(run(1), Err(Unsolved::OutOfBudget));
}

/// Keeps the states at a node apart by the parity of the steps taken.
struct ByParity<'a>(&'a [Vec<(Edge, usize)>]);

impl Partitioning for ByParity<'_> {
    type Key = (usize, bool);
    type State = Bits;

    fn successors(&self, key: &Self::Key, state: &Bits, _: &mut Budget) -> Vec<(Self::Key, Bits)> {
        let send = |((turn, mask), target): &(Edge, usize)| {
            ((*target, !key.1), Bits(state.0.rotate_left(*turn) & mask))
        };
        self.0[key.0].iter().map(send).collect()
    }

    /// Overshoots, so that the descent has work to do.
    fn widen(&self, _: &Self::Key, _: u32, state: &mut Bits, next: Bits) {
        state.0 = next.0 | next.0 << 1;
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn the_partitions_are_closed_under_every_edge(
        graph in prop::collection::vec(prop::collection::vec(((0..3u32, any::<u16>()), 0..8usize), 1..4), 8)
    ) {
        let (problem, budget) = (ByParity(&graph), &mut Budget::new(100_000));
        let found = solve_partitioned(&problem, ((0, false), Bits(0xFF)), 16, budget).unwrap();
        let covers = |key, flow: Bits| flow.is_bottom() || found.iter().any(|(k, state)| *k == key && flow.leq(state));
        prop_assert!(covers((0, false), Bits(0xFF)));
        for (key, state) in &found {
            prop_assert!(problem.successors(key, state, budget).into_iter().all(|(key, flow)| covers(key, flow)));
        }
    }
}

#[test]
fn too_many_partitions_are_no_solution() {
    let graph = [vec![((0, u16::MAX), 0)]];
    let solve = |most| {
        solve_partitioned(&ByParity(&graph), ((0, false), Bits(1)), most, &mut Budget::new(100))
    };
    assert_eq!(solve(2).map(|found| found.len()), Ok(2));
    assert_eq!(solve(1).map(|found| found.len()), Err(Unsolved::OutOfBudget));
}
