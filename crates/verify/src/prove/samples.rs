//! Stores that seeded runs of a task reach, to guess invariants from. Nothing is proved by them.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use implint_lattices::term::{Cond, Linear, Rel, Var};
use implint_lattices::{Budget, Int};
use implint_smt::{Answer, Solver};

use super::task::{Step, Task};
use crate::budgets::QUERY;

const RUNS: usize = 60;
const STEPS_PER_RUN: usize = 40;
/// The stores wanted at each place. If the runs give fewer, the last ones go on for longer.
const WANTED: usize = 300;
const LARGEST_BITS: usize = 160;
/// The draws of a step's free variables that are tried before the solver is asked.
const DRAWS: usize = 12;

type Store = BTreeMap<Var, Int>;

pub struct Samples {
    /// For each place, the values of its live variables.
    pub stores: Vec<Vec<Vec<Int>>>,
    /// The goals that a run has reached.
    pub failed: BTreeSet<usize>,
}

impl Samples {
    pub fn of(task: &Task, budget: &mut Budget) -> Samples {
        let seen = vec![BTreeSet::new(); task.places.len()];
        let mut runner = Runner {
            task,
            budget,
            random: Rng::with_seed(1),
            scale: 0,
            seen,
            failed: BTreeSet::new(),
        };
        for run in 0..RUNS {
            runner.scale = [3, 8, 20, 50][run % 4];
            let total: usize = runner.seen.iter().map(BTreeSet::len).sum();
            if total >= WANTED * task.inner_places().count() && run >= RUNS / 2 {
                break;
            }
            runner.run(if run + 2 < RUNS { STEPS_PER_RUN } else { WANTED });
        }
        Samples {
            stores: runner.seen.into_iter().map(Vec::from_iter).collect(),
            failed: runner.failed,
        }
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
    seen: Vec<BTreeSet<Vec<Int>>>,
    failed: BTreeSet<usize>,
}

impl Runner<'_> {
    fn run(&mut self, length: usize) {
        let task = self.task;
        let (mut place, mut store) = (0, Store::new());
        for _ in 0..length {
            let mut steps: Vec<&Step> = task.leaving(place).map(|(_, step)| step).collect();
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
            if store.values().any(|value| value.bits() > LARGEST_BITS) || self.budget.is_spent() {
                return;
            }
            self.seen[place].insert(store.values().cloned().collect());
        }
    }

    fn take(&mut self, step: &Step, store: &Store, may_solve: bool) -> Option<(usize, Store)> {
        let start = self.task.known[0].conjuncts().iter().filter(|_| step.from == 0);
        let guards: Vec<&Cond> = start.chain(&step.guards).collect();
        self.budget.spend(10 * (guards.len() + store.len()) as u64);
        let mut before = store.clone();
        for guard in &guards {
            if free(guard, store).is_empty() && !holds(guard, store) {
                return None;
            }
        }
        if may_solve {
            before = self.solve(&guards, before)?;
        } else if !guards.iter().all(|guard| self.satisfy(guard, &mut before)) {
            return None;
        }
        let mut after = Store::new();
        for &var in &self.task.places[step.to].live {
            let value = step.value_after(var);
            value.for_each_var(&mut |read| _ = before.entry(read).or_insert_with(|| self.draw()));
            after.insert(var, value.eval(&|read| before[&read].clone())?);
        }
        Some((step.to, after))
    }

    /// Draws the variables of `guard` that have no value yet, until it holds.
    fn satisfy(&mut self, guard: &Cond, store: &mut Store) -> bool {
        let free = free(guard, store);
        for _ in 0..if free.is_empty() { 1 } else { DRAWS } {
            free.iter().for_each(|var| _ = store.insert(*var, self.draw()));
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
                let change = (wanted - difference.eval(&|var| store[&var].clone())) * unit;
                store.entry(*var).and_modify(|value| *value += change);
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
                store.get(&var).map_or(var.into(), |value| value.clone().into())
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
        store.extend(free.into_iter().map(|var| (var, model.value(var))));
        Some(store)
    }

    fn draw(&mut self) -> Int {
        let low = if self.random.u8(0..4) == 0 { -self.scale } else { 0 };
        self.random.i64(low..=self.scale).into()
    }
}

/// The variables of `cond` that `store` lacks.
fn free(cond: &Cond, store: &Store) -> Vec<Var> {
    let mut free = Vec::new();
    cond.for_each_var(&mut |var| {
        if !store.contains_key(&var) && !free.contains(&var) {
            free.push(var);
        }
    });
    free
}

fn holds(cond: &Cond, store: &Store) -> bool {
    cond.eval(&|var| store.get(&var).cloned().unwrap_or(Int::ZERO)) == Some(true)
}
