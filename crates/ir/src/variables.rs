//! How the graph's variables are numbered.
//!
//! Names come first, then declarations, then the values of `?` inside expressions. Under static
//! scoping a declaration has a variable of its own. Under dynamic scoping a name has one variable,
//! and a declaration's holds the value that it hides.

use implint_lattices::term::Var;
use implint_syntax::{Name, Scope};

use super::{Cfg, ScopeId};

#[derive(Debug)]
pub struct Variables {
    /// The names that may be read or written outside any declaration of them, sorted.
    pub globals: Vec<Name>,
    pub(super) names: Vec<Name>,
    pub(super) declarations: usize,
    pub(super) temporaries: usize,
    pub(super) scoping: Scope,
}

/// What a variable of the graph stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Variable {
    /// A global variable or, under dynamic scoping, whichever has that name at the time.
    Named(Name),
    /// A block's variable, as an index into `Scopes::variables`.
    Local(usize),
    /// Under dynamic scoping, the value that such a declaration hides.
    Hidden(usize),
    /// A `?` inside an expression, or anything else that the analysis needs for itself.
    Temporary,
    /// Another variable's value when the current procedure was entered.
    AtEntry(Var),
}

impl Variables {
    pub fn named(name: Name) -> Var {
        Var(name.index() as u32)
    }

    /// The variable of the declaration with this index.
    pub fn declared(&self, declaration: usize) -> Var {
        Var((self.names.len() + declaration) as u32)
    }

    pub(super) fn temporary(&mut self, index: usize) -> Var {
        self.temporaries = self.temporaries.max(index + 1);
        self.declared(self.declarations + index)
    }

    /// The copy of `var` that is made when a procedure is entered.
    pub fn at_entry(&self, var: Var) -> Var {
        Var(self.ordinary() + var.0)
    }

    /// The variable with this index among those that the graph never uses.
    pub fn fresh(&self, index: usize) -> Var {
        Var(2 * self.ordinary() + index as u32)
    }

    pub fn meaning(&self, var: Var) -> Variable {
        match var.index().checked_sub(self.names.len()) {
            None => Variable::Named(self.names[var.index()]),
            Some(index) if index < self.declarations => match self.scoping == Scope::Dynamic {
                true => Variable::Hidden(index),
                false => Variable::Local(index),
            },
            Some(_) if (self.ordinary()..2 * self.ordinary()).contains(&var.0) => {
                Variable::AtEntry(Var(var.0 - self.ordinary()))
            }
            Some(_) => Variable::Temporary,
        }
    }

    fn ordinary(&self) -> u32 {
        (self.names.len() + self.declarations + self.temporaries) as u32
    }
}

impl Cfg {
    /// The variable that `name` means in `scope`.
    pub fn resolve(&self, scope: ScopeId, name: Name) -> Var {
        match (self.variables.scoping, self.scopes.lookup(scope, name)) {
            (Scope::Static, Some(declaration)) => self.variables.declared(declaration),
            _ => Variables::named(name),
        }
    }

    /// The name of a global or local variable, wherever it is in scope.
    pub fn name_of(&self, var: Var) -> Option<Name> {
        match self.variables.meaning(var) {
            Variable::Named(name) => Some(name),
            Variable::Local(declaration) => Some(self.scopes.variables[declaration].name),
            _ => None,
        }
    }

    /// The name by which `scope` can mention `var`, if there is one.
    pub fn name_in(&self, scope: ScopeId, var: Var) -> Option<Name> {
        self.name_of(var).filter(|name| self.resolve(scope, *name) == var)
    }

    /// The global variables and those declared around `scope`, sorted, with what they mean there.
    pub fn in_scope(&self, scope: ScopeId) -> Vec<(Name, Var)> {
        let locals = self.scopes.enclosing(scope).map(|index| self.scopes.variables[index].name);
        let mut names: Vec<Name> = self.variables.globals.iter().copied().chain(locals).collect();
        names.sort();
        names.dedup();
        names.into_iter().map(|name| (name, self.resolve(scope, name))).collect()
    }
}
