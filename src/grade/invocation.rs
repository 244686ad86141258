//! The `call` of an assignment.

/// `result := function(arguments)`, which runs in place of the statements.
#[derive(Debug)]
pub struct Invocation {
    pub result: Option<String>,
    pub function: String,
    pub arguments: Vec<String>,
}

impl Invocation {
    pub fn read(text: &str) -> Option<Invocation> {
        let name = |text: &str| {
            let word = text.trim();
            let starts = word.starts_with(|c: char| c.is_alphabetic() || c == '_');
            (starts && word.chars().all(implint_syntax::continues_name)).then(|| word.to_owned())
        };
        let (result, call) = match text.split_once(":=") {
            Some((result, call)) => (Some(name(result)?), call),
            None => (None, text.trim().strip_prefix("call ").unwrap_or(text)),
        };
        let (function, arguments) = call.trim_end().strip_suffix(')')?.split_once('(')?;
        let arguments = arguments.trim().split_terminator(',').map(name).collect::<Option<_>>()?;
        Some(Invocation { result, function: name(function)?, arguments })
    }
}
