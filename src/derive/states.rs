//! Numbering the states of a derivation.

use implint_lattices::Int;
use implint_semantics::Store;
use implint_syntax::Name;
use rustc_hash::FxHashMap;

use super::Request;
use super::model::{State, StateId};

/// The most variables and words of numbers that a derivation looks at, whatever its limit.
const MOST_CELLS: usize = 2_000_000;

pub struct States<'a> {
    request: &'a Request<'a>,
    numbers: FxHashMap<State, StateId>,
    cells: usize,
}

impl<'a> States<'a> {
    /// Starts with the initial state.
    pub fn new(request: &'a Request<'a>) -> States<'a> {
        let mut states = States { request, numbers: FxHashMap::default(), cells: 0 };
        let given: FxHashMap<Name, &Int> =
            request.input.init.iter().map(|(x, n)| (*x, n)).collect();
        let zero = Int::ZERO;
        states.of_globals(|name| given.get(&name).copied().unwrap_or(&zero));
        states
    }

    pub fn of(&mut self, store: &Store) -> StateId {
        let locals = store.locals().map(|(name, value)| self.cell(name, value)).collect();
        self.number(|name| store.global(name), locals)
    }

    pub fn of_globals<'v>(&mut self, value: impl Fn(Name) -> &'v Int) -> StateId {
        self.number(value, Vec::new())
    }

    pub fn is_full(&self) -> bool {
        self.cells > MOST_CELLS
    }

    pub fn finish(self) -> Vec<State> {
        let mut states: Vec<_> = self.numbers.into_iter().collect();
        states.sort_unstable_by_key(|(_, number)| *number);
        states.into_iter().map(|(state, _)| state).collect()
    }

    fn cell(&self, name: Name, value: &Int) -> (String, Int) {
        (self.request.ast.names[name].to_owned(), value.clone())
    }

    fn number<'v>(
        &mut self,
        value: impl Fn(Name) -> &'v Int,
        locals: Vec<(String, Int)>,
    ) -> StateId {
        let globals =
            self.request.shown.iter().map(|name| self.cell(*name, value(*name))).collect();
        let state = State { globals, locals };
        let cells = state.globals.iter().chain(&state.locals);
        self.cells += cells.map(|(_, n)| 1 + n.bits() / 8).sum::<usize>();
        let next = self.numbers.len();
        *self.numbers.entry(state).or_insert(next)
    }
}
