//! The plainest lasso: a real run that comes back to a loop or a function in the same state,
//! without having left it or made a choice. It needs no formula, so it serves where cells decide.

use std::cell::{Cell, RefCell};
use std::ops::ControlFlow;

use fastrand::Rng;
use implint_ir::{Action, Cfg};
use implint_lattices::Int;
use implint_lattices::term::{Cond, Var};
use implint_semantics::{Array, Event, Fuel, Hooks, Input, Phrase, Semantics, Store};
use implint_syntax::{Name, Stmt, StmtId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::source::Source;
use super::{Endless, Kind};
use crate::budgets::termination::{WATCHED_FUEL, WATCHED_RUNS};

/// The loops and recursions that runs from small inputs never leave, with the first run for each.
pub fn find(source: Source, cfg: &Cfg) -> Vec<((StmtId, Kind), Endless)> {
    let (rng, names) = (&mut Rng::with_seed(0), deciding_names(source, cfg));
    let mut found: Vec<(_, Endless)> = Vec::new();
    for round in 0..WATCHED_RUNS {
        let size = 1 + round as i64 * 5 / WATCHED_RUNS as i64;
        let Some(mut input) = small_input(source, cfg, size, rng) else { continue };
        let choose = || Some(rng.i64(-1..=size).into());
        if let Some(place) = watch(source, cfg, &names, &mut input, choose)
            && found.iter().all(|(known, _)| *known != place)
        {
            let (witness, state, stays) = (source.witness(&input), Vec::new(), Cond::TRUE);
            found.push((place, Endless { is_forced: true, repeats: true, witness, state, stays }));
        }
    }
    found
}

/// The names on which some test may depend.
fn deciding_names(source: Source, cfg: &Cfg) -> FxHashSet<Name> {
    if !cfg.is_exact {
        return source.ast.names.iter().collect();
    }
    let (mut open, mut sources) = (Vec::new(), FxHashMap::<Var, Vec<Var>>::default());
    for action in cfg.actions(0..cfg.graph.node_count()) {
        let readers = match action {
            Action::Assign(var, _) | Action::Define(var, _) => sources.entry(*var).or_default(),
            Action::Assume(_) | Action::Require(_) => &mut open,
            Action::Skip | Action::Input(_) | Action::Choose(_) | Action::Forget(_) => continue,
            Action::Print(_) | Action::Enter(_) | Action::Call(_) => continue,
        };
        cfg.for_each_read(action, &mut |var| readers.push(var));
    }
    let mut names = FxHashSet::default();
    while let Some(var) = open.pop() {
        names.extend(cfg.name_of(var));
        open.extend(sources.remove(&var).unwrap_or_default());
    }
    names
}

/// An input that `--init` allows. Many arrays are sorted, as preconditions often ask.
fn small_input(source: Source, cfg: &Cfg, size: i64, rng: &mut Rng) -> Option<Input> {
    let (ast, init, mut input) = (source.ast, &source.options.init, Input::default());
    for &name in &cfg.variables.globals {
        let (allowed, mut value) = (init.allowed(&ast.names[name]), rng.i64(-1..=size).into());
        value = allowed.low.into_iter().fold(value, Int::max);
        value = allowed.high.into_iter().fold(value, Int::min);
        (!(allowed.excludes_zero && value.is_zero())).then(|| input.init.push((name, value)))?;
    }
    for &name in &cfg.variables.arrays {
        let mut cells: Vec<Int> = (0..size).map(|_| rng.i64(-1..=size).into()).collect();
        if rng.bool() {
            cells.sort();
        }
        let given = init.cells(&ast.names[name]).map(|it| Array::new(it.length, it.values));
        input.arrays.push((name, given.unwrap_or_else(|| Array::of(cells))));
    }
    Some(input)
}

/// All that the rest of a loop or a call depends on.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Configuration {
    place: (StmtId, Kind),
    /// For a loop, the number of open calls: one that a call has entered anew is another loop.
    calls: usize,
    choices: usize,
    values: Vec<Int>,
    arrays: Vec<Array>,
    passed: Vec<usize>,
}

/// Where the run repeats itself, if it does. The choices that it made are added to `input`. Once
/// `choose` gives nothing, they are 0 for ever and do not count.
pub fn watch(
    source: Source,
    cfg: &Cfg,
    names: &FxHashSet<Name>,
    input: &mut Input,
    mut choose: impl FnMut() -> Option<Int>,
) -> Option<(StmtId, Kind)> {
    let (ast, choices, found) = (source.ast, RefCell::new(Vec::new()), Cell::new(None));
    let configuration = |place: (StmtId, Kind), calls, store: &Store| {
        let mut values: Vec<Int> = names.iter().map(|name| store.global(*name).clone()).collect();
        match place.1 {
            Kind::Loop => values.extend(
                store.locals().filter(|(name, _)| names.contains(name)).map(|it| it.1.clone()),
            ),
            Kind::Recursion => values.extend(names.iter().map(|name| store[*name].clone())),
        }
        let arrays = cfg.variables.arrays.iter().map(|name| store.arrays.global(*name).clone());
        let passed = store.arrays.parameters().map(|(location, _)| location).collect();
        let choices = choices.borrow().len();
        Configuration { place, calls, choices, values, arrays: arrays.collect(), passed }
    };
    let (mut open, mut seen, mut calls) = (Vec::new(), FxHashSet::default(), 0);
    let mut tracer = |event: Event, store: &Store| {
        let (now, is_call) = match event {
            Event::Open(Phrase::Loop(id)) => {
                (Some(configuration((id, Kind::Loop), calls, store)), false)
            }
            Event::Enter(id) => {
                (Some(configuration((ast[id].body, Kind::Recursion), 0, store)), true)
            }
            Event::Open(phrase) => {
                (None, matches!(phrase, Phrase::Stmt(id) if matches!(ast[id].kind, Stmt::Call(_))))
            }
            Event::Close(..) | Event::Leave(_) => {
                let left: Option<Configuration>;
                (left, calls) = open.pop().unwrap_or_default();
                return left.iter().for_each(|left| _ = seen.remove(left));
            }
            Event::Step(..) | Event::Unfold => return,
        };
        if let Some(now) = now.as_ref().filter(|now| !seen.insert(Configuration::clone(now))) {
            found.set(found.get().or(Some(now.place)));
        }
        open.push((now, calls));
        calls += usize::from(is_call);
    };
    let mut observer =
        |_, _: &Store| found.get().map_or(ControlFlow::Continue(()), |_| ControlFlow::Break(()));
    let mut chooser = |_| {
        let choice = choose();
        choices.borrow_mut().extend(choice.clone());
        choice.unwrap_or_default()
    };
    let mut hooks = Hooks::observing(&mut observer);
    hooks.chooser = Some(&mut chooser);
    hooks.tracer = Some(&mut tracer);
    let fuel = Fuel { cells: 1_000, ..Fuel::trial(WATCHED_FUEL + 2 * ast.stmts().len() as u64) };
    Semantics::Natural.run(ast, source.options.scoping, input, fuel, hooks);
    input.choices = choices.take();
    found.get()
}
