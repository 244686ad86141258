//! Making a witness easy to read: short arrays, few choices, and numbers near 0.

use std::ops::Range;

use implint_lattices::{Budget, Int};

use super::space::{Space, Start};
use super::subject::Subject;
use super::trial::{Hit, Trial};

/// Stretches that are this small a part of a list are not worth a run each.
const FINEST: usize = 32;

/// The simplest start that `accepts` which can be found from `hit` within the budget.
pub fn shrink(
    subject: &Subject,
    hit: &Hit,
    budget: &mut Budget,
    accepts: &mut dyn FnMut(&mut Trial) -> bool,
) -> Hit {
    // However long the run, try the few simplest things.
    let mut least = Budget::new(3 * hit.steps);
    let budget = if least.left() > budget.left() { &mut least } else { budget };
    let origin = subject.space.origin();
    let mut shrinker = Shrinker { subject, best: hit.clone(), origin, budget, accepts };
    while !shrinker.budget.is_spent() {
        let before = shrinker.best.start.clone();
        shrinker.reset_variables();
        for array in 0..before.cells.len() {
            shrinker.attempt(|start| start.cells[array].clear());
            shrinker.shorten(array);
            shrinker.reset_cells(array);
        }
        shrinker.drop_choices();
        shrinker.lower_numbers();
        if shrinker.best.start == before {
            break;
        }
    }
    shrinker.best
}

struct Shrinker<'a> {
    subject: &'a Subject<'a>,
    best: Hit,
    origin: Start,
    budget: &'a mut Budget,
    accepts: &'a mut dyn FnMut(&mut Trial) -> bool,
}

impl Shrinker<'_> {
    /// Keeps the result of `change`, if it is another allowed start that is still accepted.
    fn attempt(&mut self, change: impl FnOnce(&mut Start)) -> bool {
        if !self.budget.spend(1 + self.best.start.size() as u64 / 2) {
            return false;
        }
        let mut start = self.best.start.clone();
        change(&mut start);
        self.subject.space.trim(&mut start);
        if start == self.best.start || !self.subject.space.allows(&start) {
            return false;
        }
        let mut trial = Trial::replaying(self.subject, start, self.best.steps * 5 / 4 + 200);
        let accepted = (self.accepts)(&mut trial);
        self.budget.spend(trial.cost);
        if accepted {
            self.best = trial.hit();
        }
        accepted
    }

    fn reset_variables(&mut self) {
        let origin = self.origin.values.clone();
        self.by_halves(origin.len(), |this, range| {
            let wanted = &origin[range.clone()];
            this.best.start.values[range.clone()] == *wanted
                || this.attempt(|start| start.values[range].clone_from_slice(wanted))
        });
    }

    fn reset_cells(&mut self, array: usize) {
        let indices: Vec<Int> = self.best.start.cells[array].keys().cloned().collect();
        self.by_halves(indices.len(), |this, range| {
            this.attempt(|start| {
                indices[range].iter().for_each(|at| _ = start.cells[array].remove(at))
            })
        });
    }

    /// Tries `succeeds` on all of `count` things, and on the halves of each range where it fails.
    fn by_halves(
        &mut self,
        count: usize,
        mut succeeds: impl FnMut(&mut Self, Range<usize>) -> bool,
    ) {
        let mut ranges = Vec::from_iter((count > 0).then_some(0..count));
        while let Some(range) = ranges.pop().filter(|_| !self.budget.is_spent()) {
            if !succeeds(self, range.clone()) && range.len() > 1 {
                let middle = range.start + range.len() / 2;
                ranges.extend([middle..range.end, range.start..middle]);
            }
        }
    }

    /// Cuts stretches out of a bounded array, long ones first.
    fn shorten(&mut self, array: usize) {
        let Some(variable) = self.subject.space.arrays[array].length else { return };
        let length = |this: &Self| this.best.start.values[variable].to_i64().unwrap_or(0);
        let mut count = (length(self) + 1) / 2;
        while count > 0 && count * FINEST as i64 >= length(self) {
            let mut end = length(self);
            while end >= count && !self.budget.is_spent() {
                let space = &self.subject.space;
                let stretch = Int::from(end - count)..Int::from(end);
                _ = [Along::Nothing, Along::Length, Along::Indices].into_iter().any(|along| {
                    self.attempt(|start| cut(space, start, variable, &stretch, along))
                });
                end -= count;
            }
            count /= 2;
        }
    }

    /// Removes stretches of choices, long ones first. A loop's round may take a few.
    fn drop_choices(&mut self) {
        let mut length = self.best.start.choices.len();
        while length > 0 && length * FINEST >= self.best.start.choices.len() {
            let mut from = 0;
            while from + length <= self.best.start.choices.len() && !self.budget.is_spent() {
                if !self.attempt(|start| drop(start.choices.drain(from..from + length))) {
                    from += if length > 4 { length } else { 1 };
                }
            }
            // Even lengths keep the rounds of most loops aligned.
            length = if length > 8 { (length / 4) * 2 } else { length - 1 };
        }
    }

    /// Lowers equal numbers together, since they may have to stay equal, and then each alone.
    fn lower_numbers(&mut self) {
        let mut distinct: Vec<Int> = self.best.start.numbers().map(|n| n.clone()).collect();
        let count = distinct.len();
        distinct.sort_unstable();
        distinct.dedup();
        for number in distinct {
            let (start, space) = (self.best.start.clone(), &self.subject.space);
            self.lower(number.clone(), |changed, lower| {
                *changed = start.clone();
                changed.numbers().filter(|n| **n == number).for_each(|n| *n = lower.clone());
                // The number may be an index into a total array.
                for (array, cells) in space.arrays.iter().zip(&mut changed.cells) {
                    if array.length.is_none()
                        && let Some(cell) = cells.remove(&number)
                    {
                        cells.insert(lower.clone(), cell);
                    }
                }
            });
            if self.budget.is_spent() {
                return;
            }
        }
        for index in 0..count {
            let number = self.best.start.numbers().nth(index).cloned();
            let Some(number) = number.filter(|_| !self.budget.is_spent()) else { return };
            self.lower(number, |changed, lower| {
                changed.numbers().nth(index).into_iter().for_each(|n| *n = lower.clone());
            });
        }
    }

    /// Puts a simpler number in the place of `number`: a tiny one, or one found by bisection.
    fn lower(&mut self, number: Int, put: impl Fn(&mut Start, &Int)) {
        let rank = |n: &Int| (n.abs(), n.is_negative());
        let mut tiny =
            [0, 1, -1, 2, -2, 3].map(Int::from).into_iter().filter(|n| rank(n) < rank(&number));
        if tiny.any(|n| self.attempt(|start| put(start, &n))) {
            return;
        }
        let positive = number.abs();
        let flips = number.is_negative() && self.attempt(|start| put(start, &positive));
        let (mut fails, mut works) = (Int::ZERO, if flips { positive } else { number });
        while let Some(middle) = (&fails + &works).div_trunc(&Int::from(2))
            && middle != fails
            && middle != works
            && !self.budget.is_spent()
        {
            *(if self.attempt(|start| put(start, &middle)) { &mut works } else { &mut fails }) =
                middle.clone();
        }
    }
}

/// What changes along with an array that gets shorter.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Along {
    Nothing,
    /// The numbers that equal its length, and the arrays of that length.
    Length,
    /// Those, and the numbers that may be indices behind the cut.
    Indices,
}

/// Removes `stretch` from the array whose length is the variable `variable`.
fn cut(space: &Space, start: &mut Start, variable: usize, stretch: &Range<Int>, along: Along) {
    let (length, count) = (start.values[variable].clone(), &stretch.end - &stretch.start);
    let moved = |n: Int| if n >= stretch.end && n <= length { n - &count } else { n };
    let is_cut = |own: usize, n: &Int| own == variable || (along != Along::Nothing && *n == length);
    for (array, cells) in space.arrays.iter().zip(&mut start.cells) {
        if array.length.is_some_and(|own| is_cut(own, &start.values[own])) {
            let kept = std::mem::take(cells).into_iter().filter(|(at, _)| !stretch.contains(at));
            *cells = kept.map(|(at, cell)| (moved(at), cell)).collect();
        }
    }
    for (own, n) in start.values.iter_mut().chain(&mut start.choices).enumerate() {
        let is_length = space.arrays.iter().any(|array| array.length == Some(own));
        if is_cut(own, n) || (along == Along::Indices && !is_length) {
            *n = moved(n.clone());
        }
    }
}
