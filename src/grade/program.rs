//! Reading a submission, or a reference.

use implint_syntax::{
    Annotation, Ast, FunId, LineIndex, Origin, ParseOptions, Span, Stmt, decode, parse,
};

use super::assignment::{Assignment, Code, Globals};
use super::invocation::Invocation;
use super::preamble::leading_inputs;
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
        let skipped = mentions.map(|(id, _)| *id).chain(leading_inputs(ast, &text)).collect();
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
