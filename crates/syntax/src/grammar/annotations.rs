//! Hoare annotations, which become `assume` and `assert`.

use super::Grammar;
use super::input::{Parse, Tokens};
use super::operand::closing;
use super::sequence::Item;
use crate::dialect::Form;
use crate::token::Kind;
use crate::{BExprId, Span, Stmt};

/// A condition to assert at every test of a loop.
pub struct Invariant {
    pub cond: BExprId,
    pub span: Span,
}

impl Grammar<'_> {
    pub(super) fn starts_annotation(&self, i: Tokens) -> bool {
        if i.kind() != Kind::OpenBrace {
            return i.kind().annotates();
        }
        if !self.dialect.has(Form::BraceBlocks) {
            return true;
        }
        // Beside blocks, an assertion is told by being only a formula up to its `}`.
        let inside = i.next();
        let in_formula = |kind: Kind| {
            kind.is_arithmetic()
                || kind.compares()
                || (Kind::Name..=Kind::False).contains(&kind)
                || matches!(kind, Kind::Number | Kind::OpenParen | Kind::CloseParen)
        };
        let mut relates = false;
        let end = inside.seek(|i| {
            relates |= i.kind().compares() || matches!(i.kind(), Kind::True | Kind::False);
            !in_formula(i.kind())
        });
        relates && end.kind() == Kind::CloseBrace && !inside.starts_statement(self.equals_assigns)
    }

    /// Reads an annotation that stands in a sequence.
    pub(super) fn annotation<'t>(&mut self, start: Tokens<'t>) -> Parse<'t, ()> {
        let keyword = start.past(Kind::OpenBrace).kind();
        if keyword == Kind::Invariant {
            return self.free_invariants(start);
        }
        let is_leading = !self.has_started;
        self.in_contract = is_leading;
        let result = self.formula(start);
        self.in_contract = false;
        let (rest, cond) = result?;
        // Of `{P} {Q} S`, only `P` is given; `Q` has to follow from it.
        let is_given = is_leading
            && (keyword == Kind::Pre || (keyword != Kind::Post && !self.has_precondition));
        self.has_precondition |= is_given;
        let id = self.stmt(
            if is_given { Stmt::Assume(cond) } else { Stmt::Assert(cond) },
            start.until(rest),
        );
        if is_leading && keyword == Kind::Post {
            self.postconditions.push(id);
        } else {
            self.items.push(Item::Stmt(id));
        }
        Ok((rest, ()))
    }

    /// Invariants outside a loop's head belong to the loop after them, or else hold where they stand.
    fn free_invariants<'t>(&mut self, start: Tokens<'t>) -> Parse<'t, ()> {
        self.has_started = true;
        let (mut rest, mut invariants) = (start, Vec::new());
        while rest.past_semicolons().past(Kind::OpenBrace).kind() == Kind::Invariant {
            let next = rest.past_semicolons();
            let (after, cond) = self.formula(next)?;
            invariants.push(Invariant { cond, span: next.until(after) });
            rest = after;
        }
        if rest.past_semicolons().kind() == Kind::While {
            let (rest, id) = self.controlled(rest.past_semicolons(), |grammar, i| {
                grammar.while_loop(i, invariants)
            })?;
            self.items.push(Item::Stmt(id));
            return Ok((rest, ()));
        }
        for Invariant { cond, span } in invariants {
            let id = self.stmt(Stmt::Assert(cond), span);
            self.items.push(Item::Stmt(id));
        }
        Ok((rest, ()))
    }

    /// Reads the annotations in the head of a loop. A variant is read and dropped: we find our own.
    pub(super) fn loop_annotations<'t>(
        &mut self,
        mut i: Tokens<'t>,
        invariants: &mut Vec<Invariant>,
    ) -> Parse<'t, ()> {
        loop {
            let is_word = |words| i.is_word(words) && !i.starts_assignment();
            if is_word(&["where"]) {
                i = i.next();
                continue;
            }
            let rest = if (is_word(&["t"]) && i.next().kind() == Kind::Is)
                || is_word(&["variant", "decreases"])
            {
                self.dialect.add(Form::Annotations);
                let size = self.ast.aexprs().len();
                let (rest, _) = self.number(i.next().past(Kind::Is).past(Kind::Colon))?;
                self.forget_expressions(size);
                rest
            } else if self.starts_annotation(i) && !matches!(i.kind(), Kind::Pre | Kind::Post) {
                let (rest, cond) = self.formula(i)?;
                invariants.push(Invariant { cond, span: i.until(rest) });
                rest
            } else {
                return Ok((i, ()));
            };
            i = rest.past(Kind::Semicolon).past(Kind::Comma);
        }
    }

    fn forget_expressions(&mut self, count: usize) {
        self.first_values.retain(|_, saved| saved.value.index() < count);
        self.ast.truncate_aexprs(count);
    }

    /// `{P}`, `pre P`, `pre: P`, `pre {P}`, `inv is P` or `{inv: P}`.
    fn formula<'t>(&mut self, start: Tokens<'t>) -> Parse<'t, BExprId> {
        self.dialect.add(Form::Annotations);
        let past_keyword = |i: Tokens<'t>| {
            if i.kind().annotates() { i.next().past(Kind::Colon).past(Kind::Is) } else { i }
        };
        let open = past_keyword(start);
        if open.kind() != Kind::OpenBrace {
            return self.condition(open);
        }
        let (i, cond) = self.condition(past_keyword(open.next()))?;
        closing(open, i.past(Kind::Semicolon), Kind::CloseBrace, "`}`")
            .map(|(rest, ())| (rest, cond))
    }
}
