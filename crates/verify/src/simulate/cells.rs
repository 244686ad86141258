//! The value of an array: the cells that were written, over what it held before.

use implint_lattices::Int;
use implint_lattices::term::Var;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::world::{Number, Site, World};

/// A read is related to this many of the latest writes that it misses.
const RECENT: usize = 3;

#[derive(Clone)]
pub struct Cells<V> {
    rest: Rest<V>,
    /// Each with its index as it was computed.
    written: FxHashMap<Int, (V, V)>,
    /// The indices of the latest writes, the newest last.
    recent: SmallVec<[V; RECENT]>,
}

#[derive(Clone)]
enum Rest<V> {
    /// What the run started with in this variable.
    First(Var),
    Filled(V),
}

impl<V: Number> Cells<V> {
    pub(super) fn first(array: Var) -> Self {
        Cells { rest: Rest::First(array), written: FxHashMap::default(), recent: SmallVec::new() }
    }

    pub(super) fn filled(cell: V) -> Self {
        Cells { rest: Rest::Filled(cell), written: FxHashMap::default(), recent: SmallVec::new() }
    }

    pub fn read(&self, world: &mut impl World<Value = V>, site: Site, index: &V) -> V {
        let missed = self.recent.iter().rev().take_while(|it| it.number() != index.number());
        missed.for_each(|other| world.may_alias(site, index, other));
        match (self.written.get(index.number()), &self.rest) {
            (Some((other, value)), _) => {
                world.may_alias(site, index, other);
                value.clone()
            }
            (None, Rest::First(array)) => world.first_cell(site, *array, index),
            (None, Rest::Filled(cell)) => cell.clone(),
        }
    }

    pub(super) fn write(&mut self, index: V, value: V) {
        if self.recent.len() == RECENT {
            self.recent.remove(0);
        }
        self.recent.push(index.clone());
        self.written.insert(index.number().clone(), (index, value));
    }

    /// The indices that were written, in no order.
    pub fn indices(&self) -> impl ExactSizeIterator<Item = &V> {
        self.written.values().map(|(index, _)| index)
    }
}
