//! Trees in the canonical spelling, on one line, with only the brackets that they need.

mod expressions;

use super::{
    AExpr, AExprId, ArithOp, ArrayPlace, ArrayRef, ArrayValue, Ast, BExprId, Block, CompareOp,
    FunId, Name, Origin, PrintItem, Stmt, StmtId, VarDecl,
};

/// The functions, and then the statements.
pub fn program(ast: &Ast) -> String {
    let functions = ast.function_ids().map(|id| function(ast, id));
    let root = &ast[ast.root];
    let is_empty = matches!(root.kind, Stmt::Skip)
        && root.origin == Origin::Sugar
        && !ast.functions.is_empty();
    functions.chain((!is_empty).then(|| stmt(ast, ast.root))).collect::<Vec<_>>().join(" ")
}

pub fn function(ast: &Ast, id: FunId) -> String {
    match ast[ast[id].body].kind {
        Stmt::Return(Some(value)) if ast[id].is_definition => {
            format!("{} = {};", header(ast, id), aexpr(ast, value))
        }
        _ => {
            let requires = ast[id]
                .requires
                .iter()
                .map(|clause| format!(" requires {}", bexpr(ast, clause.cond)));
            let ensures = ast[id]
                .ensures
                .iter()
                .map(|clause| format!(" ensures {}", bexpr(ast, clause.cond)));
            format!(
                "{}{} is {} end",
                header(ast, id),
                requires.chain(ensures).collect::<String>(),
                stmt(ast, ast[id].body)
            )
        }
    }
}

/// `fun f(x, v[])`
pub fn header(ast: &Ast, id: FunId) -> String {
    printed(ast, |printer| {
        printer
            .text(if ast[id].is_definition { "def " } else { "fun " })
            .name(ast[id].name.name)
            .text("(");
        printer.list(&ast[id].parameters, ", ", |printer, parameter| {
            printer.name(parameter.name.name).text(if parameter.is_array { "[]" } else { "" });
        });
        printer.text(")");
    })
}

/// Whether a variable only keeps a first value for `old`, so that the text does not declare it.
pub fn is_implicit(ast: &Ast, var: &VarDecl) -> bool {
    ast.names[var.name.name].starts_with("old(")
}

pub fn stmt(ast: &Ast, id: StmtId) -> String {
    printed(ast, |printer| printer.stmt(id))
}

pub fn bexpr(ast: &Ast, id: BExprId) -> String {
    printed(ast, |printer| printer.bexpr(id, Level::Implication))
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
    Implication,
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

    fn name(&mut self, name: Name) -> &mut Self {
        self.text(&self.ast.names.shown(name))
    }

    fn array(&mut self, array: ArrayRef) -> &mut Self {
        let is_saved = matches!(array.place, ArrayPlace::Saved(_));
        self.text(if is_saved { "old" } else { "" }).bracketed(is_saved, |printer| {
            printer.name(array.name.name);
        });
        self
    }

    fn values(&mut self, open: &str, values: &[AExprId], close: &str) -> &mut Self {
        self.text(open).list(values, ", ", |printer, &value| printer.aexpr(value, Level::Sum));
        self.text(close)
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
                self.name(target.name).text(" := ").aexpr(*value, Level::Sum)
            }
            Stmt::Seq(parts) => self.list(parts, "; ", |printer, &part| printer.single(part)),
            &Stmt::If { cond, then, otherwise } => {
                self.text("if ").bexpr(cond, Level::Implication);
                let exposed = otherwise.is_some() && captures_else(ast, then);
                self.text(" then ").bracketed(exposed, |printer| printer.single(then));
                if let Some(otherwise) = otherwise {
                    self.text(" else ").single(otherwise);
                }
            }
            &Stmt::While { cond, body } => {
                self.text("while ").bexpr(cond, Level::Implication);
                self.text(" do ").single(body);
            }
            &Stmt::Repeat { body, until } => {
                self.text("repeat ").stmt(body);
                self.text(" until ").bexpr(until, Level::Implication);
            }
            Stmt::Assume(cond) => self.text("assume ").bexpr(*cond, Level::Implication),
            Stmt::Assert(cond) => self.text("assert ").bexpr(*cond, Level::Implication),
            Stmt::Input(targets) => self.text("input ").list(targets, ", ", |printer, target| {
                printer.name(target.name);
            }),
            Stmt::Print(items) => {
                self.text("print ").list(items, ", ", |printer, item| match item {
                    PrintItem::Value(value) => printer.aexpr(*value, Level::Sum),
                    PrintItem::Text(text) => printer.string(text),
                })
            }
            Stmt::Call(callee) => self.text("call ").out.push_str(&ast.names[callee.name]),
            Stmt::Block(block) if block.vars.first().is_some_and(|var| is_implicit(ast, var)) => {
                self.stmt(block.body)
            }
            Stmt::Block(block) => self.block(block),
            &Stmt::Store { array, index, value } => {
                self.array(array).values("[", &[index], "] := ").aexpr(value, Level::Sum)
            }
            Stmt::AssignArray { array, value } => {
                self.array(*array).text(" := ");
                match **value {
                    ArrayValue::Filled { length, cell } => self.values(
                        "array(",
                        &Vec::from_iter([length].into_iter().chain(cell)),
                        ")",
                    ),
                    ArrayValue::Literal(ref cells) => self.values("{", cells, "}"),
                    ArrayValue::Copy(source) => self.array(source),
                };
            }
            &Stmt::Evaluate(value) => match ast[value].kind {
                AExpr::Call(_) | AExpr::Builtin(..) => self.text("call ").aexpr(value, Level::Sum),
                _ => {
                    self.values("call abs(", &[value], ")");
                }
            },
            Stmt::Return(None) => self.out.push_str("return"),
            Stmt::Return(Some(value)) => self.text("return ").aexpr(*value, Level::Sum),
            Stmt::Break => self.out.push_str("break"),
            Stmt::Continue => self.out.push_str("continue"),
            Stmt::Throw(exception) => {
                self.text("throw ").name(exception.name);
            }
            Stmt::Try(attempt) => {
                self.text("try ").stmt(attempt.body);
                for handler in &attempt.handlers {
                    self.text(" catch ")
                        .name(handler.exception.name)
                        .text(" do ")
                        .stmt(handler.body);
                }
                self.text(" end");
            }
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
            self.text("var ").name(var.name.name).text(" := ").aexpr(var.value, Level::Sum);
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
}
