//! Assignments to variables and cells.

use implint_lattices::Int;

use super::Grammar;
use super::fault::{Fault, Parse, describe, foreign_construct, intended_keyword};
use super::input::Tokens;
use super::slips::Mark;
use crate::dialect::Form;
use crate::token::Kind;
use crate::{AExpr, AExprId, ArrayRef, Ident, Name, Part, Stmt, StmtId};

impl Grammar<'_> {
    pub(super) fn assignment<'t>(&mut self, start: Tokens<'t>) -> Parse<'t, Stmt> {
        let is_prefix = start.kind().steps();
        let (i, (target, cell)) = self.target(if is_prefix { start.next() } else { start })?;
        let operator = if is_prefix { start.kind() } else { i.kind() };
        let (rest, value) = if matches!(operator, Kind::Assign | Kind::Eq) {
            self.dialect.add_if(operator == Kind::Eq, Form::EqualsAssigns);
            self.slips.note(Mark::Assign, operator == Kind::Assign, i.span());
            if operator == Kind::Eq
                && i.next().starts_assignment()
                && !i.next().next().kind().steps()
                && !i.next().token().starts_line
            {
                return Fault::unsupported(
                    start.until(i.next().next().next()),
                    "chains of assignments",
                );
            }
            if cell.is_none()
                && let (rest, Some(whole)) = self.array_assignment(target, i.next())?
            {
                return Ok((rest, whole));
            }
            self.stored(i.next())?
        } else {
            let Some(op) =
                self.arith_op(operator).filter(|_| operator.assigns() || operator.steps())
            else {
                return if cell.is_some() {
                    Fault::expected(i, "`:=`")
                } else {
                    not_an_assignment(start)
                };
            };
            let left = match cell {
                Some((_, index)) if !self.can_share(index) => {
                    return Fault::unsupported(
                        self.ast[index].span,
                        "updates of a cell whose index has effects",
                    );
                }
                Some((array, index)) => {
                    self.aexpr(AExpr::Cell(array, index), target.span.to(i.back().span()))
                }
                None => self.read(target).map(|name| self.aexpr(AExpr::Var(name), target.span))?,
            };
            let (rest, right) = if operator.steps() {
                self.dialect.add(Form::Steps);
                (if is_prefix { i } else { i.next() }, self.sugar_number(Int::from(1), target.span))
            } else {
                self.dialect.add(Form::Updates);
                self.number(i.next())?
            };
            let right = self.right_operand(op, right);
            (rest, self.aexpr(AExpr::Binary(op, left, right), start.until(rest)))
        };
        Ok((
            rest,
            match cell {
                Some((array, index)) => Stmt::Store { array, index, value },
                None => Stmt::Assign { target: self.written(target)?, value },
            },
        ))
    }

    /// `x, v[i] := a, b`, which evaluates all values before it assigns any.
    pub(super) fn simultaneous<'t>(&mut self, start: Tokens<'t>) -> Parse<'t, StmtId> {
        let mut operator = start.past_target();
        while operator.kind() == Kind::Comma && operator.next().kind() == Kind::Name {
            operator = operator.next().past_target();
        }
        if !matches!(operator.kind(), Kind::Assign | Kind::Eq) {
            return not_an_assignment(start);
        }
        self.dialect.add(Form::Declarations);
        let (_, targets) = self.arguments(start, false, Self::target)?;
        let (rest, values) = self.arguments(operator.next(), false, Self::stored)?;
        let span = start.until(rest);
        if targets.len() != values.len() {
            return Fault::unsupported(span, "assignments with more names than values, or fewer,");
        }
        let (mut locals, mut parts, mut earlier) = (Vec::new(), Vec::new(), Vec::new());
        for ((target, cell), value) in targets.into_iter().zip(values) {
            let name = format!("{}#new{}", &self.ast.names[target.name], locals.len() + 1);
            let local = self.sugar_local(&name, value, span);
            let value = self.sugar_aexpr(AExpr::Var(local.name.name), span);
            let kind = match cell {
                // Languages differ on when such an index is evaluated.
                Some((_, index)) if !self.is_stable(index, &earlier) => {
                    let construct = "indices that depend on an earlier target";
                    return Fault::unsupported(self.ast[index].span, construct);
                }
                Some((array, index)) => Stmt::Store { array, index, value },
                None => Stmt::Assign { target: self.written(target)?, value },
            };
            parts.push(self.sugar(kind, span));
            locals.push(local);
            earlier.push(target.name);
        }
        Ok((rest, self.sugar_block(locals, parts, span)))
    }

    /// A name, and the cell that is meant if an index follows.
    fn target<'t>(&mut self, start: Tokens<'t>) -> Parse<'t, (Ident, Option<(ArrayRef, AExprId)>)> {
        let (i, name) = self.ident(start)?;
        let has_index = i.kind() == Kind::OpenBracket
            && !i.token().starts_line
            && i.next().kind() != Kind::CloseBracket;
        if !has_index {
            return Ok((i, (name, None)));
        }
        let array = self.array(name)?;
        self.index(i).map(|(rest, (index, _))| (rest, (name, Some((array, index)))))
    }

    /// Whether `index` has no effect, and the same value after `changed` are assigned.
    fn is_stable(&self, index: AExprId, changed: &[Name]) -> bool {
        let is_changed = &mut |part| match part {
            Part::Read(name) => changed.contains(&name),
            // Another name may mean the same array.
            Part::Value(id) => {
                !changed.is_empty() && matches!(self.ast[id].kind, AExpr::Cell(..) | AExpr::Call(_))
            }
            Part::Stmt(_)
            | Part::Cond(_)
            | Part::Write(_)
            | Part::ReadArray(_)
            | Part::WriteArray(_) => false,
        };
        self.can_share(index) && !self.ast.any_part(Part::Value(index), is_changed)
    }
}

/// Says why the statement that starts with this name is none.
fn not_an_assignment<'t, T>(name: Tokens) -> Parse<'t, T> {
    let next = name.next();
    let could_be_keyword =
        !matches!(next.kind(), Kind::Colon | Kind::Comma) && !next.kind().compares();
    match next.kind() {
        _ if foreign_construct(name).is_some() => Fault::expected(name, "a statement"),
        _ if could_be_keyword && intended_keyword(name).is_some() => {
            Fault::expected(name, "a statement")
        }
        Kind::Dot if next.next().kind() == Kind::Name => {
            Fault::unsupported(name.until(next.next()), "records")
        }
        _ => {
            let span = if next.token().starts_line { name.span() } else { next.span() };
            Fault::mistake(
                span,
                format!("expected `:=` after {}, found {}", describe(name), describe(next)),
            )
        }
    }
}
