//! Copies of statements, and of the annotations on them.

use implint_syntax::{
    AExprId, Annotation, ArrayValue, BExpr, BExprId, Block, Handler, Ident, Node, Origin,
    PrintItem, ProcDecl, Span, Stmt, StmtId, Try, VarDecl,
};

use super::{Copier, Failures, is_first_value, printed};

/// The exception by which a `return` outside every function leaves the copy.
const RETURN: &str = "#return";

impl<'a> Copier<'a, '_> {
    pub fn program(&mut self) -> StmtId {
        let root = self.save_first_values();
        let mut body = self.stmt(root);
        if self.may_have_left {
            let (exception, skip) = (self.builder.ident(RETURN), self.builder.stmt(Stmt::Skip));
            let attempt = Try { body, handlers: vec![Handler { exception, body: skip }] };
            body = self.add(Stmt::Try(Box::new(attempt)), self.source[root].span);
        }
        self.outline();
        body
    }

    /// Moves what `old` saves to the very start, and gives the program without that.
    pub fn save_first_values(&mut self) -> StmtId {
        let source = self.source;
        let Stmt::Block(block) = &source[source.root].kind else { return source.root };
        let saves = |decl: &VarDecl| is_first_value(&source.names[decl.name.name]);
        if !block.procs.is_empty() || !block.vars.iter().all(saves) {
            return source.root;
        }
        for decl in &block.vars {
            let decl = self.at_start(|it| it.declaration(decl));
            if self.builder.first_values.iter().all(|other| other.name.name != decl.name.name) {
                self.builder.first_values.push(decl);
            }
        }
        block.body
    }

    /// Copies the annotations of all that was copied. A precondition has become a plain assertion.
    pub fn outline(&mut self) {
        if self.style.failures == Failures::Quiet {
            return;
        }
        for (id, annotation) in &self.source.outline.annotations {
            let copy = |id: &StmtId| self.stmts.get(id).copied();
            let annotation = match annotation {
                Annotation::Precondition => None,
                Annotation::Claim => Some(Annotation::Claim),
                Annotation::Entry(stmt) => copy(stmt).map(Annotation::Entry),
                Annotation::Preserved(stmt) => copy(stmt).map(Annotation::Preserved),
            };
            self.builder.ast.outline.annotations.extend(copy(id).zip(annotation));
        }
    }

    pub(super) fn stmt(&mut self, id: StmtId) -> StmtId {
        let Node { ref kind, span, origin } = self.source[id];
        if self.style.skipped.contains(&id) {
            return self.add(Stmt::Skip, span);
        }
        let is_loud = self.style.failures == Failures::Loud;
        let kind = match *kind {
            Stmt::Skip => Stmt::Skip,
            Stmt::Abort if is_loud => Stmt::Abort,
            Stmt::Abort => Stmt::Assume(self.builder.bexpr(BExpr::Literal(false))),
            Stmt::Assume(cond) | Stmt::Assert(cond) if is_loud => Stmt::Assert(self.claim(cond)),
            Stmt::Assume(cond) | Stmt::Assert(cond) => Stmt::Assume(self.claim(cond)),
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
                let parts = targets.iter().map(|target| self.input(*target)).collect();
                return self.sequence(parts, span);
            }
            Stmt::Print(ref items) => {
                let parts = items.iter().filter_map(|item| self.print(item)).collect();
                return self.sequence(parts, span);
            }
            Stmt::Call(name) => Stmt::Call(self.ident(name)),
            Stmt::Block(ref block) => Stmt::Block(Box::new(self.block(block))),
            Stmt::Store { array, index, value } => {
                let (index, value) = (self.aexpr(index), self.aexpr(value));
                Stmt::Store { array: self.array(array), index, value }
            }
            Stmt::AssignArray { array, ref value } => {
                let value = Box::new(self.array_value(value));
                Stmt::AssignArray { array: self.array(array), value }
            }
            Stmt::Evaluate(value) => Stmt::Evaluate(self.aexpr(value)),
            Stmt::Return(value) if self.is_in_function => {
                Stmt::Return(value.map(|value| self.aexpr(value)))
            }
            Stmt::Return(value) => return self.leave(value, span),
            Stmt::Break => Stmt::Break,
            Stmt::Continue => Stmt::Continue,
            Stmt::Throw(exception) => Stmt::Throw(self.ident(exception)),
            Stmt::Try(ref attempt) => Stmt::Try(Box::new(self.sometimes(|it| it.attempt(attempt)))),
        };
        let variant = self.source.outline.variants.get(&id).filter(|_| !self.style.names_effects);
        let (variant, span) = (variant.map(|it| self.aexpr(*it)), self.span(span));
        let copy = self.builder.ast.add_stmt(kind, span, origin);
        self.builder.ast.outline.variants.extend(variant.map(|variant| (copy, variant)));
        self.stmts.insert(id, copy);
        copy
    }

    pub(super) fn declaration(&mut self, decl: &VarDecl) -> VarDecl {
        let (value, name) = (self.aexpr(decl.value), self.ident(decl.name));
        VarDecl { name, value, span: self.span(decl.span), origin: decl.origin }
    }

    fn add(&mut self, kind: Stmt, span: Span) -> StmtId {
        let span = self.span(span);
        self.builder.ast.add_stmt(kind, span, Origin::Sugar)
    }

    fn sequence(&mut self, parts: Vec<StmtId>, span: Span) -> StmtId {
        let span = self.span(span);
        self.builder.sequence(parts, span)
    }

    fn claim(&mut self, cond: BExprId) -> BExprId {
        if let Some(copy) = self.asserted.get(&cond) {
            return *copy;
        }
        let (before, copy) = (self.effects.choices, self.bexpr(cond));
        // A choice that became a variable stands for one evaluation only.
        if self.effects.choices == before {
            self.asserted.insert(cond, copy);
        }
        copy
    }

    fn leave(&mut self, value: Option<AExprId>, span: Span) -> StmtId {
        let value = value.map(|value| Stmt::Evaluate(self.aexpr(value)));
        self.may_have_left = true;
        let kinds = value.into_iter().chain([Stmt::Throw(self.builder.ident(RETURN))]);
        let parts = kinds.map(|kind| self.add(kind, span)).collect();
        self.sequence(parts, span)
    }

    /// Procedures are copied before the body, so a choice in one frees all that may follow a call.
    fn block(&mut self, block: &Block) -> Block {
        let vars = block.vars.iter().map(|decl| self.declaration(decl)).collect();
        let procedure = |decl: &ProcDecl| {
            let (name, span) = (self.ident(decl.name), self.span(decl.span));
            ProcDecl { name, body: self.sometimes(|it| it.stmt(decl.body)), span }
        };
        let procs = block.procs.iter().map(procedure).collect();
        Block { vars, procs, body: self.stmt(block.body) }
    }

    fn attempt(&mut self, attempt: &Try) -> Try {
        let body = self.stmt(attempt.body);
        let handler = |it: &Handler| Handler {
            exception: self.ident(it.exception),
            body: self.stmt(it.body),
        };
        Try { body, handlers: attempt.handlers.iter().map(handler).collect() }
    }

    fn array_value(&mut self, value: &ArrayValue) -> ArrayValue {
        match *value {
            ArrayValue::Filled { length, cell } => ArrayValue::Filled {
                length: self.aexpr(length),
                cell: cell.map(|it| self.aexpr(it)),
            },
            ArrayValue::Literal(ref cells) => {
                ArrayValue::Literal(cells.iter().map(|cell| self.aexpr(*cell)).collect())
            }
            ArrayValue::Copy(source) => ArrayValue::Copy(self.array(source)),
        }
    }

    fn input(&mut self, target: Ident) -> StmtId {
        let kind = Stmt::Assign { value: self.choice(target.span), target: self.ident(target) };
        self.add(kind, target.span)
    }

    fn print(&mut self, item: &'a PrintItem) -> Option<StmtId> {
        let (text, value) = match item {
            PrintItem::Text(text) => (Some(&**text), None),
            PrintItem::Value(value) => (None, Some(*value)),
        };
        let (copy, is_once) = (value.map(|value| self.aexpr(value)), self.is_passed_once());
        self.effects.prints.take_if(|_| !is_once);
        let Some(prints) = &mut self.effects.prints else {
            return Some(self.add(Stmt::Evaluate(copy?), self.source[value?].span));
        };
        prints.push(text);
        Some(self.builder.assign(&printed(self.style.prefix, prints.len() - 1), copy?))
    }
}
