//! Intervals for all variables, and a relational shape for each small pack of related ones.
//!
//! A state means the conjunction of its intervals and its packs. Packs are disjoint, form when an
//! operation relates variables, and split when they fall apart. They sit behind shared pointers, so
//! an operation costs only the packs that it touches, and a join only those that differ.

mod linearize;
mod order;
mod pack;
mod transfer;

use std::sync::Arc;

use smallvec::SmallVec;

use self::pack::{Pack, Part, Vars};
use super::shape::{Constraint, Empty, Shape, zero};
use crate::state::{NonRelational, VarMap};
use crate::term::{Linear, Op, Var};
use crate::value::{Interval, Value};
use crate::{Domain, Lattice};

/// The greatest [`Shape::weight`] that packs are merged up to. Bounding a variable on both sides
/// doubles the vertices of a polyhedron.
const MAX_WEIGHT: usize = 48;

/// A set of stores, described by packs of the shape `S`.
#[derive(Clone, Debug)]
pub struct Packed<S> {
    intervals: NonRelational<Interval>,
    /// For each variable in a pack, the key of that pack.
    keys: VarMap<Var>,
    /// Each pack, under its first variable.
    packs: VarMap<Arc<Pack<S>>>,
    /// How many of the widenings that led straight here left the intervals as they were.
    stalls: u32,
}

impl<S: Shape> Packed<S> {
    fn of_intervals(intervals: NonRelational<Interval>) -> Packed<S> {
        Packed { intervals, keys: VarMap::default(), packs: VarMap::default(), stalls: 0 }
    }

    fn pack_of(&self, var: Var) -> Option<&Arc<Pack<S>>> {
        self.packs.get(*self.keys.get(var)?)
    }

    /// The packs that hold one of `vars`, each once.
    fn packs_of(&self, vars: &[Var]) -> SmallVec<[&Arc<Pack<S>>; 4]> {
        let mut keys: Vars = vars.iter().filter_map(|&var| self.keys.get(var).copied()).collect();
        keys.sort_unstable();
        keys.dedup();
        keys.into_iter().filter_map(|key| self.packs.get(key)).collect()
    }

    /// The values of `var`. After a widening its pack may know more than its interval.
    fn range_of(&self, var: Var) -> Interval {
        let mut range = self.intervals.get(var);
        if let Some(pack) = self.pack_of(var)
            && let Some(dim) = pack.dim(var)
        {
            range.meet_with(&pack.shape.range_of(dim));
        }
        range
    }

    /// The values of `form`: the sum of its parts in each pack.
    fn range(&self, form: &Linear) -> Interval {
        let mut total = Interval::constant(form.constant());
        let mut packed: SmallVec<[(Var, usize, Interval); 4]> = SmallVec::new();
        for (index, (var, factor)) in form.terms().iter().enumerate() {
            let term =
                Interval::apply(Op::Mul, &Interval::constant(factor), &self.intervals.get(*var));
            match self.keys.get(*var) {
                Some(&key) => packed.push((key, index, term)),
                None => total = Interval::apply(Op::Add, &total, &term),
            }
        }
        packed.sort_unstable_by_key(|(key, ..)| *key);
        for terms in packed.chunk_by(|first, second| first.0 == second.0) {
            let Some(pack) = self.packs.get(terms[0].0) else { return Interval::top() };
            let mut row = zero(pack.vars.len());
            let mut part = Interval::constant(&row[0]);
            for (_, index, term) in terms {
                let (var, factor) = &form.terms()[*index];
                let Some(dim) = pack.dim(*var) else { return Interval::top() };
                row[dim + 1] = factor.clone();
                part = Interval::apply(Op::Add, &part, term);
            }
            part.meet_with(&pack.shape.range(&row));
            total = Interval::apply(Op::Add, &total, &part);
        }
        total
    }

    /// One pack with `vars` and what is related to them, leaving room for `spare` more. Where there
    /// are too many, the related variables that came first are left out.
    fn gather(&self, vars: &[Var], spare: usize) -> Option<Pack<S>> {
        let room = S::MAX_VARS.checked_sub(vars.len() + spare)?;
        let packs = self.packs_of(vars);
        let bystanders = packs.iter().flat_map(|pack| &pack.vars).filter(|var| !vars.contains(var));
        let excess = bystanders.clone().count().saturating_sub(room);
        let evicted: Vars = bystanders.take(excess).copied().collect();
        let mut parts: SmallVec<[Pack<S>; 2]> =
            packs.iter().filter_map(|pack| pack.filter(|var| !evicted.contains(&var))).collect();
        let weight = |parts: &[Pack<S>]| {
            parts.iter().fold(1, |weight: usize, part| weight.saturating_mul(part.shape.weight()))
        };
        if parts.len() > 1 && weight(&parts) > 2 * MAX_WEIGHT {
            parts =
                parts.iter().filter_map(|part| part.filter(|var| vars.contains(&var))).collect();
        }
        self.complete(parts, vars)
    }

    /// What is known of `vars` alone, in that order.
    fn restrict(&self, vars: &[Var]) -> Option<Pack<S>> {
        let parts = self.packs_of(vars).into_iter().map(|pack| pack.select(vars));
        let whole = self.complete(parts, vars)?;
        Some(if whole.vars[..] == *vars { whole } else { whole.select(vars) })
    }

    /// The product of `parts`, and of the intervals of those `vars` that are in no pack.
    fn complete(&self, parts: impl IntoIterator<Item = Pack<S>>, vars: &[Var]) -> Option<Pack<S>> {
        let packed = parts.into_iter().reduce(|whole, part| whole.product(&part));
        let vars: Vars = vars.iter().copied().filter(|&var| self.keys.get(var).is_none()).collect();
        if vars.is_empty() {
            return packed;
        }
        let mut weight = packed.as_ref().map_or(1, |packed| packed.shape.weight());
        let range = |&var: &Var| {
            let range = self.intervals.get(var);
            match S::segment_weight(&range) {
                own if own > 1 && weight * own > MAX_WEIGHT => {
                    Interval::new(range.low().cloned(), None)
                }
                own => {
                    weight *= own;
                    range
                }
            }
        };
        let ranges: SmallVec<[Interval; 4]> = vars.iter().map(range).collect();
        let loose = Pack { vars, shape: S::cuboid(&ranges) };
        Some(packed.map(|packed| packed.product(&loose)).unwrap_or(loose))
    }

    /// Lets `pack` and the intervals tell each other their bounds.
    fn exchange(&mut self, pack: &mut Pack<S>) -> Result<(), Empty> {
        let mut news = Vec::new();
        for (dim, &var) in pack.vars.iter().enumerate() {
            let (known, interval) = (pack.shape.range_of(dim), self.intervals.get(var));
            if known != interval {
                news.extend(Constraint::bounds(dim, pack.vars.len(), &interval, &known));
                self.narrow(var, &known)?;
            }
        }
        if news.is_empty() || pack.shape.weight() > MAX_WEIGHT / 2 {
            return Ok(());
        }
        pack.shape.constrain(&news)?;
        self.learn(pack)
    }

    /// Narrows the intervals to the bounds in `pack`.
    fn learn(&mut self, pack: &Pack<S>) -> Result<(), Empty> {
        let mut vars = pack.vars.iter().enumerate();
        vars.try_for_each(|(dim, &var)| self.narrow(var, &pack.shape.range_of(dim)))
    }

    fn narrow(&mut self, var: Var, range: &Interval) -> Result<(), Empty> {
        let mut interval = self.intervals.get(var);
        if !interval.leq(range) {
            interval.meet_with(range);
            self.intervals.set(var, interval);
        }
        if self.intervals.is_bottom() { Err(Empty) } else { Ok(()) }
    }

    /// Puts `pack` in place of every pack that shares a variable with it.
    fn replace(&mut self, pack: Pack<S>) -> Result<(), Empty> {
        let same = self.packs.get(pack.vars[0]).is_some_and(|old| old.vars == pack.vars);
        let classes = pack.classes();
        if same && classes.len() == 1 && pack.vars.len() > 1 {
            self.packs.insert(pack.vars[0], Arc::new(pack));
            return Ok(());
        }
        let replaced: SmallVec<[_; 4]> = self.packs_of(&pack.vars).into_iter().cloned().collect();
        for old in replaced {
            self.remove(&old);
            for (dim, &var) in
                old.vars.iter().enumerate().filter(|(_, var)| !pack.vars.contains(var))
            {
                self.narrow(var, &old.shape.range_of(dim))?;
            }
        }
        for part in pack.split(&classes) {
            match part {
                Part::Single(var, range) => self.narrow(var, &range)?,
                Part::Related(pack) => self.insert(pack),
            }
        }
        Ok(())
    }

    fn insert(&mut self, pack: Pack<S>) {
        let key = pack.vars[0];
        pack.vars.iter().for_each(|&var| self.keys.insert(var, key));
        self.packs.insert(key, Arc::new(pack));
    }

    fn remove(&mut self, pack: &Pack<S>) {
        pack.vars.iter().for_each(|&var| self.keys.remove(var));
        self.packs.remove(pack.vars[0]);
    }

    /// Takes `var` out of its pack, and keeps what followed from it for the others.
    fn detach(&mut self, var: Var) -> Result<(), Empty> {
        let Some(pack) = self.pack_of(var).cloned() else { return Ok(()) };
        self.remove(&pack);
        pack.filter(|other| other != var).map_or(Ok(()), |rest| self.replace(rest))
    }

    /// Runs `step` unless the state is bottom, and makes it bottom if `step` finds it empty.
    fn attempt(&mut self, step: impl FnOnce(&mut Packed<S>) -> Result<(), Empty>) {
        self.stalls = 0;
        if !self.is_bottom() && (step(self).is_err() || self.is_bottom()) {
            *self = Packed::bottom();
        }
    }
}
