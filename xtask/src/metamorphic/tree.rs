//! Canonical IMP as a tree of statements, whose expressions stay text.

use std::fmt::{self, Display};

use anyhow::{Context, Result, ensure};

use crate::mutate::program::tokens;

pub struct Program {
    /// Each header, from `fun` to before `is`, with its body.
    pub functions: Vec<(String, Block)>,
    pub main: Block,
}

pub type Block = Vec<Stmt>;

#[derive(Clone)]
pub enum Stmt {
    Simple(String),
    If(String, Block, Block),
    While(String, Block),
    /// `begin ... end`, whose declarations are simple statements.
    Scope(Block),
}

impl Stmt {
    pub fn blocks(&mut self) -> Vec<&mut Block> {
        match self {
            Stmt::Simple(_) => Vec::new(),
            Stmt::If(_, then, otherwise) => vec![then, otherwise],
            Stmt::While(_, body) | Stmt::Scope(body) => vec![body],
        }
    }
}

impl Program {
    pub fn parse(text: &str) -> Result<Program> {
        let mut reader = Reader { text, rest: tokens(text).into_iter().rev().collect() };
        let mut functions = Vec::new();
        while reader.rest.last().is_some_and(|(_, token)| *token == "fun") {
            let header = reader.phrase()?;
            functions.push((header, reader.enclosed("is", "end")?));
        }
        let main = reader.sequence()?;
        ensure!(reader.rest.is_empty(), "unexpected {:?}", reader.rest.last());
        Ok(Program { functions, main })
    }

    pub fn bodies(&mut self) -> impl Iterator<Item = &mut Block> {
        self.functions.iter_mut().map(|(_, body)| body).chain([&mut self.main])
    }
}

struct Reader<'a> {
    text: &'a str,
    /// The next token is the last.
    rest: Vec<(usize, &'a str)>,
}

impl Reader<'_> {
    fn takes(&mut self, token: &str) -> bool {
        self.rest.pop_if(|next| next.1 == token).is_some()
    }

    fn expect(&mut self, token: &str) -> Result<()> {
        ensure!(self.takes(token), "expected `{token}`, found {:?}", self.rest.last());
        Ok(())
    }

    /// The text up to the next token that ends an expression or a simple statement.
    fn phrase(&mut self) -> Result<String> {
        let start = self.rest.last().context("the program ends too soon")?.0;
        let (mut depth, mut end) = (0, start);
        let is_end = |token| [";", ")", "then", "else", "do", "is", "end"].contains(&token);
        while let Some((offset, token)) = self.rest.pop_if(|next| depth > 0 || !is_end(next.1)) {
            depth += i32::from(token == "(") - i32::from(token == ")");
            end = offset + token.len();
        }
        Ok(self.text[start..end].to_owned())
    }

    fn enclosed(&mut self, opener: &str, closer: &str) -> Result<Block> {
        self.expect(opener)?;
        let block = self.sequence()?;
        self.expect(closer).map(|()| block)
    }

    fn sequence(&mut self) -> Result<Block> {
        let mut block = self.statement()?;
        while self.takes(";") {
            block.extend(self.statement()?);
        }
        Ok(block)
    }

    fn statement(&mut self) -> Result<Block> {
        Ok(vec![match self.rest.last().context("the program ends too soon")?.1 {
            "(" => return self.enclosed("(", ")"),
            "begin" => Stmt::Scope(self.enclosed("begin", "end")?),
            "if" => {
                let test = self.expect("if").and_then(|()| self.phrase())?;
                let then = self.expect("then").and_then(|()| self.statement())?;
                Stmt::If(test, then, if self.takes("else") { self.statement()? } else { vec![] })
            }
            "while" => {
                let test = self.expect("while").and_then(|()| self.phrase())?;
                Stmt::While(test, self.expect("do").and_then(|()| self.statement())?)
            }
            _ => Stmt::Simple(self.phrase()?),
        }])
    }
}

pub fn text(block: &Block) -> String {
    let statement = |stmt: &Stmt| match stmt {
        Stmt::Simple(line) => line.clone(),
        Stmt::If(test, then, otherwise) => {
            format!("if {test} then (\n{}\n) else (\n{}\n)", text(then), text(otherwise))
        }
        Stmt::While(test, body) => format!("while {test} do (\n{}\n)", text(body)),
        Stmt::Scope(body) => format!("begin\n{}\nend", text(body)),
    };
    let lines: Vec<String> = block.iter().map(statement).collect();
    if lines.is_empty() { "skip".to_owned() } else { lines.join(";\n") }
}

impl Display for Program {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        for (header, body) in &self.functions {
            writeln!(out, "{header} is\n{}\nend", text(body))?;
        }
        writeln!(out, "{}", text(&self.main))
    }
}
