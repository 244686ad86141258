//! Environments and the store: what names mean, under each scoping.
//!
//! As in the textbook, the variable environment maps a name to a location, the store maps a
//! location to a value, and the procedure environment maps a name to a body with the environments
//! of its declaration. Static scope goes back to those at a call; dynamic scope does not.

use std::ops::{Index, IndexMut};

use implint_lattices::Int;
use implint_syntax::{Name, ProcDecl, Scope, Scoping, StmtId};
use smallvec::SmallVec;

use super::Heap;

/// The memory of a concrete run.
pub type Store = Memory<Int>;

/// The variables and procedures of a run. Indexing by a name gives the variable in scope.
pub struct Memory<V> {
    scoping: Scoping,
    variables: Environment,
    /// The globals, one for each name, and then the locals.
    values: Vec<V>,
    procedures: Environment,
    closures: Vec<Closure>,
    /// The arrays of a concrete run.
    pub arrays: Heap,
}

#[derive(Clone, Copy)]
struct Closure {
    body: StmtId,
    variables: Mark,
    procedures: Mark,
}

/// The environments to return to when a block or a call ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Frame {
    variables: Mark,
    procedures: Mark,
    locals: u32,
    closures: u32,
}

impl<V> Memory<V> {
    /// A memory with these global variables, one for each name.
    pub fn new(scoping: Scoping, globals: Vec<V>) -> Memory<V> {
        Memory {
            scoping,
            variables: Environment::new(globals.len()),
            procedures: Environment::new(globals.len()),
            values: globals,
            closures: Vec::new(),
            arrays: Heap::default(),
        }
    }

    /// The present environments, for [`Memory::restore`].
    pub fn frame(&self) -> Frame {
        Frame {
            variables: self.variables.innermost,
            procedures: self.procedures.innermost,
            locals: self.variables.bindings.len() as u32,
            closures: self.closures.len() as u32,
        }
    }

    pub fn declare_variable(&mut self, name: Name, value: V) {
        self.variables.bind(name);
        self.values.push(value);
    }

    /// Declares the procedures of one block, each of which sees them all.
    pub fn declare_procedures(&mut self, decls: &[ProcDecl]) {
        decls.iter().for_each(|decl| self.procedures.bind(decl.name.name));
        let Frame { variables, procedures, .. } = self.frame();
        let closure = |decl: &ProcDecl| Closure { body: decl.body, variables, procedures };
        self.closures.extend(decls.iter().map(closure));
    }

    /// Sets up the environments for a call of `name`, if it is declared. Gives the body, and the
    /// number of bindings that changed.
    pub fn enter(&mut self, name: Name) -> Option<(StmtId, u64)> {
        let closure = self.closures[self.procedures.binding(name)?];
        let mut changed = 0;
        if self.scoping.variables == Scope::Static {
            changed += self.variables.switch_to(closure.variables);
        }
        if self.scoping.procedures == Scope::Static {
            changed += self.procedures.switch_to(closure.procedures);
        }
        Some((closure.body, changed))
    }

    /// Sets up the environments for a call of a function, and gives the number of bindings that
    /// changed.
    pub fn enter_function(&mut self) -> u64 {
        let is_static = self.scoping.variables == Scope::Static;
        let changed = if is_static { self.variables.switch_to(Mark(0)) } else { 0 };
        changed + self.procedures.switch_to(Mark(0))
    }

    /// Goes back to earlier environments, and frees all that was declared since.
    pub fn restore(&mut self, frame: Frame) {
        self.variables.switch_to(frame.variables);
        self.variables.bindings.truncate(frame.locals as usize);
        self.values.truncate(self.variables.places.len() + frame.locals as usize);
        self.procedures.switch_to(frame.procedures);
        self.procedures.bindings.truncate(frame.closures as usize);
        self.closures.truncate(frame.closures as usize);
    }

    /// The global variable `name`, even where a local hides it.
    pub fn global(&self, name: Name) -> &V {
        &self.values[name.index()]
    }

    /// Every local variable that exists, hidden or not, oldest first.
    pub fn locals(&self) -> impl ExactSizeIterator<Item = (Name, &V)> {
        let names = self.variables.bindings.iter().map(|binding| binding.name);
        names.zip(&self.values[self.variables.places.len()..])
    }

    /// The local variables in scope, oldest first, each with its index among the [`Memory::locals`].
    pub fn visible_locals(&self) -> Vec<(Name, usize)> {
        self.variables.visible()
    }

    /// The procedures in scope, oldest first, each with its body.
    pub fn visible_procedures(&self) -> Vec<(Name, StmtId)> {
        let visible = self.procedures.visible().into_iter();
        visible.map(|(name, index)| (name, self.closures[index].body)).collect()
    }

    pub fn into_globals(mut self) -> Vec<V> {
        self.values.truncate(self.variables.places.len());
        self.values
    }
}

impl<V> Index<Name> for Memory<V> {
    type Output = V;

    #[inline]
    fn index(&self, name: Name) -> &V {
        &self.values[self.variables.places[name.index()] as usize]
    }
}

impl<V> IndexMut<Name> for Memory<V> {
    #[inline]
    fn index_mut(&mut self, name: Name) -> &mut V {
        &mut self.values[self.variables.places[name.index()] as usize]
    }
}

/// An environment, as its innermost binding: 0 for none, otherwise that binding's index plus 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Mark(u32);

/// All environments that exist, as a tree of bindings, and a table of the current one. A look-up
/// reads the table; a switch undoes and redoes the bindings on the way (Baker's shallow binding).
struct Environment {
    /// For each name: its own index if it is unbound, or else the number of names plus the index
    /// of its binding.
    places: Vec<u32>,
    bindings: Vec<Binding>,
    innermost: Mark,
}

#[derive(Clone, Copy)]
struct Binding {
    name: Name,
    outer: Mark,
    /// The name's place in `outer`.
    hidden: u32,
}

impl Environment {
    fn new(names: usize) -> Environment {
        Environment {
            places: (0..names as u32).collect(),
            bindings: Vec::new(),
            innermost: Mark(0),
        }
    }

    fn binding(&self, name: Name) -> Option<usize> {
        (self.places[name.index()] as usize).checked_sub(self.places.len())
    }

    fn visible(&self) -> Vec<(Name, usize)> {
        let (mut found, mut mark) = (Vec::new(), self.innermost);
        while let Some(index) = (mark.0 as usize).checked_sub(1) {
            let Binding { name, outer, .. } = self.bindings[index];
            found.extend((self.binding(name) == Some(index)).then_some((name, index)));
            mark = outer;
        }
        found.reverse();
        found
    }

    fn bind(&mut self, name: Name) {
        let place = (self.places.len() + self.bindings.len()) as u32;
        let hidden = std::mem::replace(&mut self.places[name.index()], place);
        self.bindings.push(Binding { name, outer: self.innermost, hidden });
        self.innermost = Mark(self.bindings.len() as u32);
    }

    /// Makes `target` current, and gives the number of bindings that changed.
    fn switch_to(&mut self, target: Mark) -> u64 {
        let (mut from, mut to) = (self.innermost, target);
        let mut redo = SmallVec::<[u32; 8]>::new();
        let mut changed = 0;
        // A binding is younger than those outside it, so the younger side is below the fork.
        while from != to {
            let index = from.max(to).0 - 1;
            let binding = self.bindings[index as usize];
            if from > to {
                self.places[binding.name.index()] = binding.hidden;
                from = binding.outer;
            } else {
                redo.push(index);
                to = binding.outer;
            }
            changed += 1;
        }
        let names = self.places.len() as u32;
        for index in redo.into_iter().rev() {
            self.places[self.bindings[index as usize].name.index()] = names + index;
        }
        self.innermost = target;
        changed
    }
}
