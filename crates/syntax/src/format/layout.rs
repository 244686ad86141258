//! Where lines break and brackets go. No body's extent is left to the layout.

use super::writer::Writer;
use crate::{Ast, Block, Origin, Parsed, Span, Stmt, StmtId, print};

struct Layout<'a> {
    ast: &'a Ast,
    out: Writer<'a>,
    /// Whether to drop the brackets of a sequence in a sequence, where sugar makes many.
    flattens: bool,
    /// Whether a body without brackets would take the statements after it.
    brackets_all: bool,
}

pub fn program(text: &str, parsed: &Parsed, brackets_all: bool) -> String {
    let (ast, flattens) = (&parsed.ast, !parsed.dialect.is_canonical());
    let mut layout =
        Layout { ast, out: Writer::new(text, &parsed.comments), flattens, brackets_all };
    let root = &ast[ast.root];
    if !(matches!(root.kind, Stmt::Skip) && root.origin == Origin::Sugar) {
        layout.sequence(ast.root);
    }
    layout.out.finish()
}

impl Layout<'_> {
    /// Writes each part of a sequence on a line of its own.
    fn sequence(&mut self, id: StmtId) {
        let ast = self.ast;
        let Stmt::Seq(parts) = &ast[id].kind else { return self.line(id) };
        for (index, &part) in parts.iter().enumerate() {
            self.out.write(if index > 0 { ";" } else { "" });
            if self.flattens { self.sequence(part) } else { self.line(part) }
        }
    }

    fn line(&mut self, id: StmtId) {
        self.out.start_line(self.ast[id].span.start);
        self.statement(id);
    }

    fn statement(&mut self, id: StmtId) {
        let (ast, span) = (self.ast, self.ast[id].span);
        match &ast[id].kind {
            Stmt::Seq(_) => self.body(id, self.out.code_after(span.end)),
            Stmt::If { .. } => self.conditional(id),
            Stmt::While { cond, body } => {
                self.headed(&format!("while {} do ", print::bexpr(ast, *cond)), *body, span)
            }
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
            if self.brackets_all || !matches!(ast[otherwise].kind, Stmt::If { .. }) {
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
        if let Stmt::Block(_) = self.ast[id].kind {
            return self.statement(id);
        }
        self.out.open("(");
        self.sequence(id);
        self.out.close(")", closer);
    }

    /// The text of a body that needs no brackets.
    fn short(&self, id: StmtId) -> Option<String> {
        use Stmt::*;
        let is_simple = !matches!(
            self.ast[id].kind,
            Seq(_) | If { .. } | While { .. } | Repeat { .. } | Block(_)
        );
        (is_simple && !self.brackets_all).then(|| print::stmt(self.ast, id))
    }
}

fn last_of(span: Span) -> u32 {
    span.end.saturating_sub(1)
}
