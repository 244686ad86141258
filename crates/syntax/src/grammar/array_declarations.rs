//! `int a[10]` and its kin. Every array of the tree is global, so a local one gets a name of its own.

use super::Grammar;
use super::fault::{Fault, Outcome, Parse};
use super::input::Tokens;
use super::parameters::type_name;
use super::scopes::Meaning;
use super::sequence::Item;
use crate::dialect::Form;
use crate::token::Kind;
use crate::{AExpr, AExprId, ArithOp, ArrayValue, Ident, Part, Stmt};

impl Grammar<'_> {
    /// Reads one name of a declaration, if it is an array. `shared` is the `[` after the type, if any.
    pub(super) fn array_declaration<'t>(
        &mut self,
        start: Tokens<'t>,
        shared: Option<Tokens<'t>>,
        is_local: bool,
    ) -> Parse<'t, bool> {
        let after = start.next();
        let kind = after.next();
        let is_typed = after.kind() == Kind::Colon
            && (kind.is_word(&["array"]) || kind.next().kind() == Kind::OpenBracket);
        let is_sized = after.kind() == Kind::OpenBracket && !after.token().starts_line;
        let is_assigned = matches!(after.kind(), Kind::Assign | Kind::Eq);
        let is_array = if is_assigned {
            self.starts_array(kind)
        } else {
            !is_local && self.is_array(start.text())
        };
        if start.kind() != Kind::Name || !(shared.is_some() || is_typed || is_sized || is_array) {
            return Ok((start, false));
        }
        self.dialect.add(Form::Declarations);
        let (mut i, name) = self.ident(start)?;
        let mut length =
            shared.map(|open| self.size(open)).transpose()?.and_then(|(_, length)| length);
        if is_sized || (is_typed && kind.next().kind() == Kind::OpenBracket) {
            (i, length) = self.size(if is_sized { after } else { kind.next() })?;
            i = if i.is_word(&["of"]) { type_name(i.next())?.0 } else { i };
        } else if is_typed {
            (i, _) = type_name(kind)?;
        }
        let mut value = length.map(|length| ArrayValue::Filled { length, cell: None });
        if matches!(i.kind(), Kind::Assign | Kind::Eq) {
            let (rest, Some(mut given)) = self.array_value(i.next(), true)? else {
                return Fault::expected(i.next(), "an array");
            };
            if let Some(length) = length {
                let count = self
                    .ast
                    .literal(length)
                    .and_then(|count| count.to_string().parse::<usize>().ok());
                given = match given {
                    ArrayValue::Literal(cells) if count == Some(cells.len()) => {
                        ArrayValue::Literal(cells)
                    }
                    ArrayValue::Literal(cells)
                        if cells
                            .iter()
                            .all(|&cell| self.ast.literal(cell).is_some_and(|n| n.is_zero()))
                            && cells.len() <= 1 =>
                    {
                        ArrayValue::Filled { length, cell: cells.first().copied() }
                    }
                    _ => {
                        return Fault::unsupported(
                            start.until(rest),
                            "arrays whose size differs from their list of cells",
                        );
                    }
                };
            }
            (i, value) = (rest, Some(given));
        }
        if is_local {
            if self.has_procedures && self.control_depth > 0 {
                return Fault::unsupported(name.span, "local arrays in procedures");
            }
            self.declare_array(name);
            self.items.push(Item::LocalArray);
        }
        let array = self.array(name)?;
        if let Some(value) = value {
            let id = self.stmt(Stmt::AssignArray { array, value: Box::new(value) }, start.until(i));
            self.items.push(Item::Stmt(id));
        }
        Ok((i, true))
    }

    /// `[]`, `[n]` or `[0 .. n]`.
    pub(super) fn size<'t>(&mut self, open: Tokens<'t>) -> Parse<'t, Option<AExprId>> {
        let first = open.next();
        if first.kind() == Kind::CloseBracket {
            return Ok((first.next(), None));
        }
        self.notes.has_lengths = true;
        if first.next().kind() != Kind::DotDot {
            return self.index(open).map(|(rest, (length, _))| (rest, Some(length)));
        } else if first.text() != "0" {
            return Fault::unsupported(first.span(), "arrays that do not start at 0");
        }
        let (rest, (last, _)) = self.index(first.next())?;
        Ok((rest, Some(self.beside(last, ArithOp::Add))))
    }

    pub(super) fn declare_array(&mut self, written: Ident) {
        let name = self.fresh(written.name);
        self.scopes.declare(written.name, Meaning::LocalArray(name));
        self.local_arrays.extend(self.routine.as_ref().map(|routine| (routine.id, written.span)));
    }

    /// One global cannot stand for the local array of a function that is running twice.
    pub(super) fn refuse_recursive_arrays(&mut self) -> Outcome<()> {
        self.local_arrays.dedup_by_key(|(id, _)| *id);
        if self.local_arrays.is_empty() || self.overview.is_none() || !self.errors.is_empty() {
            return Ok(());
        }
        let ast = &self.ast;
        let mut callees = vec![Vec::new(); ast.functions.len()];
        for (function, callees) in ast.functions.iter().zip(&mut callees) {
            function.parts().for_each(|part| {
                ast.walk(part, &mut |part| {
                    if let Part::Value(id) = part
                        && let AExpr::Call(call) = &ast[id].kind
                    {
                        callees.push(call.function.index());
                    }
                    true
                })
            });
        }
        for &(owner, span) in &self.local_arrays {
            let (mut is_reached, mut pending) = (vec![false; callees.len()], vec![owner.index()]);
            while let Some(next) = pending.pop() {
                pending.extend(
                    callees[next]
                        .iter()
                        .filter(|&&callee| !std::mem::replace(&mut is_reached[callee], true)),
                );
            }
            if is_reached[owner.index()] {
                return Fault::unsupported(span, "local arrays in recursive functions");
            }
        }
        Ok(())
    }
}
