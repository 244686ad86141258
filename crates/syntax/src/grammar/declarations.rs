//! Declarations of variables and procedures.

use super::Grammar;
use super::compound::deeper;
use super::fault::{Fault, Outcome, Parse, foreign_construct, token};
use super::input::Tokens;
use super::scopes::Meaning;
use super::sequence::{Item, Reach};
use crate::dialect::Form;
use crate::token::Kind;
use crate::{AExpr, AExprId, Block, Ident, Origin, ProcDecl, Span, Stmt, VarDecl};

/// One variable of a declaration.
struct Declared {
    name: Ident,
    value: Option<AExprId>,
    span: Span,
    /// Whether the text before it uses the same name.
    hides: bool,
}

impl Grammar<'_> {
    /// Reads a declaration, if one starts here.
    pub(super) fn declaration<'t>(
        &mut self,
        start: Tokens<'t>,
        reach: Reach,
    ) -> Option<Parse<'t, ()>> {
        let first = match start.kind() {
            Kind::Proc => return Some(self.procedure(start)),
            Kind::Fun => return Some(self.function(start)),
            Kind::Var
                if start.next().is_word(&["mut"]) && start.next().next().kind() == Kind::Name =>
            {
                start.next().next()
            }
            Kind::Var => start.next().past(Kind::Type),
            Kind::Name
                if start.is_word(&["const", "array"])
                    && matches!(start.next().kind(), Kind::Name | Kind::Type)
                    && !start.next().token().starts_line =>
            {
                start.next().past(Kind::Type)
            }
            Kind::Type => start.next(),
            Kind::Name if start.next().kind() == Kind::Type && start.is_word(&["low", "high"]) => {
                start.next().next()
            }
            // Pascal's `x, y: integer`, which needs no `var` of its own.
            Kind::Name if matches!(start.next().kind(), Kind::Comma | Kind::Colon) => {
                let colon = start.seek(|i| {
                    !matches!(i.kind(), Kind::Name | Kind::Comma) || i.starts_assignment()
                });
                let has_type = colon.next().kind() == Kind::Type
                    || colon.next().is_word(&["array"])
                    || foreign_construct(colon.next()).is_some();
                (colon.kind() == Kind::Colon && has_type).then_some(start)?
            }
            _ => return None,
        };
        Some(self.variables(start, first, reach))
    }

    fn variables<'t>(
        &mut self,
        start: Tokens<'t>,
        first: Tokens<'t>,
        reach: Reach,
    ) -> Parse<'t, ()> {
        let in_block = reach == Reach::Block && start.kind() == Kind::Var;
        let is_nested = self.bracket_depth + self.control_depth > 0;
        let shared = Some(first).filter(|first| first.kind() == Kind::OpenBracket);
        let mut i =
            shared.map_or(first, |open| open.seek(|i| i.kind() == Kind::CloseBracket).next());
        let mut list = Vec::new();
        let rest = loop {
            let is_local =
                in_block || self.routine.is_some() || (is_nested && self.is_mentioned(i));
            let (mut rest, is_array) = self.array_declaration(i, shared, is_local)?;
            if is_array && list.iter().any(|earlier: &Declared| earlier.value.is_some()) {
                return Fault::unsupported(
                    i.span(),
                    "arrays declared after an initialized variable in one list",
                );
            } else if !is_array {
                let declared;
                (rest, declared) = self.declared(i)?;
                list.push(declared);
            }
            if rest.kind() != Kind::Comma {
                break rest;
            }
            i = rest.next();
        };
        if let Some(head) = list.first_mut() {
            head.span = head.span.to(start.span());
        }
        self.has_started |= list.iter().any(|declared| declared.value.is_some());
        if rest.kind() == Kind::In {
            return self
                .enclosed(start, |grammar, start| grammar.let_block(start, rest.next(), list));
        }
        let is_canonical = in_block && list.len() == 1 && first.next().kind() == Kind::Assign;
        self.dialect.add_if(!is_canonical, Form::Declarations);
        for declared in list {
            if (in_block && declared.value.is_some())
                || (is_nested && declared.hides)
                || self.routine.is_some()
            {
                self.open_scope(start, matches!(self.items.last(), Some(Item::Var(_))))?;
                let local = self.local(declared);
                self.items.push(Item::Var(local));
                continue;
            }
            if declared.value.is_some() {
                self.written(declared.name)?;
            }
            self.ast.declared.push(declared.name);
            if let Some(value) = declared.value {
                let id = self.stmt(Stmt::Assign { target: declared.name, value }, declared.span);
                self.items.push(Item::Stmt(id));
            }
        }
        Ok((rest, ()))
    }

    fn is_mentioned(&self, at: Tokens) -> bool {
        self.ast.names.find(at.text()).is_some_and(|name| self.mentioned.contains(&name))
    }

    /// `x`, `x: int` or `x := a`.
    fn declared<'t>(&mut self, start: Tokens<'t>) -> Parse<'t, Declared> {
        let hides = self.is_mentioned(start);
        let (mut i, name) = self.ident(start)?;
        if i.kind() == Kind::OpenParen && !i.token().starts_line {
            return Fault::unsupported(start.span(), "declarations of this form");
        }
        if i.kind() == Kind::Colon {
            (i, _) = token(Kind::Type, "`int`")(i.next())?;
        }
        let (rest, value) = match i.kind() {
            Kind::Assign | Kind::Eq => {
                self.stored(i.next()).map(|(rest, value)| (rest, Some(value)))?
            }
            _ => (i, None),
        };
        Ok((rest, Declared { name, value, span: start.until(rest), hides }))
    }

    /// A local variable, which starts with any value if it is given none.
    fn local(&mut self, Declared { name, value, span, .. }: Declared) -> VarDecl {
        self.scopes.declare(name.name, Meaning::Local);
        match value {
            Some(value) => VarDecl { name, value, span, origin: Origin::Written },
            None => VarDecl {
                name,
                value: self.sugar_aexpr(AExpr::Choice, span),
                span,
                origin: Origin::Sugar,
            },
        }
    }

    /// The rest of `let x := a in S end`.
    fn let_block<'t>(
        &mut self,
        start: Tokens<'t>,
        i: Tokens<'t>,
        list: Vec<Declared>,
    ) -> Parse<'t, ()> {
        self.dialect.add(Form::Declarations);
        let outer = self.scopes.names.len();
        let vars = list.into_iter().map(|declared| self.local(declared)).collect();
        let (i, body) = self.sequence(i)?;
        self.scopes.truncate(outer);
        let (rest, ()) = self.close(start, i, &[Kind::End], "`end`")?;
        let id = self.stmt(
            Stmt::Block(Box::new(Block { vars, procs: Vec::new(), body })),
            start.until(rest),
        );
        self.items.push(Item::Stmt(id));
        Ok((rest, ()))
    }

    fn procedure<'t>(&mut self, start: Tokens<'t>) -> Parse<'t, ()> {
        self.open_scope(start, matches!(self.items.last(), Some(Item::Var(_) | Item::Proc(_))))?;
        let (i, name) = self.ident(start.next())?;
        let (i, ()) = self.no_parameters(i)?;
        if i.kind() == Kind::Colon {
            return Fault::unsupported(
                start.until(i.next()),
                "procedures written `proc p: ... end`",
            );
        }
        let opens_block = |i: Tokens| matches!(i.kind(), Kind::Begin | Kind::OpenBrace);
        let (first, is_closed) = if opens_block(i.past(Kind::Semicolon)) {
            self.dialect.add(Form::Declarations);
            (i.past(Kind::Semicolon), false)
        } else {
            (token(Kind::Is, "`is`")(i)?.0, self.dialect.has(Form::ClosedProcedures))
        };
        let rounds = std::mem::take(&mut self.rounds);
        let result = self.controlled(start, |grammar, start| {
            if !is_closed {
                return grammar.body(start, first);
            }
            let (i, body) = grammar.sequence(first)?;
            grammar.last_body = None;
            grammar.close(start, i, &[Kind::End], "`end`").map(|(rest, ())| (rest, body))
        });
        self.rounds = rounds;
        let (rest, body) = result?;
        self.items.push(Item::Proc(ProcDecl { name, body, span: start.until(rest) }));
        Ok((rest, ()))
    }

    /// A declaration after a statement opens a block, which counts toward the limit on nesting.
    fn open_scope(&mut self, at: Tokens, continues_block: bool) -> Outcome<()> {
        if !continues_block && at.back().kind() != Kind::Begin {
            self.bracket_depth = deeper(self.bracket_depth, at)?;
        }
        Ok(())
    }
}
