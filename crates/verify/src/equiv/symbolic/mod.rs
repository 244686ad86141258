//! The proof of equivalence by symbolic execution.
//!
//! Both programs are run on symbols (`walk`), and the solver compares the results (`query`). A
//! loop's results are new symbols (`loops`), of which three kinds of facts become known: those of
//! its first rounds, those that it shares with a loop that keeps step with it (`relation`), and its
//! invariants. Recursive procedures are compared by induction (`calls`).

mod beyond_numbers;
mod calls;
mod guesses;
mod loops;
mod program;
mod query;
mod relation;
mod state;
mod terms;
mod walk;

use std::cell::OnceCell;
use std::ops::Range;

use implint_ir::Variables;
use implint_lattices::Budget;
use implint_lattices::term::{Cond, Polynomial, Rel, Var};
use implint_syntax::StmtId;
use loops::Visit;
use program::{Loop, Program};
use state::{State, reached_after};
use terms::{Function, Terms, Value, compare, constant, equal};

use super::Pair;
use crate::termination::{self, Status, Wanted};

/// The steps for one tactic: so many, and more for each node.
const STEPS: u64 = 12_000_000;
const STEPS_PER_NODE: u64 = 3_000;

/// How much is found out about loops.
#[derive(Clone, Copy, Default)]
pub struct Tactic {
    /// How many of their first rounds are run.
    unfoldings: usize,
    /// Whether more is guessed than that variables are equal.
    guesses: bool,
}

pub const CHEAP: &[Tactic] =
    &[Tactic { unfoldings: 0, guesses: false }, Tactic { unfoldings: 1, guesses: false }];
pub const DEAR: &[Tactic] = &[
    Tactic { unfoldings: 0, guesses: true },
    Tactic { unfoldings: 1, guesses: true },
    Tactic { unfoldings: 2, guesses: false },
    Tactic { unfoldings: 6, guesses: false },
];

/// Whether one of `tactics` proves the programs equivalent.
pub fn proves(pair: Pair, tactics: &[Tactic]) -> bool {
    let [Some(a), Some(b)] = pair.programs.map(|ast| Program::new(ast, pair.options.scoping))
    else {
        return false;
    };
    let programs = [a, b];
    let outcomes = [OnceCell::new(), OnceCell::new()];
    let is_finite = |side: usize, stmt| {
        let outcome = outcomes[side].get_or_init(|| {
            let (ast, options) = (pair.programs[side], pair.options);
            termination::decide(ast, &crate::lower(ast, options), options, Wanted::Everything)
        });
        matches!(outcome.of_loop(stmt), Some(Status::Ends(_)))
    };
    let nodes: usize = programs.iter().map(|program| program.cfg.graph.node_count()).sum();
    let has_loops = programs.iter().any(|program| !program.loops.is_empty());
    let mut useful = tactics.iter().filter(|it| has_loops || (it.unfoldings == 0 && !it.guesses));
    useful.any(|tactic| {
        let mut engine = Engine {
            programs: &programs,
            terms: Terms::new(Budget::new(STEPS + STEPS_PER_NODE * nodes as u64)),
            tactic: *tactic,
            classes: programs.each_ref().map(|program| vec![0; program.cfg.procedures.len()]),
            visits: Vec::new(),
            // That a loop ends is known only of real runs, and procedures are compared on any state.
            is_finite: &|_, _| false,
        };
        engine.classify();
        engine.is_finite = &is_finite;
        engine.compare_programs(pair) && !engine.terms.budget.is_spent()
    })
}

/// A loop, with a state in which it is entered.
#[derive(Clone)]
pub struct Entry<'a> {
    pub side: usize,
    pub found: &'a Loop,
    pub state: State,
}

struct Engine<'a> {
    programs: &'a [Program<'a>; 2],
    terms: Terms,
    tactic: Tactic,
    /// For each program, the class of each procedure.
    classes: [Vec<usize>; 2],
    /// The loops that were entered in the pieces of code that are being compared.
    visits: Vec<Visit<'a>>,
    /// Whether no run of a program goes round this loop for ever.
    is_finite: &'a dyn Fn(usize, StmtId) -> bool,
}

impl Engine<'_> {
    fn compare_programs(&mut self, pair: Pair) -> bool {
        let programs = self.programs;
        let globals = pair.globals();
        let mut path = Vec::new();
        for (spelling, is_array) in &globals {
            if *is_array {
                path.push(compare(&self.initial_length(spelling), Rel::Ge, &Polynomial::default()));
                continue;
            }
            let (allowed, value) = (pair.options.init.allowed(spelling), self.initial(spelling));
            let bounds = [(Rel::Ge, allowed.low), (Rel::Le, allowed.high)].into_iter();
            path.extend(bounds.filter_map(|(rel, n)| Some(compare(&value, rel, &n?.into()))));
            path.extend(allowed.excludes_zero.then(|| !&equal(&value, &Polynomial::default())));
        }
        let starts = [0, 1].map(|side| {
            let (program, mut state) = (&programs[side], self.blank(side));
            let variables = &program.cfg.variables;
            for name in variables.globals.iter().chain(&variables.arrays) {
                let (var, spelling) = (Variables::named(*name), &program.ast.names[*name]);
                state.store[var.index()] = self.initial(spelling);
                if let Some(length) = variables.length(var) {
                    state.store[length.index()] = self.initial_length(spelling);
                }
            }
            state.path.clone_from(&path);
            (side, 0..program.cfg.exit.index(), state)
        });
        self.end_alike(starts, |engine, side, state| {
            let Program { ast, cfg, output, .. } = &programs[side];
            let variables = &cfg.variables;
            let is_global = |name: &_| {
                [&variables.globals, &variables.arrays]
                    .iter()
                    .any(|it| it.binary_search(name).is_ok())
            };
            let mut results = state.values(pair.outputs.map_or(&[*output][..], |_| &[]));
            for (spelling, is_array) in globals.iter().filter(|(name, _)| pair.compares(name)) {
                let var = ast.names.find(spelling).filter(is_global).map(Variables::named);
                let last = |var: Option<Var>| Some(state.store[var?.index()].clone());
                results.push(last(var).unwrap_or_else(|| engine.initial(spelling)));
                if *is_array {
                    let length = last(var.and_then(|var| variables.length(var)));
                    results.push(length.unwrap_or_else(|| engine.initial_length(spelling)));
                }
            }
            results
        })
    }

    /// Whether two pieces of code, which start on the same path, end normally in the same cases
    /// and then with the same `results`.
    fn end_alike(
        &mut self,
        starts: [(usize, Range<usize>, State); 2],
        results: impl Fn(&mut Self, usize, &State) -> Vec<Value>,
    ) -> bool {
        self.visits.clear();
        let path = starts[0].2.path.clone();
        let ends = starts.map(|(side, nodes, state)| self.run(side, &nodes, state));
        self.unfold_visits(self.tactic.unfoldings);
        if !self
            .are_alike(&path, &ends.each_ref().map(|end| reached_after(path.len(), end.as_ref())))
        {
            return false;
        }
        let [Some(one), Some(other)] = &ends else { return true };
        let (own, others) = (results(self, 0, one), results(self, 1, other));
        let goals: Vec<Cond> = own.iter().zip(&others).map(|(a, b)| equal(a, b)).collect();
        self.terms.proves_all(&[&one.path[..], &other.path].concat(), &goals)
    }

    fn initial(&mut self, spelling: &str) -> Value {
        self.terms.apply(Function::Initial(spelling.into()), Vec::new())
    }

    fn initial_length(&mut self, spelling: &str) -> Value {
        self.terms.apply(Function::InitialLength(spelling.into()), Vec::new())
    }

    /// A state in which nothing was chosen or printed, and no variable has a value yet.
    fn blank(&mut self, side: usize) -> State {
        let size = self.programs[side].output.index() + 1;
        self.terms.budget.spend(size as u64);
        State { path: Vec::new(), store: vec![constant(0); size] }
    }
}
