//! Whether two programs are equivalent: from every initial state both end in the same global state,
//! or neither ends normally.
//!
//! `symbolic` and `product` look for a proof, and `difference` for an input that refutes it. A proof
//! shows more than that: on the same choices the programs also print the same. A refutation does
//! not rest on what they print, nor on how a `?` happened to fall.

mod copy;
mod difference;
mod pinned;
mod product;
mod symbolic;
#[cfg(test)]
mod tests;

pub use difference::{Behaviour, Difference, Doubt};

use std::collections::BTreeSet;

use implint_ir::Init;
use implint_syntax::{Ast, print, stack};

use crate::{DomainName, Options};

#[derive(Debug)]
pub enum Verdict<'a> {
    Equivalent,
    Different(Difference<'a>),
    /// With a difference that falls short of a refutation, if one was found.
    Unknown(Option<Difference<'a>>),
}

/// The verdict on two programs, for the scoping and the initial states of `options`.
pub fn decide<'a>(programs: [&'a Ast; 2], options: &Options) -> Verdict<'a> {
    let options = &Options { domain: DomainName::Auto, witnesses: false, ..options.clone() };
    let pair = Pair { programs, options };
    stack::with_room(|| {
        // No budget limits this, so a program of any size is equivalent to its reformatted self.
        let [a, b] = programs.map(|ast| print::stmt(ast, ast.root));
        if a == b || symbolic::proves(pair, symbolic::CHEAP) {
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

/// Which loop is unfolded first can decide a proof, so both orders are tried.
fn proves_dearly(pair: Pair) -> bool {
    let swapped = Pair { programs: [pair.programs[1], pair.programs[0]], ..pair };
    symbolic::proves(swapped, symbolic::CHEAP)
        || symbolic::proves(pair, symbolic::DEAR)
        || symbolic::proves(swapped, symbolic::DEAR)
        || product::proves(pair)
}

#[derive(Clone, Copy)]
struct Pair<'a, 'o> {
    programs: [&'a Ast; 2],
    options: &'o Options,
}

impl<'a> Pair<'a, '_> {
    /// The global variables of both programs.
    fn globals(self) -> BTreeSet<&'a str> {
        let of =
            |ast: &'a Ast| implint_semantics::globals(ast).into_iter().map(|name| &ast.names[name]);
        self.programs.into_iter().flat_map(of).collect()
    }

    /// The initial states, in a form that says nothing of variables other than these.
    fn init_of(self, spellings: &BTreeSet<&str>) -> Init {
        let entry = |name: &&str| ((*name).to_owned(), self.options.init.allowed(name));
        Init { named: spellings.iter().map(entry).collect(), ..Init::default() }
    }
}
