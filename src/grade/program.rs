//! Reading a submission, or a reference.

use std::collections::BTreeSet;

use implint_syntax::{
    AExpr, Annotation, Ast, FunId, Ident, LineIndex, Name, Origin, ParseOptions, Part, Span, Stmt,
    StmtId, decode, parse,
};

use super::assignment::{Assignment, Code, Globals, Invocation};
use crate::wording::counted;

/// No exercise needs more, and the provers' budgets grow with the program.
pub const MOST_BYTES: usize = 1 << 20;
const MOST_NODES: usize = 20_000;

pub struct Program {
    pub text: String,
    pub code: Code,
}

impl Program {
    /// The program, or what its author should be told.
    pub fn read(bytes: Vec<u8>, assignment: &Assignment) -> Result<Program, String> {
        if bytes.len() > MOST_BYTES {
            return Err("The file is larger than 1 MiB.".to_owned());
        }
        let text = decode(bytes).map_err(|it| format!("Syntax error: {}.", it.message))?.text;
        let pre = assignment.call.is_none().then(|| mention(&assignment.interface));
        let parsed = parse(&text, &ParseOptions { pre, ..assignment.options.syntax.clone() });
        if let Some(error) = parsed.errors.first() {
            let message = error.message.trim_start_matches("in --pre: ");
            return Err(format!("Syntax error at line {}: {message}.", line(&text, error.span)));
        }
        let ast = &parsed.ast;
        if ast.stmts().len() + ast.aexprs().len() + ast.bexprs().len() > MOST_NODES {
            return Err(format!(
                "The program has more than {MOST_NODES} statements and expressions."
            ));
        }
        let called =
            assignment.call.as_ref().map(|call| callee(ast, call, assignment)).transpose()?;
        let mentions = ast.outline.annotations.iter().filter(|(id, annotation)| {
            **annotation == Annotation::Precondition && ast[**id].origin == Origin::Sugar
        });
        let mut reader = Reader { ast, text: &text, used: BTreeSet::new(), found: Vec::new() };
        reader.stmt(ast.root);
        let skipped = mentions.map(|(id, _)| *id).chain(reader.found).collect();
        Ok(Program { code: Code { parsed, skipped, called }, text })
    }

    pub fn ast(&self) -> &Ast {
        &self.code.parsed.ast
    }

    pub fn line(&self, span: Span) -> u32 {
        line(&self.text, span)
    }

    /// The `assume`s, `halt`s and preconditions.
    pub fn assumptions(&self) -> impl Iterator<Item = Span> {
        let own = self.ast().stmts().filter(|id| !self.code.skipped.contains(id));
        own.map(|id| &self.ast()[id])
            .filter(|it| matches!(it.kind, Stmt::Assume(_)))
            .map(|it| it.span)
    }

    /// The text without its suppressions and its leading `input`s, and with all else in its place.
    pub fn text_to_lint(&self) -> String {
        let mut text = self.text.replace("implint:", "implint ");
        for node in self.code.skipped.iter().map(|id| &self.ast()[*id]) {
            let own = text.get(node.span.range()).filter(|_| !matches!(node.kind, Stmt::Assume(_)));
            if let Some(length) = own.map(str::len).filter(|length| *length >= "skip".len()) {
                text.replace_range(node.span.range(), &format!("{:length$}", "skip"));
            }
        }
        text
    }
}

fn line(text: &str, span: Span) -> u32 {
    LineIndex::new(text).position(span.start).0
}

/// A condition that shows the parser which of `names` are arrays, as in `w := v`.
fn mention(names: &Globals) -> String {
    let tests = names.iter().map(|(name, is_array)| match is_array {
        true => format!(" or {name}[0] = 0"),
        false => format!(" or {name} = 0"),
    });
    format!("0 = 0{}", tests.collect::<String>())
}

/// How many of the first functions of every tree are the assignment's own.
pub fn trusted_functions(assignment: &Assignment) -> usize {
    assignment.pre.ast.functions.len()
}

fn callee(ast: &Ast, call: &Invocation, assignment: &Assignment) -> Result<FunId, String> {
    let (name, mut own) = (&call.function, ast.function_ids().skip(trusted_functions(assignment)));
    let id = own.find(|id| ast.names[ast[*id].name.name] == **name);
    let id = id.ok_or_else(|| format!("There is no function `{name}`."))?;
    if ast[id].parameters.len() != call.arguments.len() {
        return Err(format!("`{name}` must have {}.", counted(call.arguments.len(), "parameter")));
    }
    for (parameter, argument) in ast[id].parameters.iter().zip(&call.arguments) {
        if assignment.interface.get(argument) == Some(&!parameter.is_array) {
            let kind = if parameter.is_array { "an integer" } else { "an array" };
            let parameter = ast.names.shown(parameter.name.name);
            return Err(format!("The parameter `{parameter}` of `{name}` must be {kind}."));
        }
    }
    Ok(id)
}

/// Finds the `input`s that come before any branch, loop or call, and any use of their variables.
struct Reader<'a> {
    ast: &'a Ast,
    text: &'a str,
    used: BTreeSet<Name>,
    found: Vec<StmtId>,
}

impl Reader<'_> {
    /// Whether what follows may still be leading.
    fn stmt(&mut self, id: StmtId) -> bool {
        let ast = self.ast;
        match &ast[id].kind {
            Stmt::Seq(parts) => parts.iter().all(|part| self.stmt(*part)),
            Stmt::Try(attempt) => self.stmt(attempt.body) && attempt.handlers.is_empty(),
            Stmt::Block(block) => {
                self.used.extend(block.vars.iter().map(|decl| decl.name.name));
                let mut written = block.vars.iter().filter(|decl| decl.origin == Origin::Written);
                written.all(|decl| self.passes(Part::Value(decl.value))) && self.stmt(block.body)
            }
            Stmt::Input(targets) => self.read(id, targets),
            Stmt::Assign { target, value } if self.is_read(*value) => self.read(id, &[*target]),
            Stmt::Assume(cond) | Stmt::Assert(cond) => !has_effects(ast, Part::Cond(*cond)),
            Stmt::Skip | Stmt::Assign { .. } | Stmt::Print(_) => self.passes(Part::Stmt(id)),
            Stmt::Store { .. } | Stmt::AssignArray { .. } => self.passes(Part::Stmt(id)),
            Stmt::If { .. } | Stmt::While { .. } | Stmt::Repeat { .. } => false,
            Stmt::Call(_) | Stmt::Evaluate(_) | Stmt::Abort | Stmt::Return(_) => false,
            Stmt::Break | Stmt::Continue | Stmt::Throw(_) => false,
        }
    }

    /// Whether this is `read()`, which means the same as `?` but says something else.
    fn is_read(&self, value: implint_syntax::AExprId) -> bool {
        let word = self.text.get(self.ast[value].span.range()).unwrap_or_default().to_lowercase();
        matches!(self.ast[value].kind, AExpr::Choice)
            && (word.starts_with("read") || word.starts_with("input"))
    }

    fn read(&mut self, id: StmtId, targets: &[Ident]) -> bool {
        let are_fresh = targets.iter().all(|target| self.used.insert(target.name));
        self.found.extend(are_fresh.then_some(id));
        are_fresh
    }

    fn passes(&mut self, part: Part) -> bool {
        self.ast.walk(part, &mut |part| {
            if let Part::Read(name) | Part::Write(Ident { name, .. }) = part {
                self.used.insert(name);
            }
            true
        });
        !has_effects(self.ast, part)
    }
}

/// Whether an expression in `part` assigns, or calls a `fun`.
pub fn has_effects(ast: &Ast, part: Part) -> bool {
    ast.any_part(part, &mut |part| {
        let Part::Value(id) = part else { return false };
        matches!(ast[id].kind, AExpr::Update(..))
            || matches!(&ast[id].kind, AExpr::Call(call) if !ast[call.function].is_definition)
    })
}
