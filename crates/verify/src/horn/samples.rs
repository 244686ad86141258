//! The states that small seeded runs have at each place. Nothing is proved by them.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::hash::BuildHasher;
use std::rc::Rc;

use fastrand::Rng;
use implint_ir::{Cfg, NodeId, NodeKind, Variable, Variables};
use implint_lattices::term::{Cond, Rel, Var};
use implint_lattices::{Budget, Int};
use implint_smt::theory::{self, Interpretation};
use implint_smt::{Model, Solver};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::clauses::Clauses;
use super::hints::Hints;
use super::terms::{USED, linear};
use crate::budgets::QUERY;
use crate::simulate::{Cells, End, Simulation, Site, World};

/// The runs that get past the preconditions, and the edges of each.
const RUNS: usize = 40;
const SHORT_RUN: u64 = 2_500;
/// If those leave a place out, a few runs go on for this long.
const LONG_RUN: u64 = 150_000;
/// After this many starts in a row that lead nowhere, the solver makes one.
const PATIENCE: usize = 12;
const MOST_STARTS: usize = 600;
const MOST_STATES: usize = 128;
/// The cells of a state that are kept.
const LAST_INDEX: i64 = 111;

pub struct Samples {
    /// For each place.
    pub states: Vec<Vec<Interpretation>>,
    /// The `Fail` nodes that a run has reached.
    pub failed: BTreeSet<NodeId>,
}

/// A state, before its arrays are written out.
#[derive(Clone)]
struct Snapshot {
    integers: Vec<(Var, Int)>,
    arrays: Vec<(Var, Rc<Cells<Int>>)>,
    seed: u64,
}

impl Samples {
    pub fn of(cfg: &Cfg, system: &Clauses, hints: &Hints, budget: &mut Budget) -> Samples {
        let mut sampler = Sampler {
            cfg,
            system,
            constants: hints.constants.iter().cloned().collect(),
            stride: hints.moduli.last().cloned().unwrap_or(Int::ONE),
            places: system.inner_places().map(|(index, place)| (place.node, index)).collect(),
            kept: vec![Vec::new(); system.places.len()],
            seen: FxHashSet::default(),
            failed: BTreeSet::new(),
            random: Rng::with_seed(1),
            budget,
        };
        sampler.runs(RUNS, SHORT_RUN);
        if sampler.places.values().any(|place| sampler.kept[*place].len() < 8) {
            sampler.runs(3, LONG_RUN);
        }
        let Sampler { kept, failed, mut random, budget, .. } = sampler;
        let mut converted = FxHashMap::default();
        let states = kept.iter().map(|snapshots| {
            let mut chosen: Vec<&Snapshot> = snapshots.iter().collect();
            random.shuffle(&mut chosen);
            let chosen = chosen.into_iter().take(MOST_STATES);
            chosen.map(|it| written_out(it, hints, &mut converted, budget)).collect()
        });
        Samples { states: states.collect(), failed }
    }
}

fn written_out(
    snapshot: &Snapshot,
    hints: &Hints,
    converted: &mut FxHashMap<(*const Cells<Int>, i64), theory::Cells>,
    budget: &mut Budget,
) -> Interpretation {
    let counters = snapshot.integers.iter().filter(|(var, _)| hints.counters.contains(var));
    let farthest = counters.filter_map(|(_, value)| value.to_i64()).max().unwrap_or(0);
    let last = if farthest < 11 { 12 } else { farthest.saturating_mul(2).min(LAST_INDEX) };
    let mut world = Inputs::new(snapshot.seed, &[]);
    let arrays = snapshot.arrays.iter().map(|(var, cells)| {
        let all = converted.entry((Rc::as_ptr(cells), last)).or_insert_with(|| {
            budget.spend(4 * last as u64);
            let site = Site { node: NodeId::new(Cfg::ENTRY), part: 0 };
            let fixed =
                hints.fixed_cells.iter().filter_map(|(_, at)| linear(at)?.as_constant().cloned());
            let indices = (-2..=last).map(Int::from).chain(fixed);
            indices.map(|index| (index.clone(), cells.read(&mut world, site, &index))).collect()
        });
        (*var, all.clone())
    });
    Interpretation { arrays: arrays.collect(), ints: snapshot.integers.iter().cloned().collect() }
}

struct Sampler<'a> {
    cfg: &'a Cfg,
    system: &'a Clauses,
    constants: Vec<Int>,
    /// The longest step of a counter.
    stride: Int,
    places: FxHashMap<NodeId, usize>,
    kept: Vec<Vec<Snapshot>>,
    seen: FxHashSet<u64>,
    failed: BTreeSet<NodeId>,
    random: Rng,
    budget: &'a mut Budget,
}

impl Sampler<'_> {
    fn runs(&mut self, mut wanted: usize, edges: u64) {
        let mut misses = 0;
        for _ in 0..MOST_STARTS {
            if wanted == 0 || self.budget.is_spent() {
                return;
            }
            let mut world = Inputs::new(self.random.u64(..), &self.constants);
            let variables = &self.cfg.variables;
            let inputs = self.system.places[0].integers.iter().copied();
            let inputs: BTreeSet<Var> =
                inputs.chain(variables.globals.iter().map(|it| Variables::named(*it))).collect();
            let mut first: BTreeMap<Var, Int> = (inputs.into_iter())
                .map(|var| match variables.meaning(var) {
                    Variable::Length(_) => (var, world.length()),
                    _ => (var, world.number()),
                })
                .collect();
            if misses >= PATIENCE {
                misses = PATIENCE - 2;
                self.solve_for_start(&mut first, &mut world);
            }
            let mut run = Simulation::new(self.cfg, world);
            run.remembers = true;
            self.budget.spend(10 + self.cfg.variables.fresh(0).index() as u64 / 8);
            first.into_iter().for_each(|(var, value)| run.set(var, value));
            if self.follow(run, edges) {
                wanted -= 1;
                misses = misses.saturating_sub(PATIENCE / 2);
            } else {
                misses += 1;
            }
        }
    }

    /// Changes a start so that it passes the numeric guards of a first path, and keeps what it can.
    fn solve_for_start(
        &mut self,
        first: &mut BTreeMap<Var, Int>,
        world: &mut Inputs,
    ) -> Option<()> {
        let clauses = self
            .system
            .clauses
            .iter()
            .filter(|it| it.from == 0 && self.system.places[it.to].is_premise);
        let clause = self.random.choice(clauses.collect::<Vec<_>>())?;
        let guards = Cond::all(clause.guards.iter().map(|guard| guard.weakened()));
        let mut solver = Solver::default();
        solver.assume(&guards);
        let mut model: Model = self.budget.share(QUERY, |it| solver.check(it)).model()?;
        let mut free = BTreeSet::new();
        guards.for_each_var(&mut |var| _ = free.insert(var));
        let mut free = Vec::from_iter(free);
        self.random.shuffle(&mut free);
        for &var in &free {
            let shifted = model.value(var) + world.number();
            for value in [world.number(), shifted] {
                let pinned = Cond::compare(var, Rel::Eq, value);
                if let Some(moved) =
                    self.budget.share(QUERY / 8, |it| solver.check_with(&pinned, it)).model()
                {
                    solver.assume(&pinned);
                    model = moved;
                    break;
                }
            }
        }
        first
            .iter_mut()
            .filter(|(var, _)| free.contains(var))
            .for_each(|(var, value)| *value = model.value(*var));
        let value = |var| {
            if free.contains(&var) {
                model.value(var)
            } else {
                self.random.clone().i64(0..9).into()
            }
        };
        world.choices = clause.choices.iter().filter_map(|choice| choice.eval(&value)).collect();
        Some(())
    }

    /// Tells whether the run reached a place.
    fn follow(&mut self, mut run: Simulation<Inputs>, edges: u64) -> bool {
        let mut fuel = Budget::new(edges.min(self.budget.left() / 2));
        let given = fuel.left();
        let mut visits = FxHashMap::<usize, u32>::default();
        let before: Vec<usize> = self.kept.iter().map(Vec::len).collect();
        let end = loop {
            if let Some(&place) = self.places.get(&run.node) {
                let count = visits.entry(place).or_default();
                *count += 1;
                // Late rounds of a long run are much alike.
                if self.random.u32(..*count) < 8 {
                    self.keep(place, &run);
                }
            }
            if let Err(end) = run.step(&mut fuel) {
                break end;
            }
        };
        self.budget.spend(2 * (given - fuel.left()));
        if end == End::Failed && matches!(self.cfg[run.node].kind, NodeKind::Fail(_)) {
            self.failed.insert(run.node);
        }
        if let Some(used) = self.used_indices(&run).filter(|_| end == End::Finished) {
            let new = self.kept.iter_mut().zip(before).flat_map(|(all, old)| &mut all[old..]);
            new.for_each(|snapshot| snapshot.integers.extend(USED.into_iter().zip(used.clone())));
        }
        !visits.is_empty()
    }

    /// The stretch of the total arrays that a run has used. Outside it, a fact holds only by chance.
    fn used_indices(&self, run: &Simulation<Inputs>) -> Option<[Int; 2]> {
        let variables = &self.cfg.variables;
        let mut indices = BTreeSet::from_iter(run.world.read.clone().into_iter().flatten());
        for array in variables.arrays.iter().map(|name| Variables::named(*name)) {
            variables.length(array).is_none().then_some(())?;
            indices.extend(run.array(array).indices().cloned());
        }
        Some([indices.first()? - &self.stride + Int::ONE, indices.last()? + &self.stride])
    }

    fn keep(&mut self, place: usize, run: &Simulation<Inputs>) {
        let (variables, at) = (&self.cfg.variables, &self.system.places[place]);
        let original =
            |var: &Var| if let Variable::AtEntry(it) = variables.meaning(*var) { it } else { *var };
        let lengths = at.arrays.iter().filter_map(|array| variables.length(original(array)));
        let vars = at.integers.iter().chain(&at.arrays).copied().chain(lengths);
        let (arrays, integers): (Vec<Var>, Vec<Var>) =
            vars.partition(|var| variables.is_array(*var));
        let snapshot = Snapshot {
            integers: integers.into_iter().map(|var| (var, run.value(var))).collect(),
            arrays: arrays.into_iter().map(|var| (var, run.array(var))).collect(),
            seed: run.world.seed,
        };
        self.budget.spend(6 + 2 * snapshot.integers.len() as u64);
        let run = (!snapshot.arrays.is_empty()).then_some(snapshot.seed);
        if self.seen.insert(FxBuildHasher.hash_one((place, &snapshot.integers, run))) {
            self.kept[place].push(snapshot);
        }
    }
}

/// The inputs of one run, all drawn from its seed.
struct Inputs {
    seed: u64,
    random: Rng,
    /// A constant of the program that the numbers of this run lie around.
    centre: Option<Int>,
    /// The next choices, if they are given.
    choices: VecDeque<Int>,
    previous: Int,
    /// The least and the greatest index of a first cell that was read.
    read: Option<[Int; 2]>,
}

impl Inputs {
    fn new(seed: u64, constants: &[Int]) -> Inputs {
        let mut random = Rng::with_seed(seed);
        let centre = random.choice(constants).filter(|_| seed.is_multiple_of(3)).cloned();
        Inputs { seed, random, centre, choices: VecDeque::new(), previous: Int::ONE, read: None }
    }

    fn length(&mut self) -> Int {
        self.random.i64(0..=9).max(self.random.i64(0..=6)).into()
    }

    fn number(&mut self) -> Int {
        match (&self.centre, self.random.u32(..12)) {
            (Some(centre), 0..8) => centre + Int::from(self.random.i64(-12..=12)),
            // These meet the cells of the arrays that have few values.
            (_, 0..6) if (self.seed >> 8) % 8 >= 6 => self.random.i64(0..=2).into(),
            (_, 0..2) => self.random.i64(-6..=0).into(),
            _ => self.random.i64(0..=10).into(),
        }
    }
}

impl World for Inputs {
    type Value = Int;
    const MOST_BITS: usize = 400;

    fn choose(&mut self, _: NodeId) -> Int {
        let repeats = self.seed.is_multiple_of(5) && self.random.u32(..4) > 0;
        let drawn = if repeats { self.previous.clone() } else { self.number() };
        self.previous = self.choices.pop_front().unwrap_or(drawn);
        self.previous.clone()
    }

    fn choose_truth(&mut self, _: NodeId) -> bool {
        let bias = if self.seed.is_multiple_of(2) { 2 } else { 5 };
        self.choices.pop_front().map_or_else(|| self.random.u32(..bias) > 0, |it| !it.is_zero())
    }

    /// Some runs have sorted arrays, some positive ones, and some equal ones.
    fn first_cell(&mut self, _: Site, array: Var, index: &Int) -> Int {
        let [least, greatest] = self.read.take().unwrap_or([index.clone(), index.clone()]);
        self.read = Some([least.min(index.clone()), greatest.max(index.clone())]);
        let style = (self.seed >> 8) % 8;
        let key = (self.seed, if style == 3 { Var(0) } else { array }, index);
        let mut random = Rng::with_seed(FxBuildHasher.hash_one(key));
        match style {
            0 | 1 => index * Int::from(2) + Int::from(random.i64(0..=2) - (self.seed % 5) as i64),
            2 => Int::from(16 + random.i64(0..=2)) - index * Int::from(2),
            3 | 4 => random.i64(1..=9).into(),
            5 => random.i64(-9..=12).into(),
            _ => random.i64(0..=2).into(),
        }
    }
}
