//! Whether two programs are equivalent: from every initial state both end in the same global state,
//! or neither ends normally.
//!
//! `symbolic` and `product` look for a proof, and `difference` for an input that refutes it. A proof
//! shows more than that: on the same choices the programs also print the same. A refutation does
//! not rest on what they print, nor on how a `?` happened to fall.

pub mod copy;
mod difference;
pub mod law;
mod pinned;
mod product;
mod state;
mod stuck;
mod symbolic;
#[cfg(test)]
mod tests;

pub use difference::{Behaviour, Difference, Doubt, chooses_freely, reads};
pub use state::State;
pub use stuck::decide_structurally;

use std::collections::{BTreeMap, BTreeSet};

use implint_ir::Init;
use implint_syntax::{Ast, Part, print, stack};

use crate::{DomainName, Options};

#[derive(Debug)]
pub enum Verdict<'a> {
    Equivalent,
    Different(Difference<'a>),
    /// With a difference that falls short of a refutation, if one was found.
    Unknown(Option<Difference<'a>>),
}

/// The verdict on two programs, for the scoping and the initial states of `options`. With `outputs`,
/// only those variables are compared, and not what is printed.
pub fn decide<'a>(programs: [&'a Ast; 2], options: &Options, outputs: Outputs) -> Verdict<'a> {
    let options = &Options { domain: DomainName::Auto, witnesses: false, ..options.clone() };
    let pair = Pair { programs, options, outputs, tells_stuck: false };
    stack::with_room(|| {
        if !pair.is_comparable() {
            return Verdict::Unknown(None);
        }
        if pair.is_one_program() || symbolic::proves(pair, symbolic::CHEAP) {
            return Verdict::Equivalent;
        }
        match difference::find(pair) {
            Some(difference) if difference.doubt.is_none() => Verdict::Different(difference),
            Some(difference) if difference.doubt != Some(Doubt::Unfinished) => {
                Verdict::Unknown(Some(difference))
            }
            _ if proves_dearly(pair) => Verdict::Equivalent,
            doubtful => Verdict::Unknown(doubtful),
        }
    })
}

/// Whether the programs are proved equivalent by having much of their structure in common.
pub fn keep_step(
    programs: [&Ast; 2],
    options: &Options,
    outputs: Outputs,
    tries_hard: bool,
) -> bool {
    let pair = Pair { programs, options, outputs, tells_stuck: false };
    let proves = || match tries_hard {
        true => proves_in_step(pair),
        false => pair.is_one_program() || symbolic::proves(pair, symbolic::CHEAP),
    };
    pair.is_comparable() && stack::with_room(proves)
}

/// The global variables and arrays, each with whether it is an array.
pub fn globals(ast: &Ast) -> BTreeMap<&str, bool> {
    let integers = implint_semantics::globals(ast).into_iter().map(|name| (name, false));
    let arrays = implint_semantics::global_arrays(ast).into_iter().map(|name| (name, true));
    integers.chain(arrays).map(|(name, is_array)| (&ast.names[name], is_array)).collect()
}

/// A name that is an integer in one program and an array in the other.
pub fn clash(programs: [&Ast; 2]) -> Option<&str> {
    let [a, b] = programs.map(globals);
    a.into_iter().find(|(name, is_array)| b.get(name) == Some(&!is_array)).map(|(name, _)| name)
}

fn proves_dearly(pair: Pair) -> bool {
    proves_in_step(pair) || product::proves(pair)
}

/// Which loop is unfolded first can decide a proof, so both orders are tried.
fn proves_in_step(pair: Pair) -> bool {
    let swapped = Pair { programs: [pair.programs[1], pair.programs[0]], ..pair };
    symbolic::proves(swapped, symbolic::CHEAP)
        || symbolic::proves(pair, symbolic::DEAR)
        || symbolic::proves(swapped, symbolic::DEAR)
}

/// The variables that are compared, unless all are.
pub type Outputs<'a> = Option<&'a [String]>;

#[derive(Clone, Copy)]
struct Pair<'a, 'o> {
    programs: [&'a Ast; 2],
    options: &'o Options,
    outputs: Outputs<'o>,
    /// Whether a run that stops early differs from one that never ends.
    tells_stuck: bool,
}

impl<'a> Pair<'a, '_> {
    /// Whether a state of one program is a state of the other.
    fn is_comparable(self) -> bool {
        let [a, b] = self.programs;
        let lacks_arrays = self.programs.iter().any(|ast| array_names(ast).is_empty());
        clash(self.programs).is_none() && (a.arrays == b.arrays || lacks_arrays)
    }

    /// No budget limits this, so a program of any size is equivalent to its reformatted self.
    fn is_one_program(self) -> bool {
        // A local array is printed like a global one.
        let [a, b] = self.programs.map(|ast| (print::program(ast), ast.arrays, array_names(ast)));
        a == b
    }

    fn globals(self) -> BTreeMap<&'a str, bool> {
        self.programs.into_iter().flat_map(globals).collect()
    }

    fn compares(self, name: &str) -> bool {
        self.outputs.is_none_or(|outputs| outputs.iter().any(|output| output == name))
    }

    /// The initial states, in a form that says nothing of variables other than these.
    fn init_of(self, globals: &BTreeMap<&str, bool>) -> Init {
        let (given, mut init) = (&self.options.init, Init::default());
        for (&name, is_array) in globals {
            match is_array {
                true => init.arrays.extend(given.cells(name).map(|it| (name.to_owned(), it))),
                false => init.named.push((name.to_owned(), given.allowed(name))),
            }
        }
        init
    }
}

/// The name of each array that the program mentions, local ones and parameters included.
fn array_names(ast: &Ast) -> BTreeSet<&str> {
    let mut names = BTreeSet::new();
    let parts = ast.functions.iter().flat_map(|function| function.parts());
    for part in parts.chain([Part::Stmt(ast.root)]) {
        ast.walk(part, &mut |part| {
            if let Part::ReadArray(array) | Part::WriteArray(array) = part {
                names.insert(&ast.names[array.name.name]);
            }
            true
        });
    }
    names
}
