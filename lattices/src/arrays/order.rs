//! The lattice operations, segment by segment. A segment that has no slice may hold anything.

use super::{Segment, Slice, Slices};
use crate::term::Var;
use crate::{Domain, Lattice, State, Thresholds};

impl<S: State> Lattice for Slices<S> {
    fn bottom() -> Slices<S> {
        Slices { scalars: S::bottom(), ..Slices::top() }
    }

    fn is_bottom(&self) -> bool {
        self.scalars.is_bottom()
    }

    fn leq(&self, other: &Slices<S>) -> bool {
        let is_known = |slice: &Slice<S>| {
            self.contents(other, &slice.segment).is_some_and(|mine| mine.leq(&slice.contents))
        };
        self.is_bottom() || self.scalars.leq(&other.scalars) && other.slices.iter().all(is_known)
    }

    fn join_with(&mut self, other: &Slices<S>) {
        if self.is_bottom() {
            self.clone_from(other);
        } else if !other.is_bottom() {
            let only_theirs = other.slices.iter().filter(|it| self.slice(&it.segment).is_none());
            let adopted = only_theirs.filter_map(|Slice { segment, .. }| {
                Some(Slice { contents: self.contents(other, segment)?, segment: segment.clone() })
            });
            let adopted: Vec<_> = adopted.collect();
            self.slices.extend(adopted);
            self.combine(other, S::join_with);
        }
    }
}

impl<S: State> Domain for Slices<S> {
    /// It has no cells. To learn about some, start from [`Slices::new`].
    fn top() -> Slices<S> {
        Slices::new(Var(u32::MAX), Vec::new())
    }

    fn meet_with(&mut self, other: &Slices<S>) {
        self.scalars.meet_with(&other.scalars);
        if self.names.cells.is_empty() && self.slices.is_empty() {
            self.names = other.names.clone();
        }
        if self.names == other.names {
            other.slices.iter().for_each(|it| self.add(it.segment.clone(), it.contents.clone()));
        }
    }

    /// It takes on no new segment, so that chains stop.
    fn widen_with(&mut self, next: &Slices<S>, thresholds: &Thresholds) {
        if self.is_bottom() || next.is_bottom() {
            return self.join_with(next);
        }
        self.combine(next, |mine, theirs| mine.widen_with(theirs, thresholds));
    }
}

impl<S: State> Slices<S> {
    fn slice(&self, segment: &Segment) -> Option<&Slice<S>> {
        self.slices.iter().find(|slice| slice.segment == *segment)
    }

    /// What is known of a segment of `asker`.
    fn contents(&self, asker: &Slices<S>, segment: &Segment) -> Option<S> {
        (self.names == asker.names).then_some(())?;
        self.slice(segment).map(|slice| slice.contents.clone()).or_else(|| self.within(segment))
    }

    fn combine(&mut self, other: &Slices<S>, grow: impl Fn(&mut S, &S)) {
        let mut slices = std::mem::take(&mut self.slices);
        slices.retain_mut(|Slice { segment, contents }| {
            other.contents(self, segment).map(|theirs| grow(contents, &theirs)).is_some()
        });
        self.slices = slices;
        grow(&mut self.scalars, &other.scalars);
    }
}
