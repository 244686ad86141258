//! Hoare annotations, which become `assume` and `assert`.

use super::Grammar;
use super::fault::{Fault, Parse};
use super::input::Tokens;
use super::operand::closing;
use super::sequence::Item;
use crate::dialect::Form;
use crate::token::Kind;
use crate::{AExprId, Annotation, BExprId, Bodies, Span, Stmt};

/// A condition to assert at every test of a loop.
#[derive(Clone, Copy)]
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
            use Kind::*;
            kind.is_arithmetic()
                || kind.compares()
                || (Kind::Name..=Kind::False).contains(&kind)
                || (Forall..=IfValue).contains(&kind)
                || matches!(
                    kind,
                    Number
                        | OpenParen
                        | CloseParen
                        | OpenBracket
                        | CloseBracket
                        | OpenBar
                        | CloseBar
                )
                || matches!(kind, Comma | Colon | Dot | DotDot | Caret | Superscript | Then | Else)
        };
        let mut relates = false;
        let end = inside.seek(|i| {
            relates |= i.kind().compares() || matches!(i.kind(), Kind::True | Kind::False);
            !in_formula(i.kind())
        });
        let is_call =
            self.function_named(inside.text()).zip(self.overview).is_some_and(|(id, overview)| {
                !overview.signatures[id.index()].is_definition
                    && inside.next().seek(|i| i.kind() == Kind::CloseParen).next().kind()
                        == Kind::CloseBrace
            });
        relates
            && !is_call
            && end.kind() == Kind::CloseBrace
            && !inside.starts_statement(self.equals_assigns)
    }

    /// Reads an annotation that stands in a sequence.
    pub(super) fn annotation<'t>(&mut self, start: Tokens<'t>) -> Parse<'t, ()> {
        let keyword = start.past(Kind::OpenBrace).kind();
        if keyword == Kind::Invariant {
            return self.free_invariants(start);
        }
        let is_leading = !self.has_started;
        let is_named =
            start.past(Kind::OpenBrace).text().to_ascii_lowercase().ends_with("precondition");
        self.in_contract = is_leading;
        let result = self.formula(start);
        self.in_contract = false;
        let (rest, cond) = result?;
        let next = rest.past_semicolons();
        if keyword == Kind::Post
            && self.routine.is_some()
            && !(next.kind().ends_sequence() || self.starts_annotation(next))
        {
            let advice = "a function's postcondition goes before its body, as `ensures`; here, write `assert`";
            return Fault::fatal(start.until(rest), advice);
        }
        // Of `{P} {Q} S`, only `P` is given; `Q` has to follow from it.
        let is_given = is_leading
            && (keyword == Kind::Pre || (keyword != Kind::Post && !self.has_precondition));
        let is_last = || {
            rest.seek(|i| {
                i.kind().starts_statement()
                    || i.kind().assigns()
                    || i.kind() == Kind::Post
                    || (i.token().starts_line && i.starts_assignment())
            })
        };
        let is_late = !is_leading
            && keyword == Kind::Pre
            && self.control_depth == 0
            && (is_named || matches!(is_last().kind(), Kind::Eof | Kind::Post));
        let is_given = is_given || is_late;
        self.has_precondition |= is_given;
        let id = self.stmt(
            if is_given { Stmt::Assume(cond) } else { Stmt::Assert(cond) },
            start.until(rest),
        );
        self.ast
            .outline
            .annotations
            .insert(id, if is_given { Annotation::Precondition } else { Annotation::Claim });
        if is_leading && keyword == Kind::Post {
            self.postconditions.push(id);
        } else if is_late {
            self.late_preconditions.push(id);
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
            self.ast.outline.annotations.insert(id, Annotation::Claim);
            self.items.push(Item::Stmt(id));
        }
        Ok((rest, ()))
    }

    /// Reads the annotations in the head of a loop.
    pub(super) fn loop_annotations<'t>(
        &mut self,
        mut i: Tokens<'t>,
        invariants: &mut Vec<Invariant>,
        variant: &mut Option<AExprId>,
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
                self.dialect.add_if(i.text() != "variant", Form::Annotations);
                self.in_annotation = true;
                let result = self.number(i.next().past(Kind::Is).past(Kind::Colon));
                self.in_annotation = false;
                let (rest, value) = result?;
                if variant.replace(value).is_some() {
                    return Fault::mistake(i.span(), "this loop already has a variant");
                }
                rest
            } else if self.starts_annotation(i)
                && !matches!(i.kind(), Kind::Pre | Kind::Post)
                && !self.opens_outline(i)
            {
                let (rest, cond) = self.formula(i)?;
                invariants.push(Invariant { cond, span: i.until(rest) });
                rest
            } else {
                return Ok((i, ()));
            };
            i = rest.past(Kind::Semicolon).past(Kind::Comma);
        }
    }

    /// Whether this is the second annotation of `{I} while b do {I and b} ... od`, which is no
    /// invariant but the body's first step. `test` is where `b` ends.
    pub(super) fn opens_round(&self, open: Tokens, keyword: Tokens, test: Tokens) -> bool {
        let is_body = self.dialect.has(Form::ClosedLoops)
            || (open.token().starts_line
                && open.token().indent > keyword.token().indent
                && self.options.bodies != Some(Bodies::Single));
        let (close, mut before) = (keyword.back(), keyword.back());
        if open.kind() != Kind::OpenBrace || close.kind() != Kind::CloseBrace || !is_body {
            return false;
        }
        while before.kind() != Kind::OpenBrace && before.back().is_before(before) {
            before = before.back();
        }
        let end = open.seek(|i| i.kind() == Kind::CloseBrace);
        let mut expected =
            [conjuncts(before.next(), close), conjuncts(keyword.next(), test)].concat();
        let mut found = conjuncts(open.next(), end);
        expected.sort_unstable();
        found.sort_unstable();
        self.starts_annotation(open) && found == expected
    }

    /// Whether this `{P}` is the first line of an indented body whose last line is an assertion too.
    fn opens_outline(&self, open: Tokens) -> bool {
        let (first, before) = (open.token(), open.back().token());
        let is_plain = open.kind() == Kind::OpenBrace && !open.next().kind().annotates();
        let hangs =
            first.starts_line && first.indent > before.indent && before.kind != Kind::OpenBrace;
        if !is_plain || !hangs || self.options.bodies == Some(Bodies::Single) {
            return false;
        }
        let (mut last_brace, mut first_statement) = (open, None);
        let end = open.next().seek(|i| {
            let is_outside = i.token().starts_line && i.token().indent < first.indent;
            if i.kind() == Kind::OpenBrace && !is_outside {
                last_brace = i;
            } else if i.back().kind() == Kind::CloseBrace {
                first_statement = first_statement.or(Some(i));
            }
            is_outside
        });
        let is_bare = |i: Tokens| {
            i.is_before(last_brace)
                && i.starts_statement(true)
                && !matches!(i.kind(), Kind::OpenParen | Kind::Begin)
        };
        let last =
            if end.back().kind() == Kind::Semicolon { end.back().back() } else { end.back() };
        let closes = last.kind() == Kind::CloseBrace
            && last_brace.token().indent == first.indent
            && self.starts_annotation(last_brace);
        closes && first_statement.is_some_and(is_bare)
    }

    /// `{P}`, `pre P`, `pre: P`, `pre {P}`, `inv is P` or `{inv: P}`.
    pub(super) fn formula<'t>(&mut self, start: Tokens<'t>) -> Parse<'t, BExprId> {
        let is_clause = self.routine.is_some() && matches!(start.text(), "requires" | "ensures");
        self.dialect.add_if(
            !is_clause && start.past(Kind::OpenBrace).kind().annotates(),
            Form::Annotations,
        );
        self.in_annotation = true;
        let result = self.marked_condition(start);
        self.in_annotation = false;
        result
    }

    fn marked_condition<'t>(&mut self, start: Tokens<'t>) -> Parse<'t, BExprId> {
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

/// The words from `start` up to `end` without their brackets, split at each `and`.
fn conjuncts<'t>(start: Tokens<'t>, end: Tokens<'t>) -> Vec<Vec<&'t str>> {
    let mut parts = vec![Vec::new()];
    start.seek(|i| {
        match (i.kind(), parts.last_mut()) {
            _ if !i.is_before(end) => return true,
            (Kind::And, _) => parts.push(Vec::new()),
            (Kind::OpenParen | Kind::CloseParen, _) | (_, None) => {}
            (_, Some(part)) => part.push(i.text()),
        }
        false
    });
    parts
}
