//! The inputs that a search ranges over.

use implint_ir::{Allowed, Init};
use implint_lattices::Int;
use implint_semantics::globals;
use implint_syntax::{AExpr, Ast, Name};
use rustc_hash::FxHashMap;

/// No run of a search counts further than this within its fuel.
const COUNTABLE: i64 = 3_000_000;

/// An input for all the programs of a search.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Start {
    /// The first value of each variable of the space.
    pub values: Vec<Int>,
    pub choices: Vec<Int>,
}

/// The global variables of some programs, joined by their spelling, and their literals.
pub struct Space<'a> {
    pub variables: Vec<Variable<'a>>,
    /// For each program, its globals with their indices in `variables`.
    pub globals: Vec<Vec<(Name, usize)>>,
    /// The distinct literals, in ascending order.
    pub constants: Vec<Int>,
}

pub struct Variable<'a> {
    pub spelling: &'a str,
    pub allowed: Allowed,
}

impl<'a> Space<'a> {
    pub fn new(programs: &[&'a Ast], init: &Init) -> Space<'a> {
        let mut variables = Vec::new();
        let mut indices = FxHashMap::default();
        let mut index = |spelling: &'a str| {
            *indices.entry(spelling).or_insert_with(|| {
                variables.push(Variable { spelling, allowed: init.allowed(spelling) });
                variables.len() - 1
            })
        };
        let globals = (programs.iter())
            .map(|ast| globals(ast).into_iter().map(|x| (x, index(&ast.names[x]))).collect())
            .collect();
        let mut constants: Vec<Int> = programs.iter().flat_map(|ast| literals(ast)).collect();
        constants.push(Int::ONE);
        constants.sort_unstable();
        constants.dedup();
        Space { variables, globals, constants }
    }

    /// The allowed start that is nearest to all zeros.
    pub fn origin(&self) -> Start {
        let values = self.variables.iter().map(|x| x.allowed.nearest(Int::ZERO)).collect();
        Start { values, choices: Vec::new() }
    }

    /// The largest number that a loop might have to count to.
    pub fn longest_count(&self) -> u64 {
        let bounds =
            self.variables.iter().flat_map(|x| [&x.allowed.low, &x.allowed.high]).flatten();
        let counts = self.constants.iter().chain(bounds).filter_map(|n| n.abs().to_i64());
        counts.filter(|n| *n <= COUNTABLE).max().unwrap_or(1).unsigned_abs()
    }
}

pub fn literals(ast: &Ast) -> impl Iterator<Item = Int> {
    ast.aexprs().filter_map(|id| match &ast[id].kind {
        AExpr::Literal(n) => Some(n.abs()),
        _ => None,
    })
}
