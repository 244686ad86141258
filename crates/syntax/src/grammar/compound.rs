//! Brackets, blocks, `if`, and the choice between two statements.

use nom::Parser;
use nom::combinator::opt;

use super::Grammar;
use super::brackets::label;
use super::fault::{Fault, Outcome, Parse, intended_keyword};
use super::input::Tokens;
use super::sequence::Reach;
use super::slips::Mark;
use crate::dialect::Form;
use crate::limits::MAX_NESTING;
use crate::token::Kind;
use crate::{BExpr, BExprId, Stmt, StmtId};

impl Grammar<'_> {
    pub(super) fn statement<'t>(&mut self, start: Tokens<'t>) -> Parse<'t, StmtId> {
        let (i, first) = match start.kind() {
            Kind::OpenParen | Kind::OpenBrace | Kind::OpenBracket | Kind::Begin => {
                self.enclosed(start, Self::group)?
            }
            Kind::If => self.controlled(start, Self::conditional)?,
            Kind::While => {
                self.controlled(start, |grammar, i| grammar.while_loop(i, Vec::new()))?
            }
            Kind::Try => self.controlled(start, Self::try_statement)?,
            Kind::For => self.controlled(start, Self::for_loop)?,
            Kind::Repeat => self.controlled(start, Self::repeat_loop)?,
            _ => {
                self.has_started = true;
                self.simple_statement(start)?
            }
        };
        if i.kind() == Kind::Or && i.text() == "||" {
            return Fault::unsupported(i.span(), "threads");
        }
        let after = if i.kind() == Kind::Or { i.next() } else { i.next().next() };
        if i.kind() != Kind::Or
            && (i.kind() != Kind::OpenBracket || i.next().kind() != Kind::CloseBracket)
        {
            return Ok((i, first));
        }
        self.dialect.add(Form::Choices);
        let (rest, second) = self.controlled(after, Self::statement)?;
        let cond = self.sugar_bexpr(BExpr::Choice, i.until(after));
        Ok((
            rest,
            self.stmt(Stmt::If { cond, then: first, otherwise: Some(second) }, start.until(rest)),
        ))
    }

    /// Reads a statement that decides when the statements inside it run.
    pub(super) fn controlled<'t, T>(
        &mut self,
        i: Tokens<'t>,
        statement: impl FnOnce(&mut Self, Tokens<'t>) -> Parse<'t, T>,
    ) -> Parse<'t, T> {
        self.has_started = true;
        self.control_depth = deeper(self.control_depth, i)?;
        let result = statement(self, i);
        self.control_depth -= 1;
        result
    }

    /// Reads a statement that has both an opener and a closer.
    pub(super) fn enclosed<'t, T>(
        &mut self,
        i: Tokens<'t>,
        statement: impl FnOnce(&mut Self, Tokens<'t>) -> Parse<'t, T>,
    ) -> Parse<'t, T> {
        let (depth, open_if) = (self.bracket_depth, self.open_if.take());
        self.bracket_depth = deeper(depth, i)?;
        let result = statement(self, i);
        (self.bracket_depth, self.open_if, self.last_body) = (depth, open_if, None);
        result
    }

    fn group<'t>(&mut self, open: Tokens<'t>) -> Parse<'t, StmtId> {
        let (closer, expected) = match open.kind() {
            Kind::Begin => return self.block(open),
            Kind::OpenParen => (Kind::CloseParen, "`)`"),
            Kind::OpenBrace => (Kind::CloseBrace, "`}`"),
            _ => (Kind::CloseBracket, "`]`"),
        };
        let (i, inside) = self.sequence(open.next())?;
        let (rest, ()) = self.close(open, i, &[closer], expected)?;
        self.dialect.add_if(closer == Kind::CloseBrace, Form::BraceBlocks);
        if closer != Kind::CloseBracket {
            return Ok((rest, inside));
        }
        self.dialect.add(Form::Labels);
        opt(label).map(|_| inside).parse(rest)
    }

    fn block<'t>(&mut self, begin: Tokens<'t>) -> Parse<'t, StmtId> {
        let base = self.items.len();
        let (i, extent) = self.items(begin.next(), Reach::Block)?;
        let block = self.scope(base, extent.span);
        let (rest, ()) = self.close(begin, i.past_semicolons(), &[Kind::End], "`end`")?;
        Ok((rest, self.stmt(Stmt::Block(Box::new(block)), begin.until(rest))))
    }

    fn conditional<'t>(&mut self, start: Tokens<'t>) -> Parse<'t, StmtId> {
        let (i, cond) = self.guard(start.next())?;
        self.dialect.add_if(i.kind() != Kind::Then, Form::NoThen);
        self.slips.note(Mark::Then, i.kind() == Kind::Then, i.back().span());
        let first = if i.kind() == Kind::Colon { i.next() } else { i.past(Kind::Then) };
        let (rest, (then, otherwise)) = if self.dialect.has(Form::ClosedIfs) {
            self.closed_branches(start, first)?
        } else {
            self.open_branches(start, first)?
        };
        Ok((rest, self.stmt(Stmt::If { cond, then, otherwise }, start.until(rest))))
    }

    fn closed_branches<'t>(
        &mut self,
        start: Tokens<'t>,
        i: Tokens<'t>,
    ) -> Parse<'t, (StmtId, Option<StmtId>)> {
        let (i, then) = self.sequence(i)?;
        let (i, otherwise) = match i.kind() {
            Kind::Else => self.sequence(i.next()).map(|(i, otherwise)| (i, Some(otherwise)))?,
            _ => (i, None),
        };
        let (rest, ()) = self.close_statement(start, i, Kind::EndIf)?;
        Ok((rest, (then, otherwise)))
    }

    fn open_branches<'t>(
        &mut self,
        start: Tokens<'t>,
        first: Tokens<'t>,
    ) -> Parse<'t, (StmtId, Option<StmtId>)> {
        let outer_if = self.open_if.replace(start.token());
        let result = self.body(start, first);
        self.open_if = outer_if;
        let (i, then) = result?;
        let keyword = i.past_semicolons();
        let (rest, otherwise) = if keyword.kind() == Kind::Else {
            self.check_else(start, keyword);
            self.dialect.add_if(keyword.next().kind() == Kind::Colon, Form::Keywords);
            self.body(keyword, keyword.next().past(Kind::Colon))?
        } else if first.kind() == Kind::OpenBrace
            && i.kind() == Kind::OpenBrace
            && !self.starts_annotation(i)
        {
            // `if (b) {..} {..}`
            if i.token().starts_line
                && !(first.token().starts_line && first.token().indent == i.token().indent)
            {
                return Ok((i, (then, None)));
            }
            self.dialect.add(Form::NoElse);
            self.warn_of_missing_else(i);
            self.statement(i)?
        } else {
            return Ok((i, (then, None)));
        };
        Ok((rest, (then, Some(otherwise))))
    }

    /// Reads the condition of an `if` or `while`. After a mistake in it, the body is still read.
    pub(super) fn guard<'t>(&mut self, start: Tokens<'t>) -> Parse<'t, BExprId> {
        let checked = self.condition(start).and_then(|(rest, cond)| match rest.kind() {
            Kind::Assign => {
                Fault::mistake(rest.span(), "expected a comparison, found `:=`; did you mean `=`?")
            }
            Kind::Name if !rest.starts_assignment() && intended_keyword(rest).is_some() => {
                Fault::expected(
                    rest,
                    if start.back().kind() == Kind::If { "`then`" } else { "`do`" },
                )
            }
            Kind::Do if start.back().kind() == Kind::If => Fault::expected(rest, "`then`"),
            Kind::Then if start.back().kind() == Kind::While => Fault::expected(rest, "`do`"),
            _ => Ok((rest, cond)),
        });
        checked.or_else(|failure| {
            let rest = self.recover_guard(start, failure)?;
            Ok((rest, self.sugar_bexpr(BExpr::Choice, start.span())))
        })
    }

    /// Reads `end`, or else the `own` closer of the statement at `opener`, as the file spells it elsewhere.
    pub(super) fn close_statement<'t>(
        &mut self,
        opener: Tokens,
        i: Tokens<'t>,
        own: Kind,
    ) -> Parse<'t, ()> {
        self.last_body = None;
        let (closer, spelling) = self.closers[usize::from(own == Kind::EndLoop)]
            .map_or((Kind::End, "end"), |s| (own, s));
        if i.kind() == closer {
            return Ok((i.next(), ()));
        }
        self.close(opener, i, &[closer], &format!("`{spelling}`"))
    }
}

pub fn deeper(depth: u32, at: Tokens) -> Outcome<u32> {
    if depth >= MAX_NESTING {
        return Fault::fatal(
            at.span(),
            format!("statements are nested deeper than the limit of {MAX_NESTING} levels"),
        );
    }
    Ok(depth + 1)
}
