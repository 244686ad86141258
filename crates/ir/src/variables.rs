//! How the graph's variables are numbered.
//!
//! Names come first, then declarations, then those that functions and arrays need, then the values
//! of parts of expressions. Under static scoping a declaration has a variable of its own. Under
//! dynamic scoping a name has one variable, and a declaration's holds the value that it hides.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use implint_lattices::term::Var;
use implint_syntax::{ArrayPlace, ArrayRef, Arrays, Ast, FunId, Name, Part, Scope};

#[derive(Debug)]
pub struct Variables {
    /// The integers that may be read or written outside any declaration of them, sorted.
    pub globals: Vec<Name>,
    /// The global arrays, sorted.
    pub arrays: Vec<Name>,
    pub(super) scoping: Scope,
    names: Vec<Name>,
    declarations: usize,
    /// Sorted.
    special: Vec<Variable>,
    /// The length of each array, if they are bounded.
    lengths: BTreeMap<Var, Var>,
    temporaries: usize,
}

/// What a variable of the graph stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Variable {
    /// A global variable or, under dynamic scoping, whichever has that name at the time.
    Named(Name),
    /// A block's variable or a parameter, as an index into `Scopes::variables`.
    Local(usize),
    /// Under dynamic scoping, the value that such a declaration hides.
    Hidden(usize),
    /// The integer argument with this index, from just before a call until the callee has taken it.
    Argument(usize),
    /// What a call returns.
    Result,
    /// How a call was left: 0 if normally, and otherwise a number for the exception or the `return`.
    Exit,
    /// The array that is passed in this position to a function that is checked by itself.
    Passed(usize),
    /// The copy with this index that a function, or the program, saves for `old`.
    Saved(Option<FunId>, usize),
    Length(Var),
    /// A part of an expression, or anything else that the analysis needs for itself.
    Temporary,
    /// Another variable's value when the current procedure was entered.
    AtEntry(Var),
}

/// What the names of arrays that are not global mean in a copy of some code.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Bindings {
    /// The function that the code is in.
    pub function: Option<FunId>,
    /// The arrays that it was passed.
    pub arrays: Arc<[Var]>,
}

impl Variables {
    pub(super) fn new(ast: &Ast, declarations: usize, scoping: Scope) -> Variables {
        let mut special = BTreeSet::new();
        let saved =
            |owner, all: &[ArrayRef]| (0..all.len()).map(move |i| Variable::Saved(owner, i));
        special.extend(saved(None, &ast.saved_arrays));
        special.extend([Variable::Result, Variable::Exit].into_iter().filter(|_| has_jumps(ast)));
        for (id, function) in ast.function_ids().zip(&ast.functions) {
            let arrays = function.parameters.iter().filter(|it| it.is_array).count();
            special.extend((0..function.parameters.len() - arrays).map(Variable::Argument));
            special.extend((0..arrays).map(Variable::Passed));
            special.extend(saved(Some(id), &function.saved_arrays));
        }
        let mut variables = Variables {
            globals: Vec::new(),
            arrays: global_arrays(ast),
            scoping,
            names: ast.names.iter().collect(),
            declarations,
            special: special.into_iter().collect(),
            lengths: BTreeMap::new(),
            temporaries: 0,
        };
        if ast.arrays == Arrays::Bounded {
            let all = (0..variables.ordinary()).map(Var);
            for array in all.filter(|var| variables.is_array(*var)).collect::<Vec<_>>() {
                variables.lengths.insert(array, Var(variables.ordinary()));
                variables.special.push(Variable::Length(array));
            }
        }
        variables
    }

    pub fn named(name: Name) -> Var {
        Var(name.index() as u32)
    }

    /// The variable of the declaration with this index.
    pub fn declared(&self, declaration: usize) -> Var {
        Var((self.names.len() + declaration) as u32)
    }

    /// The variable with this meaning, which the program's functions or arrays must call for.
    pub fn special(&self, meaning: Variable) -> Var {
        self.declared(self.declarations + self.special.partition_point(|other| *other < meaning))
    }

    /// The array that `array` names, unless `bindings` are those of other code.
    pub fn array(&self, array: ArrayRef, bindings: &Bindings) -> Option<Var> {
        match array.place {
            ArrayPlace::Global => Some(Variables::named(array.name.name)),
            ArrayPlace::Parameter(index) => bindings.arrays.get(index as usize).copied(),
            ArrayPlace::Saved(index) => {
                let meaning = Variable::Saved(bindings.function, index as usize);
                self.special.binary_search(&meaning).ok().map(|_| self.special(meaning))
            }
        }
    }

    /// The length of `array`, if arrays are bounded.
    pub fn length(&self, array: Var) -> Option<Var> {
        self.lengths.get(&array).copied()
    }

    pub fn is_array(&self, var: Var) -> bool {
        match self.meaning(var) {
            Variable::Named(name) => self.arrays.binary_search(&name).is_ok(),
            Variable::Passed(_) | Variable::Saved(..) => true,
            Variable::AtEntry(original) => self.is_array(original),
            Variable::Local(_) | Variable::Hidden(_) | Variable::Length(_) => false,
            Variable::Argument(_) | Variable::Result | Variable::Exit | Variable::Temporary => {
                false
            }
        }
    }

    /// Whether `var` only carries something into or out of a call.
    pub fn is_register(&self, var: Var) -> bool {
        matches!(self.meaning(var), Variable::Argument(_) | Variable::Result | Variable::Exit)
    }

    pub(super) fn temporary(&mut self, index: usize) -> Var {
        self.temporaries = self.temporaries.max(index + 1);
        self.declared(self.declarations + self.special.len() + index)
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
            Some(index) => {
                *self.special.get(index - self.declarations).unwrap_or(&Variable::Temporary)
            }
        }
    }

    fn ordinary(&self) -> u32 {
        (self.names.len() + self.declarations + self.special.len() + self.temporaries) as u32
    }
}

/// Whether a call may be left in any way but at its end, or give a result.
fn has_jumps(ast: &Ast) -> bool {
    use implint_syntax::Stmt::{Return, Throw};
    !ast.functions.is_empty() || ast.stmts().any(|id| matches!(ast[id].kind, Return(_) | Throw(_)))
}

fn global_arrays(ast: &Ast) -> Vec<Name> {
    let mut names = BTreeSet::new();
    let mut note = |part| {
        if let Part::ReadArray(array) | Part::WriteArray(array) = part
            && array.place == ArrayPlace::Global
        {
            names.insert(array.name.name);
        }
    };
    let saved = ast.functions.iter().flat_map(|it| &it.saved_arrays).chain(&ast.saved_arrays);
    saved.copied().map(Part::ReadArray).for_each(&mut note);
    for part in ast.stmts().map(Part::Stmt).chain(ast.aexprs().map(Part::Value)) {
        ast.for_each_part(part, &mut note);
    }
    names.into_iter().collect()
}
