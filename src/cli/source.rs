//! Loading the one program that a command works on.

use std::path::Path;

use implint_syntax::{Diagnostic, Parsed};

use super::{CliError, files, output};
use crate::options::Options;
use crate::report;

/// A program that was read without errors.
#[derive(Debug)]
pub struct Source {
    /// The file's name, as it was given.
    pub path: String,
    pub text: String,
    pub parsed: Parsed,
    pub options: Options,
}

/// Reads and parses `path`, where `-` is standard input.
pub fn load(path: &Path, options: Options) -> Result<Source, CliError> {
    let bytes = files::read(path)?;
    let path = crate::escape::file_name(path);
    let text = match implint_syntax::decode(bytes) {
        Ok(decoded) => decoded.text,
        Err(error) => return Err(syntax_errors(&path, "", &[error])),
    };
    let parsed = implint_syntax::parse(&text, &options.syntax);
    for note in notes(&path, &parsed, &options) {
        output::note(&note);
    }
    if !parsed.errors.is_empty() {
        return Err(syntax_errors(&path, &text, &parsed.errors));
    }
    Ok(Source { path, text, parsed, options })
}

/// The error that shows each of `errors` in its place in `text`.
pub fn syntax_errors(path: &str, text: &str, errors: &[Diagnostic]) -> CliError {
    CliError::Syntax(report::text::syntax_errors(path, text, errors))
}

/// Whether [`notes`] can have anything to say.
pub fn may_have_notes(options: &Options) -> bool {
    options.verbose || !options.init.named.is_empty() || !options.init.arrays.is_empty()
}

/// What standard error should hear of a program: its dialect, and names in `--init` that it lacks.
pub fn notes(path: &str, parsed: &Parsed, options: &Options) -> Vec<String> {
    let mut notes = Vec::new();
    if options.verbose {
        notes.push(format!("{path}: {}", parsed.dialect));
    }
    let (init, ast) = (&options.init, &parsed.ast);
    let given = init
        .named
        .iter()
        .map(|it| (&it.0, false))
        .chain(init.arrays.iter().map(|it| (&it.0, true)));
    let arrays = implint_semantics::global_arrays(ast);
    for (name, is_array) in given.filter(|_| parsed.errors.is_empty()) {
        if ast.names.find(name).is_none_or(|found| arrays.contains(&found) != is_array) {
            let kind = if is_array { "array" } else { "variable" };
            notes.push(format!("{path} has no {kind} `{name}`, which --init names"));
        }
    }
    notes
}
