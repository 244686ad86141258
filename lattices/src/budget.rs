//! Limits on work. They count steps, never time, so results are the same on every machine.

/// A number of steps that some work may still take.
#[derive(Debug)]
pub struct Budget {
    left: u64,
}

impl Budget {
    /// A budget of `steps`.
    pub fn new(steps: u64) -> Budget {
        Budget { left: steps }
    }

    /// Takes `steps`, and tells whether the work may go on.
    #[inline]
    pub fn spend(&mut self, steps: u64) -> bool {
        self.left = self.left.saturating_sub(steps);
        self.left > 0
    }

    /// Whether nothing is left.
    #[inline]
    pub fn is_spent(&self) -> bool {
        self.left == 0
    }

    /// The steps that are left.
    pub fn left(&self) -> u64 {
        self.left
    }

    /// Gives `work` at most `steps` of this budget, and keeps what it does not use.
    pub fn share<R>(&mut self, steps: u64, work: impl FnOnce(&mut Budget) -> R) -> R {
        let given = steps.min(self.left);
        let mut part = Budget::new(given);
        let result = work(&mut part);
        self.left -= given.saturating_sub(part.left);
        result
    }
}
