//! Adding nodes and names to the tree.

use implint_lattices::Int;

use super::Grammar;
use super::fault::{Fault, Outcome, Parse};
use super::input::Tokens;
use crate::lexer::characters::is_prime;
use crate::limits::MAX_NAME_BYTES;
use crate::token::Kind;
use crate::{
    AExpr, AExprId, ArithOp, BExpr, BExprId, Block, Ident, Name, Origin, Span, Stmt, StmtId,
    VarDecl,
};

impl Grammar<'_> {
    pub(super) fn stmt(&mut self, kind: Stmt, span: Span) -> StmtId {
        self.ast.add_stmt(kind, self.stand_in.unwrap_or(span), Origin::Written)
    }

    pub(super) fn bexpr(&mut self, kind: BExpr, span: Span) -> BExprId {
        match self.stand_in {
            Some(_) => self.sugar_bexpr(kind, span),
            None => self.ast.add_bexpr(kind, span, Origin::Written),
        }
    }

    pub(super) fn aexpr(&mut self, kind: AExpr, span: Span) -> AExprId {
        match self.stand_in {
            Some(_) => self.sugar_aexpr(kind, span),
            None => self.ast.add_aexpr(kind, span, Origin::Written),
        }
    }

    pub(super) fn sugar(&mut self, kind: Stmt, span: Span) -> StmtId {
        self.ast.add_stmt(kind, span, Origin::Sugar)
    }

    pub(super) fn sugar_bexpr(&mut self, kind: BExpr, span: Span) -> BExprId {
        self.ast.add_bexpr(kind, self.stand_in.unwrap_or(span), Origin::Sugar)
    }

    pub(super) fn sugar_aexpr(&mut self, kind: AExpr, span: Span) -> AExprId {
        self.ast.add_aexpr(kind, self.stand_in.unwrap_or(span), Origin::Sugar)
    }

    /// A number as the parser would read it: a negative one is a negation.
    pub(super) fn sugar_number(&mut self, value: Int, span: Span) -> AExprId {
        let magnitude = self.sugar_aexpr(AExpr::Literal(value.abs()), span);
        if value.is_negative() { self.sugar_aexpr(AExpr::Neg(magnitude), span) } else { magnitude }
    }

    /// `name + amount`, or `name - n` for a negative amount.
    pub(super) fn sugar_sum(&mut self, name: Name, amount: &Int, span: Span) -> AExprId {
        let (left, right) =
            (self.sugar_aexpr(AExpr::Var(name), span), self.sugar_number(amount.abs(), span));
        let op = if amount.is_negative() { ArithOp::Sub } else { ArithOp::Add };
        self.sugar_aexpr(AExpr::Binary(op, left, right), span)
    }

    /// The statements in order, as one.
    pub(super) fn sugar_seq(&mut self, parts: Vec<StmtId>, span: Span) -> StmtId {
        match parts[..] {
            [] => self.sugar(Stmt::Skip, span),
            [only] => only,
            _ => self.sugar(Stmt::Seq(parts.into()), span),
        }
    }

    /// The statements in the scope of the variables, if there are any.
    pub(super) fn sugar_block(
        &mut self,
        vars: Vec<VarDecl>,
        parts: Vec<StmtId>,
        span: Span,
    ) -> StmtId {
        let body = self.sugar_seq(parts, span);
        if vars.is_empty() {
            return body;
        }
        self.sugar(Stmt::Block(Box::new(Block { vars, procs: Vec::new(), body })), span)
    }

    /// Declares a variable. Its name has a `#` or a bracket, so that no name in the source is the same.
    pub(super) fn sugar_local(&mut self, name: &str, value: AExprId, span: Span) -> VarDecl {
        let name = self.ast.names.intern(name);
        let span = self.stand_in.unwrap_or(span);
        VarDecl { name: Ident { name, span }, value, span, origin: Origin::Sugar }
    }

    pub(super) fn ident<'t>(&mut self, i: Tokens<'t>) -> Parse<'t, Ident> {
        if i.kind() != Kind::Name {
            return Fault::expected(i, "a name");
        }
        let name = self.intern(i)?;
        Ok((i.next(), Ident { name, span: i.span() }))
    }

    /// The name at the place that the tree gives it.
    pub(super) fn placed(&self, ident: Ident) -> Ident {
        Ident { span: self.stand_in.unwrap_or(ident.span), ..ident }
    }

    pub(super) fn intern(&mut self, at: Tokens) -> Outcome<Name> {
        let text = at.text();
        if text.len() > MAX_NAME_BYTES {
            return Fault::fatal(
                at.span(),
                format!("this name is longer than the limit of {MAX_NAME_BYTES} bytes"),
            );
        }
        let names = &mut self.ast.names;
        let name = if text.is_ascii() {
            names.intern(text)
        } else {
            names.intern(&text.replace(is_prime, "'"))
        };
        if self.tracks_mentions && !self.in_contract && self.routine.is_none() {
            self.mentioned.insert(name);
        }
        Ok(name)
    }
}
