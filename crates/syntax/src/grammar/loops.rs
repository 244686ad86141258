//! `while` and `repeat`, and the counting loops that become `while`.

use implint_lattices::Int;
use nom::Parser;
use nom::branch::alt;
use nom::combinator::{cut, opt};
use nom::sequence::preceded;

use super::Grammar;
use super::annotations::Invariant;
use super::brackets::signed_integer;
use super::fault::{Fault, Parse, token, word};
use super::input::Tokens;
use super::operand::closing;
use super::sequence::{Item, Reach};
use super::slips::Mark;
use crate::dialect::Form;
use crate::token::Kind;
use crate::{
    AExpr, AExprId, Annotation, BExpr, BExprId, CompareOp, ForBound, Ident, Span, Stmt, StmtId,
};

/// What belongs to each round of a loop, besides its body.
#[derive(Default)]
pub struct Round {
    pub invariants: Vec<Invariant>,
    variant: Option<AExprId>,
    pub step: Option<StmtId>,
    /// The assertions of the invariants before each `continue`.
    pub preserved: Vec<StmtId>,
    /// How many declarations lie around the loop.
    pub outer_names: usize,
}

impl Grammar<'_> {
    /// Reads a `while` loop. `invariants` are those written before it.
    pub(super) fn while_loop<'t>(
        &mut self,
        start: Tokens<'t>,
        invariants: Vec<Invariant>,
    ) -> Parse<'t, StmtId> {
        let mut round = Round { invariants, ..Round::default() };
        let mut i = start.next();
        if self.starts_annotation(i) {
            (i, ()) = self.loop_annotations(i, &mut round.invariants, &mut round.variant)?;
        }
        let (i, cond) = self.guard(i)?;
        let (rest, body) = self.loop_body(start, i, round)?;
        Ok((rest, self.assemble(cond, body, start.until(rest))))
    }

    /// `repeat S until b`, `repeat n times S end` or `repeat (n) S`.
    pub(super) fn repeat_loop<'t>(&mut self, start: Tokens<'t>) -> Parse<'t, StmtId> {
        let i = start.next();
        let first = i.seek(|i| i.kind() != Kind::OpenParen);
        let is_count = first.kind() == Kind::Number
            || (first.kind() == Kind::Name && {
                let next = first.next().kind();
                next.is_arithmetic()
                    || matches!(next, Kind::Times | Kind::CloseParen | Kind::Do | Kind::OpenBrace)
            });
        if is_count && !self.options.placeholders {
            return self.counted_loop(start);
        }
        let outer_if = self.open_if.take();
        let (i, (body, _)) = self.in_loop(Round::default(), |grammar| grammar.sequence(i))?;
        self.open_if = outer_if;
        if i.kind() != Kind::Until {
            return self.close(start, i, &[], "`until`").map(|(rest, ())| (rest, body));
        }
        let (mut rest, until) = self.condition(i.next())?;
        if self.dialect.has(Form::ClosedUntil) {
            (rest, ()) = self.close_statement(start, rest.past_semicolons(), Kind::EndLoop)?;
        }
        self.last_body = None;
        Ok((rest, self.stmt(Stmt::Repeat { body, until }, start.until(rest))))
    }

    /// `do S while b`, where `S` is a block.
    pub(super) fn do_while<'t>(&mut self, start: Tokens<'t>) -> Parse<'t, StmtId> {
        if !matches!(start.next().kind(), Kind::OpenBrace | Kind::OpenParen | Kind::Begin) {
            return Fault::unsupported(start.span(), "`do ... while` loops without brackets");
        }
        self.dialect.add(Form::Keywords);
        let (i, (body, _)) =
            self.in_loop(Round::default(), |grammar| grammar.statement(start.next()))?;
        let (i, _) = token(Kind::While, "`while`")(i)?;
        let (rest, cond) = self.condition(i)?;
        let until = self.sugar_bexpr(BExpr::Not(cond), i.until(rest));
        Ok((rest, self.stmt(Stmt::Repeat { body, until }, start.until(rest))))
    }

    pub(super) fn for_loop<'t>(&mut self, start: Tokens<'t>) -> Parse<'t, StmtId> {
        self.dialect.add(Form::CountingLoops);
        let i = start.next();
        let counter = i.past(Kind::OpenParen).past(Kind::Var).past(Kind::Type);
        let has_counter = counter.starts_assignment() || counter.next().is_word(&["from"]);
        match i.kind() {
            Kind::OpenParen if has_counter || counter.kind() == Kind::Semicolon => {
                self.three_part_loop(start)
            }
            _ if has_counter => self.range_loop(start, counter),
            Kind::Name if i.next().kind() == Kind::Within => {
                Fault::unsupported(start.until(i.next().next()), "`for ... in` loops")
            }
            _ => self.counted_loop(start),
        }
    }

    /// `for i := a to b` and `for i from a by s to b`. The bound is read once.
    fn range_loop<'t>(&mut self, start: Tokens<'t>, i: Tokens<'t>) -> Parse<'t, StmtId> {
        let step = || opt(preceded(word(&["by", "step"], "`by`"), cut(signed_integer)));
        let (from, counter) = self.ident(i)?;
        let counter = self.written(counter)?;
        let (i, _) = alt((word(&["from"], ""), token(Kind::Eq, ""), token(Kind::Assign, "`:=`")))
            .parse(from)?;
        let (i, first) = self.number(i)?;
        let (to, early_step) = step().parse(i)?;
        let (i, _) = word(&["to", "upto", "downto"], "`to`")(to)?;
        let (i, bound) = self.number(i)?;
        let (i, late_step) = step().parse(i)?;
        let head = start.until(i);
        let step = early_step.or(late_step).unwrap_or(Int::from(1));
        let step = if to.is_word(&["downto"]) { -step.abs() } else { step };
        if step.is_zero() {
            return Fault::mistake(head, "the step of this loop is 0");
        }
        let usual = if from.is_word(&["from"]) && to.is_word(&["to"]) {
            ForBound::Exclusive
        } else {
            ForBound::Inclusive
        };
        let op = match (self.options.for_bound.unwrap_or(usual), step.is_positive()) {
            (ForBound::Inclusive, true) => CompareOp::Le,
            (ForBound::Inclusive, false) => CompareOp::Ge,
            (ForBound::Exclusive, true) => CompareOp::Lt,
            (ForBound::Exclusive, false) => CompareOp::Gt,
        };
        let name = format!("{}#bound", &self.ast.names[counter.name]);
        let local = self.ast.literal(bound).is_none().then(|| self.sugar_local(&name, bound, head));
        let bound = local
            .as_ref()
            .map_or(bound, |local| self.sugar_aexpr(AExpr::Var(local.name.name), head));
        let initial = self.sugar(Stmt::Assign { target: counter, value: first }, head);
        let round = self.counting_round(counter, &step);
        let (rest, body) = self.loop_body(start, i, round)?;
        let span = start.until(rest);
        let counting = self.counting(counter, (op, bound), body, span);
        Ok((rest, self.sugar_block(local.into_iter().collect(), vec![initial, counting], span)))
    }

    /// `for (n) S` and its kin, which run `S` `n` times.
    fn counted_loop<'t>(&mut self, start: Tokens<'t>) -> Parse<'t, StmtId> {
        self.dialect.add(Form::CountingLoops);
        let (i, count) = self.number(start.next())?;
        let head = start.until(i);
        let local = self.sugar_local("#rounds", count, head);
        let round = self.counting_round(local.name, &Int::from(-1));
        let (rest, body) = if i.kind() == Kind::Times {
            let (i, body) =
                self.in_loop(round, |grammar| grammar.sequence(i.next().past(Kind::Do)))?;
            let (rest, ()) = self.close(start, i, &[Kind::End, Kind::EndLoop], "`end`")?;
            self.last_body = None;
            (rest, body)
        } else {
            self.loop_body(start, i, round)?
        };
        let (span, zero) = (start.until(rest), self.sugar_number(Int::from(0), head));
        let counting = self.counting(local.name, (CompareOp::Gt, zero), body, span);
        Ok((rest, self.sugar_block(vec![local], vec![counting], span)))
    }

    /// `for (S; b; S) S`
    fn three_part_loop<'t>(&mut self, start: Tokens<'t>) -> Parse<'t, StmtId> {
        let (open, base, depth) = (start.next(), self.items.len(), self.bracket_depth);
        let mut i = open.next();
        if i.kind() != Kind::Semicolon {
            (i, ()) = self.item(i, Reach::One)?;
        }
        let (i, _) = token(Kind::Semicolon, "`;`")(i)?;
        let (i, cond) = match i.kind() {
            Kind::Semicolon => (i, self.sugar_bexpr(BExpr::Literal(true), i.span())),
            _ => self.condition(i)?,
        };
        let (i, _) = token(Kind::Semicolon, "`;`")(i)?;
        let (i, step) = match i.kind() {
            Kind::CloseParen => (i, None),
            _ => self.statement(i).map(|(i, step)| (i, Some(step)))?,
        };
        let (i, ()) = closing(open, i.past_semicolons(), Kind::CloseParen, "`)`")?;
        let (rest, body) = self.loop_body(start, i, Round { step, ..Round::default() })?;
        let whole = self.assemble(cond, body, start.until(rest));
        self.items.push(Item::Stmt(whole));
        self.bracket_depth = depth;
        Ok((rest, self.join(base, start.until(rest))))
    }

    /// Reads what follows the test of the loop at `start`.
    fn loop_body<'t>(
        &mut self,
        start: Tokens<'t>,
        i: Tokens<'t>,
        mut round: Round,
    ) -> Parse<'t, (StmtId, Round)> {
        let test = i;
        let (i, ()) = self.loop_annotations(i, &mut round.invariants, &mut round.variant)?;
        self.dialect.add_if(i.kind() != Kind::Do, Form::NoDo);
        if start.kind() == Kind::While {
            self.slips.note(Mark::Do, i.kind() == Kind::Do, i.back().span());
        }
        let mut i = if i.kind() == Kind::Colon { i.next() } else { i.past(Kind::Do) };
        if !self.opens_round(i, start, test) {
            (i, ()) = self.loop_annotations(i, &mut round.invariants, &mut round.variant)?;
        }
        self.in_loop(round, |grammar| {
            if !grammar.dialect.has(Form::ClosedLoops) || start.kind() == Kind::Repeat {
                return grammar.body(start, i);
            }
            let outer_if = grammar.open_if.take();
            let (i, body) = grammar.sequence(i)?;
            grammar.open_if = outer_if;
            Ok((grammar.close_statement(start, i, Kind::EndLoop)?.0, body))
        })
    }

    /// Reads a body in which `break` and `continue` may stand.
    fn in_loop<'t>(
        &mut self,
        round: Round,
        body: impl FnOnce(&mut Self) -> Parse<'t, StmtId>,
    ) -> Parse<'t, (StmtId, Round)> {
        self.rounds.push(Round { outer_names: self.scopes.names.len(), ..round });
        let result = body(self);
        let round = self.rounds.pop().unwrap_or_default();
        result.map(|(rest, body)| (rest, (body, round)))
    }

    /// A round that ends with `counter := counter + step`.
    fn counting_round(&mut self, counter: Ident, step: &Int) -> Round {
        let value = self.sugar_sum(counter.name, step, counter.span);
        let step = self.sugar(Stmt::Assign { target: counter, value }, counter.span);
        Round { step: Some(step), ..Round::default() }
    }

    /// `while counter op bound do body`
    fn counting(
        &mut self,
        counter: Ident,
        test: (CompareOp, AExprId),
        body: (StmtId, Round),
        span: Span,
    ) -> StmtId {
        let current = self.sugar_aexpr(AExpr::Var(counter.name), counter.span);
        let cond = self.sugar_bexpr(BExpr::Compare(test.0, current, test.1), counter.span);
        self.assemble(cond, body, span)
    }

    /// Builds the loop, with its invariants asserted before it and at the end of each round.
    fn assemble(&mut self, cond: BExprId, (body, round): (StmtId, Round), span: Span) -> StmtId {
        let mut asserts = || -> Vec<StmtId> {
            round
                .invariants
                .iter()
                .map(|invariant| self.sugar(Stmt::Assert(invariant.cond), invariant.span))
                .collect()
        };
        let (mut parts, after_round) = (asserts(), asserts());
        let body = match (round.step, &after_round[..]) {
            (None, []) => body,
            _ => {
                let steps = [body].into_iter().chain(round.step).chain(after_round.iter().copied());
                self.sugar_seq(steps.collect(), self.ast[body].span)
            }
        };
        let whole = self.stmt(Stmt::While { cond, body }, span);
        let outline = &mut self.ast.outline;
        outline.annotations.extend(parts.iter().map(|&id| (id, Annotation::Entry(whole))));
        outline.annotations.extend(
            after_round
                .iter()
                .chain(&round.preserved)
                .map(|&id| (id, Annotation::Preserved(whole))),
        );
        outline.variants.extend(round.variant.map(|variant| (whole, variant)));
        if parts.is_empty() {
            return whole;
        }
        parts.push(whole);
        self.sugar_seq(parts, span)
    }
}
