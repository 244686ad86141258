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
    options.verbose || !options.init.named.is_empty()
}

/// What standard error should hear of a program: its dialect, and names in `--init` that it lacks.
pub fn notes(path: &str, parsed: &Parsed, options: &Options) -> Vec<String> {
    let mut notes = Vec::new();
    if options.verbose {
        notes.push(format!("{path}: {}", parsed.dialect));
    }
    for (name, _) in &options.init.named {
        if parsed.errors.is_empty() && parsed.ast.names.find(name).is_none() {
            notes.push(format!("{path} has no variable `{name}`, which --init names"));
        }
    }
    notes
}
