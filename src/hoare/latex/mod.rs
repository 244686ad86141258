//! The derivation that an outline stands for, for the package `bussproofs`, with the rules of
//! Nielson and Nielson's "Semantics with Applications".
//!
//! Assertions and long statements get names, and each loop's body is drawn apart.

mod names;

use implint_syntax::{Annotation, Ast, Stmt, StmtId, print};
use implint_verify::hoare::Source;

use super::{Condition, Validity};
use crate::derive::latex::code;

/// A tree with more leaves is drawn apart.
const MOST_LEAVES: usize = 2;

/// The derivation of the program and of each function, with the verdict on each implication.
pub fn write(ast: &Ast, conditions: &[Condition], is_standalone: bool) -> String {
    let mut writer = Writer {
        ast,
        conditions,
        assertions: Vec::new(),
        statements: Vec::new(),
        trees: Vec::new(),
        implications: Vec::new(),
        jumps: Vec::new(),
    };
    let mut lines = Vec::new();
    for function in ast.functions.iter().filter(|it| !it.is_definition) {
        let [pre, post] = [&function.requires, &function.ensures]
            .map(|clauses| conjunction(clauses.iter().map(|it| print::bexpr(ast, it.cond))));
        lines.push(format!(
            "\\noindent The function {}:\\nopagebreak",
            code(&ast.names[function.name.name])
        ));
        lines.push(writer.whole(pre, &[function.body], post));
    }
    let mut parts = writer.parts(ast.root);
    let given = parts
        .iter()
        .take_while(|id| ast.outline.annotations.get(id) == Some(&Annotation::Precondition))
        .count();
    let pre = conjunction(parts.drain(..given).filter_map(|id| writer.condition(id)));
    let last = parts.pop_if(|id| ast.outline.annotations.contains_key(id));
    lines.push(writer.whole(pre, &parts, conjunction(last.and_then(|id| writer.condition(id)))));
    for (index, tree) in writer.trees.iter().enumerate() {
        lines.push(format!("\\noindent $T_{{{}}}$ is\\nopagebreak\n{}", index + 1, drawn(tree)));
    }
    let legend = |letter: char, texts: &[String]| {
        let line = |(index, text)| format!("\\noindent ${letter}_{{{}}}$: {text}\\par", index + 1);
        texts.iter().enumerate().map(line).collect::<Vec<_>>()
    };
    let assertions: Vec<String> = writer.assertions.iter().map(|it| it.latex.clone()).collect();
    lines.push("{\\raggedright".into());
    lines.extend(
        [
            legend('A', &assertions),
            legend('S', &writer.statements),
            legend('C', &writer.implications),
        ]
        .concat(),
    );
    for (variant, verdict) in conditions
        .iter()
        .filter(|it| it.kind.name().starts_with("variant"))
        .map(|it| (it, it.verdict.name()))
    {
        lines.push(format!(
            "\\noindent Line {}, {}: {verdict}\\par",
            variant.region.line,
            variant.kind.name()
        ));
    }
    let body = lines.join("\n") + "\n}";
    match is_standalone {
        true => format!(
            "\\documentclass{{article}}\n\\usepackage{{bussproofs}}\n\\begin{{document}}\n{body}\n\\end{{document}}\n"
        ),
        false => format!("% In the preamble: \\usepackage{{bussproofs}}\n{body}\n"),
    }
}

struct Assertion {
    /// Unless it is only given in terms of others.
    text: Option<String>,
    latex: String,
}

/// A proof of a triple, with the index of its precondition.
struct Tree {
    lines: Vec<String>,
    leaves: usize,
    pre: usize,
}

struct Writer<'a> {
    ast: &'a Ast,
    conditions: &'a [Condition],
    assertions: Vec<Assertion>,
    statements: Vec<String>,
    trees: Vec<Tree>,
    implications: Vec<String>,
    /// What must hold at a `break` and at a `continue` of each open loop.
    jumps: Vec<[usize; 2]>,
}

impl Writer<'_> {
    fn whole(&mut self, pre: String, parts: &[StmtId], post: String) -> String {
        let (pre, post) = (self.stated(pre), self.stated(post));
        let tree = self.sequence(parts, post);
        drawn(&self.consequence(pre, Source::Start, tree, parts, post))
    }

    /// The statements of a sequence, without the assertions that a loop's invariants became.
    fn parts(&self, id: StmtId) -> Vec<StmtId> {
        let ast = self.ast;
        match (&ast[id].kind, ast.outline.annotations.get(&id)) {
            (_, Some(Annotation::Entry(_) | Annotation::Preserved(_))) => Vec::new(),
            (Stmt::Seq(parts), _) => parts.iter().flat_map(|part| self.parts(*part)).collect(),
            (Stmt::Block(block), _)
                if block.procs.is_empty()
                    && block.vars.iter().all(|it| print::is_implicit(ast, it)) =>
            {
                self.parts(block.body)
            }
            _ => vec![id],
        }
    }

    fn condition(&self, id: StmtId) -> Option<String> {
        let (Stmt::Assert(cond) | Stmt::Assume(cond)) = self.ast[id].kind else { return None };
        Some(print::bexpr(self.ast, cond))
    }

    fn sequence(&mut self, parts: &[StmtId], post: usize) -> Tree {
        let mut rest: Option<Tree> = None;
        for (index, &id) in parts.iter().enumerate().rev() {
            let is_claim = self.ast.outline.annotations.get(&id) == Some(&Annotation::Claim);
            rest = Some(if let Some(claim) = self.condition(id).filter(|_| is_claim) {
                let (claim, tree) = (
                    self.stated(claim),
                    rest.unwrap_or_else(|| self.rule("skip", vec![], post, &[], post)),
                );
                self.consequence(claim, Source::Claim(id), tree, &parts[index + 1..], post)
            } else if let Some(rest) = rest {
                let first = self.statement(id, rest.pre);
                let pre = first.pre;
                self.rule("comp", vec![first, rest], pre, &parts[index..], post)
            } else {
                self.statement(id, post)
            });
        }
        rest.unwrap_or_else(|| self.rule("skip", vec![], post, &[], post))
    }

    fn statement(&mut self, id: StmtId, post: usize) -> Tree {
        let ast = self.ast;
        let (rule, premises, pre) = match &ast[id].kind {
            Stmt::Skip | Stmt::Print(_) => ("skip", vec![], post),
            Stmt::Assign { target, value } => (
                "ass",
                vec![],
                self.substituted(post, &ast.names.shown(target.name), &print::aexpr(ast, *value)),
            ),
            Stmt::If { cond, then, otherwise } => {
                let branches = [Some(*then), *otherwise]
                    .map(|it| it.map(|it| self.parts(it)).unwrap_or_default());
                let [yes, no] = branches.map(|parts| self.sequence(&parts, post));
                let test = code(&print::bexpr(ast, *cond));
                let pre = self.composed(format!(
                    "$({test} \\Rightarrow {}) \\land (\\lnot({test}) \\Rightarrow {})$",
                    name(yes.pre),
                    name(no.pre)
                ));
                ("if", vec![yes, no], pre)
            }
            Stmt::While { cond, body } => {
                return self.repetition(id, &print::bexpr(ast, *cond), *body, post);
            }
            Stmt::Assume(cond) => (
                "assume",
                vec![],
                self.composed(format!(
                    "${} \\Rightarrow {}$",
                    code(&print::bexpr(ast, *cond)),
                    name(post)
                )),
            ),
            Stmt::Assert(cond) => (
                "assert",
                vec![],
                self.composed(format!(
                    "${} \\land {}$",
                    code(&print::bexpr(ast, *cond)),
                    name(post)
                )),
            ),
            Stmt::Abort => ("abort", vec![], self.stated("false".into())),
            Stmt::Break => ("break", vec![], self.jumps.last().map_or(post, |it| it[0])),
            Stmt::Continue => ("continue", vec![], self.jumps.last().map_or(post, |it| it[1])),
            Stmt::Block(block) => {
                let body = self.sequence(&self.parts(block.body), post);
                let declare = |pre, var: &implint_syntax::VarDecl| {
                    self.substituted(
                        pre,
                        &ast.names.shown(var.name.name),
                        &print::aexpr(ast, var.value),
                    )
                };
                let pre = block.vars.iter().rev().fold(body.pre, declare);
                ("block", vec![body], pre)
            }
            Stmt::Seq(_) => return self.sequence(&self.parts(id), post),
            Stmt::Repeat { .. }
            | Stmt::Input(_)
            | Stmt::Call(_)
            | Stmt::Store { .. }
            | Stmt::AssignArray { .. }
            | Stmt::Evaluate(_)
            | Stmt::Return(_)
            | Stmt::Throw(_)
            | Stmt::Try(_) => {
                let phrase = self.phrase(&[id]);
                ("wp", vec![], self.composed(format!("$\\mathrm{{wp}}({phrase}, {})$", name(post))))
            }
        };
        self.rule(rule, premises, pre, &[id], post)
    }

    fn repetition(&mut self, id: StmtId, test: &str, body: StmtId, post: usize) -> Tree {
        let own = self.ast.outline.annotations.iter().filter(|it| *it.1 == Annotation::Entry(id));
        let invariant = self.stated(conjunction(own.filter_map(|(stmt, _)| self.condition(*stmt))));
        let [enters, leaves] = [code(test), format!("\\lnot({})", code(test))]
            .map(|it| self.composed(format!("${it} \\land {}$", name(invariant))));
        self.jumps.push([post, invariant]);
        let parts = self.parts(body);
        let round = self.sequence(&parts, invariant);
        self.jumps.pop();
        let round = self.consequence(enters, Source::Loop(id), round, &parts, invariant);
        let whole = self.rule("while", vec![round], invariant, &[id], leaves);
        let span = self.ast[id].span;
        let exit = self.implication(leaves, post, |it| {
            it.source == Some(Source::Loop(id)) && !span.contains(it.span)
        });
        self.rule("cons", vec![whole, exit], invariant, &[id], post)
    }

    /// Strengthens the precondition of `tree` to what is known at `source`.
    fn consequence(
        &mut self,
        pre: usize,
        source: Source,
        tree: Tree,
        parts: &[StmtId],
        post: usize,
    ) -> Tree {
        if pre == tree.pre {
            return tree;
        }
        let ast = self.ast;
        let within = |it: &Condition| {
            if let Source::Loop(id) = source { ast[id].span.contains(it.span) } else { true }
        };
        let leaf = self.implication(pre, tree.pre, |it| it.source == Some(source) && within(it));
        self.rule("cons", vec![leaf, tree], pre, parts, post)
    }

    fn implication(
        &mut self,
        from: usize,
        to: usize,
        concerns: impl Fn(&Condition) -> bool,
    ) -> Tree {
        let verdicts = self
            .conditions
            .iter()
            .filter(|it| !it.kind.name().starts_with("variant") && concerns(it));
        let note = match verdicts.map(|it| it.verdict).max() {
            Some(Validity::Invalid) => ", which is \\textbf{invalid}",
            Some(Validity::Unknown) => ", which is \\textbf{not proved}",
            Some(Validity::Valid) | None => "",
        };
        self.implications.push(format!("${} \\Rightarrow {}${note}", name(from), name(to)));
        Tree {
            lines: vec![format!("\\AxiomC{{$C_{{{}}}$}}", self.implications.len())],
            leaves: 0,
            pre: from,
        }
    }

    fn rule(
        &mut self,
        rule: &str,
        premises: Vec<Tree>,
        pre: usize,
        parts: &[StmtId],
        post: usize,
    ) -> Tree {
        let inference = if premises.len() < 2 { "Unary" } else { "Binary" };
        let mut tree = Tree {
            lines: Vec::from_iter(premises.is_empty().then(|| "\\AxiomC{}".into())),
            leaves: usize::from(premises.is_empty()),
            pre,
        };
        for premise in premises {
            if tree.leaves + premise.leaves > MOST_LEAVES || premise.lines.len() > 24 {
                self.trees.push(premise);
                tree.lines.push(format!("\\AxiomC{{$T_{{{}}}$}}", self.trees.len()));
            } else {
                tree.leaves += premise.leaves;
                tree.lines.extend(premise.lines);
            }
        }
        let triple =
            format!("\\{{{}\\}}\\ {}\\ \\{{{}\\}}", name(pre), self.phrase(parts), name(post));
        tree.lines.push(format!(
            "\\RightLabel{{\\scriptsize $[\\mathrm{{{rule}}}]$}}\n\\{inference}InfC{{${triple}$}}"
        ));
        tree
    }
}

fn name(assertion: usize) -> String {
    format!("A_{{{}}}", assertion + 1)
}

fn conjunction(parts: impl IntoIterator<Item = String>) -> String {
    match &parts.into_iter().collect::<Vec<_>>()[..] {
        [] => "true".to_owned(),
        [only] => only.clone(),
        all => format!("({})", all.join(") and (")),
    }
}

fn drawn(tree: &Tree) -> String {
    format!("\\begin{{prooftree}}\n{}\n\\end{{prooftree}}", tree.lines.join("\n"))
}
