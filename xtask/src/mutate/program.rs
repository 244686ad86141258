//! A reader for the part of canonical IMP that the suite uses.

use anyhow::{Context, Result, bail, ensure};

pub struct Program {
    pub variables: Vec<String>,
    pub body: Stmt,
}

pub enum Stmt {
    Assign(usize, Expr),
    Seq(Vec<Stmt>),
    If(Expr, Box<[Stmt; 2]>),
    While(Expr, Box<Stmt>),
    Assume(Expr),
    Assert(Expr),
}

/// Conditions are expressions too, with 0 for false.
pub enum Expr {
    Number(i128),
    Variable(usize),
    Choice,
    Not(Box<Expr>),
    Binary(Op, Box<[Expr; 2]>),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Op {
    Or,
    And,
    /// Whether it holds when the left operand is less, equal and greater.
    Compare([bool; 3]),
    Add,
    Sub,
    Mul,
    Quot,
    Rem,
    Div,
    Mod,
}

const NOT_LEVEL: u8 = 3;
const SIGN_LEVEL: u8 = 6;

/// An operator, and how tightly it binds.
fn operator(token: &str) -> Option<(Op, u8)> {
    Some(match token {
        "or" => (Op::Or, 1),
        "and" => (Op::And, 2),
        "=" | "!=" | "<" | "<=" | ">" | ">=" => {
            (Op::Compare(['<', '=', '>'].map(|c| token.contains(c) != (token == "!="))), 3)
        }
        "+" => (Op::Add, 4),
        "-" => (Op::Sub, 4),
        "*" => (Op::Mul, 5),
        "/" => (Op::Quot, 5),
        "%" => (Op::Rem, 5),
        "div" => (Op::Div, 5),
        "mod" => (Op::Mod, 5),
        _ => return None,
    })
}

/// The tokens with their offsets.
pub fn tokens(text: &str) -> Vec<(usize, &str)> {
    let is_word = |c: char| c.is_alphanumeric() || c == '_' || c == '\'';
    let mut tokens = Vec::new();
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        let length = match first {
            '/' if rest.starts_with("//") => rest.find('\n').unwrap_or(rest.len()),
            ':' | '<' | '>' | '!' if rest[1..].starts_with('=') => 2,
            _ if is_word(first) => rest.find(|c| !is_word(c)).unwrap_or(rest.len()),
            _ => first.len_utf8(),
        };
        tokens.extend(
            (!rest.starts_with("//")).then_some((text.len() - rest.len(), &rest[..length])),
        );
        rest = rest[length..].trim_start();
    }
    tokens
}

impl Program {
    pub fn parse(text: &str) -> Result<Program> {
        let rest = tokens(text).into_iter().rev().map(|(_, token)| token).collect();
        let mut reader = Reader { rest, variables: Vec::new() };
        let body = reader.sequence()?;
        ensure!(reader.rest.is_empty(), "cannot read {:?}", reader.rest.last());
        Ok(Program { variables: reader.variables, body })
    }
}

struct Reader<'a> {
    /// The next token is the last.
    rest: Vec<&'a str>,
    variables: Vec<String>,
}

impl Reader<'_> {
    fn takes(&mut self, token: &str) -> bool {
        self.rest.pop_if(|next| *next == token).is_some()
    }

    fn expect(&mut self, token: &str) -> Result<()> {
        ensure!(self.takes(token), "expected `{token}`, found {:?}", self.rest.last());
        Ok(())
    }

    fn variable(&mut self, name: &str) -> Result<usize> {
        if !name.starts_with(|c: char| c.is_alphabetic() || c == '_') {
            bail!("expected a name, found `{name}`");
        }
        Ok(self.variables.iter().position(|known| known == name).unwrap_or_else(|| {
            self.variables.push(name.to_owned());
            self.variables.len() - 1
        }))
    }

    fn sequence(&mut self) -> Result<Stmt> {
        let mut parts = vec![self.statement()?];
        while self.takes(";") {
            parts.push(self.statement()?);
        }
        Ok(Stmt::Seq(parts))
    }

    fn statement(&mut self) -> Result<Stmt> {
        Ok(match self.rest.pop().context("the program ends too soon")? {
            "skip" => Stmt::Seq(Vec::new()),
            "abort" => Stmt::Assert(Expr::Number(0)),
            "assume" => Stmt::Assume(self.expression(0)?),
            "assert" => Stmt::Assert(self.expression(0)?),
            "(" => self.sequence().and_then(|inner| self.expect(")").map(|()| inner))?,
            "if" => {
                let cond = self.expression(0)?;
                let then = self.expect("then").and_then(|()| self.statement())?;
                let otherwise =
                    if self.takes("else") { self.statement()? } else { Stmt::Seq(Vec::new()) };
                Stmt::If(cond, Box::new([then, otherwise]))
            }
            "while" => {
                let cond = self.expression(0)?;
                Stmt::While(cond, Box::new(self.expect("do").and_then(|()| self.statement())?))
            }
            name => {
                let target = self.variable(name)?;
                Stmt::Assign(target, self.expect(":=").and_then(|()| self.expression(0))?)
            }
        })
    }

    /// An expression whose operators bind at least as tightly as `level`.
    fn expression(&mut self, level: u8) -> Result<Expr> {
        let mut left = match self.rest.pop().context("the program ends too soon")? {
            "?" => Expr::Choice,
            "true" => Expr::Number(1),
            "false" => Expr::Number(0),
            "not" => Expr::Not(Box::new(self.expression(NOT_LEVEL)?)),
            "-" => Expr::Binary(Op::Sub, Box::new([Expr::Number(0), self.expression(SIGN_LEVEL)?])),
            "(" => self.expression(0).and_then(|inner| self.expect(")").map(|()| inner))?,
            word => word
                .parse()
                .map(Expr::Number)
                .or_else(|_| self.variable(word).map(Expr::Variable))?,
        };
        while let Some((op, binds)) = self.rest.last().and_then(|token| operator(token))
            && binds >= level
        {
            self.rest.pop();
            left = Expr::Binary(op, Box::new([left, self.expression(binds + 1)?]));
        }
        Ok(left)
    }
}
