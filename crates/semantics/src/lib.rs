//! The concrete semantics: natural, structural and denotational.
//!
//! They are the oracle, so they share only the syntax and the integer type with the analysis.
//! All three act on one `Machine` and pay the same [`Fuel`], so they agree even on the
//! state in which a run is cut short.
//!
//! For one run call [`run`]. For many, or to watch one, build a [`Denotation`] and give it
//! [`Hooks`]. An [`Evaluator`] runs one statement or expression from any state.

mod array;
mod builtins;
mod costs;
mod denotational;
mod evaluate;
mod expressions;
mod fuel;
mod globals;
mod heap;
mod hooks;
mod machine;
mod memory;
mod natural;
mod operators;
mod outcome;
mod structural;
#[cfg(test)]
mod tests;

pub use array::{Array, Stretch};
pub use denotational::Denotation;
pub use evaluate::{Evaluation, Evaluator, State};
pub use fuel::{Fuel, Resource};
pub use globals::{global_arrays, globals};
pub use heap::Heap;
pub use hooks::Pending;
pub use hooks::{Answer, Choice, Event, Hooks, Observer, Phrase, Point, Rule};
pub use memory::{Memory, Store};
pub use operators::{apply, compare};
pub use outcome::{Jump, Outcome, Run};

use costs::Costs;
use implint_lattices::Int;
use implint_syntax::{Ast, FunId, Name, Scoping};
use machine::Machine;

/// All that a run depends on.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Input {
    /// First values of global variables. The others start at 0.
    pub init: Vec<(Name, Int)>,
    /// The values of the `?`s, in order. As a condition, 0 is false. Past the end each is 0.
    pub choices: Vec<Int>,
    /// First values of global arrays. The others are empty, or 0 everywhere.
    pub arrays: Vec<(Name, Array)>,
    /// A call to run in place of the program. If its `requires` fails, so does an assumption.
    pub call: Option<(FunId, Vec<Value>)>,
}

/// An argument of a call.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    Int(Int),
    Array(Array),
    /// The same array as the argument with this index.
    Alias(usize),
    /// This global array itself.
    Global(Name),
}

/// One of the three definitions of the language.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Semantics {
    /// Denotational: loops as least fixpoints.
    #[value(name = "ds")]
    Denotational,
    /// Natural: big steps.
    #[value(name = "ns")]
    Natural,
    /// Structural operational: small steps.
    #[value(name = "sos")]
    Structural,
}

/// Runs a program once.
pub fn run(ast: &Ast, scoping: Scoping, input: &Input, fuel: Fuel) -> Run {
    Semantics::Natural.run(ast, scoping, input, fuel, Hooks::default())
}

impl Semantics {
    /// Runs a program once, by this definition.
    pub fn run(self, ast: &Ast, scoping: Scoping, input: &Input, fuel: Fuel, hooks: Hooks) -> Run {
        implint_syntax::stack::with_room(|| {
            let execute = match self {
                Semantics::Denotational => {
                    return Denotation::new(ast, scoping).run_with(input, fuel, hooks);
                }
                Semantics::Natural => natural::execute,
                Semantics::Structural => structural::execute,
            };
            let costs = Costs::of(ast);
            let mut machine = Machine::new(ast, &costs, scoping, input, fuel, hooks);
            machine.execute = execute;
            machine.run(|m| match &input.call {
                Some((function, arguments)) => m.call_alone(*function, arguments, &ast[*function]),
                None => execute(m, ast.root),
            })
        })
    }
}
