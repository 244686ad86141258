//! Declarations of functions, with their contracts.

use std::mem::{replace, take};

use super::Grammar;
use super::fault::{Fault, Outcome, Parse};
use super::input::Tokens;
use super::overview::{FreeNames, Mode, Signature, Slot};
use super::parameters::Heading;
use super::scopes::Meaning;
use super::sequence::{Item, Reach};
use crate::dialect::Form;
use crate::token::Kind;
use crate::{AExpr, BExpr, Clause, FunId, Function, Ident, Name, Parameter, Part, Stmt, StmtId};

/// The function that is being read.
pub struct Routine {
    pub id: FunId,
    pub is_definition: bool,
    /// The variables whose last values go back to the caller, each with the name that carries it.
    /// The first is the function's result.
    pub outputs: Vec<(Ident, Name)>,
    /// The declarations around it, which it cannot reach.
    pub outer: super::scopes::Scopes,
}

#[derive(Default)]
struct Contract {
    requires: Vec<Clause>,
    ensures: Vec<Clause>,
}

/// The name by which `ensures` knows the result.
pub const RESULT: &str = "result#00";

impl Grammar<'_> {
    pub(super) fn function<'t>(&mut self, start: Tokens<'t>) -> Parse<'t, ()> {
        let (i, name) = self.ident(start.next())?;
        let (i, heading) = self.heading(i)?;
        let body = i.past(Kind::Semicolon);
        let has_body = matches!(body.kind(), Kind::Begin | Kind::Var | Kind::OpenBrace)
            || body.kind().annotates();
        if i.kind() == Kind::Semicolon && !has_body {
            // A prototype.
            self.dialect.add(Form::Functions);
            return Ok((if body.is_word(&["forward"]) { body.next() } else { i }, ()));
        }
        let id = self.announce(start, i, &heading)?;
        let is_definition = self.notes.signatures[id.index()].is_definition;
        let routine =
            Routine { id, is_definition, outputs: Vec::new(), outer: take(&mut self.scopes) };
        let outer =
            (take(&mut self.saved), take(&mut self.rounds), self.has_started, self.open_if.take());
        let outer_routine = self.routine.replace(routine);
        let result =
            self.controlled(start, |grammar, start| grammar.routine(start, name, heading, i));
        (self.saved, self.rounds, self.has_started, self.open_if) = outer;
        self.scopes =
            replace(&mut self.routine, outer_routine).map(|own| own.outer).unwrap_or_default();
        self.last_body = None;
        let (rest, function) = result?;
        self.functions.push((id, function));
        Ok((rest, ()))
    }

    /// Notes how the function is called. `i` is the place after its header.
    fn announce(&mut self, start: Tokens, i: Tokens, heading: &Heading) -> Outcome<FunId> {
        let (title, is_trusted) = (start.next(), self.stand_in.is_some());
        let id = FunId(self.notes.signatures.len() as u32);
        if self.overview.is_some_and(|overview| {
            overview.function(title.text(), is_trusted).is_some_and(|first| first < id)
        }) {
            return Fault::fatal(
                title.span(),
                format!("there is already a function `{}`", title.text()),
            );
        }
        let is_definition = start.text() == "def" && i.kind() == Kind::Eq;
        let opens_body = |i: Tokens| match i.kind() {
            Kind::OpenBrace => !i.back().kind().annotates(),
            kind => matches!(kind, Kind::Is | Kind::Begin | Kind::Fun),
        };
        let opener = if i.kind().annotates() { i.seek(opens_body) } else { i };
        let is_canonical = heading.is_canonical
            && (is_definition || (start.text() == "fun" && opener.kind() == Kind::Is));
        self.dialect.add_if(!is_canonical, Form::Functions);
        let follows_contract =
            !self.has_started && (!self.postconditions.is_empty() || self.has_precondition);
        if !is_canonical
            && follows_contract
            && self.functions.is_empty()
            && !title.is_word(&["main"])
        {
            return Fault::unsupported(start.until(i), "contracts before a function's header");
        }
        let is_procedure =
            start.text().get(..4).is_some_and(|word| word.eq_ignore_ascii_case("proc"));
        self.notes.signatures.push(Signature {
            name: title.text().to_owned(),
            is_trusted,
            is_definition,
            is_canonical,
            parameters: heading.parameters.iter().map(|&(_, formal)| formal).collect(),
            free_names: match () {
                () if heading.is_split => FreeNames::Local,
                () if start.text() == "def" && i.kind() == Kind::Colon => FreeNames::ByAssignment,
                () if is_canonical
                    || is_procedure
                    || title.is_word(&["main"])
                    || self.tracks_mentions =>
                {
                    FreeNames::Global
                }
                () => FreeNames::ByUse,
            },
            ..Signature::default()
        });
        Ok(id)
    }

    fn routine<'t>(
        &mut self,
        start: Tokens<'t>,
        mut name: Ident,
        heading: Heading,
        i: Tokens<'t>,
    ) -> Parse<'t, Function> {
        let id = FunId(self.notes.signatures.len() as u32 - 1);
        let known = self.overview.and_then(|overview| overview.signatures.get(id.index()));
        let signature = known.unwrap_or(&self.notes.signatures[id.index()]).clone();
        if signature.is_trusted {
            name.name = self.ast.names.intern(&format!("{}#000", signature.name));
        }
        let parameters = self.declare_parameters(id, &heading, &signature)?;
        self.find_outputs(name, &heading, &signature);
        let mut contract = Contract::default();
        let (mut i, ()) = self.clauses(i.past(Kind::Semicolon), &mut contract)?;
        if !signature.is_canonical && i.kind() == Kind::Is && i.next().kind().annotates() {
            (i, ()) = self.clauses(i.next(), &mut contract)?;
        }
        let locals = self.implicit_locals(&signature, name);
        let (mut rest, mut body) = self.function_body(start, i, &signature)?;
        let span = self.ast[body].span;
        if self.routine.as_ref().is_some_and(|routine| !routine.outputs.is_empty())
            || !locals.is_empty()
        {
            let mut parts = vec![body];
            parts.extend(self.return_outputs(start.until(rest).end_only(), false));
            body = self.sugar_block(locals, parts, span);
        }
        self.scopes.truncate(parameters.len());
        if !signature.is_canonical && rest.kind() == Kind::Post && !contract.requires.is_empty() {
            (rest, ()) = self.clauses(rest, &mut contract)?;
        }
        let saved = take(&mut self.saved);
        let function = Function {
            name: self.placed(name),
            is_definition: signature.is_definition,
            parameters,
            saved: saved.values.into_values().collect(),
            saved_arrays: saved.arrays,
            requires: contract.requires,
            ensures: contract.ensures,
            result: self.ast.names.intern(RESULT),
            body,
            span: self.stand_in.unwrap_or(start.until(rest)),
        };
        Ok((rest, function))
    }

    /// Declares the parameters that take an argument's value.
    fn declare_parameters(
        &mut self,
        id: FunId,
        heading: &Heading,
        signature: &Signature,
    ) -> Outcome<Vec<Parameter>> {
        let (mut parameters, mut arrays) = (Vec::new(), 0..);
        for (position, (&(name, _), formal)) in
            heading.parameters.iter().zip(&signature.parameters).enumerate()
        {
            if formal.mode == Mode::Result && !formal.is_array {
                continue;
            } else if self.scopes.meaning(name.name).is_some() {
                return Fault::fatal(name.span, "another parameter has this name");
            }
            let array = formal.is_array.then(|| arrays.next()).flatten();
            self.scopes.declare(
                name.name,
                Meaning::Parameter { slot: Slot::Parameter(id, position), array },
            );
            parameters.push(Parameter { name: self.placed(name), is_array: formal.is_array });
        }
        Ok(parameters)
    }

    fn clauses<'t>(&mut self, mut i: Tokens<'t>, contract: &mut Contract) -> Parse<'t, ()> {
        loop {
            if i.is_word(&["decreases"]) && !i.starts_assignment() {
                self.dialect.add(Form::Functions);
                i = i.next().seek(|i| {
                    i.token().starts_line
                        || matches!(i.kind(), Kind::OpenBrace | Kind::Is)
                        || i.kind().annotates()
                });
                continue;
            } else if !matches!(i.kind(), Kind::Pre | Kind::Post) {
                return Ok((i, ()));
            }
            let (outer, is_post) = (self.scopes.names.len(), i.kind() == Kind::Post);
            if is_post {
                let [word, result] = ["result", RESULT].map(|name| self.ast.names.intern(name));
                if self.scopes.meaning(word).is_none() {
                    self.scopes.declare(word, Meaning::Bound(result));
                }
                for &(output, carrier) in self.routine.iter().flat_map(|routine| &routine.outputs) {
                    self.scopes.declare(output.name, Meaning::Output(carrier));
                }
            }
            self.in_ensures = is_post;
            let formula = self.formula(i);
            self.in_ensures = false;
            self.scopes.truncate(outer);
            let (rest, cond) = formula?;
            let clauses = if is_post { &mut contract.ensures } else { &mut contract.requires };
            clauses.push(Clause { cond, span: i.until(rest) });
            i = rest.past(Kind::Semicolon);
        }
    }

    fn function_body<'t>(
        &mut self,
        start: Tokens<'t>,
        i: Tokens<'t>,
        signature: &Signature,
    ) -> Parse<'t, StmtId> {
        if matches!(i.kind(), Kind::Eq | Kind::Assign) {
            return self.expression_body(i.next(), signature.is_definition);
        }
        let has_opener = matches!(i.kind(), Kind::Is | Kind::Colon | Kind::Do);
        let (first, base) = (if has_opener { i.next() } else { i }, self.items.len());
        let is_pascal = first.kind() == Kind::Var && i.back().kind() == Kind::Semicolon;
        let is_block = is_pascal
            || first.kind() == Kind::Begin
            || (first.kind() == Kind::OpenBrace && self.dialect.has(Form::BraceBlocks));
        let is_closed = (i.kind() == Kind::Is && start.text().eq_ignore_ascii_case("fun"))
            || (self.dialect.has(Form::ClosedProcedures) && (has_opener || !is_block));
        if is_closed {
            let (i, body) = self.sequence(first)?;
            return Ok((self.close(start, i, &[Kind::End], "`end`")?.0, body));
        } else if is_pascal {
            let mut i = first;
            while !matches!(i.kind(), Kind::Begin | Kind::Eof) {
                i = self.item(i, Reach::One)?.0.past_semicolons();
            }
            let (rest, block) = self.statement(i)?;
            self.items.push(Item::Stmt(block));
            return Ok((rest, self.join(base, first.until(rest))));
        } else if is_block {
            return self.statement(first);
        } else if first.token().starts_line
            && first.token().indent > start.token().indent
            && i.kind() != Kind::Is
        {
            let (rest, extent) = self.items(first, Reach::Indented(first.token().indent))?;
            return Ok((rest, self.join(base, extent.span)));
        }
        if has_opener { self.body(start, first) } else { Fault::expected(i, "`is`") }
    }

    fn expression_body<'t>(&mut self, i: Tokens<'t>, is_definition: bool) -> Parse<'t, StmtId> {
        let (rest, value) = self.stored(i)?;
        let mut is_impure = |part| {
            matches!(part, Part::Write(_))
                || matches!(part, Part::Value(id) if matches!(self.ast[id].kind, AExpr::Choice))
                || matches!(part, Part::Cond(id) if matches!(self.ast[id].kind, BExpr::Choice))
        };
        if is_definition && self.ast.any_part(Part::Value(value), &mut is_impure) {
            return Fault::mistake(
                i.until(rest),
                "a `def` can neither choose nor change a value; write `fun`",
            );
        }
        Ok((rest, self.stmt(Stmt::Return(Some(value)), i.until(rest))))
    }
}
