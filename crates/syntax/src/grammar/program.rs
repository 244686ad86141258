//! A whole file, and the pre- and postcondition that the options put around it.

use super::Grammar;
use super::fault::{Fault, Outcome, Parse, unexpected};
use super::header::Header;
use super::input::Tokens;
use super::recovery::explain;
use super::sequence::{Item, Reach};
use crate::dialect::Form;
use crate::lexer::lex_formulas;
use crate::token::Kind;
use crate::{Annotation, BExprId, Diagnostic, Span, Stmt, StmtId};

impl Grammar<'_> {
    /// Reads the file, and sets the root of the tree.
    pub(super) fn program<'t>(&mut self, start: Tokens<'t>) -> Parse<'t, ()> {
        self.notes.has_postcondition = self.options.post.is_some();
        self.trusted_definitions(start.span())
            .or_else(|error| refuse("the definitions", start.span(), &error))?;
        let (i, ()) = self.contract(start)?;
        let (mut i, header) = self.header(i)?;
        if header != Header::None {
            i = self.contract(i)?.0.past(Kind::Is);
        }
        if header == Header::Routine {
            (i, _) = self.items(i, Reach::One)?;
            (i, ()) = self.contract(i)?;
            if !i.kind().ends_sequence() {
                return Fault::unsupported(
                    i.span(),
                    "statements after a routine that nothing calls",
                );
            }
        }
        let mut needs_end = self.dialect.has(Form::HeaderEnd);
        let end = loop {
            let stop = self.items(i, Reach::Enclosed)?.0.past_semicolons();
            i = stop.next();
            match stop.kind() {
                Kind::Eof => break stop,
                Kind::End if needs_end => {
                    needs_end = false;
                    let repeats_title =
                        i.is_word(&["program", start.next().text()]) && !i.token().starts_line;
                    i = self.contract(if repeats_title { i.next() } else { i })?.0;
                    if !matches!(i.kind(), Kind::Eof | Kind::Dot) {
                        self.stray(stop)?;
                    }
                }
                Kind::Is if header != Header::None && !self.has_started => {}
                Kind::Dot if i.kind() == Kind::Eof => self.dialect.add(Form::Header),
                _ => self.stray(stop)?,
            }
        };
        if self.notes.leaves_early {
            self.take_trailing_claims();
        }
        let main = self.call_main();
        self.items.extend(main.map(Item::Stmt));
        self.items.splice(..0, self.late_preconditions.drain(..).map(Item::Stmt));
        self.notes.has_postcondition |= !self.postconditions.is_empty();
        if self.notes.leaves_early && !self.postconditions.is_empty() {
            let body = self.join(0, start.until(end));
            let body = self.catch_returns(body);
            self.items.push(Item::Stmt(body));
        }
        self.items.extend(self.postconditions.iter().copied().map(Item::Stmt));
        let mut body = self.join(0, start.until(end));
        if self.postconditions.is_empty() {
            body = self.catch_returns(body);
        }
        self.ast.root = self.specified(body, start, end)?;
        let has_missed = self
            .overview
            .is_some_and(|overview| overview.signatures.len() != self.notes.signatures.len());
        if self.errors.is_empty() && (has_missed || self.missed_function.is_some()) {
            return Fault::fatal(
                self.missed_function.unwrap_or(start.span()),
                "declare the functions before the statements",
            );
        }
        self.functions.sort_by_key(|(id, _)| *id);
        self.ast.functions = self.functions.drain(..).map(|(_, function)| function).collect();
        self.refuse_recursive_arrays().map(|()| (end, ()))
    }

    /// Makes postconditions of the annotations that end the file, so that a `return` cannot skip them.
    fn take_trailing_claims(&mut self) {
        // A postcondition stands outside the scope of a declaration.
        let has_locals = self.items.iter().any(|item| !matches!(item, Item::Stmt(_)));
        while let Some(&Item::Stmt(id)) = self.items.last()
            && self.ast.outline.annotations.get(&id) == Some(&Annotation::Claim)
        {
            if has_locals {
                let message =
                    "a `return` would skip this postcondition; declare the variables globally";
                return self.errors.push(Diagnostic::new(self.ast[id].span, message));
            }
            self.items.pop();
            self.postconditions.insert(0, id);
        }
    }

    /// Reads the annotations before or after the body of a header.
    fn contract<'t>(&mut self, mut i: Tokens<'t>) -> Parse<'t, ()> {
        let is_contract = |i: Tokens| i.past(Kind::OpenBrace).kind() != Kind::Invariant;
        while self.starts_annotation(i.past_semicolons()) && is_contract(i.past_semicolons()) {
            let is_post = self.has_started && i.past_semicolons().kind() == Kind::Post;
            (i, ()) = self.annotation(i.past_semicolons())?;
            if is_post
                && self.notes.leaves_early
                && let Some(Item::Stmt(id)) = self.items.pop()
            {
                self.postconditions.push(id);
            }
        }
        Ok((i.past_semicolons(), ()))
    }

    /// Puts `--pre` before the program and `--post` after it, at its first and last token.
    fn specified(&mut self, body: StmtId, start: Tokens, end: Tokens) -> Outcome<StmtId> {
        let options = self.options;
        if let Some(halt) = self.halt.filter(|_| self.notes.has_postcondition) {
            return Fault::fatal(
                halt,
                "`halt` is not supported in a program with a postcondition, which it would skip",
            );
        }
        let mut parts = Vec::new();
        if let Some(text) = &options.pre {
            let cond = self
                .specification(text, start.span())
                .or_else(|error| refuse("--pre", start.span(), &error))?;
            let id = self.sugar(Stmt::Assume(cond), start.span());
            self.ast.outline.annotations.insert(id, Annotation::Precondition);
            parts.push(id);
        }
        parts.push(body);
        if let Some(text) = &options.post {
            let last = end.back().span();
            let cond =
                self.specification(text, last).or_else(|error| refuse("--post", last, &error))?;
            let id = self.sugar(Stmt::Assert(cond), last);
            self.ast.outline.annotations.insert(id, Annotation::Claim);
            parts.push(id);
            self.postcondition = Some(last);
        }
        let saved = std::mem::take(&mut self.saved);
        self.ast.saved_arrays = saved.arrays;
        Ok(self.sugar_block(saved.values.into_values().collect(), parts, start.until(end)))
    }

    /// Reads a condition that is not in the file. All of its nodes get the span `stand_in`.
    pub(super) fn specification(
        &mut self,
        text: &str,
        stand_in: Span,
    ) -> Result<BExprId, Box<Diagnostic>> {
        // The keyword tells the lexer that a condition follows.
        self.outside(&format!("assert {text}"), stand_in, |grammar, i| grammar.condition(i.next()))
    }

    fn trusted_definitions(&mut self, stand_in: Span) -> Result<(), Box<Diagnostic>> {
        let Some(text) = &self.options.trusted_definitions else { return Ok(()) };
        self.outside(text, stand_in, |grammar, mut i| {
            while i.kind() != Kind::Eof {
                if i.kind() != Kind::Fun || i.text() != "def" {
                    return Fault::expected(i, "`def`");
                }
                i = grammar.function(i)?.0.past_semicolons();
            }
            Ok((i, ()))
        })
    }

    /// Reads all of a text that is not in the file.
    fn outside<T>(
        &mut self,
        text: &str,
        stand_in: Span,
        read: impl for<'t> FnOnce(&mut Self, Tokens<'t>) -> Parse<'t, T>,
    ) -> Result<T, Box<Diagnostic>> {
        let none = Default::default();
        let lexer = lex_formulas(
            text,
            if self.options.trusted_definitions.is_some() { &none } else { self.variables },
        );
        let start = Tokens::new(&lexer);
        let has_double_equals = start.seek(|i| i.kind() == Kind::EqEq).kind() == Kind::EqEq;
        let outer = (self.dialect, self.equals_assigns, self.has_double_equals);
        (self.dialect, self.equals_assigns, self.has_double_equals) =
            (lexer.dialect, false, has_double_equals);
        self.stand_in = Some(stand_in);
        let result = read(self, start);
        (self.dialect, self.equals_assigns, self.has_double_equals) = outer;
        self.stand_in = None;
        let fault = match result {
            Ok((rest, cond)) if rest.kind() == Kind::Eof => return Ok(cond),
            Ok((rest, _)) => unexpected(rest, "an operator"),
            Err(failure) => explain(start, failure),
        };
        let mut error = fault.into_diagnostic();
        if let Some((before, after)) = error.message.split_once(" at line ") {
            error.message =
                format!("{before}{}", after.find(", found").map_or("", |at| &after[at..]));
        }
        error.message = error.message.replace("the end of the file", "the end of the condition");
        Err(error.into())
    }
}

fn refuse<T>(flag: &str, span: Span, error: &Diagnostic) -> Outcome<T> {
    Fault::fatal(span, format!("in {flag}: {}", error.message))
}
