//! Calls of functions and built-ins.

use super::Grammar;
use super::expression::{Level, Operand, Value, within_limit};
use super::fault::{Fault, Outcome, Parse, foreign_construct};
use super::input::Tokens;
use super::operand::closing;
use super::overview::Signature;
use crate::token::Kind;
use crate::{AExpr, Argument, ArrayPlace, Builtin, Call, FunId, Span};

impl<'a> Grammar<'a> {
    pub(super) fn function_named(&self, name: &str) -> Option<FunId> {
        let (overview, is_outside) = (self.overview?, self.stand_in.is_some());
        let own = overview
            .function(name, false)
            .filter(|_| !is_outside || self.options.trusted_definitions.is_none());
        own.or_else(|| overview.function(name, true).filter(|_| is_outside || self.in_annotation))
    }

    /// The function of this name, if it has result or reference parameters.
    pub(super) fn with_outputs(&self, name: Tokens) -> Option<(FunId, &'a Signature)> {
        let function = self.function_named(name.text())?;
        let signature = &self.overview?.signatures[function.index()];
        signature
            .parameters
            .iter()
            .any(|formal| formal.is_output())
            .then_some((function, signature))
    }

    /// Whether a `(` after this name holds its arguments, and not the body of a loop or `if`.
    pub(super) fn opens_arguments(&self, name: Tokens) -> bool {
        let open = name.next();
        if open.kind() != Kind::OpenParen || open.token().starts_line {
            return false;
        }
        let first = open.seek(|i| i.kind() != Kind::OpenParen);
        if open.touches_previous() {
            let is_assignment = first.starts_assignment() && !first.next().kind().steps();
            let is_value = first.kind().steps() || matches!(first.kind(), Kind::Input | Kind::Name);
            return !open.starts_statement(self.equals_assigns)
                || (is_value && !is_assignment)
                || self.function_named(name.text()).is_some();
        }
        let calls_inside =
            first.kind() == Kind::Name && self.function_named(first.text()).is_some();
        let is_callable =
            self.function_named(name.text()).is_some() || builtin_named(name.text()).is_some();
        !open.starts_statement(self.equals_assigns) && (is_callable || !calls_inside)
    }

    /// Reads the items between `open` and its closer. `item` is also given the position of each.
    pub(super) fn list<'t, T>(
        &mut self,
        open: Tokens<'t>,
        closer: Kind,
        expected: &str,
        mut item: impl FnMut(&mut Self, Tokens<'t>, usize) -> Parse<'t, T>,
    ) -> Parse<'t, Vec<T>> {
        let (mut i, mut items) = (open.next(), Vec::new());
        while i.kind() != closer || !items.is_empty() {
            let (rest, next) = item(self, i, items.len())?;
            items.push(next);
            // The first reading cannot know which calls have results after a `;`.
            let is_split =
                rest.kind() == Kind::Semicolon && self.overview.is_none() && self.has_functions;
            i = if is_split { rest.next() } else { rest.past(Kind::Comma) };
            if !rest.is_before(i) {
                break;
            }
        }
        closing(open, i, closer, expected).map(|(rest, ())| (rest, items))
    }

    /// `f(a, ...)`
    pub(super) fn call_value<'t>(&mut self, name: Tokens<'t>) -> Parse<'t, Operand> {
        let (function, builtin) = (self.function_named(name.text()), builtin_named(name.text()));
        let is_length = function.is_none() && matches!(name.text(), "len" | "length");
        if is_length
            && (self.overview.is_some() || name.next().next().next().kind() == Kind::CloseParen)
        {
            let (i, array) = self.array_name(name.next().next())?;
            let (rest, ()) = closing(name.next(), i, Kind::CloseParen, "`)`")?;
            return Ok((rest, self.length(array, name.until(rest))?));
        }
        if self.overview.is_some() && function.is_none() && builtin.is_none() {
            let failure = self.unknown_function(name);
            let is_declared = || {
                name.seek(|i| i.kind() == Kind::Fun && i.next().text() == name.text()).kind()
                    == Kind::Fun
            };
            // The error that hid a later function is the one to report.
            if !self.overview.is_some_and(|overview| overview.is_incomplete)
                || !(self.missed_function.is_some() || is_declared())
            {
                return failure;
            }
            self.missed_function.get_or_insert(name.span());
        }
        self.notes.has_calls = true;
        self.notes.calls_main |= name.is_word(&["main"]);
        if self.with_outputs(name).is_some() {
            return Fault::unsupported(
                name.span(),
                "calls with result or reference parameters inside an expression",
            );
        }
        let mut height = 0;
        let (rest, arguments) =
            self.list(name.next(), Kind::CloseParen, "`)`", |grammar, i, position| {
                grammar.argument(name, function, position, i, &mut height)
            })?;
        let span = name.until(rest);
        let kind = match (function, builtin) {
            (Some(function), _) => self.checked_call(name, function, arguments, span)?,
            (None, Some(builtin)) if self.overview.is_some() => {
                count_arguments(name, builtin.arity(), arguments.len(), span)?;
                let values = arguments.iter().filter_map(|argument| match argument {
                    Argument::Value(value) => Some(*value),
                    Argument::Array(_) => None,
                });
                AExpr::Builtin(builtin, values.collect())
            }
            // The second reading will know.
            (None, _) => AExpr::Literal(0.into()),
        };
        let height = within_limit(height + 1, span)?;
        Ok((rest, Operand { value: Value::Number(self.aexpr(kind, span)), span, height }))
    }

    pub(super) fn argument<'t>(
        &mut self,
        name: Tokens,
        function: Option<FunId>,
        position: usize,
        i: Tokens<'t>,
        height: &mut u32,
    ) -> Parse<'t, Argument> {
        let signature =
            self.overview.zip(function).map(|(overview, id)| &overview.signatures[id.index()]);
        if let Some(signature) =
            signature.filter(|s| s.parameters.get(position).is_some_and(|p| p.is_array))
        {
            if !i.starts_old() && (i.kind() != Kind::Name || !self.is_lone_name(i)) {
                let message =
                    format!("argument {} of `{}` must be an array", position + 1, name.text());
                return Fault::mistake(i.span(), message);
            }
            let (rest, array) = self.array_name(i)?;
            if matches!(array.place, ArrayPlace::Saved(_)) && !signature.is_definition {
                return Fault::mistake(
                    i.until(rest),
                    "an `old` array can be passed only to a `def`",
                );
            }
            return Ok((rest, Argument::Array(array)));
        }
        if i.kind() == Kind::Name && self.is_lone_name(i) {
            if self.is_array(i.text()) {
                let message = format!(
                    "argument {} of `{}` must be an integer, and `{}` is an array",
                    position + 1,
                    name.text(),
                    i.text()
                );
                return Fault::mistake(i.span(), message);
            }
            let passed = self.intern(i)?;
            self.notes
                .arguments
                .extend(self.slot(passed).map(|slot| (slot, name.text().to_owned(), position)));
        }
        let (rest, operand) = self.expression(i, Level::Loosest)?;
        *height = operand.height.max(*height);
        Ok((rest, Argument::Value(self.stored_from(operand))))
    }

    pub(super) fn checked_call(
        &mut self,
        name: Tokens,
        function: FunId,
        arguments: Vec<Argument>,
        span: Span,
    ) -> Outcome<AExpr> {
        if let Some(signature) =
            self.overview.map(|overview| &overview.signatures[function.index()])
        {
            count_arguments(name, signature.parameters.len(), arguments.len(), span)?;
            let in_definition = self.routine.as_ref().is_some_and(|routine| routine.is_definition);
            if !signature.is_definition && (in_definition || self.in_old) {
                let place = if in_definition { "a `def`" } else { "`old`" };
                return Fault::mistake(
                    name.span(),
                    format!("{place} can call only a `def`, and `{}` is a `fun`", name.text()),
                );
            }
        }
        Ok(AExpr::Call(Box::new(Call {
            function,
            name: self.stand_in.unwrap_or(name.span()),
            arguments,
        })))
    }

    fn unknown_function<T>(&self, name: Tokens) -> Outcome<T> {
        let text = name.text();
        if text == "array" {
            return Fault::mistake(
                name.span(),
                "`array(...)` must be the whole right side of an assignment",
            );
        }
        if let Some(construct) = foreign_construct(name) {
            return Fault::unsupported(name.span(), construct);
        }
        let own = self
            .overview
            .iter()
            .flat_map(|overview| &overview.signatures)
            .map(|signature| signature.name.as_str());
        let known = own
            .filter(|own| self.function_named(own).is_some())
            .chain(Builtin::ALL.map(Builtin::name))
            .chain(["len", "old"]);
        let nearest = known.map(|known| {
            (strsim::damerau_levenshtein(&text.to_lowercase(), &known.to_lowercase()), known)
        });
        let is_near = |&(distance, known): &(usize, &str)| {
            distance <= text.len().div_ceil(4).min(text.len() - 1)
                || (known.len() > 2 && text.starts_with(known))
        };
        let message = match nearest.filter(is_near).min_by_key(|&(distance, _)| distance) {
            Some((_, known)) => format!("there is no function `{text}`; did you mean `{known}`?"),
            None => format!(
                "there is no function `{text}`; functions from outside the file are not supported"
            ),
        };
        Fault::mistake(name.span(), message)
    }
}

fn builtin_named(name: &str) -> Option<Builtin> {
    Builtin::ALL.into_iter().find(|builtin| builtin.name() == name)
}

pub fn count_arguments(name: Tokens, wanted: usize, given: usize, span: Span) -> Outcome<()> {
    if wanted == given {
        return Ok(());
    }
    let plural = if wanted == 1 { "" } else { "s" };
    Fault::mistake(
        span,
        format!("`{}` takes {wanted} argument{plural}, but is given {given}", name.text()),
    )
}
