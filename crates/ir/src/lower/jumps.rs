//! `break`, `continue`, `return` and `throw`, as edges that end the declarations on their way.

use implint_lattices::term::{Cond, Expr, Rel};
use implint_syntax::{Name, Span, Try};

use super::builder::{Builder, Ends, Frame, Jump};
use crate::checks::CheckKind;
use crate::graph::Action;
use crate::variables::Variable;

impl Builder<'_> {
    /// Builds code that `jumps` may leave, and gives the edges of each.
    pub fn with_targets(&mut self, jumps: &[Jump], build: impl FnOnce(&mut Self)) -> Vec<Ends> {
        let outer = self.frames.len();
        self.frames.extend(jumps.iter().rev().map(|jump| Frame::Target(*jump, Ends::default())));
        build(self);
        let ends = |frame| if let Frame::Target(_, ends) = frame { Some(ends) } else { None };
        self.frames.drain(outer..).rev().filter_map(ends).collect()
    }

    /// Builds code at whose end `jump` arrives too.
    pub fn catching(&mut self, jump: Jump, build: impl FnOnce(&mut Self)) {
        for ends in self.with_targets(&[jump], build).into_iter().filter(|ends| !ends.is_empty()) {
            self.ends = self.take_ends();
            self.ends.append(ends);
        }
    }

    pub fn attempt(&mut self, attempt: &Try) {
        let jumps: Vec<Jump> =
            attempt.handlers.iter().map(|it| Jump::Throw(it.exception.name)).collect();
        let thrown = self.with_targets(&jumps, |builder| builder.stmt(attempt.body));
        let mut done = self.take_ends();
        for (handler, ends) in attempt.handlers.iter().zip(thrown) {
            self.ends = ends;
            self.stmt(handler.body);
            done.append(self.take_ends());
        }
        self.ends = done;
    }

    pub fn throw(&mut self, exception: Name, span: Span) {
        match self.is_caught(exception) {
            true => self.jump(Jump::Throw(exception)),
            false => self.fail(CheckKind::Throw, span),
        }
    }

    pub fn is_caught(&self, exception: Name) -> bool {
        self.target(Jump::Throw(exception)).is_some() || self.context.caught.contains(&exception)
    }

    pub fn return_with(&mut self, value: Expr) {
        let result = self.frames.iter().rev().find_map(|frame| match frame {
            Frame::Result(var) => Some(*var),
            Frame::Declaration(_) | Frame::Target(..) => None,
        });
        if let Some(result) = result {
            self.assign(result, value);
        }
        self.drop_temporaries();
        self.jump(Jump::Return);
    }

    /// Leaves the current place. If no target is in this procedure, its caller is told.
    pub fn jump(&mut self, jump: Jump) {
        let Some(target) = self.target(jump) else {
            self.has_given_up |= jump == Jump::Unwind;
            if !self.has_given_up {
                self.assign(self.cfg.variables.special(Variable::Exit), code(jump));
                self.jump(Jump::Unwind);
            }
            return;
        };
        for position in (target..self.frames.len()).rev() {
            if let Frame::Declaration(index) = self.frames[position] {
                self.leave_declaration(index);
            }
        }
        let ends = self.take_ends();
        if let Frame::Target(_, arrived) = &mut self.frames[target] {
            arrived.append(ends);
        }
    }

    /// After a call that any of `jumps` may have left, goes on with the one that did.
    pub fn resume(&mut self, jumps: &[Jump]) {
        if jumps.is_empty() {
            return;
        }
        let variables = &self.cfg.variables;
        let (exit, result) =
            (variables.special(Variable::Exit), variables.special(Variable::Result));
        self.read(exit);
        for (position, &jump) in jumps.iter().enumerate() {
            // The codes rise to 0 and inequalities tell them apart, which suits convex domains.
            let next = jumps.get(position + 1).map_or(Expr::from(0), |next| code(*next));
            let (yes, no) = self.fork(Cond::compare(exit, Rel::Lt, next));
            self.ends = yes;
            self.edge(Action::Forget(exit));
            self.holding(|builder| match jump {
                Jump::Return => builder.return_with(result.into()),
                Jump::Break | Jump::Continue | Jump::Throw(_) | Jump::Unwind => builder.jump(jump),
            });
            self.ends = no;
        }
        self.edge(Action::Forget(exit));
    }

    /// The jumps that may leave the copy of `target` that catches `caught`, by rising code.
    pub fn escapes(&self, target: usize, caught: &[Name]) -> Vec<Jump> {
        let thrown = caught.iter().rev().copied().map(Jump::Throw);
        thrown.chain(self.plan.returns[target].then_some(Jump::Return)).collect()
    }

    fn target(&self, jump: Jump) -> Option<usize> {
        self.frames
            .iter()
            .rposition(|frame| matches!(frame, Frame::Target(other, _) if *other == jump))
    }
}

/// The value of [`Variable::Exit`] after `jump`.
fn code(jump: Jump) -> Expr {
    match jump {
        Jump::Throw(exception) => (-2 - exception.index() as i64).into(),
        Jump::Break | Jump::Continue | Jump::Return | Jump::Unwind => (-1).into(),
    }
}
