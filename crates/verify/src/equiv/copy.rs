//! New programs that are made of copies of the given ones.

use implint_lattices::Int;
use implint_syntax::{
    AExpr, AExprId, Ast, BExpr, BExprId, Block, CompareOp, Ident, Origin, PrintItem, ProcDecl,
    Span, Stmt, StmtId, VarDecl,
};

/// A tree under construction. Each node has a span of its own, and later nodes have later ones.
#[derive(Default)]
pub struct Builder {
    ast: Ast,
    /// The start of the next span.
    pub clock: u32,
}

/// What a copy does where the original fails an `assume` or an `assert`, or aborts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Failures {
    Quiet,
    Loud,
}

/// A copy of a program, whose names start with a prefix.
///
/// Its first choices are the variables [`choice`], for as long as it is plain which one is next.
/// What it prints goes to the variables [`printed`], for as long as that is plain too.
pub struct Copy<'a> {
    pub stmt: StmtId,
    /// The number of choices that became variables.
    pub choices: usize,
    /// Whether it has others, which are still free.
    pub has_free_choices: bool,
    /// The items that each run prints, with `None` for a number, if they are always the same.
    pub prints: Option<Vec<Option<&'a str>>>,
}

/// No name that a user can write has a dot.
pub fn choice(index: usize) -> String {
    format!("choice.{index}")
}

pub fn printed(prefix: &str, index: usize) -> String {
    format!("{prefix}printed.{index}")
}

impl Builder {
    pub fn copy<'a>(&mut self, source: &'a Ast, prefix: &str, failures: Failures) -> Copy<'a> {
        let copy = Copy {
            stmt: source.root,
            choices: 0,
            has_free_choices: false,
            prints: Some(Vec::new()),
        };
        let mut copier = Copier { builder: self, source, prefix, failures, copy, is_once: true };
        Copy { stmt: copier.stmt(source.root), ..copier.copy }
    }

    pub fn finish(mut self, parts: Vec<StmtId>) -> Ast {
        self.ast.root = self.sequence(parts);
        self.ast
    }

    pub fn stmt(&mut self, kind: Stmt) -> StmtId {
        let span = self.span();
        self.ast.add_stmt(kind, span, Origin::Written)
    }

    pub fn bexpr(&mut self, kind: BExpr) -> BExprId {
        let span = self.span();
        self.ast.add_bexpr(kind, span, Origin::Written)
    }

    pub fn variable(&mut self, spelling: &str) -> AExprId {
        let name = self.ast.names.intern(spelling);
        self.aexpr(AExpr::Var(name))
    }

    pub fn number(&mut self, n: Int) -> AExprId {
        self.aexpr(AExpr::Literal(n))
    }

    pub fn assign(&mut self, spelling: &str, value: AExprId) -> StmtId {
        let target = self.ident(spelling);
        self.stmt(Stmt::Assign { target, value })
    }

    pub fn equal(&mut self, spelling: &str, value: AExprId) -> BExprId {
        let variable = self.variable(spelling);
        self.bexpr(BExpr::Compare(CompareOp::Eq, variable, value))
    }

    fn sequence(&mut self, parts: Vec<StmtId>) -> StmtId {
        match parts[..] {
            [] => self.stmt(Stmt::Skip),
            [only] => only,
            _ => self.stmt(Stmt::Seq(parts.into())),
        }
    }

    fn aexpr(&mut self, kind: AExpr) -> AExprId {
        let span = self.span();
        self.ast.add_aexpr(kind, span, Origin::Written)
    }

    fn ident(&mut self, spelling: &str) -> Ident {
        Ident { name: self.ast.names.intern(spelling), span: self.span() }
    }

    fn span(&mut self) -> Span {
        self.clock += 1;
        Span { start: self.clock - 1, end: self.clock }
    }
}

struct Copier<'a, 'b> {
    builder: &'b mut Builder,
    source: &'a Ast,
    prefix: &'b str,
    failures: Failures,
    copy: Copy<'a>,
    /// Whether a run that ends normally passes the current place exactly once.
    is_once: bool,
}

impl<'a> Copier<'a, '_> {
    fn spelling(&self, ident: Ident) -> String {
        format!("{}{}", self.prefix, &self.source.names[ident.name])
    }

    fn ident(&mut self, ident: Ident) -> Ident {
        self.builder.ident(&self.spelling(ident))
    }

    fn sometimes<R>(&mut self, copy: impl FnOnce(&mut Self) -> R) -> R {
        let outer = std::mem::replace(&mut self.is_once, false);
        let result = copy(self);
        self.is_once = outer;
        result
    }

    fn stmt(&mut self, id: StmtId) -> StmtId {
        let check = if self.failures == Failures::Loud { Stmt::Assert } else { Stmt::Assume };
        let kind = match self.source[id].kind {
            Stmt::Skip => Stmt::Skip,
            Stmt::Abort => check(self.builder.bexpr(BExpr::Literal(false))),
            Stmt::Assume(cond) | Stmt::Assert(cond) => check(self.bexpr(cond)),
            Stmt::Assign { target, value } => {
                Stmt::Assign { value: self.aexpr(value), target: self.ident(target) }
            }
            Stmt::Seq(ref parts) => Stmt::Seq(parts.iter().map(|part| self.stmt(*part)).collect()),
            Stmt::If { cond, then, otherwise } => Stmt::If {
                cond: self.bexpr(cond),
                then: self.sometimes(|it| it.stmt(then)),
                otherwise: otherwise.map(|otherwise| self.sometimes(|it| it.stmt(otherwise))),
            },
            Stmt::While { cond, body } => {
                self.sometimes(|it| Stmt::While { cond: it.bexpr(cond), body: it.stmt(body) })
            }
            Stmt::Repeat { body, until } => {
                self.sometimes(|it| Stmt::Repeat { body: it.stmt(body), until: it.bexpr(until) })
            }
            Stmt::Input(ref targets) => {
                let read = |target: &Ident| {
                    let value = self.choice();
                    self.builder.assign(&self.spelling(*target), value)
                };
                let parts = targets.iter().map(read).collect();
                return self.builder.sequence(parts);
            }
            Stmt::Print(ref items) => {
                let parts = items.iter().filter_map(|item| self.print(item)).collect();
                return self.builder.sequence(parts);
            }
            Stmt::Call(name) => Stmt::Call(self.ident(name)),
            Stmt::Block(ref block) => Stmt::Block(Box::new(self.block(block))),
            _ => todo!(),
        };
        self.builder.stmt(kind)
    }

    /// Procedures are copied before the body, so a choice in one frees all that may follow a call.
    fn block(&mut self, block: &Block) -> Block {
        let var = |decl: &VarDecl| {
            let (value, name) = (self.aexpr(decl.value), self.ident(decl.name));
            VarDecl { name, value, span: name.span, origin: decl.origin }
        };
        let vars = block.vars.iter().map(var).collect();
        let procedure = |decl: &ProcDecl| {
            let name = self.ident(decl.name);
            ProcDecl { name, body: self.sometimes(|it| it.stmt(decl.body)), span: name.span }
        };
        let procs = block.procs.iter().map(procedure).collect();
        Block { vars, procs, body: self.stmt(block.body) }
    }

    fn print(&mut self, item: &'a PrintItem) -> Option<StmtId> {
        let (text, value) = match item {
            PrintItem::Text(text) => (Some(&**text), None),
            PrintItem::Value(value) => (None, Some(self.aexpr(*value))),
        };
        self.copy.prints.take_if(|_| !self.is_once);
        let index = self.copy.prints.as_mut().map_or(0, |prints| {
            prints.push(text);
            prints.len() - 1
        });
        Some(self.builder.assign(&printed(self.prefix, index), value?))
    }

    fn choice(&mut self) -> AExprId {
        self.copy.has_free_choices |= !self.is_once;
        if self.copy.has_free_choices {
            return self.builder.aexpr(AExpr::Choice);
        }
        self.copy.choices += 1;
        self.builder.variable(&choice(self.copy.choices - 1))
    }

    fn bexpr(&mut self, id: BExprId) -> BExprId {
        let kind = match self.source[id].kind {
            BExpr::Literal(truth) => BExpr::Literal(truth),
            BExpr::Choice => {
                BExpr::Compare(CompareOp::Ne, self.choice(), self.builder.number(Int::ZERO))
            }
            BExpr::Compare(op, a, b) => BExpr::Compare(op, self.aexpr(a), self.aexpr(b)),
            BExpr::Not(a) => BExpr::Not(self.bexpr(a)),
            BExpr::And(a, b) => BExpr::And(self.bexpr(a), self.sometimes(|it| it.bexpr(b))),
            BExpr::Or(a, b) => BExpr::Or(self.bexpr(a), self.sometimes(|it| it.bexpr(b))),
            _ => todo!(),
        };
        self.builder.bexpr(kind)
    }

    fn aexpr(&mut self, id: AExprId) -> AExprId {
        let kind = match self.source[id].kind {
            AExpr::Literal(ref n) => AExpr::Literal(n.clone()),
            AExpr::Var(name) => AExpr::Var(self.ident(Ident { name, span: Span::default() }).name),
            AExpr::Choice => return self.choice(),
            AExpr::Neg(a) => AExpr::Neg(self.aexpr(a)),
            AExpr::Binary(op, a, b) => AExpr::Binary(op, self.aexpr(a), self.aexpr(b)),
            _ => todo!(),
        };
        self.builder.aexpr(kind)
    }
}
