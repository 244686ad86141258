//! Early exits. One is a [`Halted`] while the machine holds a [`Jump`], which something may catch.

use implint_lattices::Int;
use implint_syntax::{Handler, Ident, Name};

use super::{Halted, Machine, Partial};
use crate::{Answer, Event, Jump, Rule};

/// How many judgements are open. It is counted only for a tracer.
#[derive(Clone, Copy)]
pub struct Level(u32);

impl Machine<'_, '_> {
    #[inline(always)]
    pub fn level(&self) -> Level {
        Level(self.open)
    }

    /// Leaves the current statement early.
    pub fn jump(&mut self, jump: Jump) -> Halted {
        self.jump = Some(jump);
        Halted(())
    }

    pub fn throw(&mut self, exception: Ident) -> Halted {
        self.jump(Jump::Throw(exception.name, self.ast[self.current].span))
    }

    /// The jump that is under way.
    pub fn jumping(&self) -> Option<&Jump> {
        self.jump.as_ref()
    }

    /// Concludes the judgements since `level` with the jump that leaves them, if there is one.
    #[cold]
    pub fn conclude(&mut self, level: Level) {
        let Some(jump) = self.jump.take() else { return };
        while self.open > level.0 {
            self.trace(Event::Close(Rule::named("exit"), Answer::Jump(&jump)));
        }
        self.jump = Some(jump);
    }

    /// Ends the jump here if `catches` takes it. Any other, like a halt, goes on outward.
    pub fn land<T>(
        &mut self,
        level: Level,
        catches: impl FnOnce(&Jump) -> Option<T>,
    ) -> Partial<T> {
        self.conclude(level);
        let caught = self.jump.as_ref().and_then(catches).ok_or(Halted(()))?;
        self.jump = None;
        Ok(caught)
    }

    /// Runs a loop's body, and tells whether the loop goes on to its test.
    #[inline(always)]
    pub fn round(&mut self, body: impl FnOnce(&mut Self) -> Partial) -> Partial<bool> {
        let level = self.level();
        match body(self) {
            Ok(()) => Ok(true),
            Err(_) => self.land(level, Jump::goes_to_test),
        }
    }

    /// Runs the body of a `try`, and gives the index of the handler that must run next.
    #[inline(always)]
    pub fn attempt(
        &mut self,
        handlers: &[Handler],
        body: impl FnOnce(&mut Self) -> Partial,
    ) -> Partial<Option<usize>> {
        let level = self.level();
        match body(self) {
            Ok(()) => Ok(None),
            Err(_) => self.land(level, |jump| jump.handler(handlers)).map(Some),
        }
    }

    /// Runs `inside`, whose declarations vanish however it ends.
    #[inline(always)]
    pub fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> Partial<T>) -> Partial<T> {
        let (outside, level) = (self.store.frame(), self.level());
        let result = inside(self);
        if result.is_err() {
            self.conclude(level);
        }
        self.store.restore(outside);
        result
    }

    /// Runs `body` with `variable` as each number from `low` to `high`, until it says to stop.
    /// Tells whether it ran to the end.
    pub fn for_range(
        &mut self,
        variable: Name,
        (low, high): (Int, Int),
        mut body: impl FnMut(&mut Self) -> Partial<bool>,
    ) -> Partial<bool> {
        let steps = self.costs.round(variable) + (low.bits().max(high.bits()) / 64) as u64;
        self.scoped(|m| {
            m.store.declare_variable(variable, low);
            while m.store[variable] <= high {
                m.spend(steps)?;
                if !body(m)? {
                    return Ok(false);
                }
                m.store[variable] += Int::ONE;
            }
            Ok(true)
        })
    }
}
