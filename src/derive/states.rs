//! Numbering the states of a derivation.

use implint_lattices::Int;
use implint_semantics::{Array, Store};
use implint_syntax::Name;
use rustc_hash::FxHashMap;

use super::Request;
use super::model::{Content, State, StateId};

/// The most variables and words of numbers that a derivation looks at, whatever its limit.
const MOST_CELLS: usize = 2_000_000;

pub struct States<'a> {
    request: &'a Request<'a>,
    /// Which of the shown names are arrays.
    arrays: Vec<Name>,
    numbers: FxHashMap<State, StateId>,
    cells: usize,
}

impl<'a> States<'a> {
    /// Starts with the initial state.
    pub fn new(request: &'a Request<'a>) -> States<'a> {
        let arrays = implint_semantics::global_arrays(request.ast);
        let mut states = States { request, arrays, numbers: FxHashMap::default(), cells: 0 };
        states.of_globals(&request.input.init, &request.input.arrays);
        states
    }

    pub fn of(&mut self, store: &Store) -> StateId {
        let ast = self.request.ast;
        let local = |(index, (name, value)): (usize, (Name, &Int))| {
            let name = match self.request.style.environments {
                true => location(index),
                false => ast.names.shown(name).into_owned(),
            };
            (name, Content::Number(value.clone()))
        };
        let parameters = store.arrays.function().into_iter().flat_map(|id| &ast[id].parameters);
        let passed = parameters.filter(|it| it.is_array).zip(store.arrays.parameters());
        let passed = passed
            .map(|(it, (_, array))| (ast.names.shown(it.name.name).into(), self.array(array)));
        let locals = store.locals().enumerate().map(local).chain(passed).collect();
        self.number(
            |name| store.global(name).clone(),
            |name| Some(store.arrays.global(name)),
            locals,
        )
    }

    /// The state in which whatever is not listed is 0, or empty.
    pub fn of_globals(&mut self, integers: &[(Name, Int)], arrays: &[(Name, Array)]) -> StateId {
        let integers: FxHashMap<_, _> = integers.iter().cloned().collect();
        let arrays: FxHashMap<_, _> = arrays.iter().map(|(name, array)| (*name, array)).collect();
        let integer = |name| integers.get(&name).cloned().unwrap_or_default();
        self.number(integer, |name| arrays.get(&name).copied(), Vec::new())
    }

    pub fn is_full(&self) -> bool {
        self.cells > MOST_CELLS
    }

    pub fn finish(self) -> Vec<State> {
        let mut states: Vec<_> = self.numbers.into_iter().collect();
        states.sort_unstable_by_key(|(_, number)| *number);
        states.into_iter().map(|(state, _)| state).collect()
    }

    pub fn array(&self, array: &Array) -> Content {
        Content::array(array.clone(), self.request.ast.arrays)
    }

    fn number<'v>(
        &mut self,
        integer: impl Fn(Name) -> Int,
        array: impl Fn(Name) -> Option<&'v Array>,
        locals: Vec<(String, Content)>,
    ) -> StateId {
        let global = |name: &Name| {
            let content = match self.arrays.binary_search(name) {
                Ok(_) => self.array(array(*name).unwrap_or(&Array::default())),
                Err(_) => Content::Number(integer(*name)),
            };
            (self.request.ast.names[*name].to_owned(), content)
        };
        let state = State { globals: self.request.shown.iter().map(global).collect(), locals };
        let size = |(_, content): &(String, Content)| match content {
            Content::Number(n) => 1 + n.bits() / 8,
            Content::Bounded(array) | Content::Total(array) => 1 + array.size(),
        };
        self.cells += state.globals.iter().chain(&state.locals).map(size).sum::<usize>();
        let next = self.numbers.len();
        *self.numbers.entry(state).or_insert(next)
    }
}

/// The name of the location of a local variable.
pub fn location(index: usize) -> String {
    format!("l{}", index + 1)
}
