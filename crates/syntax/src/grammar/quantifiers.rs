//! `forall`, `exists` and `sum`. Without a range, a quantifier takes one from its own guard.

use super::Grammar;
use super::expression::{Level, Operand, Value, within_limit};
use super::fault::{Fault, Outcome, Parse, token};
use super::input::Tokens;
use super::operand::closing;
use super::scopes::Meaning;
use crate::dialect::Form;
use crate::token::Kind;
use crate::{
    AExpr, AExprId, ArithOp, BExpr, BExprId, CompareOp, Ident, Name, Part, Quantifier, Ranged, Span,
};

/// `less <= greater`, or `<` if it is strict.
#[derive(Clone, Copy)]
struct Order {
    less: AExprId,
    greater: AExprId,
    is_strict: bool,
}

/// More would only serve to make the search for their bounds slow.
const MAX_VARIABLES: usize = 8;

impl Grammar<'_> {
    pub(super) fn quantified<'t>(&mut self, start: Tokens<'t>) -> Parse<'t, Operand> {
        let outer = self.scopes.names.len();
        let result = self.binder(start);
        self.scopes.truncate(outer);
        result
    }

    fn binder<'t>(&mut self, start: Tokens<'t>) -> Parse<'t, Operand> {
        let (mut i, mut names) = (start, Vec::new());
        while names.is_empty()
            || (i.kind() == Kind::Comma
                && i.next().kind() == Kind::Name
                && matches!(
                    i.next().next().kind(),
                    Kind::Comma | Kind::Colon | Kind::Dot | Kind::Within
                )
                && names.len() < MAX_VARIABLES)
        {
            let (rest, name) = self.ident(i.next().past(Kind::Type))?;
            names.push(name);
            i = if rest.kind() == Kind::Colon && rest.next().kind() == Kind::Type {
                rest.next().next()
            } else {
                rest
            };
        }
        let has_range =
            i.kind() == Kind::Within || (start.kind() == Kind::Sum && i.kind() == Kind::Eq);
        let (i, range) = if has_range {
            self.range(i.next()).map(|(i, range)| (i, Some(range)))?
        } else {
            (i, None)
        };
        self.dialect.add_if(i.kind() != Kind::Colon || !has_range || names.len() > 1, Form::Paper);
        if !matches!(i.kind(), Kind::Colon | Kind::Dot | Kind::Comma | Kind::OpenParen) {
            return Fault::expected(i, if has_range { "`:`" } else { "`in`" });
        }
        let variables: Vec<Ident> = names.into_iter().map(|name| self.bind(name)).collect();
        let first = if i.kind() == Kind::OpenParen { i } else { i.next().past(Kind::Colon) };
        let is_open_sum = start.kind() == Kind::Sum && start.back().kind() != Kind::OpenParen;
        let (rest, body) =
            self.expression(first, if is_open_sum { Level::Product } else { Level::Loosest })?;
        let span = start.until(rest);
        if is_open_sum && matches!(rest.kind(), Kind::Plus | Kind::Minus) {
            return Fault::mistake(span, "it is unclear where this sum ends; put it in brackets");
        }
        let range_height = range.map_or(0, |(.., height)| height);
        let height =
            within_limit(body.height.max(range_height) + 2 * variables.len() as u32, span)?;
        let quantifier = match (start.kind(), range) {
            (Kind::Forall, _) => Quantifier::Forall,
            (Kind::Exists, _) => Quantifier::Exists,
            (_, None) => return Fault::unsupported(span, "sums without a range"),
            (_, Some((low, high, _))) => {
                let mut body = self.stored_from(body);
                for &variable in variables.iter().rev() {
                    body = self
                        .aexpr(AExpr::Sum(Box::new(Ranged { variable, low, high, body })), span);
                }
                return Ok((rest, Operand { value: Value::Number(body), span, height }));
            }
        };
        let mut body = self.truth_from(body);
        let orders = if range.is_none() { self.guard_orders(body, quantifier) } else { Vec::new() };
        for (index, &variable) in variables.iter().enumerate().rev() {
            let (low, high) = match range {
                Some((low, high, _)) => (low, high),
                None => (
                    self.end_of_range(&orders, &variables[index..], false, span)?,
                    self.end_of_range(&orders, &variables[index..], true, span)?,
                ),
            };
            body = self.bexpr(
                BExpr::Quantified(quantifier, Box::new(Ranged { variable, low, high, body })),
                span,
            );
        }
        Ok((rest, Operand { value: Value::Truth(body), span, height }))
    }

    fn bind(&mut self, written: Ident) -> Ident {
        let name = self.fresh(written.name);
        self.scopes.declare(written.name, Meaning::Bound(name));
        self.placed(Ident { name, ..written })
    }

    /// `a .. b`, `[a .. b]`, `[a, b]` or `[a, b)`, with its height.
    fn range<'t>(&mut self, start: Tokens<'t>) -> Parse<'t, (AExprId, AExprId, u32)> {
        let is_interval = start.kind() == Kind::OpenBracket;
        self.dialect.add_if(is_interval, Form::Paper);
        let (i, low) = self.expression(start.past(Kind::OpenBracket), Level::Sum)?;
        let is_separator = (is_interval && i.kind() == Kind::Comma) || i.is_word(&["to"]);
        let i = if is_separator { i.next() } else { token(Kind::DotDot, "`..`")(i)?.0 };
        let (i, high) = self.expression(i, Level::Sum)?;
        let height = low.height.max(high.height);
        let (low, high) = (self.number_from(low)?, self.number_from(high)?);
        match i.kind() {
            _ if !is_interval => Ok((i, (low, high, height))),
            Kind::CloseParen => Ok((i.next(), (low, self.beside(high, ArithOp::Sub), height))),
            _ => Ok((closing(start, i, Kind::CloseBracket, "`]`")?.0, (low, high, height))),
        }
    }

    /// `value + 1` or `value - 1`.
    pub(super) fn beside(&mut self, value: AExprId, op: ArithOp) -> AExprId {
        let span = self.ast[value].span;
        let one = self.sugar_number(1.into(), span);
        self.sugar_aexpr(AExpr::Binary(op, value, one), span)
    }

    /// The comparisons outside which the body cannot decide the quantifier.
    fn guard_orders(&self, body: BExprId, quantifier: Quantifier) -> Vec<Order> {
        let (mut orders, mut pending) =
            (Vec::new(), vec![(body, quantifier == Quantifier::Exists)]);
        while let Some((id, holds)) = pending.pop() {
            match self.ast[id].kind {
                BExpr::Not(operand) => pending.push((operand, !holds)),
                BExpr::And(a, b) if holds => pending.extend([(b, true), (a, true)]),
                BExpr::Or(a, b) if !holds => pending.extend([(b, false), (a, false)]),
                BExpr::Compare(op, a, b) if !matches!(op, CompareOp::Eq | CompareOp::Ne) => {
                    let ascends = matches!(op, CompareOp::Lt | CompareOp::Le) == holds;
                    let (less, greater) = if ascends { (a, b) } else { (b, a) };
                    orders.push(Order {
                        less,
                        greater,
                        is_strict: matches!(op, CompareOp::Lt | CompareOp::Gt) == holds,
                    });
                }
                BExpr::And(..) | BExpr::Or(..) | BExpr::Compare(..) => {}
                BExpr::Literal(_) | BExpr::Choice | BExpr::Quantified(..) => {}
            }
        }
        orders
    }

    /// A bound on the first of the variables that mentions none of them. It may follow from another's.
    fn end_of_range(
        &mut self,
        orders: &[Order],
        variables: &[Ident],
        is_upper: bool,
        span: Span,
    ) -> Outcome<AExprId> {
        let is_bound = |name: Name| variables.iter().any(|variable| variable.name == name);
        let (mut reached, mut next) = (vec![variables[0].name], 0);
        while let Some(&name) = reached.get(next) {
            next += 1;
            for order in orders {
                let (own, other) = if is_upper {
                    (order.less, order.greater)
                } else {
                    (order.greater, order.less)
                };
                if !matches!(self.ast[own].kind, AExpr::Var(read) if read == name) {
                    continue;
                }
                if !self.ast.any_part(
                    Part::Value(other),
                    &mut |part| matches!(part, Part::Read(read) if is_bound(read)),
                ) && self.can_share(other)
                {
                    let op = if is_upper { ArithOp::Sub } else { ArithOp::Add };
                    return Ok(if order.is_strict { self.beside(other, op) } else { other });
                }
                if let AExpr::Var(read) = self.ast[other].kind
                    && !reached.contains(&read)
                {
                    reached.push(read);
                }
            }
        }
        let name = self.ast.names.shown(variables[0].name);
        Fault::fatal(
            span,
            format!(
                "quantifiers over all integers are not supported; give `{name}` a range, as in `{name} in 0 .. n`"
            ),
        )
    }
}
