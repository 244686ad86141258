//! Of all that holds at a loop, the few facts that a proof of the program needs.

use implint_lattices::term::Var;
use implint_smt::term::{Formula, Function, Term};
use implint_syntax::{Ast, Stmt, StmtId};
use implint_verify::hoare::{self, Addition, Inferred, Source, Spellings, Wanted};

use super::phrase::{self, Naming};
use crate::options::Options;

/// A larger program would keep its reader waiting.
const MOST_STATEMENTS: usize = 300;

/// What the outline of `ast` lacks, if it has a loop and is small.
pub fn hints(ast: &Ast, options: &Options) -> Inferred {
    let is_loop = |id: StmtId| matches!(ast[id].kind, Stmt::While { .. } | Stmt::Repeat { .. });
    match ast.stmts().len() <= MOST_STATEMENTS && ast.stmts().any(is_loop) {
        true => hoare::infer(ast, &options.proving(), Wanted::Hints),
        false => Inferred::default(),
    }
}

/// What the loop `stmt` needs besides the author's invariant, unless that is nothing.
pub fn at_loop(ast: &Ast, hints: &Inferred, stmt: StmtId) -> Option<String> {
    invariant(ast, hints.additions.get(&Source::Loop(stmt)).filter(|it| !it.conjuncts.is_empty())?)
}

/// The conjuncts of `addition` as one condition.
pub fn invariant(ast: &Ast, addition: &Addition) -> Option<String> {
    Names { ast, spellings: &addition.spellings }.formula(&Formula::all(addition.conjuncts.clone()))
}

pub struct Names<'a> {
    pub ast: &'a Ast,
    pub spellings: &'a Spellings,
}

impl Names<'_> {
    pub fn formula(&self, formula: &Formula) -> Option<String> {
        phrase::formula(formula, self)
    }

    pub fn term(&self, term: &Term) -> Option<String> {
        phrase::term(term, self)
    }
}

impl Naming for Names<'_> {
    fn variable(&self, var: Var) -> Option<String> {
        self.spellings.get(&var).cloned()
    }

    fn function(&self, function: Function) -> Option<(String, bool)> {
        phrase::function_name(self.ast, function)
    }

    fn is_taken(&self, name: &str) -> bool {
        self.ast.names.find(name).is_some()
    }
}
