//! Stores that seeded runs of a task reach, to guess invariants from. Nothing is proved by them.

use std::collections::BTreeSet;

use fastrand::Rng;
use implint_lattices::term::{Cond, Linear, Rel, Var};
use implint_lattices::{Budget, Int};
use implint_smt::{Answer, Solver};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::task::{Step, Task};
use crate::budgets::QUERY;

const RUNS: usize = 60;
const STEPS_PER_RUN: usize = 40;
/// The stores wanted at each place. If the runs give fewer, the last ones go on for longer.
const WANTED: usize = 300;
const LARGEST_BITS: usize = 160;
/// The draws of a step's free variables that are tried before the solver is asked.
const DRAWS: usize = 12;

/// The runs in a row that may find nothing new before the short ones are given up.
const PATIENCE: usize = 6;

/// The live variables in their order, and then those that a step has drawn.
#[derive(Clone, Default)]
struct Store(SmallVec<[(Var, Int); 12]>);

impl Store {
    fn get(&self, var: Var) -> Option<&Int> {
        self.0.iter().find(|(other, _)| *other == var).map(|(_, value)| value)
    }

    fn value(&self, var: Var) -> Int {
        self.get(var).cloned().unwrap_or(Int::ZERO)
    }

    fn set(&mut self, var: Var, value: Int) {
        match self.0.iter_mut().find(|(other, _)| *other == var) {
            Some((_, old)) => *old = value,
            None => self.0.push((var, value)),
        }
    }
}

pub struct Samples {
    /// For each place, the values of its live variables.
    pub stores: Vec<Vec<Vec<Int>>>,
    /// The goals that a run has reached.
    pub failed: BTreeSet<usize>,
}

impl Samples {
    pub fn of(task: &Task, budget: &mut Budget) -> Samples {
        let seen = vec![FxHashSet::default(); task.places.len()];
        let mut runner = Runner {
            task,
            budget,
            random: Rng::with_seed(1),
            scale: 0,
            seen,
            failed: BTreeSet::new(),
        };
        let (wanted, mut idle) = (WANTED * task.inner_places().count(), 0);
        for run in 0..RUNS {
            runner.scale = [3, 8, 20, 50][run % 4];
            let (before, is_long) = (runner.total(), run + 2 >= RUNS);
            if before >= wanted && run >= RUNS / 2 {
                break;
            } else if is_long || idle < PATIENCE {
                runner.run(if is_long { WANTED } else { STEPS_PER_RUN });
                idle = if runner.total() > before { 0 } else { idle + 1 };
            }
        }
        let sorted = |seen| {
            let mut stores = Vec::from_iter(seen);
            stores.sort_unstable();
            stores
        };
        Samples { stores: runner.seen.into_iter().map(sorted).collect(), failed: runner.failed }
    }

    /// The truth of `cond` in each store of `place`.
    pub fn truths(&self, task: &Task, place: usize, cond: &Cond) -> impl Iterator<Item = bool> {
        let live = &task.places[place].live;
        self.stores[place].iter().map(move |store| {
            let value =
                |var| live.binary_search(&var).map_or(Int::ZERO, |index| store[index].clone());
            cond.eval(&value) == Some(true)
        })
    }
}

struct Runner<'a> {
    task: &'a Task,
    budget: &'a mut Budget,
    random: Rng,
    /// The size of the values drawn in this run.
    scale: i64,
    seen: Vec<FxHashSet<Vec<Int>>>,
    failed: BTreeSet<usize>,
}

impl Runner<'_> {
    fn run(&mut self, length: usize) {
        let task = self.task;
        let (mut place, mut store) = (0, Store::default());
        for _ in 0..length {
            let mut steps: SmallVec<[&Step; 16]> =
                task.leaving(place).map(|(_, step)| step).collect();
            self.random.shuffle(&mut steps);
            // Loops that may be left at will should still go round a few times.
            if self.random.i64(0..self.scale) > 0 {
                steps.sort_by_key(|step| !step.is_back());
            }
            let drawn = steps.iter().find_map(|step| self.take(step, &store, false));
            let Some(next) =
                drawn.or_else(|| steps.iter().find_map(|step| self.take(step, &store, true)))
            else {
                return;
            };
            (place, store) = next;
            if task.places[place].is_goal {
                self.failed.insert(place);
            }
            if store.0.iter().any(|(_, value)| value.bits() > LARGEST_BITS)
                || self.budget.is_spent()
            {
                return;
            }
            self.seen[place].insert(store.0.iter().map(|(_, value)| value.clone()).collect());
        }
    }

    fn total(&self) -> usize {
        self.seen.iter().map(FxHashSet::len).sum()
    }

    fn take(&mut self, step: &Step, store: &Store, may_solve: bool) -> Option<(usize, Store)> {
        let start = self.task.known[0].conjuncts().iter().filter(|_| step.from == 0);
        let mut open: SmallVec<[&Cond; 8]> = SmallVec::new();
        for guard in start.chain(&step.guards) {
            self.budget.spend(5);
            if !free(guard, store).is_empty() {
                open.push(guard);
            } else if !holds(guard, store) {
                return None;
            }
        }
        self.budget.spend(5 * store.0.len() as u64);
        let mut before = store.clone();
        if may_solve {
            before = self.solve(&open, before)?;
        } else if !open.iter().all(|guard| self.satisfy(guard, &mut before)) {
            return None;
        }
        let mut after = Store::default();
        for &var in &self.task.places[step.to].live {
            let value = step.value_after(var);
            value.for_each_var(&mut |read| {
                if before.get(read).is_none() {
                    before.set(read, self.draw());
                }
            });
            after.0.push((var, value.eval(&|read| before.value(read))?));
        }
        Some((step.to, after))
    }

    /// Draws the variables of `guard` that have no value yet, until it holds.
    fn satisfy(&mut self, guard: &Cond, store: &mut Store) -> bool {
        let free = free(guard, store);
        for _ in 0..if free.is_empty() { 1 } else { DRAWS } {
            free.iter().for_each(|var| store.set(*var, self.draw()));
            if !holds(guard, store)
                && let Some(parts) = guard.conjuncts().first()
                && let Cond::Compare(rel, left, right) = parts
                && let Some(difference) = Linear::difference(left, right)
                && let Some((var, unit)) =
                    difference.terms().iter().find(|(v, a)| a.abs().is_one() && free.contains(v))
            {
                let wanted = match rel {
                    Rel::Eq => Int::ZERO,
                    Rel::Lt | Rel::Le => -self.draw().abs(),
                    _ => self.draw().abs(),
                };
                let change = (wanted - difference.eval(&|var| store.value(var))) * unit;
                store.set(*var, store.value(*var) + change);
            }
            if holds(guard, store) {
                return true;
            }
        }
        false
    }

    /// Values for the variables of `guards`, with as many of them drawn at random as they allow.
    fn solve(&mut self, guards: &[&Cond], mut store: Store) -> Option<Store> {
        let all = Cond::all(guards.iter().map(|guard| {
            guard.substitute(&mut |var| {
                store.get(var).map_or(var.into(), |value| value.clone().into())
            })
        }));
        let (mut solver, mut free) = (Solver::default(), free(&all, &store));
        solver.assume(&all);
        let Answer::Sat(mut model) = self.budget.share(QUERY, |budget| solver.check(budget)) else {
            return None;
        };
        self.random.shuffle(&mut free);
        for &var in &free {
            solver.push();
            solver.assume(&Cond::compare(var, Rel::Eq, model.value(var) + self.draw()));
            match self.budget.share(QUERY / 8, |budget| solver.check(budget)) {
                Answer::Sat(moved) => model = moved,
                _ => solver.pop(),
            }
        }
        store.0.extend(free.into_iter().map(|var| (var, model.value(var))));
        Some(store)
    }

    fn draw(&mut self) -> Int {
        let low = if self.random.u8(0..4) == 0 { -self.scale } else { 0 };
        self.random.i64(low..=self.scale).into()
    }
}

/// The variables of `cond` that `store` lacks.
fn free(cond: &Cond, store: &Store) -> SmallVec<[Var; 4]> {
    let mut free = SmallVec::new();
    cond.for_each_var(&mut |var| {
        if store.get(var).is_none() && !free.contains(&var) {
            free.push(var);
        }
    });
    free
}

fn holds(cond: &Cond, store: &Store) -> bool {
    cond.eval(&|var| store.value(var)) == Some(true)
}
