//! `return`, `break` and `continue`.

use super::Grammar;
use super::fault::{Fault, Outcome, Parse};
use super::input::Tokens;
use crate::dialect::Form;
use crate::token::Kind;
use crate::{Handler, Ident, Part, PrintItem, Span, Stmt, StmtId, Try};

/// The exception by which a `return` reaches the postcondition.
const RETURN: &str = "#exit";

impl Grammar<'_> {
    pub(super) fn return_statement<'t>(&mut self, start: Tokens<'t>) -> Parse<'t, StmtId> {
        let i = start.next();
        let starts_other = i.kind().annotates()
            || i.kind() == Kind::Fun
            || (i.starts_statement(true)
                && (i.token().starts_line
                    || i.kind().starts_statement() && i.kind() != Kind::Input));
        let has_value = !(i.kind() == Kind::Semicolon
            || i.kind() == Kind::OpenBrace
            || i.kind().ends_sequence()
            || starts_other);
        if let Some(routine) = &self.routine {
            self.notes.signatures[routine.id.index()].returns_value |= has_value;
            let has_outputs = !routine.outputs.is_empty();
            if has_outputs && !has_value {
                let parts = self.return_outputs(start.span(), true);
                return Ok((i, self.sugar_seq(parts, start.span())));
            } else if self.notes.signatures[routine.id.index()]
                .parameters
                .iter()
                .any(|formal| formal.is_output())
                && has_outputs
            {
                return Fault::unsupported(
                    start.span(),
                    "results beside result or reference parameters",
                );
            }
            let (rest, value) = if has_value {
                self.stored(i).map(|(rest, value)| (rest, Some(value)))?
            } else {
                (i, None)
            };
            if rest.kind() == Kind::Comma {
                return Fault::unsupported(rest.span(), "several results of one `return`");
            }
            return Ok((rest, self.stmt(Stmt::Return(value), start.until(rest))));
        }
        // At the very end of the program, a number is an exit status and any other value is output.
        let is_outermost = self.control_depth == 0;
        let is_last = |i: Tokens| {
            let ends = |i: Tokens| {
                matches!(i.kind(), Kind::Semicolon | Kind::CloseBrace | Kind::End | Kind::Dot)
            };
            is_outermost && matches!(i.seek(|i| !ends(i)).kind(), Kind::Eof | Kind::Post)
        };
        let after_status = i.past(Kind::Number);
        if is_last(after_status) {
            self.dialect.add(Form::Keywords);
            return Ok((after_status, self.sugar(Stmt::Skip, start.until(after_status))));
        }
        let (rest, value) = match has_value.then(|| self.print(start)).transpose()? {
            None => (i, None),
            Some((rest, print)) if is_last(rest) => {
                self.dialect.add(Form::Keywords);
                return Ok((rest, self.stmt(print, start.until(rest))));
            }
            Some((rest, Stmt::Print(items))) if items.len() == 1 => match items[0] {
                PrintItem::Value(value) => (rest, Some(value)),
                PrintItem::Text(_) => {
                    return Fault::unsupported(i.span(), "strings outside `print`");
                }
            },
            Some(_) => return Fault::unsupported(i.span(), "several results of one `return`"),
        };
        let span = start.until(rest);
        self.notes.leaves_early = true;
        if !self.overview.is_some_and(|overview| overview.has_postcondition) {
            return Ok((rest, self.stmt(Stmt::Return(value), span)));
        }
        let exit = Ident { name: self.ast.names.intern(RETURN), span };
        let mut parts = Vec::from_iter(value.map(|value| self.sugar(Stmt::Evaluate(value), span)));
        parts.push(self.stmt(Stmt::Throw(exit), span));
        Ok((rest, self.sugar_seq(parts, span)))
    }

    /// Lets the `return`s of the program's body go on after it.
    pub(super) fn catch_returns(&mut self, body: StmtId) -> StmtId {
        let Some(name) = self.ast.names.find(RETURN) else { return body };
        let span = self.ast[body].span;
        let end = span.end_only();
        let handler =
            Handler { exception: Ident { name, span: end }, body: self.sugar(Stmt::Skip, end) };
        self.sugar(Stmt::Try(Box::new(Try { body, handlers: vec![handler] })), span)
    }

    /// `break` or `continue`.
    pub(super) fn jump<'t>(&mut self, at: Tokens<'t>) -> Parse<'t, StmtId> {
        let Some(round) = self.rounds.pop() else {
            return Fault::mistake(at.span(), format!("this `{}` is not inside a loop", at.text()));
        };
        let (step, invariants, outer) = (round.step, round.invariants.clone(), round.outer_names);
        self.rounds.push(round);
        if at.kind() == Kind::Break {
            return Ok((at.next(), self.stmt(Stmt::Break, at.span())));
        }
        let hidden = self.scopes.names.get(outer..).unwrap_or_default();
        let mut is_hidden = |part| matches!(part, Part::Read(name) | Part::Write(Ident { name, .. }) if hidden.contains(&name));
        let mut copied = step
            .map(Part::Stmt)
            .into_iter()
            .chain(invariants.iter().map(|invariant| Part::Cond(invariant.cond)));
        if copied.any(|part| self.ast.any_part(part, &mut is_hidden)) {
            return Fault::mistake(
                at.span(),
                "at this `continue`, a local variable hides one of the loop's head; rename it",
            );
        }
        let mut parts = Vec::from_iter(step.map(|step| self.copy(step, at.span())).transpose()?);
        for invariant in invariants {
            let id = self.sugar(Stmt::Assert(invariant.cond), invariant.span);
            parts.push(id);
            self.rounds
                .iter_mut()
                .next_back()
                .into_iter()
                .for_each(|round| round.preserved.push(id));
        }
        parts.push(self.stmt(Stmt::Continue, at.span()));
        Ok((at.next(), self.sugar_seq(parts, at.span())))
    }

    /// A copy of the step of a `for`.
    fn copy(&mut self, id: StmtId, jump: Span) -> Outcome<StmtId> {
        let mut kind = self.ast[id].kind.clone();
        if let Stmt::Seq(parts) = &mut kind {
            for part in parts {
                *part = self.copy(*part, jump)?;
            }
        } else if self
            .ast
            .any_part(Part::Stmt(id), &mut |part| matches!(part, Part::Stmt(inner) if inner != id))
        {
            return Fault::unsupported(jump, "`continue`s in a loop with a compound step");
        }
        Ok(self.sugar(kind, self.ast[id].span))
    }
}
