//! Cells, lengths, and assignments to arrays.

use super::Grammar;
use super::expression::{Level, Operand, Value, within_limit};
use super::fault::Fault;
use super::input::{Parse, Tokens};
use super::operand::closing;
use crate::token::Kind;
use crate::{AExpr, AExprId, ArrayRef, ArrayValue, Arrays, Ident, Span, Stmt};

impl Grammar<'_> {
    /// `v` or `old(v)`.
    pub(super) fn array_name<'t>(&mut self, i: Tokens<'t>) -> Parse<'t, ArrayRef> {
        if !i.starts_old() {
            if i.kind() != Kind::Name {
                return Fault::expected(i, "the name of an array");
            }
            let (rest, ident) = self.ident(i)?;
            return Ok((rest, self.array(ident)?));
        }
        let (close, ident) = self.ident(i.next().next())?;
        let outer = std::mem::replace(&mut self.in_old, true);
        let array = self.array(ident);
        self.in_old = outer;
        Ok((closing(i.next(), close, Kind::CloseParen, "`)`")?.0, array?))
    }

    /// Whether the `[` at `open` starts an index, and not a label or a choice.
    pub(super) fn opens_index(&self, open: Tokens) -> bool {
        open.kind() == Kind::OpenBracket
            && open.next().kind() != Kind::CloseBracket
            && (open.touches_previous()
                || (!open.token().starts_line && self.is_array(open.back().text())))
    }

    /// `[a]`
    pub(super) fn index<'t>(&mut self, open: Tokens<'t>) -> Parse<'t, (AExprId, u32)> {
        let (i, index) = self.expression(open.next(), Level::Loosest)?;
        let is_nested = i.kind() == Kind::CloseBracket && self.opens_index(i.next());
        if i.kind() == Kind::Comma || is_nested {
            return Fault::unsupported(open.until(i.next()), "arrays of several dimensions");
        }
        let (rest, ()) = closing(open, i, Kind::CloseBracket, "`]`")?;
        Ok((rest, (self.number_from(index)?, within_limit(index.height + 1, open.span())?)))
    }

    pub(super) fn cell<'t>(&mut self, start: Tokens<'t>) -> Parse<'t, Operand> {
        let (open, array) = self.array_name(start)?;
        let (rest, (index, height)) = self.index(open)?;
        let span = start.until(rest);
        Ok((
            rest,
            Operand {
                value: Value::Number(self.aexpr(AExpr::Cell(array, index), span)),
                span,
                height,
            },
        ))
    }

    pub(super) fn length(&mut self, array: ArrayRef, span: Span) -> super::fault::Outcome<Operand> {
        if self.options.arrays == Some(Arrays::Total) {
            return Fault::mistake(span, "a total array has no length; leave out `--arrays total`");
        }
        self.notes.has_lengths = true;
        Ok(Operand {
            value: Value::Number(self.aexpr(AExpr::Length(array), span)),
            span,
            height: 0,
        })
    }

    /// Reads the right side of an assignment to `target`, if it is a whole array.
    pub(super) fn array_assignment<'t>(
        &mut self,
        target: Ident,
        i: Tokens<'t>,
    ) -> Parse<'t, Option<Stmt>> {
        let (rest, value) = if i.kind() == Kind::OpenList {
            self.notes.has_lengths = true;
            let (rest, cells) =
                self.list(i, Kind::CloseBrace, "`}`", |grammar, i, _| grammar.stored(i))?;
            (rest, ArrayValue::Literal(cells))
        } else if i.text() == "array"
            && self.opens_arguments(i)
            && self.function_named("array").is_none()
        {
            self.notes.has_lengths = true;
            let (rest, sizes) =
                self.list(i.next(), Kind::CloseParen, "`)`", |grammar, i, _| grammar.stored(i))?;
            let ([length] | [length, _]) = sizes[..] else {
                return Fault::mistake(
                    i.until(rest),
                    "`array` takes a length, and perhaps a value for the cells",
                );
            };
            (rest, ArrayValue::Filled { length, cell: sizes.get(1).copied() })
        } else if i.kind() == Kind::Name && self.is_lone_name(i) {
            if !self.is_array(i.text()) {
                let source = self.intern(i)?;
                self.notes.copies.extend(self.slot(target.name).zip(self.slot(source)));
                return Ok((i, None));
            }
            let (rest, source) = self.array_name(i)?;
            (rest, ArrayValue::Copy(source))
        } else {
            return Ok((i, None));
        };
        Ok((rest, Some(Stmt::AssignArray { array: self.array(target)?, value: Box::new(value) })))
    }

    /// Whether the name here is a whole expression.
    pub(super) fn is_lone_name(&self, i: Tokens) -> bool {
        let next = i.next();
        let kind = next.kind();
        let goes_on = kind.is_arithmetic() || kind.compares() || kind.connects();
        let is_suffix = next.touches_previous()
            && (kind.steps() || matches!(kind, Kind::Not | Kind::Superscript));
        let has_field = kind == Kind::Dot && next.next().kind() == Kind::Name;
        !(goes_on
            || is_suffix
            || has_field
            || matches!(kind, Kind::Caret | Kind::Question)
            || self.opens_index(next)
            || self.opens_arguments(i))
    }
}
