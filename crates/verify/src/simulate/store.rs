//! The variables of a run, with a stack for the values that calls and binders hide.

use std::rc::Rc;

use implint_lattices::term::Var;

use super::cells::Cells;
use super::world::Number;

#[derive(Clone)]
pub enum Slot<V> {
    Int(V),
    Array(Rc<Cells<V>>),
}

/// An array variable that was never set holds what the run started with.
pub struct Store<V> {
    slots: Vec<Slot<V>>,
    hidden: Vec<(Var, Slot<V>)>,
}

impl<V: Number> Store<V> {
    pub fn new(size: usize) -> Self {
        Store { slots: vec![Slot::Int(V::default()); size], hidden: Vec::new() }
    }

    pub fn value(&self, var: Var) -> V {
        match self.slots.get(var.index()) {
            Some(Slot::Int(value)) => value.clone(),
            Some(Slot::Array(_)) | None => V::default(),
        }
    }

    pub fn array(&self, var: Var) -> Rc<Cells<V>> {
        match &self.slots[var.index()] {
            Slot::Array(cells) => cells.clone(),
            Slot::Int(_) => Rc::new(Cells::first(var)),
        }
    }

    pub fn set(&mut self, var: Var, slot: Slot<V>) {
        self.slots[var.index()] = slot;
    }

    /// Keeps the value of `var` for [`Store::restore`].
    pub fn save(&mut self, var: Var) {
        self.hidden.push((var, self.slots[var.index()].clone()));
    }

    /// The number of saved values.
    pub fn mark(&self) -> usize {
        self.hidden.len()
    }

    /// Puts back the values that were saved after `mark`.
    pub fn restore(&mut self, mark: usize) {
        for (var, slot) in self.hidden.drain(mark..).rev() {
            self.slots[var.index()] = slot;
        }
    }
}
