//! Trees in the canonical spelling, on one line, with only the brackets that they need.

use std::fmt::Write;

use super::{
    AExpr, AExprId, ArithOp, Ast, BExpr, BExprId, Block, CompareOp, PrintItem, Stmt, StmtId,
};

pub fn stmt(ast: &Ast, id: StmtId) -> String {
    printed(ast, |printer| printer.stmt(id))
}

pub fn bexpr(ast: &Ast, id: BExprId) -> String {
    printed(ast, |printer| printer.bexpr(id, Level::Or))
}

pub fn aexpr(ast: &Ast, id: AExprId) -> String {
    printed(ast, |printer| printer.aexpr(id, Level::Sum))
}

/// Whether an `else` after this statement would be taken by an `if` inside it.
pub fn captures_else(ast: &Ast, mut id: StmtId) -> bool {
    loop {
        match ast[id].kind {
            Stmt::If { otherwise: None, .. } => return true,
            Stmt::If { otherwise: Some(last), .. } | Stmt::While { body: last, .. } => id = last,
            _ => return false,
        }
    }
}

impl ArithOp {
    pub fn symbol(self) -> &'static str {
        match self {
            ArithOp::Add => "+",
            ArithOp::Sub => "-",
            ArithOp::Mul => "*",
            ArithOp::Quot => "/",
            ArithOp::Rem => "%",
            ArithOp::Div => "div",
            ArithOp::Mod => "mod",
        }
    }
}

impl CompareOp {
    pub fn symbol(self) -> &'static str {
        match self {
            CompareOp::Eq => "=",
            CompareOp::Ne => "!=",
            CompareOp::Lt => "<",
            CompareOp::Le => "<=",
            CompareOp::Gt => ">",
            CompareOp::Ge => ">=",
        }
    }
}

/// How tightly a place binds what stands in it, loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Or,
    And,
    Not,
    Sum,
    Product,
    Negation,
    Atom,
}

struct Printer<'a> {
    ast: &'a Ast,
    out: String,
}

fn printed(ast: &Ast, print: impl FnOnce(&mut Printer)) -> String {
    let mut printer = Printer { ast, out: String::new() };
    print(&mut printer);
    printer.out
}

impl Printer<'_> {
    fn text(&mut self, text: &str) -> &mut Self {
        self.out.push_str(text);
        self
    }

    fn bracketed(&mut self, needed: bool, inside: impl FnOnce(&mut Self)) {
        self.text(if needed { "(" } else { "" });
        inside(self);
        self.text(if needed { ")" } else { "" });
    }

    fn list<T>(&mut self, items: &[T], separator: &str, mut print: impl FnMut(&mut Self, &T)) {
        for (index, item) in items.iter().enumerate() {
            print(self.text(if index > 0 { separator } else { "" }), item);
        }
    }

    fn stmt(&mut self, id: StmtId) {
        let ast = self.ast;
        match &ast[id].kind {
            Stmt::Skip => self.out.push_str("skip"),
            Stmt::Abort => self.out.push_str("abort"),
            Stmt::Assign { target, value } => {
                self.text(&ast.names[target.name]).text(" := ").aexpr(*value, Level::Sum)
            }
            Stmt::Seq(parts) => self.list(parts, "; ", |printer, &part| printer.single(part)),
            &Stmt::If { cond, then, otherwise } => {
                self.text("if ").bexpr(cond, Level::Or);
                let exposed = otherwise.is_some() && captures_else(ast, then);
                self.text(" then ").bracketed(exposed, |printer| printer.single(then));
                if let Some(otherwise) = otherwise {
                    self.text(" else ").single(otherwise);
                }
            }
            &Stmt::While { cond, body } => {
                self.text("while ").bexpr(cond, Level::Or);
                self.text(" do ").single(body);
            }
            &Stmt::Repeat { body, until } => {
                self.text("repeat ").stmt(body);
                self.text(" until ").bexpr(until, Level::Or);
            }
            Stmt::Assume(cond) => self.text("assume ").bexpr(*cond, Level::Or),
            Stmt::Assert(cond) => self.text("assert ").bexpr(*cond, Level::Or),
            Stmt::Input(targets) => self.text("input ").list(targets, ", ", |printer, target| {
                printer.out.push_str(&ast.names[target.name])
            }),
            Stmt::Print(items) => {
                self.text("print ").list(items, ", ", |printer, item| match item {
                    PrintItem::Value(value) => printer.aexpr(*value, Level::Sum),
                    PrintItem::Text(text) => printer.string(text),
                })
            }
            Stmt::Call(callee) => self.text("call ").out.push_str(&ast.names[callee.name]),
            Stmt::Block(block) => self.block(block),
            _ => todo!(),
        }
    }

    /// Prints a statement in a place that takes only one.
    fn single(&mut self, id: StmtId) {
        self.bracketed(matches!(self.ast[id].kind, Stmt::Seq(_)), |printer| printer.stmt(id));
    }

    fn block(&mut self, block: &Block) {
        let names = &self.ast.names;
        self.text("begin ");
        for var in &block.vars {
            self.text("var ").text(&names[var.name.name]).text(" := ").aexpr(var.value, Level::Sum);
            self.text("; ");
        }
        for proc in &block.procs {
            self.text("proc ").text(&names[proc.name.name]).text(" is ").single(proc.body);
            self.text("; ");
        }
        self.stmt(block.body);
        self.text(" end");
    }

    fn string(&mut self, text: &str) {
        self.out.push('"');
        for character in text.chars() {
            match character {
                '"' | '\\' => self.out.extend(['\\', character]),
                '\n' => self.out.push_str("\\n"),
                '\r' => self.out.push_str("\\r"),
                '\t' => self.out.push_str("\\t"),
                _ => self.out.push(character),
            }
        }
        self.out.push('"');
    }

    fn bexpr(&mut self, id: BExprId, place: Level) {
        match self.ast[id].kind {
            BExpr::Literal(value) => self.out.push_str(if value { "true" } else { "false" }),
            BExpr::Choice => self.out.push('?'),
            BExpr::Compare(op, left, right) => {
                self.aexpr(left, Level::Sum);
                self.text(" ").text(op.symbol()).text(" ").aexpr(right, Level::Sum);
            }
            BExpr::Not(operand) => {
                // `not x = 1` would do, but readers who know C take it for `(not x) = 1`.
                let compares = matches!(self.ast[operand].kind, BExpr::Compare(..));
                self.text("not ").bracketed(compares, |printer| printer.bexpr(operand, Level::Not));
            }
            BExpr::And(left, right) => self.bracketed(place > Level::And, |printer| {
                printer.bexpr(left, Level::And);
                printer.text(" and ").bexpr(right, Level::Not);
            }),
            BExpr::Or(left, right) => self.bracketed(place > Level::Or, |printer| {
                printer.bexpr(left, Level::Or);
                printer.text(" or ").bexpr(right, Level::And);
            }),
            _ => todo!(),
        }
    }

    fn aexpr(&mut self, id: AExprId, place: Level) {
        let ast = self.ast;
        match ast[id].kind {
            AExpr::Literal(ref value) => {
                self.bracketed(value.is_negative() && place > Level::Negation, |printer| {
                    let _ = write!(printer.out, "{value}");
                })
            }
            AExpr::Var(name) => self.out.push_str(&ast.names[name]),
            AExpr::Choice => self.out.push('?'),
            AExpr::Neg(operand) => self.bracketed(place > Level::Negation, |printer| {
                printer.text("-").aexpr(operand, Level::Atom)
            }),
            AExpr::Binary(op, left, right) => {
                let (own, tighter) = match op {
                    ArithOp::Add | ArithOp::Sub => (Level::Sum, Level::Product),
                    _ => (Level::Product, Level::Negation),
                };
                self.bracketed(place > own, |printer| {
                    printer.aexpr(left, own);
                    printer.text(" ").text(op.symbol()).text(" ").aexpr(right, tighter);
                });
            }
            _ => todo!(),
        }
    }
}
