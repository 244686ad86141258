//! `implint equiv --law`.

use implint_syntax::Diagnostic;
use implint_verify::equiv::law::{self, GuardedString, Scheme, Truths, Verdict};

use crate::cli::CliError;
use crate::cli::source::{self, Source};

/// The verdict's name, and the message that explains it.
pub fn decide(sources: &[Source; 2]) -> Result<(&'static str, String), CliError> {
    let describe = |run| describe(run, sources);
    Ok(match &law::decide(&[scheme(&sources[0])?, scheme(&sources[1])?]) {
        Verdict::Holds => ("equivalent", "whatever the placeholders stand for".to_owned()),
        Verdict::Fails(run) => ("different", describe(run)),
        Verdict::Unknown(Some(run)) => {
            let doubt = "the assignments and comparisons may make up for it";
            ("unknown", format!("{}; {doubt}", describe(run)))
        }
        Verdict::Unknown(None) => ("unknown", "the law has too many cases".to_owned()),
    })
}

fn scheme(source: &Source) -> Result<Scheme<'_>, CliError> {
    Scheme::new(&source.parsed.ast).map_err(|span| {
        let message = "a law has only placeholders, branches, loops, `skip`, `abort`, `assume`, \
            `assert`, and assignments and comparisons with `+`, `-` and `*`";
        let error = Diagnostic { span, message: message.to_owned(), related: None };
        source::syntax_errors(&source.path, &source.text, &[error])
    })
}

/// The run as an outline, with what holds between its statements.
fn describe(run: &GuardedString, sources: &[Source; 2]) -> String {
    let statements = run.statements.iter().cloned().map(Some).chain([None]);
    let parts = run.truths.iter().map(condition).zip(statements).flat_map(<[_; 2]>::from);
    let parts: Vec<String> = parts.flatten().collect();
    let outline = if parts.is_empty() { "skip".to_owned() } else { parts.join(" ") };
    format!("only {} can end after the run `{outline}`", sources[run.side].path)
}

fn condition(truths: &Truths) -> Option<String> {
    let literal = |(test, holds): (&String, &bool)| match holds {
        true => test.clone(),
        false if test.contains(' ') => format!("not ({test})"),
        false => format!("not {test}"),
    };
    let literals: Vec<String> = truths.iter().map(literal).collect();
    (!literals.is_empty()).then(|| format!("{{ {} }}", literals.join(" and ")))
}
