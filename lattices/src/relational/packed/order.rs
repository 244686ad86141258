//! The lattice operations on packed states. Each looks only at what differs between its operands.

use std::sync::Arc;

use super::linearize::{is_at_least, is_at_most};
use super::pack::{Pack, Part};
use super::{MAX_WEIGHT, Packed};
use crate::relational::shape::{Constraint, Empty, Kind, Shape};
use crate::state::NonRelational;
use crate::term::{Linear, Rel, Var};
use crate::value::Interval;
use crate::{Domain, Lattice, State, Thresholds};

/// The widenings in a row that may change packs alone. After them, packs that differ are dropped,
/// so that chains stop however packs merge and split.
const MAX_STALLS: u32 = 32;

type Packs<S> = Vec<Arc<Pack<S>>>;

impl<S: Shape> Lattice for Packed<S> {
    fn bottom() -> Packed<S> {
        Packed::of_intervals(NonRelational::bottom())
    }

    fn is_bottom(&self) -> bool {
        self.intervals.is_bottom()
    }

    fn leq(&self, other: &Packed<S>) -> bool {
        let Some((mine, theirs)) = self.intervals.values().zip(other.intervals.values()) else {
            return self.is_bottom();
        };
        let is_within = |var, mine: Option<&Interval>, limit: Option<&Interval>| {
            limit.is_none_or(|limit| {
                mine.is_some_and(|mine| mine.leq(limit)) || self.range_of(var).leq(limit)
            })
        };
        mine.all_differences(theirs, is_within)
            && self.packs.all_differences(&other.packs, |_, _, pack| {
                pack.is_none_or(|pack| self.entails(pack))
            })
    }

    fn join_with(&mut self, other: &Packed<S>) {
        if self.is_bottom() {
            self.clone_from(other);
            self.stalls = 0;
        } else if !other.is_bottom() {
            self.attempt(|state| state.join(other));
        }
    }
}

impl<S: Shape> Domain for Packed<S> {
    fn top() -> Packed<S> {
        Packed::of_intervals(NonRelational::top())
    }

    fn meet_with(&mut self, other: &Packed<S>) {
        self.attempt(|state| {
            if other.is_bottom() {
                return Err(Empty);
            }
            let (vars, (_, packs)) =
                (state.differing_intervals(other), state.differing_packs(other));
            state.intervals.meet_with(&other.intervals);
            vars.into_iter().try_for_each(|var| state.share_interval(var))?;
            packs.iter().flat_map(|pack| pack.conds()).for_each(|cond| state.assume(&cond));
            Ok(())
        });
    }

    /// The intervals are widened by themselves and never learn from the widened packs. So they are
    /// those of an interval analysis or better, and their bounds can serve the packs as limits.
    fn widen_with(&mut self, next: &Packed<S>, thresholds: &Thresholds) {
        if self.is_bottom() || next.is_bottom() {
            return self.join_with(next);
        }
        let old = self.clone();
        let mut intervals = old.intervals.clone();
        intervals.join_with(&next.intervals);
        self.intervals.widen_with(&intervals, thresholds);
        self.stalls = old.stalls.saturating_add(next.intervals.leq(&old.intervals).into());

        let (mine, theirs) = old.differing_packs(next);
        mine.iter().for_each(|pack| self.remove(pack));
        for target in theirs.iter().filter(|_| old.stalls < MAX_STALLS) {
            let Some(mut pack) = old.restrict(&target.vars) else { continue };
            let (dims, top) = (pack.vars.len(), Interval::top());
            let bounds =
                |(dim, &var)| Constraint::bounds(dim, dims, &self.intervals.get(var), &top);
            let limits: Vec<Constraint> = pack.vars.iter().enumerate().flat_map(bounds).collect();
            pack.shape = pack.shape.widen(&target.shape, &limits);
            let classes = pack.classes();
            for part in pack.split(&classes) {
                match part {
                    Part::Single(var, range)
                        if range.is_bottom() || self.intervals.get(var).leq(&range) => {}
                    Part::Single(var, range) => self.insert(Pack::single(var, range)),
                    Part::Related(pack) => self.insert(pack),
                }
            }
        }
    }

    /// This is the meet, so the caller must bound the number of rounds.
    fn narrow_with(&mut self, next: &Packed<S>) {
        if next.leq(self) { self.clone_from(next) } else { self.meet_with(next) }
    }
}

impl<S: Shape> Packed<S> {
    fn differing_intervals(&self, other: &Packed<S>) -> Vec<Var> {
        let both = self.intervals.values().zip(other.intervals.values());
        both.map(|(mine, theirs)| mine.differences(theirs)).unwrap_or_default()
    }

    /// The packs that only `self` has, and those that only `other` has.
    fn differing_packs(&self, other: &Packed<S>) -> (Packs<S>, Packs<S>) {
        let (mut mine, mut theirs) = (Vec::new(), Vec::new());
        self.packs.all_differences(&other.packs, |_, first, second| {
            mine.extend(first.cloned());
            theirs.extend(second.cloned());
            true
        });
        (mine, theirs)
    }

    fn entails(&self, pack: &Pack<S>) -> bool {
        let twin = self.packs.get(pack.vars[0]).filter(|twin| twin.vars == pack.vars);
        twin.is_some_and(|twin| pack.shape.includes(&twin.shape))
            || pack.shape.constraints().iter().all(|Constraint { kind, row }| {
                let (form, is_equality) = (pack.form(row), *kind == Kind::Equality);
                let range = self.range(&form);
                is_at_least(&range, 0) && (!is_equality || is_at_most(&range, 0))
                    || self.refutes(&form, if is_equality { Rel::Ne } else { Rel::Lt })
            })
    }

    /// Whether `form rel 0` holds only in parts of the packs that rounding or an interval cuts off.
    /// A join may have lost those parts, and must still be seen to be above its operands.
    fn refutes(&self, form: &Linear, rel: Rel) -> bool {
        let mut packs = form.terms().iter().filter_map(|(var, _)| self.pack_of(*var));
        let is_loose = |pack: &Arc<Pack<S>>| {
            let is_wider = |(dim, &var)| !pack.shape.range_of(dim).leq(&self.intervals.get(var));
            !pack.shape.is_integral() || pack.vars.iter().enumerate().any(is_wider)
        };
        packs.any(is_loose) && {
            let mut failing = self.clone();
            failing.assume(&form.to_cond(rel));
            failing.is_bottom()
        }
    }

    /// A join can relate any variables that differ between its operands, so it takes them together,
    /// as far as the limits allow.
    fn join(&mut self, other: &Packed<S>) -> Result<(), Empty> {
        let (mine, theirs) = self.differing_packs(other);
        let mut vars = self.differing_intervals(other);
        vars.retain(|&var| self.keys.get(var).is_none() && other.keys.get(var).is_none());
        let packed = mine.iter().chain(&theirs).flat_map(|pack| &pack.vars).copied();
        let is_free = |state: &Packed<S>, var| {
            state.keys.get(var).is_none() && Interval::top().leq(&state.intervals.get(var))
        };
        vars.extend(packed);
        vars.retain(|&var| !is_free(self, var) && !is_free(other, var));
        vars.sort_unstable();
        vars.dedup();

        let mut hulls = Vec::new();
        if vars.len() > 1 || !mine.is_empty() || !theirs.is_empty() {
            for group in self.groups(other, &vars) {
                if let Some((left, right)) = self.restrict(&group).zip(other.restrict(&group)) {
                    hulls.push(Pack { shape: left.shape.join(&right.shape), vars: left.vars });
                }
            }
        }
        mine.iter().for_each(|pack| self.remove(pack));
        self.intervals.join_with(&other.intervals);
        hulls.into_iter().try_for_each(|hull| {
            self.learn(&hull)?;
            self.replace(hull)
        })
    }

    /// Divides `vars`, which are sorted, into groups that fit a pack. It keeps together what either
    /// operand relates, and then fills each group up.
    fn groups(&self, other: &Packed<S>, vars: &[Var]) -> Vec<Vec<Var>> {
        let mut groups: Vec<Vec<Var>> = Vec::new();
        let mut seen = vec![false; vars.len()];
        let mut is_new = |var: &Var| {
            vars.binary_search(var).is_ok_and(|index| !std::mem::replace(&mut seen[index], true))
        };
        let mut weights = [1usize; 2];
        for var in vars {
            let mut class = Vec::new();
            let mut reach = |var: Var, class: &mut Vec<Var>| {
                let packs = self.pack_of(var).into_iter().chain(other.pack_of(var));
                class.extend(packs.flat_map(|pack| &pack.vars).chain([&var]).filter(|v| is_new(v)));
            };
            reach(*var, &mut class);
            let mut done = 0;
            while let Some(&next) = class.get(done) {
                reach(next, &mut class);
                done += 1;
            }
            for chunk in class.chunks(S::MAX_VARS) {
                let own = [self.weight(chunk), other.weight(chunk)];
                let merged = [0, 1].map(|side| weights[side].saturating_mul(own[side]));
                let is_light =
                    |side: usize| merged[side] <= MAX_WEIGHT.max(weights[side]).max(own[side]);
                match groups.last_mut() {
                    Some(last)
                        if last.len() + chunk.len() <= S::MAX_VARS
                            && is_light(0)
                            && is_light(1) =>
                    {
                        last.extend(chunk);
                        weights = merged;
                    }
                    _ => {
                        groups.push(chunk.to_vec());
                        weights = own;
                    }
                }
            }
        }
        groups
    }

    /// A bound on the weight of the restriction to `vars`.
    fn weight(&self, vars: &[Var]) -> usize {
        let loose = vars.iter().filter(|&&var| self.keys.get(var).is_none());
        let segments = loose.map(|&var| S::segment_weight(&self.intervals.get(var)));
        let packs = self.packs_of(vars).into_iter().map(|pack| pack.shape.weight());
        segments.chain(packs).fold(1, usize::saturating_mul)
    }
}
