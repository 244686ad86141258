//! The grammar.

use nom::IResult;

use super::lexer::{Kind, Token};
use super::*;

type In<'a> = &'a [Token];
type Parse<'a, T> = IResult<In<'a>, T, Diagnostic>;

pub struct Grammar<'a> {
    pub text: &'a str,
    pub ast: Ast,
    pub euclid: bool,
}

#[derive(Clone, Copy)]
enum Value {
    Number(AExprId),
    Truth(BExprId),
    Choice,
}

fn fail<'a, T>(span: Span, what: &str) -> Parse<'a, T> {
    Err(nom::Err::Failure(Diagnostic::new(span, format!("expected {what}"))))
}

fn need<'a>(i: In<'a>, kind: Kind) -> Parse<'a, Span> {
    if i[0].kind == kind { Ok((&i[1..], i[0].span)) } else { fail(i[0].span, &format!("{kind:?}")) }
}

fn covered(from: In, to: In) -> Span {
    from[0].span.to(from[from.len() - to.len() - 1].span)
}

impl<'a> Grammar<'a> {
    pub fn program(&mut self, i: In<'a>) -> Result<(), Diagnostic> {
        if i[0].kind == Kind::Eof {
            self.ast.root = self.ast.add_stmt(Stmt::Skip, i[0].span, Origin::Sugar);
            return Ok(());
        }
        match self.sequence(i) {
            Ok((i, root)) if i[0].kind == Kind::Eof => self.ast.root = root,
            Ok((i, _)) => return Err(Diagnostic::new(i[0].span, "expected `;`")),
            Err(nom::Err::Error(error) | nom::Err::Failure(error)) => return Err(error),
            Err(nom::Err::Incomplete(_)) => {}
        }
        Ok(())
    }

    fn sequence(&mut self, start: In<'a>) -> Parse<'a, StmtId> {
        let (mut i, first) = self.statement(start)?;
        let (mut parts, mut span) = (vec![first], covered(start, i));
        while i[0].kind == Kind::Semicolon {
            i = &i[1..];
            if !matches!(i[0].kind, Kind::Eof | Kind::Close | Kind::End) {
                let (rest, part) = self.statement(i)?;
                parts.push(part);
                (i, span) = (rest, covered(start, rest));
            }
        }
        Ok((
            i,
            if parts.len() == 1 {
                first
            } else {
                self.ast.add_stmt(Stmt::Seq(parts.into()), span, Origin::Written)
            },
        ))
    }

    fn ident(&mut self, i: In<'a>) -> Parse<'a, Ident> {
        let (i, span) = need(i, Kind::Name)?;
        Ok((i, Ident { name: self.ast.names.intern(&self.text[span.range()]), span }))
    }

    fn list<T>(
        &mut self,
        mut i: In<'a>,
        item: fn(&mut Self, In<'a>) -> Parse<'a, T>,
    ) -> Parse<'a, Vec<T>> {
        let mut items = Vec::new();
        while items.is_empty() || i[0].kind == Kind::Comma {
            let (rest, next) = item(self, &i[1..])?;
            items.push(next);
            i = rest;
        }
        Ok((i, items))
    }

    fn statement(&mut self, start: In<'a>) -> Parse<'a, StmtId> {
        let i = start.get(1..).unwrap_or(start);
        let (i, kind) = match start[0].kind {
            Kind::Skip => (i, Stmt::Skip),
            Kind::Abort => (i, Stmt::Abort),
            Kind::Name => {
                let (i, target) = self.ident(start)?;
                let (i, value) = self.number(need(i, Kind::Assign)?.0)?;
                (i, Stmt::Assign { target, value })
            }
            Kind::Open => {
                let (i, inner) = self.sequence(i)?;
                return Ok((need(i, Kind::Close)?.0, inner));
            }
            Kind::If => {
                let (i, cond) = self.condition(i)?;
                let (i, then) = self.statement(need(i, Kind::Then)?.0)?;
                let (i, otherwise) = if i[0].kind == Kind::Else {
                    self.statement(&i[1..]).map(|(i, s)| (i, Some(s)))?
                } else {
                    (i, None)
                };
                (i, Stmt::If { cond, then, otherwise })
            }
            Kind::While => {
                let (i, cond) = self.condition(i)?;
                let (i, body) = self.statement(need(i, Kind::Do)?.0)?;
                (i, Stmt::While { cond, body })
            }
            Kind::Assume => self.condition(i).map(|(i, b)| (i, Stmt::Assume(b)))?,
            Kind::Assert => self.condition(i).map(|(i, b)| (i, Stmt::Assert(b)))?,
            Kind::Call => self.ident(i).map(|(i, p)| (i, Stmt::Call(p)))?,
            Kind::Input => {
                self.list(start, Self::ident).map(|(i, x)| (i, Stmt::Input(x.into())))?
            }
            Kind::Print => {
                let (i, values) = self.list(start, Self::number)?;
                (i, Stmt::Print(values.into_iter().map(PrintItem::Value).collect()))
            }
            Kind::Begin => {
                let (mut i, mut vars, mut procs) = (i, Vec::new(), Vec::new());
                while i[0].kind == Kind::Var {
                    let (rest, name) = self.ident(&i[1..])?;
                    let (rest, value) = self.number(need(rest, Kind::Assign)?.0)?;
                    vars.push(VarDecl {
                        name,
                        value,
                        span: covered(i, rest),
                        origin: Origin::Written,
                    });
                    i = need(rest, Kind::Semicolon)?.0;
                }
                while i[0].kind == Kind::Proc {
                    let (rest, name) = self.ident(&i[1..])?;
                    let (rest, body) = self.statement(need(rest, Kind::Is)?.0)?;
                    procs.push(ProcDecl { name, body, span: covered(i, rest) });
                    i = need(rest, Kind::Semicolon)?.0;
                }
                let (i, body) = self.sequence(i)?;
                (need(i, Kind::End)?.0, Stmt::Block(Box::new(Block { vars, procs, body })))
            }
            _ => return fail(start[0].span, "a statement"),
        };
        Ok((i, self.ast.add_stmt(kind, covered(start, i), Origin::Written)))
    }

    fn number(&mut self, start: In<'a>) -> Parse<'a, AExprId> {
        let (i, value) = self.expression(start, 5)?;
        self.as_number(start, i, value)
    }

    fn condition(&mut self, start: In<'a>) -> Parse<'a, BExprId> {
        let (i, value) = self.expression(start, 0)?;
        self.as_truth(start, i, value)
    }

    fn as_number(&mut self, start: In<'a>, i: In<'a>, value: Value) -> Parse<'a, AExprId> {
        match value {
            Value::Number(id) => Ok((i, id)),
            Value::Choice => {
                Ok((i, self.ast.add_aexpr(AExpr::Choice, covered(start, i), Origin::Written)))
            }
            Value::Truth(_) => fail(covered(start, i), "a number"),
        }
    }

    fn as_truth(&mut self, start: In<'a>, i: In<'a>, value: Value) -> Parse<'a, BExprId> {
        match value {
            Value::Truth(id) => Ok((i, id)),
            Value::Choice => {
                Ok((i, self.ast.add_bexpr(BExpr::Choice, covered(start, i), Origin::Written)))
            }
            Value::Number(_) => fail(covered(start, i), "a condition"),
        }
    }

    fn a(&mut self, kind: AExpr, start: In<'a>, i: In<'a>) -> (In<'a>, Value) {
        (i, Value::Number(self.ast.add_aexpr(kind, covered(start, i), Origin::Written)))
    }

    fn b(&mut self, kind: BExpr, start: In<'a>, i: In<'a>) -> (In<'a>, Value) {
        (i, Value::Truth(self.ast.add_bexpr(kind, covered(start, i), Origin::Written)))
    }

    fn expression(&mut self, start: In<'a>, least: u8) -> Parse<'a, Value> {
        let i = start.get(1..).unwrap_or(start);
        let (mut i, mut left) = match start[0].kind {
            Kind::Question => (i, Value::Choice),
            Kind::True | Kind::False => {
                self.b(BExpr::Literal(start[0].kind == Kind::True), start, i)
            }
            Kind::Number => self.a(
                AExpr::Literal(self.text[start[0].span.range()].parse().unwrap_or_default()),
                start,
                i,
            ),
            Kind::Name => self.ident(start).map(|(i, x)| self.a(AExpr::Var(x.name), start, i))?,
            Kind::Open => {
                let (i, inner) = self.expression(i, 0)?;
                (need(i, Kind::Close)?.0, inner)
            }
            Kind::Minus => {
                let (rest, value) = self.expression(i, 7)?;
                self.as_number(i, rest, value).map(|(i, x)| self.a(AExpr::Neg(x), start, i))?
            }
            Kind::Not => {
                let (rest, value) = self.expression(i, 3)?;
                self.as_truth(i, rest, value).map(|(i, x)| self.b(BExpr::Not(x), start, i))?
            }
            _ => return fail(start[0].span, "an expression"),
        };
        loop {
            use {ArithOp as A, CompareOp as C, Kind::*};
            let operator = i[0].kind;
            let level = match operator {
                Or => 1,
                And => 2,
                Eq | Ne | Lt | Le | Gt | Ge => 4,
                Plus | Minus => 5,
                Star | Slash | Percent | Div | Mod => 6,
                _ => return Ok((i, left)),
            };
            if level < least {
                return Ok((i, left));
            }
            let (rest, right) = self.expression(&i[1..], level + 1)?;
            (i, left) = if level < 4 {
                let (l, r) =
                    (self.as_truth(start, i, left)?.1, self.as_truth(&i[1..], rest, right)?.1);
                self.b(if operator == Or { BExpr::Or(l, r) } else { BExpr::And(l, r) }, start, rest)
            } else {
                let (l, r) =
                    (self.as_number(start, i, left)?.1, self.as_number(&i[1..], rest, right)?.1);
                let tests =
                    [(Eq, C::Eq), (Ne, C::Ne), (Lt, C::Lt), (Le, C::Le), (Gt, C::Gt), (Ge, C::Ge)];
                let op = match operator {
                    Plus => A::Add,
                    Minus => A::Sub,
                    Star => A::Mul,
                    Slash if !self.euclid => A::Quot,
                    Percent if !self.euclid => A::Rem,
                    Slash | Div => A::Div,
                    _ => A::Mod,
                };
                match tests.iter().find(|test| test.0 == operator) {
                    Some(test) => self.b(BExpr::Compare(test.1, l, r), start, rest),
                    None => self.a(AExpr::Binary(op, l, r), start, rest),
                }
            };
        }
    }
}
