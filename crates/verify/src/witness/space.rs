//! The inputs that a search ranges over.

use std::collections::BTreeMap;

use implint_ir::{Allowed, Init};
use implint_lattices::Int;
use implint_semantics::{Array, Input, Value, global_arrays, globals};
use implint_syntax::{Arrays, Ast, FunId, Name};
use rustc_hash::FxHashMap;

/// No run of a search counts further than this within its fuel.
const COUNTABLE: i64 = 3_000_000;
/// A witness must fit in one argument of a command, which Linux caps at 128 KiB.
pub const LONGEST_LIST: usize = 120_000;

/// An input for all the programs of a search.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Start {
    /// The first value of each variable of the space.
    pub values: Vec<Int>,
    /// For each array of the space, its first cells. The others are 0.
    pub cells: Vec<BTreeMap<Int, Int>>,
    pub choices: Vec<Int>,
}

/// The global variables and arrays of some programs, joined by their spelling, and their literals.
pub struct Space<'a> {
    pub variables: Vec<Variable<'a>>,
    pub arrays: Vec<ArrayVariable<'a>>,
    /// For each program, its globals with their indices in `variables`.
    pub globals: Vec<Vec<(Name, usize)>>,
    /// For each program, its global arrays with their indices in `arrays`.
    pub global_arrays: Vec<Vec<(Name, usize)>>,
    /// The function that runs in place of the program.
    pub call: Option<(FunId, Vec<Argument>)>,
    /// The distinct literals, in ascending order.
    pub constants: Vec<Int>,
    is_bounded: bool,
    /// How many of the variables and of the arrays are not there for the call.
    shared: (usize, usize),
}

pub struct Variable<'a> {
    /// An argument or a length has none.
    pub spelling: Option<&'a str>,
    pub allowed: Allowed,
}

pub struct ArrayVariable<'a> {
    pub spelling: Option<&'a str>,
    /// The index of the variable for its length, if it is bounded.
    pub length: Option<usize>,
    /// Its cells, if `--init` leaves no choice.
    pub given: Option<BTreeMap<Int, Int>>,
}

/// An index into the space's variables or arrays.
#[derive(Clone, Copy)]
pub enum Argument {
    Int(usize),
    Array(usize),
}

impl Start {
    /// How many numbers it has.
    pub fn size(&self) -> usize {
        self.values.len() + self.cells.iter().map(BTreeMap::len).sum::<usize>() + self.choices.len()
    }

    pub fn numbers(&mut self) -> impl Iterator<Item = &mut Int> {
        let cells = self.cells.iter_mut().flat_map(BTreeMap::values_mut);
        self.values.iter_mut().chain(cells).chain(&mut self.choices)
    }
}

impl<'a> Space<'a> {
    pub fn new(programs: &[&'a Ast], init: &Init) -> Space<'a> {
        let mut constants: Vec<Int> = programs.iter().flat_map(|ast| literals(ast)).collect();
        constants.push(Int::ONE);
        constants.sort_unstable();
        constants.dedup();
        let mut space = Space {
            variables: Vec::new(),
            arrays: Vec::new(),
            globals: Vec::new(),
            global_arrays: Vec::new(),
            call: None,
            constants,
            is_bounded: programs.iter().any(|ast| ast.arrays == Arrays::Bounded),
            shared: (0, 0),
        };
        let (mut variables, mut arrays) = (FxHashMap::default(), FxHashMap::default());
        for ast in programs {
            let spelled = |name: Name| (name, &ast.names[name]);
            let integers = globals(ast).into_iter().map(spelled).map(|(name, it)| {
                let add = || space.add_variable(Some(it), init.allowed(it));
                (name, *variables.entry(it).or_insert_with(add))
            });
            let integers = integers.collect();
            let own = global_arrays(ast).into_iter().map(spelled).map(|(name, it)| {
                let add = || space.add_array(Some(it), init.cells(it));
                (name, *arrays.entry(it).or_insert_with(add))
            });
            let own = own.collect();
            space.globals.push(integers);
            space.global_arrays.push(own);
        }
        space.shared = (space.variables.len(), space.arrays.len());
        space
    }

    /// Makes the inputs those of a call of `function`.
    pub fn call(&mut self, ast: &Ast, function: FunId) {
        self.variables.truncate(self.shared.0);
        self.arrays.truncate(self.shared.1);
        let arguments = ast[function].parameters.iter().map(|parameter| match parameter.is_array {
            true => Argument::Array(self.add_array(None, None)),
            false => Argument::Int(self.add_variable(None, Allowed::default())),
        });
        self.call = Some((function, arguments.collect()));
    }

    fn add_variable(&mut self, spelling: Option<&'a str>, allowed: Allowed) -> usize {
        self.variables.push(Variable { spelling, allowed });
        self.variables.len() - 1
    }

    fn add_array(&mut self, spelling: Option<&'a str>, given: Option<implint_ir::Cells>) -> usize {
        let any = (Int::ZERO, Int::from(LONGEST_LIST as i64 / 2));
        let (low, high) = given.as_ref().map_or(any, |it| (it.length.clone(), it.length.clone()));
        let allowed = Allowed { low: Some(low), high: Some(high), excludes_zero: false };
        let length = self.is_bounded.then(|| self.add_variable(None, allowed));
        self.arrays.push(ArrayVariable { spelling, length, given: given.map(|it| it.values) });
        self.arrays.len() - 1
    }

    /// The allowed start that is nearest to all zeros.
    pub fn origin(&self) -> Start {
        let values = self.variables.iter().map(|x| x.allowed.nearest(Int::ZERO)).collect();
        let cells = self.arrays.iter().map(|it| it.given.clone().unwrap_or_default()).collect();
        Start { values, cells, choices: Vec::new() }
    }

    /// Whether only one first state is allowed.
    pub fn is_one_state(&self) -> bool {
        self.variables.iter().all(|x| x.allowed.single().is_some())
            && self.arrays.iter().all(|array| array.given.is_some())
    }

    /// Drops the cells that lie outside their arrays.
    pub fn trim(&self, start: &mut Start) {
        for (array, cells) in self.arrays.iter().zip(&mut start.cells) {
            if let (Some(length), None) = (array.length, &array.given) {
                cells.retain(|index, _| !index.is_negative() && *index < start.values[length]);
            }
        }
    }

    pub fn allows(&self, start: &Start) -> bool {
        let is_kept = |(array, cells): (&ArrayVariable, _)| {
            array.given.as_ref().is_none_or(|given| given == cells)
        };
        self.variables.iter().zip(&start.values).all(|(x, n)| x.allowed.nearest(n.clone()) == *n)
            && self.arrays.iter().zip(&start.cells).all(is_kept)
    }

    /// A start as the concrete semantics takes it for one of the programs.
    pub fn input(&self, program: usize, start: &Start) -> Input {
        let array = |index: usize| {
            let length = self.arrays[index].length.map(|length| start.values[length].clone());
            Array::new(length.unwrap_or_default(), start.cells[index].clone())
        };
        let argument = |argument: &Argument| match *argument {
            Argument::Int(index) => Value::Int(start.values[index].clone()),
            Argument::Array(index) => Value::Array(array(index)),
        };
        Input {
            init: self.globals[program]
                .iter()
                .map(|&(x, i)| (x, start.values[i].clone()))
                .collect(),
            choices: start.choices.clone(),
            arrays: self.global_arrays[program].iter().map(|&(v, i)| (v, array(i))).collect(),
            call: self.call.as_ref().map(|(id, all)| (*id, all.iter().map(argument).collect())),
        }
    }

    /// The first value of an array, as a witness spells it.
    pub fn spelled(&self, array: usize, start: &Start) -> String {
        let cells = &start.cells[array];
        let length = self.arrays[array].length.and_then(|length| start.values[length].to_i64());
        if let Some(length) = length.filter(|length| *length <= LONGEST_LIST as i64) {
            let cell = |index: i64| cells.get(&index.into()).unwrap_or(&Int::ZERO).to_string();
            return format!("[{}]", (0..length).map(cell).collect::<Vec<_>>().join(","));
        }
        // Of a bounded array that `--init` made huge, the last cell tells the length.
        let listed = cells.iter().filter(|(_, n)| !n.is_zero() || self.is_bounded);
        let listed: Vec<_> = listed.map(|(index, n)| format!("{index}:{n}")).collect();
        format!("{{{}}}", listed.join(","))
    }

    /// The largest number that a loop might have to count to.
    pub fn longest_count(&self) -> u64 {
        let named = self.variables.iter().filter(|x| x.spelling.is_some());
        let bounds = named.flat_map(|x| [&x.allowed.low, &x.allowed.high]).flatten();
        let counts = self.constants.iter().chain(bounds).filter_map(|n| n.abs().to_i64());
        counts.filter(|n| *n <= COUNTABLE).max().unwrap_or(1).unsigned_abs()
    }
}

pub fn literals(ast: &Ast) -> impl Iterator<Item = Int> {
    ast.aexprs().filter_map(|id| ast.literal(id).map(|n| n.abs()))
}
