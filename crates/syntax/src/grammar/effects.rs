//! Expressions that do more than give a value: `++x`, and a choice from a range with variable bounds.
//!
//! `y := ++x + x` becomes `begin var x#1 := x + 1; y := x#1 + x#1; x := x#1 end`.

use std::collections::BTreeMap;

use implint_lattices::Int;

use super::Grammar;
use super::expression::{Operand, Value};
use super::fault::{Fault, Parse};
use super::input::Tokens;
use crate::dialect::Form;
use crate::token::Kind;
use crate::{AExpr, ArithOp, Ident, Name, Stmt, StmtId, VarDecl};

/// What has to happen around the statement that is being read.
#[derive(Default)]
pub struct Effects {
    locals: Vec<VarDecl>,
    before: Vec<StmtId>,
    /// For each changed variable, the local that holds its latest value.
    latest: BTreeMap<Name, Ident>,
    /// Whether the statement is only arithmetic, so that its steps can be taken before it.
    is_plain: bool,
}

impl Effects {
    pub fn prepare(&mut self, locals: [VarDecl; 2], before: StmtId) {
        self.locals.extend(locals);
        self.before.push(before);
    }
}

impl Grammar<'_> {
    /// Reads an assignment or a `print`, whose expressions may have effects.
    pub(super) fn with_effects<'t>(
        &mut self,
        start: Tokens<'t>,
        statement: impl FnOnce(&mut Self, Tokens<'t>) -> Parse<'t, Stmt>,
    ) -> Parse<'t, StmtId> {
        self.effects = Some(Effects {
            is_plain: self.dialect.has(Form::Steps) && is_plain(start),
            ..Effects::default()
        });
        let result = statement(self, start);
        let Effects { locals, before: mut parts, mut latest, .. } =
            self.effects.take().unwrap_or_default();
        let (rest, kind) = result?;
        if let Stmt::Assign { target, .. } = kind {
            latest.remove(&target.name);
        }
        let span = start.until(rest);
        let id = self.stmt(kind, span);
        if locals.is_empty() {
            return Ok((rest, id));
        }
        parts.push(id);
        for (name, local) in latest {
            let value = self.sugar_aexpr(AExpr::Var(local.name), local.span);
            parts.push(self.sugar(
                Stmt::Assign { target: Ident { name, span: local.span }, value },
                local.span,
            ));
        }
        Ok((rest, self.sugar_block(locals, parts, span)))
    }

    /// `++x` or `--x`, whose value is the new one.
    pub(super) fn stepped_operand<'t>(&mut self, i: Tokens<'t>) -> Parse<'t, Operand> {
        let (rest, ident) = self.ident(i.next())?;
        if self.opens_index(rest) {
            return Fault::unsupported(i.until(rest), "steps of a cell inside an expression");
        }
        let target = self.written(ident)?;
        let name = target.name;
        let span = i.until(rest);
        let amount = Int::from(if i.kind() == Kind::Increment { 1 } else { -1 });
        let value = self.sugar_sum(self.current_name(name), &amount, span);
        let Some(mut effects) = self.effects.take_if(|effects| effects.is_plain) else {
            let value = Value::Number(self.aexpr(AExpr::Update(target, value), span));
            return Ok((rest, Operand { value, span, height: 2 }));
        };
        let local = self.sugar_local(
            &format!("{}#new{}", &self.ast.names[name], effects.locals.len() + 1),
            value,
            span,
        );
        let value = Value::Number(self.sugar_aexpr(AExpr::Var(local.name.name), span));
        effects.latest.insert(name, local.name);
        effects.locals.push(local);
        self.effects = Some(effects);
        Ok((rest, Operand { value, span, height: 0 }))
    }

    /// `x++` or `x--`, whose value in C is the old one.
    pub(super) fn stepped_after<'t>(&mut self, i: Tokens<'t>) -> Parse<'t, Operand> {
        let (step, ident) = self.ident(i)?;
        let (span, target) = (i.until(step.next()), self.written(ident)?);
        let rises = step.kind() == Kind::Increment;
        let new = self.sugar_sum(target.name, &Int::from(if rises { 1 } else { -1 }), span);
        let update = self.aexpr(AExpr::Update(target, new), span);
        let old = self.beside(update, if rises { ArithOp::Sub } else { ArithOp::Add });
        Ok((step.next(), Operand { value: Value::Number(old), span, height: 3 }))
    }

    /// The variable that holds the value of `name` at this point of the statement.
    pub(super) fn current_name(&self, name: Name) -> Name {
        self.effects
            .as_ref()
            .and_then(|effects| effects.latest.get(&name))
            .map_or(name, |local| local.name)
    }
}

/// Whether the statement at `start` has no call, cell or condition.
fn is_plain(start: Tokens) -> bool {
    use Kind::*;
    let (first, mut is_plain) = (start.next().next(), start.next().kind() != OpenBracket);
    start.next().seek(|i| {
        let kind = i.kind();
        let follows_name = i.back().kind() == Name;
        let is_applied =
            follows_name && matches!(kind, OpenParen | OpenBracket | Increment | Decrement);
        let compares = kind.compares() && !i.is_before(first) && !i.back().token().starts_line;
        let branches = kind.connects() || matches!(kind, IfValue | Forall | Exists | Sum | Colon);
        is_plain &= !(is_applied || compares || branches);
        !is_plain
            || kind == Semicolon
            || kind == Assign && !i.is_before(first)
            || kind.starts_statement() && kind != Input
    });
    is_plain
}
