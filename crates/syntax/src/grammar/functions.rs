//! Declarations of functions, with their contracts.

use std::mem::{replace, take};

use super::Grammar;
use super::fault::Fault;
use super::input::{Parse, Tokens, token};
use super::scopes::Meaning;
use super::survey::{Formal, Signature, Slot};
use crate::token::Kind;
use crate::{AExpr, Clause, FunId, Function, Ident, Parameter, Part, Stmt};

/// The function that is being read.
pub struct Routine {
    pub is_definition: bool,
}

impl Grammar<'_> {
    pub(super) fn function<'t>(&mut self, start: Tokens<'t>) -> Parse<'t, ()> {
        if self.routine.is_some() || self.control_depth > 0 || !self.scopes.names.is_empty() {
            return Fault::unsupported(
                start.until(start.next().next()),
                "functions inside a statement or another function",
            );
        }
        let outer = (take(&mut self.saved), self.has_started, self.open_if.take());
        let result = self.controlled(start, Self::routine);
        (self.saved, self.has_started, self.open_if) = outer;
        (self.routine, self.last_body) = (None, None);
        self.scopes.truncate(0);
        let (rest, function) = result?;
        self.ast.functions.push(function);
        Ok((rest, ()))
    }

    fn routine<'t>(&mut self, start: Tokens<'t>) -> Parse<'t, Function> {
        let (title, is_trusted) = (start.next(), self.stand_in.is_some());
        let (open, mut name) = self.ident(title)?;
        if is_trusted {
            name.name = self.ast.names.intern(&format!("{}#000", title.text()));
            name = self.placed(name);
        }
        token(Kind::OpenParen, "`(`")(open)?;
        let (mut i, mut parameters) =
            self.list(open, Kind::CloseParen, "`)`", |grammar, i, _| {
                let (i, name) = grammar.ident(i)?;
                let is_array = i.kind() == Kind::OpenBracket;
                let rest = if is_array { token(Kind::CloseBracket, "`]`")(i.next())?.0 } else { i };
                Ok((rest, Parameter { name, is_array }))
            })?;
        let is_definition = start.text() == "def" && i.kind() == Kind::Eq;
        let id = FunId(self.notes.signatures.len() as u32);
        self.notes.signatures.push(Signature {
            name: title.text().to_owned(),
            is_trusted,
            is_definition,
            infers_arrays: false,
            parameters: parameters
                .iter()
                .map(|parameter| Formal { is_array: parameter.is_array, ..Formal::default() })
                .collect(),
        });
        if self.survey.is_some_and(|survey| {
            survey.function(title.text(), is_trusted).is_some_and(|first| first < id)
        }) {
            return Fault::fatal(
                title.span(),
                format!("there is already a function `{}`", title.text()),
            );
        }
        let mut arrays = 0..;
        for (position, parameter) in parameters.iter_mut().enumerate() {
            if self.scopes.meaning(parameter.name.name).is_some() {
                return Fault::fatal(parameter.name.span, "another parameter has this name");
            }
            let array = parameter.is_array.then(|| arrays.next()).flatten();
            self.scopes.declare(
                parameter.name.name,
                Meaning::Parameter { slot: Slot::Parameter(id, position), array },
            );
            parameter.name = self.placed(parameter.name);
        }
        self.routine = Some(Routine { is_definition });
        let result = self.ast.names.intern("result#00");
        let (mut requires, mut ensures) = (Vec::new(), Vec::new());
        while matches!(i.kind(), Kind::Pre | Kind::Post) {
            self.in_ensures = i.kind() == Kind::Post;
            let word = self.ast.names.intern("result");
            if self.in_ensures && self.scopes.meaning(word).is_none() {
                self.scopes.declare(word, Meaning::Bound(result));
            }
            let formula = self.formula(i);
            self.scopes.truncate(parameters.len());
            let clauses =
                if replace(&mut self.in_ensures, false) { &mut ensures } else { &mut requires };
            let (rest, cond) = formula?;
            clauses.push(Clause { cond, span: i.until(rest) });
            i = rest.past(Kind::Semicolon);
        }
        let (rest, body) = if i.kind() == Kind::Eq {
            let (rest, value) = self.stored(i.next())?;
            let mut is_impure = |part| match part {
                Part::Value(id) => matches!(self.ast[id].kind, AExpr::Choice | AExpr::Update(..)),
                Part::Cond(id) => matches!(self.ast[id].kind, crate::BExpr::Choice),
                _ => false,
            };
            if is_definition && self.ast.any_part(Part::Value(value), &mut is_impure) {
                return Fault::mistake(
                    i.next().until(rest),
                    "a `def` can neither choose nor change a value; write `fun`",
                );
            }
            (rest, self.stmt(Stmt::Return(Some(value)), i.next().until(rest)))
        } else {
            let (i, _) = token(Kind::Is, "`is`")(i)?;
            let (i, body) = self.sequence(i)?;
            (self.close(start, i, &[Kind::End], "`end`")?.0, body)
        };
        let saved = take(&mut self.saved);
        let span = self.stand_in.unwrap_or(start.until(rest));
        let (saved, saved_arrays) = (saved.values.into_values().collect(), saved.arrays);
        Ok((
            rest,
            Function {
                name,
                is_definition,
                parameters,
                saved,
                saved_arrays,
                requires,
                ensures,
                result,
                body,
                span,
            },
        ))
    }
}
