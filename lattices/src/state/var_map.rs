//! A persistent map whose keys are variables.

use std::borrow::Cow;
use std::fmt;

use super::trie::{Node, Unmatched};
use crate::term::Var;

/// A map from variables whose copies share structure.
///
/// A clone copies one pointer. An update copies only the shared nodes on the way to its key. Merges
/// and comparisons skip what two maps share, so they cost only as much as the maps differ.
#[derive(Clone)]
pub struct VarMap<T> {
    root: Option<Node<T>>,
}

impl<T> VarMap<T> {
    /// The empty map.
    pub const fn new() -> VarMap<T> {
        VarMap { root: None }
    }

    /// Whether there is no entry.
    pub fn is_empty(&self) -> bool {
        self.root.is_none()
    }

    /// The value of `var`.
    #[inline]
    pub fn get(&self, var: Var) -> Option<&T> {
        self.root.as_ref()?.get(var.0)
    }

    /// The entries, in the order of their variables.
    pub fn iter(&self) -> impl Iterator<Item = (Var, &T)> {
        Node::entries(self.root.as_ref()).map(|(key, value)| (Var(key), value))
    }
}

impl<T: Clone> VarMap<T> {
    /// Sets the value of `var`.
    pub fn insert(&mut self, var: Var, value: T) {
        Node::insert(&mut self.root, var.0, value);
    }

    /// Takes out the entry of `var`, if there is one.
    pub fn remove(&mut self, var: Var) {
        if self.get(var).is_some() {
            Node::remove(&mut self.root, var.0);
        }
    }
}

impl<T: PartialEq> VarMap<T> {
    /// Whether `accept` holds of each variable at which the maps differ, given its value in `self`
    /// and in `other`. It goes in order, and stops at the first refusal.
    pub fn all_differences<'a>(
        &'a self,
        other: &'a VarMap<T>,
        mut accept: impl FnMut(Var, Option<&'a T>, Option<&'a T>) -> bool,
    ) -> bool {
        let mut accept = |key, a, b| accept(Var(key), a, b);
        Node::all_differences(self.root.as_ref(), other.root.as_ref(), &mut accept)
    }

    /// The variables at which the maps differ, in order.
    pub fn differences(&self, other: &VarMap<T>) -> Vec<Var> {
        let mut vars = Vec::new();
        self.all_differences(other, |var, _, _| {
            vars.push(var);
            true
        });
        vars
    }
}

impl<T: Clone + PartialEq> VarMap<T> {
    /// Keeps the variables that both maps have. Where their values differ, `combine` gives the new
    /// one, or `None` to drop the entry.
    pub fn intersect_with(
        &mut self,
        other: &VarMap<T>,
        combine: impl FnMut(Var, &T, &T) -> Option<T>,
    ) {
        self.merge_with(other, Unmatched::Drop, combine);
    }

    /// Keeps the variables that either map has. Where both have one and its values differ,
    /// `combine` gives the new one, or `None` to drop the entry.
    pub fn union_with(&mut self, other: &VarMap<T>, combine: impl FnMut(Var, &T, &T) -> Option<T>) {
        self.merge_with(other, Unmatched::Keep, combine);
    }

    fn merge_with(
        &mut self,
        other: &VarMap<T>,
        unmatched: Unmatched,
        mut combine: impl FnMut(Var, &T, &T) -> Option<T>,
    ) {
        let mut combine = |key, a: &T, b: &T| combine(Var(key), a, b);
        let merged = Node::merge(self.root.as_ref(), other.root.as_ref(), unmatched, &mut combine);
        if !Node::same(merged.as_deref(), self.root.as_ref()) {
            self.root = merged.map(Cow::into_owned);
        }
    }
}

impl<T> Default for VarMap<T> {
    fn default() -> VarMap<T> {
        VarMap::new()
    }
}

impl<T: PartialEq> PartialEq for VarMap<T> {
    fn eq(&self, other: &VarMap<T>) -> bool {
        self.all_differences(other, |_, _, _| false)
    }
}

impl<T: Eq> Eq for VarMap<T> {}

impl<T: Clone> FromIterator<(Var, T)> for VarMap<T> {
    fn from_iter<I: IntoIterator<Item = (Var, T)>>(entries: I) -> VarMap<T> {
        let mut map = VarMap::new();
        entries.into_iter().for_each(|(var, value)| map.insert(var, value));
        map
    }
}

impl<T: fmt::Debug> fmt::Debug for VarMap<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.iter()).finish()
    }
}
