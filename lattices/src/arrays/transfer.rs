//! Assignments, guards, loads and stores.
//!
//! Each [`Cell`] is treated as an array of its own, whose index is that of the slices. A store
//! changes one element of each such view of its array.

use super::{Cell, Segment, Slice, Slices, meet, mentions, successor};
use crate::term::{Cond, Expr, Linear, Rel, Var};
use crate::{Int, State};

impl<S: State> Slices<S> {
    /// Keeps at least the stores in which `cond` holds.
    pub fn assume(&mut self, cond: &Cond) {
        self.scalars.assume(cond);
        let mut is_about_ends = true;
        cond.for_each_var(&mut |var| is_about_ends &= self.is_end(var));
        if !is_about_ends {
            self.slices.iter_mut().for_each(|slice| slice.contents.assume(cond));
        }
    }

    /// Keeps at least the stores in which `cond` holds all over `segment`. It may speak of the index
    /// and the cells.
    pub fn assume_within(&mut self, segment: Segment, cond: &Cond) {
        let mut contents = self.scalars.clone();
        contents.assume(cond);
        self.add(segment, contents);
    }

    /// The stores after `var := value`. Segments follow a variable that moves by a constant.
    pub fn assign(&mut self, var: Var, value: &Expr) {
        let is_end = self.is_end(var);
        let step = Linear::difference(value, &var.into());
        match step.as_ref().and_then(Linear::as_constant) {
            None => self.slices.retain(|slice| !slice.segment.is_bounded_by(var)),
            Some(step) => {
                for Slice { segment, .. } in &mut self.slices {
                    for end in [&mut segment.start, &mut segment.end] {
                        let constant = end.constant() - end.coefficient(var) * step;
                        *end = end.clone().with_constant(constant);
                    }
                }
            }
        }
        self.release(var);
        self.scalars.assign(var, value);
        for Slice { contents, .. } in &mut self.slices {
            // Without the counter, a cell is described by its index, and alike in every round.
            if is_end { contents.forget(var) } else { contents.assign(var, value) }
        }
    }

    /// Lets `var`, a scalar or an array, have any value.
    pub fn forget(&mut self, var: Var) {
        self.slices.retain(|slice| !slice.segment.is_bounded_by(var));
        self.release(var);
        self.scalars.forget(var);
        self.slices.iter_mut().for_each(|slice| slice.contents.forget(var));
    }

    /// The stores after `var := array[position]`.
    pub fn load(&mut self, var: Var, array: Var, position: &Expr) {
        self.forget(var);
        let names = self.names.clone();
        for cell in names.cells.iter().filter(|cell| cell.array == array) {
            let stays = !position.mentions(var) && !mentions(&cell.position, var);
            let Some(index) = self.index_of(cell, position).filter(|_| stays) else { continue };
            let mut contents = self.at(&index);
            contents.assume(&Cond::compare(var, Rel::Eq, cell.name));
            let mut learned = contents.clone();
            names.cells.iter().for_each(|cell| learned.forget(cell.name));
            learned.forget(names.index);
            // It began as the scalars, so it needs no meet with them.
            self.scalars = learned;
            self.set(index, contents);
        }
    }

    /// The stores after `array[position] := value`.
    pub fn store(&mut self, array: Var, position: &Expr, value: &Expr) {
        let names = self.names.clone();
        for cell in names.cells.iter().filter(|cell| cell.array == array) {
            let Some(index) = self.index_of(cell, position) else {
                self.forget_cell(cell.name);
                continue;
            };
            let mut contents = self.at(&index);
            contents.assign(cell.name, value);
            for slice in std::mem::take(&mut self.slices) {
                self.spare(slice, cell.name, &index, value);
            }
            self.set(index, contents);
        }
    }

    /// Adds what remains of `slice` when the cell `name` at `index` gets `value`.
    fn spare(&mut self, slice: Slice<S>, name: Var, index: &Linear, value: &Expr) {
        let (Slice { segment, mut contents }, next) = (slice, successor(index));
        let (Segment { start, end, .. }, is_tested) = (&segment, segment.is_guarded_by(name));
        if self.is_at_most(end, index)
            || self.is_at_most(&next, start)
            || !is_tested && contents.to_cond_about(&[name]).is_true()
        {
            return self.add(segment, contents);
        }
        if self.is_at_most(index, end) && !self.is_at_most(index, start) {
            self.add(Segment { end: index.clone(), ..segment.clone() }, contents.clone());
        }
        if self.is_at_most(start, &next) && !self.is_at_most(end, &next) {
            self.add(Segment { start: next.clone(), ..segment.clone() }, contents.clone());
        }
        if !is_tested && !self.spans(&segment, index, &next) {
            let mut changed = contents.clone();
            changed.assign(name, value);
            contents.join_with(&changed);
            self.add(segment, contents);
        }
    }

    /// The index at which `cell` is the one at `position`.
    fn index_of(&self, cell: &Cell, position: &Expr) -> Option<Linear> {
        let sign =
            Some(cell.position.coefficient(self.names.index)).filter(|it| it.abs().is_one())?;
        let offset = cell.position.clone().plus(&-&sign, &self.names.index.into());
        Some(Linear::of(position)?.plus(&Int::MINUS_ONE, &offset).times(&sign))
    }

    /// All that is known at `index`.
    fn at(&self, index: &Linear) -> S {
        let (mut contents, next) = (self.scalars.clone(), successor(index));
        contents.assign(self.names.index, &index.to_expr());
        for slice in self.slices.iter().filter(|it| self.spans(&it.segment, index, &next)) {
            let guard = &slice.segment.guard;
            let mut exempt = contents.clone();
            exempt.assume(&!guard);
            contents.assume(guard);
            meet(&mut contents, &slice.contents);
            contents.join_with(&exempt);
        }
        contents
    }

    /// Makes `contents` the slice of `index` alone.
    fn set(&mut self, index: Linear, contents: S) {
        let segment = Segment::new(index.clone(), successor(&index));
        self.slices.retain(|slice| slice.segment != segment);
        self.slices.push(Slice { segment, contents });
    }

    fn is_end(&self, var: Var) -> bool {
        self.slices.iter().any(|slice| slice.segment.is_bounded_by(var))
    }

    /// Drops the guards and the cells whose meaning depends on `var`.
    fn release(&mut self, var: Var) {
        self.slices.retain(|slice| !slice.segment.is_guarded_by(var));
        let names = self.names.clone();
        let moved = names.cells.iter().filter(|it| it.array == var || mentions(&it.position, var));
        moved.for_each(|cell| self.forget_cell(cell.name));
    }

    fn forget_cell(&mut self, name: Var) {
        self.slices.retain(|slice| !slice.segment.is_guarded_by(name));
        self.slices.iter_mut().for_each(|slice| slice.contents.forget(name));
    }
}
