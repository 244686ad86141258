//! Where lines break and brackets go. No body's extent is left to the layout.

use std::collections::BTreeMap;

use super::writer::Writer;
use crate::lexer::is_formula;
use crate::{
    Annotation, Ast, BExprId, Block, FunId, Origin, Parsed, Span, Stmt, StmtId, Try, print,
};

/// How a program is written.
#[derive(Clone, Copy)]
pub struct Style {
    /// Whether a body without brackets would take the statements after it.
    pub brackets_all: bool,
    /// Whether annotations stay in braces, or become `assume` and `assert`.
    pub keeps_outline: bool,
}

struct Layout<'a> {
    ast: &'a Ast,
    out: Writer<'a>,
    style: Style,
    /// Whether to drop the brackets of a sequence in a sequence, where sugar makes many.
    flattens: bool,
    invariants: BTreeMap<StmtId, Vec<BExprId>>,
    /// Whether a `{P}` would no longer be read as the precondition.
    has_started: bool,
}

pub fn program(text: &str, parsed: &Parsed, style: Style) -> String {
    let (ast, flattens) = (&parsed.ast, !parsed.dialect.is_canonical());
    let mut invariants = BTreeMap::<_, Vec<_>>::new();
    for (&id, annotation) in ast.outline.annotations.iter().filter(|_| style.keeps_outline) {
        if let (Annotation::Entry(owner), Stmt::Assert(cond)) = (annotation, &ast[id].kind) {
            invariants.entry(*owner).or_default().push(*cond);
        }
    }
    let out = Writer::new(text, &parsed.comments);
    let mut layout = Layout { ast, out, style, flattens, invariants, has_started: false };
    let root = match &ast[ast.root].kind {
        Stmt::Block(block)
            if block.vars.first().is_some_and(|var| print::is_implicit(ast, var)) =>
        {
            block.body
        }
        _ => ast.root,
    };
    let is_empty = matches!(ast[root].kind, Stmt::Skip) && ast[root].origin == Origin::Sugar;
    let parts = if is_empty { Vec::new() } else { layout.parts(root) };
    layout.lines(&parts, ast.function_ids());
    layout.out.finish()
}

impl Layout<'_> {
    /// The statements of a sequence, without those that the head of a loop stands for.
    fn parts(&self, id: StmtId) -> Vec<StmtId> {
        let Stmt::Seq(inside) = &self.ast[id].kind else { return vec![id] };
        let mut parts = Vec::new();
        for &part in inside {
            match self.ast.outline.annotations.get(&part) {
                Some(Annotation::Entry(_) | Annotation::Preserved(_))
                    if self.style.keeps_outline => {}
                _ if self.flattens || self.ast[part].origin == Origin::Sugar => {
                    parts.extend(self.parts(part))
                }
                _ => parts.push(part),
            }
        }
        if let [only] = parts[..] { self.parts(only) } else { parts }
    }

    fn sequence(&mut self, id: StmtId) {
        self.lines(&self.parts(id), std::iter::empty());
    }

    /// Writes each part on a line of its own, with the functions where the source has them.
    fn lines(&mut self, parts: &[StmtId], functions: impl Iterator<Item = FunId>) {
        let (ast, mut functions) = (self.ast, functions.peekable());
        let last_statement = parts.iter().rposition(|part| {
            !self.style.keeps_outline || !ast.outline.annotations.contains_key(part)
        });
        for (index, &part) in parts.iter().enumerate() {
            let start = ast[part].span.start;
            while let Some(id) = functions.next_if(|&id| {
                ast[id].span.start <= start
                    || self.flattens && ast[part].span.contains(ast[id].span)
            }) {
                self.function(id);
            }
            self.out.start_line(start);
            let annotation = self.annotation(part);
            self.has_started = true;
            if let Some(annotation) = annotation {
                self.out.write(&annotation);
                continue;
            }
            self.statement(part);
            let is_followed = last_statement.is_some_and(|last| index < last)
                || parts.get(index + 1).is_some_and(|&next| self.annotation(next).is_none());
            self.out.write(if is_followed { ";" } else { "" });
        }
        functions.for_each(|id| self.function(id));
    }

    /// `{ P }`, where that would be read as this statement.
    fn annotation(&self, id: StmtId) -> Option<String> {
        let role = self.ast.outline.annotations.get(&id).filter(|_| self.style.keeps_outline)?;
        let (Stmt::Assume(cond) | Stmt::Assert(cond)) = self.ast[id].kind else { return None };
        let text = print::bexpr(self.ast, cond);
        let is_read = (*role == Annotation::Precondition) != self.has_started
            && (!self.flattens || is_formula(&text));
        is_read.then(|| format!("{{ {text} }}"))
    }

    fn function(&mut self, id: FunId) {
        let (ast, function) = (self.ast, &self.ast[id]);
        self.out.start_line(function.span.start);
        if function.is_definition {
            return self.out.write(&print::function(ast, id));
        }
        let clauses = [("requires", &function.requires), ("ensures", &function.ensures)];
        let clauses = clauses.iter().flat_map(|(word, clauses)| {
            clauses.iter().map(move |clause| {
                (format!("{word} {}", print::bexpr(ast, clause.cond)), clause.span)
            })
        });
        let (header, clauses) = (print::header(ast, id), clauses.collect::<Vec<_>>());
        let line =
            clauses.iter().fold(header.clone(), |line, (clause, _)| line + " " + clause) + " is";
        let end = clauses.iter().map(|(_, span)| span.end).max();
        match end.filter(|&end| !self.out.fits(&line, Span { end, ..function.span })) {
            None => self.out.write(&line),
            Some(end) => {
                self.out.open(&header);
                for (clause, span) in &clauses {
                    self.out.start_line(span.start);
                    self.out.write(clause);
                }
                self.out.close("is", self.out.code_after(end));
            }
        }
        let has_started = std::mem::replace(&mut self.has_started, true);
        self.out.open("");
        self.sequence(function.body);
        self.out.close("end", last_of(function.span));
        self.has_started = has_started;
    }

    fn attempt(&mut self, attempt: &Try, span: Span) {
        self.out.open("try");
        self.sequence(attempt.body);
        for handler in &attempt.handlers {
            let head = format!("catch {} do", self.ast.names.shown(handler.exception.name));
            self.out.close(&head, handler.exception.span.start);
            self.out.open("");
            self.sequence(handler.body);
        }
        self.out.close("end", last_of(span));
    }

    fn statement(&mut self, id: StmtId) {
        let (ast, span) = (self.ast, self.ast[id].span);
        match &ast[id].kind {
            Stmt::Seq(_) => self.body(id, self.out.code_after(span.end)),
            Stmt::If { .. } => self.conditional(id),
            Stmt::While { cond, body } => {
                let invariants = self.invariants.remove(&id).unwrap_or_default();
                let mut notes: String = invariants
                    .iter()
                    .map(|&cond| format!("{{ {} }} ", print::bexpr(ast, cond)))
                    .collect();
                notes.extend(
                    ast.outline
                        .variants
                        .get(&id)
                        .map(|&variant| format!("variant {} ", print::aexpr(ast, variant))),
                );
                let head = format!("while {} do {notes}", print::bexpr(ast, *cond));
                if notes.is_empty() {
                    return self.headed(&head, *body, span);
                }
                self.out.write(&head);
                self.body(*body, last_of(span));
            }
            Stmt::Try(attempt) => self.attempt(attempt, span),
            Stmt::Repeat { body, until } => {
                let closer = format!("until {}", print::bexpr(ast, *until));
                self.out.open("repeat");
                self.sequence(*body);
                self.out.close(&closer, ast[*until].span.start);
            }
            Stmt::Block(block) => self.block(block, span),
            _ => self.out.write(&print::stmt(ast, id)),
        }
    }

    fn conditional(&mut self, mut id: StmtId) {
        let ast = self.ast;
        let mut may_be_short = true;
        while let Stmt::If { cond, then, otherwise } = ast[id].kind {
            let (head, span) = (format!("if {} then ", print::bexpr(ast, cond)), ast[id].span);
            let branches =
                [Some(then), otherwise].into_iter().flatten().map(|branch| self.short(branch));
            let short = branches
                .collect::<Option<Vec<_>>>()
                .map(|branches| head.clone() + &branches.join(" else "));
            if let Some(line) = short.filter(|line| may_be_short && self.out.fits(line, span)) {
                return self.out.write(&line);
            }
            self.out.write(&head);
            let Some(otherwise) = otherwise else { return self.body(then, last_of(span)) };
            self.body(then, self.out.code_after(ast[then].span.end));
            self.out.write(" else ");
            if self.style.brackets_all || !matches!(ast[otherwise].kind, Stmt::If { .. }) {
                return self.body(otherwise, last_of(span));
            }
            (id, may_be_short) = (otherwise, false);
        }
    }

    fn block(&mut self, block: &Block, span: Span) {
        let ast = self.ast;
        self.out.open("begin");
        for var in &block.vars {
            self.out.start_line(var.span.start);
            self.out.write(&format!(
                "var {} := {};",
                &ast.names[var.name.name],
                print::aexpr(ast, var.value)
            ));
        }
        for proc in &block.procs {
            self.out.start_line(proc.span.start);
            self.headed(&format!("proc {} is ", &ast.names[proc.name.name]), proc.body, proc.span);
            self.out.write(";");
        }
        self.sequence(block.body);
        self.out.close("end", last_of(span));
    }

    /// Writes a head and its one body, on one line if they fit.
    fn headed(&mut self, head: &str, body: StmtId, span: Span) {
        match self
            .short(body)
            .map(|body| format!("{head}{body}"))
            .filter(|line| self.out.fits(line, span))
        {
            Some(line) => self.out.write(&line),
            None => {
                self.out.write(head);
                self.body(body, last_of(span));
            }
        }
    }

    /// Writes a body in brackets. `closer` is where they close in the source.
    fn body(&mut self, id: StmtId, closer: u32) {
        if let [only] = self.parts(id)[..]
            && let Stmt::Block(_) = self.ast[only].kind
        {
            return self.statement(only);
        }
        self.out.open("(");
        self.sequence(id);
        self.out.close(")", closer);
    }

    /// The text of a body that needs no brackets.
    fn short(&self, id: StmtId) -> Option<String> {
        use Stmt::*;
        let [id] = self.parts(id)[..] else { return None };
        let is_simple = !matches!(
            self.ast[id].kind,
            Seq(_) | If { .. } | While { .. } | Repeat { .. } | Block(_) | Try(_)
        );
        (is_simple && !self.style.brackets_all && self.annotation(id).is_none())
            .then(|| print::stmt(self.ast, id))
    }
}

fn last_of(span: Span) -> u32 {
    span.end.saturating_sub(1)
}
