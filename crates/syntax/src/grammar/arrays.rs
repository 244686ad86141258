//! Cells, lengths, and assignments to arrays.

use super::Grammar;
use super::expression::{Level, Operand, Value, within_limit};
use super::fault::{Fault, Outcome, Parse};
use super::input::Tokens;
use super::operand::closing;
use crate::dialect::Form;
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
                || (!open.token().starts_line && !open.starts_statement(self.equals_assigns)))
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

    pub(super) fn length(&mut self, array: ArrayRef, span: Span) -> Outcome<Operand> {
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
        if i.kind() == Kind::Name && self.overview.is_none() && self.is_lone_name(i) {
            let source = self.intern(i)?;
            self.notes.copies.extend(self.slot(target.name).zip(self.slot(source)));
        }
        let is_expected =
            i.kind() == Kind::OpenBracket && self.is_array(&self.ast.names[target.name]);
        let (rest, Some(value)) = self.array_value(i, is_expected)? else { return Ok((i, None)) };
        Ok((
            rest,
            Some(Stmt::AssignArray {
                array: self.array_use(target, true)?,
                value: Box::new(value),
            }),
        ))
    }

    /// Whether a whole array starts here. `[a, b]` is a range, unless an array is expected.
    pub(super) fn starts_array(&self, i: Tokens) -> bool {
        match i.kind() {
            Kind::OpenList => true,
            Kind::OpenBracket => {
                let mut commas = 0;
                let end = i.next().seek(|i| {
                    commas += u32::from(i.kind() == Kind::Comma);
                    matches!(
                        i.kind(),
                        Kind::OpenBracket | Kind::CloseBracket | Kind::OpenParen | Kind::Semicolon
                    )
                });
                commas > 1 || (end.kind() == Kind::CloseBracket && !i.next().is_before(end))
            }
            Kind::Name if i.text() == "new" => {
                i.next().text() == "int" && i.next().next().kind() == Kind::OpenBracket
            }
            Kind::Name if i.text() == "array" && self.opens_arguments(i) => {
                self.function_named("array").is_none()
            }
            Kind::Name => self.is_array(i.text()) && self.is_lone_name(i),
            _ => false,
        }
    }

    pub(super) fn array_value<'t>(
        &mut self,
        i: Tokens<'t>,
        is_expected: bool,
    ) -> Parse<'t, Option<ArrayValue>> {
        if !(self.starts_array(i) || (is_expected && i.kind() == Kind::OpenBracket)) {
            return Ok((i, None));
        } else if i.kind() == Kind::Name && i.text() != "new" && !self.opens_arguments(i) {
            // In the languages that write `=`, both names would share one array.
            if i.back().kind() == Kind::Eq {
                return Fault::unsupported(i.span(), "assignments of one array to another by `=`");
            }
            return self.array_name(i).map(|(rest, source)| (rest, Some(ArrayValue::Copy(source))));
        }
        self.notes.has_lengths = true;
        self.dialect.add_if(i.kind() == Kind::OpenBracket || i.text() == "new", Form::Declarations);
        let mut values = |open, closer, expected| {
            self.list(open, closer, expected, |grammar, i, _| grammar.stored(i))
        };
        let (rest, sizes) = match i.kind() {
            Kind::OpenList => {
                return values(i, Kind::CloseBrace, "`}`")
                    .map(|(rest, cells)| (rest, Some(ArrayValue::Literal(cells))));
            }
            Kind::OpenBracket => {
                return values(i, Kind::CloseBracket, "`]`")
                    .map(|(rest, cells)| (rest, Some(ArrayValue::Literal(cells))));
            }
            _ if i.text() == "new" => {
                self.index(i.next().next()).map(|(rest, (length, _))| (rest, vec![length]))?
            }
            _ => values(i.next(), Kind::CloseParen, "`)`")?,
        };
        let ([length] | [length, _]) = sizes[..] else {
            return Fault::mistake(
                i.until(rest),
                "`array` takes a length, and perhaps a value for the cells",
            );
        };
        Ok((rest, Some(ArrayValue::Filled { length, cell: sizes.get(1).copied() })))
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
