//! Making a witness easy to read: few choices, and numbers near 0.

use implint_lattices::{Budget, Int};

use super::space::Start;
use super::{Explorer, Hit, Trial};

impl Explorer<'_> {
    /// The simplest start that `accepts` which can be found from `hit` within the budget.
    pub fn shrink(
        &self,
        hit: &Hit,
        budget: &mut Budget,
        accepts: &mut dyn FnMut(&mut Trial) -> bool,
    ) -> Hit {
        // However long the run, try the few simplest things.
        let mut least = Budget::new(3 * hit.steps);
        let budget = if least.left() > budget.left() { &mut least } else { budget };
        let origin = self.space.origin();
        let mut shrinker = Shrinker { explorer: self, best: hit.clone(), origin, budget, accepts };
        while !shrinker.budget.is_spent() {
            let before = shrinker.best.start.clone();
            shrinker.reset_variables();
            shrinker.drop_choices();
            shrinker.lower_numbers();
            if shrinker.best.start == before {
                break;
            }
        }
        shrinker.best
    }
}

struct Shrinker<'a> {
    explorer: &'a Explorer<'a>,
    best: Hit,
    origin: Start,
    budget: &'a mut Budget,
    accepts: &'a mut dyn FnMut(&mut Trial) -> bool,
}

impl Shrinker<'_> {
    /// Keeps the result of `change`, if it is another allowed start that is still accepted.
    fn attempt(&mut self, change: impl FnOnce(&mut Start)) -> bool {
        let size = self.best.start.values.len() + self.best.start.choices.len();
        if !self.budget.spend(1 + size as u64 / 2) {
            return false;
        }
        let mut start = self.best.start.clone();
        change(&mut start);
        let mut variables = self.explorer.space.variables.iter().zip(&start.values);
        if start == self.best.start || variables.any(|(x, n)| x.allowed.nearest(n.clone()) != *n) {
            return false;
        }
        let mut trial = Trial::replaying(self.explorer, start, self.best.steps * 5 / 4 + 200);
        let accepted = (self.accepts)(&mut trial);
        self.budget.spend(trial.cost);
        if accepted {
            self.best = trial.hit();
        }
        accepted
    }

    /// Resets whole ranges of variables, and halves a range that cannot be.
    fn reset_variables(&mut self) {
        let origin = self.origin.values.clone();
        let mut ranges = Vec::new();
        ranges.push(0..origin.len());
        while let Some(range) = ranges.pop().filter(|_| !self.budget.is_spent()) {
            let wanted = &origin[range.clone()];
            let is_done = self.best.start.values[range.clone()] == *wanted
                || self.attempt(|start| start.values[range.clone()].clone_from_slice(wanted));
            if !is_done && range.len() > 1 {
                let middle = range.start + range.len() / 2;
                ranges.extend([middle..range.end, range.start..middle]);
            }
        }
    }

    /// Removes stretches of choices, long ones first. A loop's round may take a few.
    fn drop_choices(&mut self) {
        /// Stretches that are this small a part of the list are not worth a run each.
        const FINEST: usize = 32;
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
        let mut distinct: Vec<Int> = numbers(&mut self.best.start).map(|n| n.clone()).collect();
        let count = distinct.len();
        distinct.sort_unstable();
        distinct.dedup();
        for number in distinct {
            let start = self.best.start.clone();
            self.lower(number.clone(), |changed, lower| {
                *changed = start.clone();
                numbers(changed).filter(|n| **n == number).for_each(|n| *n = lower.clone());
            });
            if self.budget.is_spent() {
                return;
            }
        }
        for index in 0..count {
            let number = numbers(&mut self.best.start).nth(index).cloned();
            let Some(number) = number.filter(|_| !self.budget.is_spent()) else { return };
            self.lower(number, |changed, lower| {
                numbers(changed).nth(index).into_iter().for_each(|n| *n = lower.clone());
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

fn numbers(start: &mut Start) -> impl Iterator<Item = &mut Int> {
    start.values.iter_mut().chain(&mut start.choices)
}
