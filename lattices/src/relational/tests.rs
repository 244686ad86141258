//! The relational domains against concrete stores, and on the cases that other analyzers got wrong.

use super::{Octagons, Polyhedra, Product};
use crate::state::NonRelational;
use crate::term::{Cond, Expr, Op, Rel, Var};
use crate::value::{Congruence, Interval, Value};
use crate::{Int, Lattice, State, Thresholds};

type Workhorse = Product<Polyhedra, NonRelational<Congruence>>;

const SEEDS: u64 = 20;

const X: Var = Var(0);
const Y: Var = Var(1);
const Z: Var = Var(2);

pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % limit
    }

    fn number(&mut self) -> Int {
        match self.below(40) {
            0 => Int::from(i64::MIN) + Int::from(self.below(3) as i64 - 1),
            _ => Int::from(self.below(9) as i64 - 4),
        }
    }

    fn var(&mut self, vars: usize) -> Var {
        Var(self.below(vars) as u32)
    }

    fn expr(&mut self, vars: usize, depth: u32) -> Expr {
        let op = match self.below(if depth == 0 { 3 } else { 12 }) {
            0 => return self.number().into(),
            1 | 2 => return self.var(vars).into(),
            3 | 4 => return self.expr(vars, depth - 1) * self.number(),
            5 | 6 => Op::ALL[self.below(7)],
            other => [Op::Add, Op::Sub][other % 2],
        };
        Expr::binary(op, self.expr(vars, depth - 1), self.expr(vars, depth - 1))
    }

    fn cond(&mut self, vars: usize) -> Cond {
        match self.below(10) {
            0 => Cond::And(vec![self.cond(vars), self.cond(vars)]),
            1 => Cond::Or(vec![self.cond(vars), self.cond(vars)]),
            2 => {
                let remainder = Expr::binary(
                    [Op::Rem, Op::Mod][self.below(2)],
                    self.var(vars).into(),
                    self.number().into(),
                );
                Cond::compare(remainder, Rel::ALL[self.below(6)], self.below(5) as i64 - 2)
            }
            _ => Cond::Compare(Rel::ALL[self.below(6)], self.expr(vars, 2), self.expr(vars, 1)),
        }
    }
}

/// A state, and stores that it must describe.
#[derive(Clone)]
struct Sample<S> {
    state: S,
    stores: Vec<Vec<Int>>,
}

fn holds(cond: &Cond, store: &[Int]) -> bool {
    cond.eval(&|var| store[var.index()].clone()) == Some(true)
}

impl<S: State + std::fmt::Debug> Sample<S> {
    /// The join of a few points, or everything.
    fn new(random: &mut Random, vars: usize) -> Sample<S> {
        let count = [1, 2, 3, 5, 8, 40][random.below(6)];
        let stores: Vec<Vec<Int>> =
            (0..count).map(|_| (0..vars).map(|_| random.number()).collect()).collect();
        let mut state = if count == 40 { S::top() } else { S::bottom() };
        for store in &stores {
            let mut point = S::top();
            store
                .iter()
                .enumerate()
                .for_each(|(i, n)| point.assign(Var(i as u32), &n.clone().into()));
            state.join_with(&point);
        }
        Sample { state, stores }
    }

    fn step(&mut self, random: &mut Random, vars: usize) {
        let var = random.var(vars);
        match random.below(10) {
            0..4 => {
                let value = random.expr(vars, 2);
                self.state.assign(var, &value);
                self.stores.retain_mut(|store| {
                    let result = value.eval(&|var| store[var.index()].clone());
                    result.filter(|n| n.bits() < 600).map(|n| store[var.index()] = n).is_some()
                });
            }
            4..8 => {
                let mut cond = random.cond(vars);
                if self.stores.iter().filter(|store| holds(&cond, store)).count() * 2
                    < self.stores.len()
                {
                    cond = !&cond;
                }
                self.state.assume(&cond);
                self.stores.retain(|store| holds(&cond, store));
            }
            8 => {
                self.state.forget(var);
                self.stores.iter_mut().for_each(|store| store[var.index()] = random.number());
            }
            _ => {
                let range = Interval::at_least(random.number() - Int::from(2));
                self.state.refine(var, &range.to_facts());
                self.stores.retain(|store| range.contains(&store[var.index()]));
            }
        }
    }

    fn check(&self, random: &mut Random, vars: usize, context: &str) {
        let (expr, var) = (random.expr(vars, 2), random.var(vars));
        let (cond, facts) = (self.state.to_cond(), self.state.facts(&expr));
        let about = self.state.to_cond_about(&[var]);
        for store in &self.stores {
            assert!(holds(&cond, store) && holds(&about, store), "{context}: {store:?} {cond:?}");
            let value = expr.eval(&|var| store[var.index()].clone());
            assert!(value.is_none_or(|value| facts.contains(&value)), "{context}: {expr:?}");
        }
        // Whatever the condition allows, the state must allow too, or proofs could not be rechecked.
        let store: Vec<Int> = (0..vars).map(|_| random.number()).collect();
        if holds(&cond, &store) {
            let value = expr.eval(&|var| store[var.index()].clone());
            assert!(value.is_none_or(|value| facts.contains(&value)), "{context}: inexact");
        }
    }
}

fn keeps_every_store<S: State + std::fmt::Debug>(seeds: u64, vars: usize) {
    for seed in 0..seeds {
        let random = &mut Random(seed);
        let mut left = Sample::<S>::new(random, vars);
        let mut right = left.clone();
        for round in 0..12 {
            let context = format!("seed {seed}, round {round}");
            for _ in 0..1 + vars / 4 {
                left.step(random, vars);
                left.check(random, vars, &context);
            }
            std::mem::swap(&mut left, &mut right);
            if left.state.leq(&right.state) {
                let cond = right.state.to_cond();
                assert!(left.stores.iter().all(|store| holds(&cond, store)), "{context}: leq");
            }
            if round % 3 != 2 {
                continue;
            }
            let mut both = left.clone();
            both.state.join_with(&right.state);
            both.stores.extend(right.stores.iter().take(40).cloned());
            both.check(random, vars, &context);
            assert!(right.state.leq(&both.state), "{context}: the join is not above");
            let mut common = right.clone();
            common.state.meet_with(&both.state);
            common.stores.truncate(40);
            common.check(random, vars, &context);
            if random.below(2) == 0 {
                left.state.widen_with(&both.state, &(-2..3).map(|n| Int::from(n * 5)).collect());
                assert!(right.state.leq(&left.state), "{context}: the widening is not above");
                both.state = left.state;
                both.check(random, vars, &context);
            }
            left = both;
        }
    }
}

#[test]
fn polyhedra_keep_every_store() {
    keeps_every_store::<Polyhedra>(SEEDS * 10, 3);
    keeps_every_store::<Polyhedra>(SEEDS * 3, 5);
    keeps_every_store::<Polyhedra>(SEEDS / 10, 16);
}

#[test]
fn octagons_keep_every_store() {
    keeps_every_store::<Octagons>(SEEDS * 10, 3);
    keeps_every_store::<Octagons>(SEEDS / 4, 16);
}

#[test]
fn products_keep_every_store() {
    keeps_every_store::<Workhorse>(SEEDS * 10, 3);
}

/// The stable state at the head of a loop that starts in `start`.
fn invariant<S: State>(start: &S, delay: u32, body: impl Fn(&mut S)) -> S {
    let thresholds: Thresholds = [-1, 0, 1, 100].into_iter().map(Int::from).collect();
    let mut head = start.clone();
    for round in 0..delay + 25 {
        let mut back = head.clone();
        body(&mut back);
        if back.leq(&head) {
            assert!(start.leq(&head));
            return head;
        }
        back.join_with(&head);
        if round < delay { head = back } else { head.widen_with(&back, &thresholds) }
    }
    panic!("the chain does not stop");
}

fn chains_stop<S: State + std::fmt::Debug>() {
    for seed in 0..SEEDS * 5 {
        let start = Sample::<S>::new(&mut Random(seed), 4).state;
        invariant(&start, seed as u32 % 3, |state| {
            let mut sample = Sample { state: state.clone(), stores: Vec::new() };
            let random = &mut Random(!seed);
            (0..4).for_each(|_| sample.step(random, 4));
            *state = sample.state;
        });
    }
}

#[test]
fn widening_stops_on_random_loops() {
    chains_stop::<Octagons>();
    chains_stop::<Workhorse>();
}

fn after<S: State>(assignments: &[(Var, Expr)]) -> S {
    let mut state = S::top();
    assignments.iter().for_each(|(var, value)| state.assign(*var, value));
    state
}

fn assuming<S: State>(conds: impl IntoIterator<Item = Cond>) -> S {
    let mut state = S::top();
    state.assume(&Cond::And(conds.into_iter().collect()));
    state
}

fn proves<S: State>(state: &S, left: impl Into<Expr>, rel: Rel, right: impl Into<Expr>) -> bool {
    let mut failing = state.clone();
    failing.assume(&Cond::compare(left, rel.negated(), right));
    failing.is_bottom()
}

fn e(var: Var) -> Expr {
    var.into()
}

fn either<S: State>(state: &mut S, first: (Var, Expr), second: (Var, Expr)) {
    let mut other = state.clone();
    state.assign(first.0, &first.1);
    other.assign(second.0, &second.1);
    state.join_with(&other);
}

fn finds_octagonal_facts<S: State>() {
    let mut state: S = after(&[(X, 0.into()), (Y, 0.into())]);
    state.join_with(&after(&[(X, 1.into()), (Y, 1.into())]));
    assert!(proves(&state, X, Rel::Eq, Y) && !proves(&state, X, Rel::Eq, 0));

    assert!(proves(&after::<S>(&[(Y, e(X) + 2)]), e(Y) - X, Rel::Eq, 2));
    let odd_sum = [Cond::compare(e(X) + Y, Rel::Eq, 7), Cond::compare(X, Rel::Eq, Y)];
    assert!(assuming::<S>(odd_sum).is_bottom());

    let head = invariant::<S>(&after(&[(X, 0.into()), (Y, 0.into())]), 1, |state| {
        state.assign(X, &(e(X) + 1));
        state.assign(Y, &(e(Y) + X));
    });
    assert!(proves(&head, X, Rel::Ge, 0) && proves(&head, Y, Rel::Ge, 0));

    let mut cube = S::top();
    for var in (1..=40).map(Var) {
        cube.assume(&Cond::all([Cond::compare(var, Rel::Ge, 0), Cond::compare(var, Rel::Le, 1)]));
    }
    let mut stepwise = cube.clone();
    cube.assign(X, &(2..=40).map(Var).fold(e(Y), |sum, var| sum + var));
    stepwise.assign(X, &0.into());
    (1..=40).for_each(|var| stepwise.assign(X, &(e(X) + Var(var))));
    for state in [cube, stepwise] {
        assert!(proves(&state, X, Rel::Le, 40) && !proves(&state, X, Rel::Le, 39));
    }
}

#[test]
fn both_domains_find_octagonal_facts() {
    finds_octagonal_facts::<Octagons>();
    finds_octagonal_facts::<Polyhedra>();
}

#[test]
fn closure_does_not_undo_widening() {
    let mut start: Octagons = after(&[(X, 0.into())]);
    either(&mut start, (Y, 1.into()), (Y, (-1).into()));
    for delay in 0..10 {
        let head = invariant(&start, delay, |state| either(state, (X, e(Y) + 1), (Y, e(X) + 1)));
        assert!(proves(&head, e(X) - Y, Rel::Le, 1) && proves(&head, e(Y) - X, Rel::Le, 1));
    }
}

#[test]
fn polyhedra_find_a_linear_invariant_and_state_it_minimally() {
    let head = invariant::<Polyhedra>(&after(&[(X, 0.into()), (Y, 10.into())]), 0, |state| {
        state.assign(X, &(e(X) + 1));
        state.assign(Y, &(e(Y) - 2));
    });
    let expected = [Cond::compare(X, Rel::Ge, 0)];
    assert!(proves(&head, e(X) * 2 + Y, Rel::Eq, 10) && head.leq(&assuming(expected)));
    assert_eq!(head.to_cond().conjuncts().len(), 2);
    assert!(head.to_cond_about(&[Z]).is_true());
}

#[test]
fn polyhedra_keep_what_is_linear_of_other_operations() {
    let divide = |op, divisor: Expr| Expr::binary(op, X.into(), divisor);
    let mut state: Polyhedra = after(&[(Y, divide(Op::Quot, 2.into())), (Z, e(X) * X)]);
    assert!(proves(&state, Z, Rel::Ge, 0) && proves(&state, Z, Rel::Ge, X));
    state.assign(Z, &divide(Op::Rem, 2.into()));
    assert!(proves(&state, e(X) - e(Y) * 2, Rel::Le, 1) && !proves(&state, X, Rel::Ge, e(Y) * 2));

    let mut state: Polyhedra = assuming([X, Y].map(|var| Cond::compare(var, Rel::Ge, 1)));
    assert!(
        proves(&state, e(X) * Y, Rel::Ge, X)
            && proves(&state, divide(Op::Rem, Y.into()), Rel::Lt, Y)
    );
    assert!(proves(&state, divide(Op::Quot, 2.into()), Rel::Lt, X));
    assert!(proves(&state, divide(Op::Quot, 2.into()) * 2 + divide(Op::Rem, 2.into()), Rel::Eq, X));
    state.assign(Y, &divide(Op::Quot, 2.into()));
    state.assign(Z, &divide(Op::Rem, 2.into()));
    assert!(proves(&state, X, Rel::Eq, e(Y) * 2 + Z));
}

#[test]
fn huge_coefficients_cost_precision_only() {
    let start: Polyhedra = after(&[(X, 1.into()), (Y, 0.into()), (Z, 0.into())]);
    let head = invariant(&start, 30, |state| {
        state.assign(X, &(e(X) * 1000003 + e(Y) * 7 + 1));
        state.assign(Y, &(e(Y) * 999983 + e(Z) * 11 + X));
        state.assign(Z, &(e(Z) * 1000033 + Y));
    });
    assert!(proves(&head, X, Rel::Ge, 1));
}

#[test]
fn a_product_passes_residues_to_bounds_and_along_equalities() {
    let parity = |var: Var| Expr::binary(Op::Mod, var.into(), 2.into());
    let even = |var| Cond::compare(parity(var), Rel::Eq, 0);
    let state: Workhorse = assuming([even(X), even(Y), Cond::compare(X, Rel::Lt, Y)]);
    assert!(proves(&state, e(X) + 2, Rel::Le, Y));
    let state: Workhorse = assuming([Cond::compare(Y, Rel::Eq, e(X) + 1), even(X)]);
    assert!(proves(&state, parity(Y), Rel::Eq, 1));
}
