//! What the slices say of a segment that may lie inside several of them, or across some.

use super::{Segment, Slice, Slices, meet};
use crate::term::Linear;
use crate::{Int, State};

impl<S: State> Slices<S> {
    /// Keeps only what is known of each of `segments`.
    ///
    /// Cut each state that arrives at a loop's head to the same segments. Those that are empty on
    /// entry are the ones that can grow.
    pub fn cut(&mut self, segments: &[Segment]) {
        let slice = |segment: &Segment| {
            Some(Slice { contents: self.within(segment)?, segment: segment.clone() })
        };
        self.slices = segments.iter().filter_map(slice).collect();
    }

    /// Contents for `segment`, unless a part of it may be in no slice.
    pub(super) fn within(&self, segment: &Segment) -> Option<S> {
        if self.is_at_most(&segment.end, &segment.start) {
            return Some(S::bottom());
        }
        let usable = self.slices.iter().filter(|slice| applies(slice, segment));
        let (wide, narrow): (Vec<_>, Vec<_>) = usable.partition(|it| self.contains(it, segment));
        let mut found = self.across(segment, &narrow);
        for slice in wide {
            match &mut found {
                Some(contents) => meet(contents, &slice.contents),
                None => found = Some(slice.contents.clone()),
            }
        }
        found.iter_mut().for_each(|contents| contents.assume(&segment.guard));
        found
    }

    /// The join along a chain of `slices`, each of which starts no later than the one before ends.
    fn across(&self, segment: &Segment, slices: &[&Slice<S>]) -> Option<S> {
        let stops = self.stops(&segment.start, &segment.end, &mut slices.to_vec())?;
        let (mut all, mut start) = (S::bottom(), &segment.start);
        for end in stops.into_iter().rev() {
            let mut around = slices.iter().filter(|slice| self.spans(&slice.segment, start, end));
            let mut contents = around.next()?.contents.clone();
            around.for_each(|slice| meet(&mut contents, &slice.contents));
            contents.assume(&segment.guard);
            all.join_with(&contents);
            start = end;
        }
        Some(all)
    }

    /// The ends of the links of a chain from `start` to `end`, the last first.
    fn stops<'a>(
        &self,
        start: &Linear,
        end: &'a Linear,
        untried: &mut Vec<&'a Slice<S>>,
    ) -> Option<Vec<&'a Linear>> {
        let has_begun = |slice: &mut &Slice<S>| self.is_at_most(&slice.segment.start, start);
        let begun: Vec<&Linear> =
            untried.extract_if(.., has_begun).map(|it| &it.segment.end).collect();
        if begun.iter().any(|stop| self.is_at_most(end, stop)) {
            return Some(vec![end]);
        }
        // A link that may end anywhere would only blur the join.
        let is_inside =
            |stop: &&Linear| !self.is_at_most(stop, start) && self.is_at_most(stop, end);
        begun.into_iter().filter(is_inside).find_map(|stop| {
            let mut stops = self.stops(stop, end, untried)?;
            stops.push(stop);
            Some(stops)
        })
    }

    /// Whether `slice` is known to speak of each index of `segment`.
    pub(super) fn contains(&self, slice: &Slice<S>, segment: &Segment) -> bool {
        applies(slice, segment) && self.spans(&slice.segment, &segment.start, &segment.end)
    }

    pub(super) fn spans(&self, segment: &Segment, start: &Linear, end: &Linear) -> bool {
        self.is_at_most(&segment.start, start) && self.is_at_most(end, &segment.end)
    }

    /// Whether `low <= high` is known.
    pub(super) fn is_at_most(&self, low: &Linear, high: &Linear) -> bool {
        if low.terms() == high.terms() {
            return low.constant() <= high.constant();
        }
        let gap = self.scalars.facts(&high.clone().plus(&Int::MINUS_ONE, low).to_expr());
        gap.interval().low().is_some_and(|least| !least.is_negative())
    }
}

fn applies<S>(slice: &Slice<S>, segment: &Segment) -> bool {
    slice.segment.guard.is_true() || slice.segment.guard == segment.guard
}
