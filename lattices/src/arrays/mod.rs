//! The contents of arrays: for each of some segments with symbolic ends, a numeric state that
//! relates an arbitrary index in the segment, the cells at or near that index, and the scalars.
//!
//! A load or a store gives its index a slice of its own, and [`Slices::cut`] merges slices into the
//! segments that the client asks for. No cell is enumerated, so an array's length costs nothing.
//!
//! Halbwachs and Péron, "Discovering Properties about Arrays in Simple Programs", PLDI 2008. As in
//! Gulwani, McCloskey and Tiwari, "Lifting Abstract Interpreters to Quantified Logical Domains",
//! POPL 2008, slices may overlap and have guards, so their ends need not be ordered.

mod cover;
mod order;
mod transfer;

use std::sync::Arc;

use crate::term::{Cond, Linear, Rel, Var};
use crate::{Int, State};

/// A name for the cell of an array that goes with each index, such as `b[k - 1]`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cell {
    /// The variable that stands for it in slices. It must be no scalar and no other cell's name.
    pub name: Var,
    /// The array, a total map from integers to integers.
    pub array: Var,
    /// Its position, in terms of the index and the scalars. Loads and stores tell nothing of the
    /// cell unless the index has the coefficient 1 or -1.
    pub position: Linear,
}

impl Cell {
    /// The cell of `array` at `position`, called `name`.
    pub fn new(name: Var, array: Var, position: Linear) -> Cell {
        Cell { name, array, position }
    }
}

/// The indices from `start` up to but not including `end` at which `guard` holds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Segment {
    /// The first index, in terms of the scalars.
    pub start: Linear,
    /// The index after the last. If it is not above `start`, the segment is empty.
    pub end: Linear,
    /// A condition on the index, the cells and the scalars, in which no divisor can be zero.
    pub guard: Cond,
}

impl Segment {
    /// All indices from `start` up to but not including `end`.
    pub fn new(start: Linear, end: Linear) -> Segment {
        Segment { start, end, guard: Cond::TRUE }
    }

    /// Those of its indices at which `guard` holds too.
    pub fn when(self, guard: Cond) -> Segment {
        Segment { guard: Cond::all([self.guard, guard]), ..self }
    }

    fn is_bounded_by(&self, var: Var) -> bool {
        mentions(&self.start, var) || mentions(&self.end, var)
    }

    fn is_guarded_by(&self, var: Var) -> bool {
        let mut found = false;
        self.guard.for_each_var(&mut |other| found |= other == var);
        found
    }
}

/// A set of stores with arrays, over the numeric domain `S`.
///
/// The arguments of its operations speak of scalars alone, unless their description says otherwise.
/// The lattice operations compare slices only between states that have the same index and cells.
#[derive(Clone, Debug)]
pub struct Slices<S> {
    names: Arc<Names>,
    /// It says nothing of the index and the cells.
    scalars: S,
    slices: Vec<Slice<S>>,
}

#[derive(Debug, PartialEq, Eq)]
struct Names {
    index: Var,
    cells: Vec<Cell>,
}

/// The claim that `contents` describes the store together with each index of `segment` and its cells.
#[derive(Clone, Debug)]
struct Slice<S> {
    segment: Segment,
    contents: S,
}

impl<S: State> Slices<S> {
    /// All stores. Slices will speak of `cells`, and call their index `index`, which is no scalar.
    pub fn new(index: Var, cells: Vec<Cell>) -> Slices<S> {
        Slices { names: Arc::new(Names { index, cells }), scalars: S::top(), slices: Vec::new() }
    }

    /// What is known of the scalars.
    pub fn scalars(&self) -> &S {
        &self.scalars
    }

    /// Conditions on the index, the cells and the scalars, each of which holds all over its segment.
    ///
    /// Those that follow from the scalars and an earlier slice are left out, so wide segments should
    /// come first in [`Slices::cut`].
    pub fn facts(&self) -> Vec<(Segment, Cond)> {
        let mut facts = Vec::new();
        for (number, Slice { segment, contents }) in self.slices.iter().enumerate() {
            let mut news = contents.to_cond().conjuncts().to_vec();
            news.retain(|cond| !segment.guard.is_true() || self.is_about_cells(cond));
            if news.is_empty() {
                continue;
            }
            let mut known = self.scalars.clone();
            known.assume(&Cond::compare(self.names.index, Rel::Ge, segment.start.to_expr()));
            known.assume(&Cond::compare(self.names.index, Rel::Lt, segment.end.to_expr()));
            let wider = self.slices[..number].iter().filter(|it| self.contains(it, segment));
            wider.for_each(|slice| meet(&mut known, &slice.contents));
            known.assume(&segment.guard);
            // An equation often makes a bound follow from those of the index.
            news.sort_by_key(|cond| !matches!(cond, Cond::Compare(Rel::Eq, ..)));
            for cond in news {
                let mut otherwise = known.clone();
                otherwise.assume(&!&cond);
                if !otherwise.is_bottom() {
                    known.assume(&cond);
                    facts.push((segment.clone(), cond));
                }
            }
        }
        facts
    }

    fn is_about_cells(&self, cond: &Cond) -> bool {
        let mut found = false;
        cond.for_each_var(&mut |var| found |= self.names.cells.iter().any(|it| it.name == var));
        found
    }

    /// Adds a slice. One with the same segment gets its contents.
    fn add(&mut self, segment: Segment, contents: S) {
        match self.slices.iter_mut().find(|slice| slice.segment == segment) {
            Some(slice) => meet(&mut slice.contents, &contents),
            None => self.slices.push(Slice { segment, contents }),
        }
    }
}

/// Slices repeat much of each other, and a comparison is cheaper than a meet.
fn meet<S: State>(state: &mut S, other: &S) {
    if !state.leq(other) {
        state.meet_with(other);
    }
}

fn mentions(form: &Linear, var: Var) -> bool {
    !form.coefficient(var).is_zero()
}

fn successor(form: &Linear) -> Linear {
    form.clone().with_constant(form.constant() + Int::ONE)
}
