//! Running one statement or expression of a program, from any state, by the natural semantics.

use implint_lattices::Int;
use implint_syntax::stack::with_room;
use implint_syntax::{AExprId, Ast, BExprId, FunId, Name, Part, Scoping, Stmt, StmtId};

use super::costs::Costs;
use super::expressions::{truth, value};
use super::machine::Machine;
use super::{Array, Fuel, Hooks, Input, Jump, Outcome, Value, natural};

/// All that can be named at one place. What is left out is 0, or an empty array.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct State {
    /// Internal names are welcome. A local may be given here too, unless a call must not see it.
    pub globals: Vec<(Name, Int)>,
    pub arrays: Vec<(Name, Array)>,
    /// The function that the place is in.
    pub function: Option<FunId>,
    /// That function's array parameters alone. An alias is an index into this list.
    pub parameters: Vec<Value>,
    /// The copies for `old`, of that function or else of the program.
    pub saved: Vec<Array>,
    /// Integer parameters and the variables of blocks, outermost first.
    pub locals: Vec<(Name, Int)>,
    /// The enclosing blocks whose procedures may be called, outermost first, each with the number
    /// of `locals` that those see.
    pub blocks: Vec<(StmtId, usize)>,
}

/// What came of a statement or expression.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Evaluation {
    /// `Terminated` also after `return`, `break` and `continue`.
    pub outcome: Outcome,
    pub jump: Option<Jump>,
    /// The value of an expression. That of a condition is 1 or 0.
    pub value: Option<Int>,
    /// The state at the end, with every name among its `globals`.
    pub state: State,
}

/// A program whose parts are ready to run.
pub struct Evaluator<'a> {
    ast: &'a Ast,
    scoping: Scoping,
    costs: Costs,
    fuel: Fuel,
}

impl<'a> Evaluator<'a> {
    /// Each evaluation may use all of `fuel`.
    pub fn new(ast: &'a Ast, scoping: Scoping, fuel: Fuel) -> Evaluator<'a> {
        Evaluator { ast, scoping, costs: Costs::of(ast), fuel }
    }

    /// The value of `a`, unless it fails. Each `?` is 0.
    pub fn value(&self, a: AExprId, state: &State) -> Option<Int> {
        self.run(Part::Value(a), state, &[], Hooks::default()).value
    }

    pub fn truth(&self, b: BExprId, state: &State) -> Option<bool> {
        self.run(Part::Cond(b), state, &[], Hooks::default()).value.map(|n| n.is_one())
    }

    /// Runs a statement, or evaluates an expression or condition.
    pub fn run(&self, part: Part, state: &State, choices: &[Int], hooks: Hooks) -> Evaluation {
        let (init, arrays) = (state.globals.clone(), state.arrays.clone());
        let input = Input { init, arrays, choices: choices.to_vec(), call: None };
        let mut m = Machine::new(self.ast, &self.costs, self.scoping, &input, self.fuel, hooks);
        m.execute = natural::execute;
        let locations = self.set_up_arrays(&mut m, state);
        self.declare(&mut m, state);
        let mut result = None;
        let (outcome, jump) = with_room(|| {
            m.finish(|m| match part {
                Part::Stmt(id) => natural::execute(m, id),
                Part::Value(a) => value(m, a).map(|n| result = Some(n)),
                Part::Cond(b) => truth(m, b).map(|t| result = Some(i64::from(t).into())),
                Part::Read(_) | Part::Write(_) | Part::ReadArray(_) | Part::WriteArray(_) => Ok(()),
            })
        });
        let (store, heap) = (&m.store, &m.store.arrays);
        let is_array =
            |name: &Name| self.costs.has_arrays && *heap.global(*name) != Array::default();
        let listed = |name: &Name| self.costs.arrays.contains(name) || is_array(name);
        let names = || self.ast.names.iter();
        let parameter = |(index, location): (usize, &usize)| match state.parameters.get(index) {
            Some(same @ (Value::Alias(_) | Value::Global(_))) => same.clone(),
            _ => Value::Array(heap.at(*location).clone()),
        };
        let state = State {
            globals: names().map(|name| (name, store.global(name).clone())).collect(),
            arrays: names().filter(listed).map(|name| (name, heap.global(name).clone())).collect(),
            parameters: locations.iter().enumerate().map(parameter).collect(),
            locals: store.locals().take(state.locals.len()).map(|(x, n)| (x, n.clone())).collect(),
            ..state.clone()
        };
        Evaluation { outcome, jump, value: result, state }
    }

    /// Gives the locations of the array parameters.
    fn set_up_arrays(&self, m: &mut Machine, state: &State) -> Vec<usize> {
        let (passed, saved) = match state.function.map(|id| &self.ast[id]) {
            Some(f) => (f.parameters.iter().filter(|it| it.is_array).count(), &f.saved_arrays),
            None => (0, &self.ast.saved_arrays),
        };
        let heap = &mut m.store.arrays;
        let given = heap.place(&state.parameters);
        let location = |index: usize| {
            given.get(index).copied().flatten().unwrap_or_else(|| heap.allocate(Array::default()))
        };
        let locations: Vec<_> = (0..passed).map(location).collect();
        locations.iter().for_each(|location| heap.pass(*location));
        heap.enter(state.function, passed);
        for index in 0..saved.len() {
            heap.allocate(state.saved.get(index).cloned().unwrap_or_default());
        }
        locations
    }

    fn declare(&self, m: &mut Machine, state: &State) {
        let mut blocks = state.blocks.iter().peekable();
        for declared in 0..=state.locals.len() {
            while let Some((id, _)) = blocks.next_if(|(_, seen)| *seen <= declared) {
                if let Stmt::Block(block) = &self.ast[*id].kind {
                    m.store.declare_procedures(&block.procs);
                }
            }
            if let Some((name, value)) = state.locals.get(declared) {
                m.store.declare_variable(*name, value.clone());
            }
        }
    }
}
