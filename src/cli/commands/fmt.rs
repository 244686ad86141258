//! `implint fmt`.

use std::path::{Path, PathBuf};

use implint_syntax::format::{OtherDialects, Refusal, format};
use implint_syntax::{Decoded, LineIndex};
use similar::TextDiff;

use crate::cli::batch::{Jobs, contain};
use crate::cli::flags::LanguageFlags;
use crate::cli::{CliError, Status, files, output, source};
use crate::report::terminal_safe;

const EXAMPLES: &str = "\
Examples:
  implint fmt                        Format every IMP file below this folder
  implint fmt --check submissions    List the files that would change
  implint fmt --convert --diff a.while
  implint fmt - < a.imp";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Files and folders; `-` formats standard input to standard output [default: .]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Change nothing; list the files that would change, and exit 1 if there are any
    #[arg(long)]
    check: bool,
    /// Change nothing; show the changes as a unified diff, and exit 1 if there are any
    #[arg(long)]
    diff: bool,
    /// Also rewrite files of other dialects into the canonical one
    #[arg(long)]
    convert: bool,
    #[command(flatten)]
    jobs: Jobs,
    #[command(flatten)]
    language: LanguageFlags,
}

/// What formatting one file has to say.
#[derive(Default)]
struct Outcome {
    stdout: String,
    notes: Vec<String>,
    errors: Vec<String>,
    /// Whether the file differs from its formatted form, where that was only to be checked.
    differs: bool,
}

pub fn run(args: Args) -> Result<Status, CliError> {
    let paths = files::discover(&args.paths, &args.language)?;
    let mut status = Status::Success;
    for result in
        args.jobs.map(&paths, |path| contain(|| args.format_file(path)).and_then(|result| result))
    {
        status = status.max(result.map_or_else(|error| error.report(), Outcome::report));
    }
    Ok(status)
}

impl Args {
    fn format_file(&self, path: &Path) -> Result<Outcome, CliError> {
        let name = path.to_string_lossy();
        let options = self.language.options_for(path)?;
        let Decoded { text, encoding } = implint_syntax::decode(files::read(path)?)
            .map_err(|error| source::syntax_errors(&name, "", &[error]))?;
        let mut outcome = Outcome::default();
        if options.verbose {
            outcome.notes =
                source::notes(&name, &implint_syntax::parse(&text, &options.syntax), &options);
        }
        let others = if self.convert { OtherDialects::Convert } else { OtherDialects::Leave };
        let formatted = match format(&text, &options.syntax, others) {
            Ok(formatted) => formatted,
            Err(Refusal::Syntax(errors)) => {
                return Err(source::syntax_errors(&name, &text, &errors));
            }
            Err(refusal @ Refusal::OtherDialect(_)) => {
                outcome.notes.push(format!("{name} is left as it is: {}", refusal.reason()));
                text.clone()
            }
            Err(refusal) => {
                return Ok(Outcome { errors: explain(&name, &text, &refusal), ..outcome });
            }
        };
        if self.check || self.diff {
            outcome.differs = formatted != text;
            if outcome.differs {
                let name = terminal_safe(&name);
                outcome.stdout = if self.diff {
                    diff(&name, &text, &formatted)
                } else {
                    format!("would reformat {name}\n")
                };
            }
        } else if files::is_standard_input(path) {
            outcome.stdout = formatted;
        } else if formatted != text {
            if path.metadata().is_ok_and(|file| file.permissions().readonly()) {
                return Err(CliError::io("write", path, &std::io::Error::other("it is read-only")));
            }
            output::write_atomically(path, &encoding.encode(&formatted))?;
            outcome.stdout = format!("reformatted {}\n", terminal_safe(&name));
        }
        Ok(outcome)
    }
}

impl Outcome {
    fn report(self) -> Status {
        self.notes.iter().for_each(|note| output::note(note));
        self.errors.iter().for_each(|error| output::error(error));
        output::print(&self.stdout);
        if self.differs || !self.errors.is_empty() { Status::Findings } else { Status::Success }
    }
}

fn explain(name: &str, text: &str, refusal: &Refusal) -> Vec<String> {
    let mut errors = vec![format!("{name} is left as it is: {}", refusal.reason())];
    if let Refusal::AmbiguousBodies(bodies) = refusal {
        let lines = LineIndex::new(text);
        errors.extend(bodies.iter().map(|body| {
            let (line, column) = lines.position(body.span.start);
            format!("{name}:{line}:{column}: {}", body.message)
        }));
    }
    errors
}

/// A unified diff that `patch` can apply.
fn diff(name: &str, old: &str, new: &str) -> String {
    /// Finding the least diff takes quadratic time at worst, so longer files are replaced as a whole.
    const MOST_LINES: usize = 10_000;
    let lines = |text| str::split_inclusive(text, '\n').collect::<Vec<_>>();
    let (old, new) = (lines(old), lines(new));
    if old.len().max(new.len()) <= MOST_LINES {
        return TextDiff::configure()
            .newline_terminated(true)
            .diff_slices(&old, &new)
            .unified_diff()
            .header(name, name)
            .to_string();
    }
    let mut diff = format!("--- {name}\n+++ {name}\n@@ -1,{} +1,{} @@\n", old.len(), new.len());
    for (sign, line) in old.iter().map(|line| ("-", line)).chain(new.iter().map(|line| ("+", line)))
    {
        diff.extend([
            sign,
            line,
            if line.ends_with('\n') { "" } else { "\n\\ No newline at end of file\n" },
        ]);
    }
    diff
}
