//! `implint fmt`.

use std::path::{Path, PathBuf};

use implint_syntax::format::{OtherDialects, Refusal, format};
use implint_syntax::{Decoded, LineIndex};
use similar::TextDiff;

use crate::cli::batch::{Jobs, contain};
use crate::cli::discovery::FileFlags;
use crate::cli::flags::LanguageFlags;
use crate::cli::{CliError, Status, files, output, source, writing};
use crate::escape::{file_name, terminal_safe};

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
    files: FileFlags,
    #[command(flatten)]
    language: LanguageFlags,
}

/// What formatting one file has to say.
#[derive(Default)]
struct Outcome {
    stdout: Vec<u8>,
    notes: Vec<String>,
    errors: Vec<String>,
    /// Whether the file differs from its formatted form, where that was only to be checked.
    differs: bool,
}

pub fn run(args: Args) -> Result<Status, CliError> {
    let paths = args.files.discover(&args.paths, &args.language)?;
    let has_input = |paths: &[PathBuf]| paths.iter().any(|path| files::is_standard_input(path));
    // An editor replaces its buffer with the output, also that of an excluded file.
    if has_input(&args.files.or_default(&args.paths))
        && !(has_input(&paths) || args.check || args.diff)
    {
        output::print_bytes(&files::read_stored(Path::new("-"))?);
    }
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
        let name = file_name(self.files.named(path));
        let options = self.language.options_for(self.files.named(path))?;
        let old = files::read(path)?;
        let Decoded { text, encoding } = implint_syntax::decode(old.clone())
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
        let new = if formatted == text { old.clone() } else { encoding.encode(&formatted) };
        let name = terminal_safe(&name);
        if self.check || self.diff {
            outcome.differs = new != old;
            if outcome.differs && self.diff {
                outcome.stdout = diff(&name, &old, &new);
            } else if outcome.differs {
                outcome.stdout = format!("would reformat {name}\n").into();
            }
        } else if files::is_standard_input(path) {
            outcome.stdout = new;
        } else if new != old {
            writing::edit(path, &new)?;
            outcome.stdout = format!("reformatted {name}\n").into();
        }
        Ok(outcome)
    }
}

impl Outcome {
    fn report(self) -> Status {
        self.notes.iter().for_each(|note| output::note(note));
        self.errors.iter().for_each(|error| output::error(error));
        output::print_bytes(&self.stdout);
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

/// A unified diff of the file's own bytes, so that `patch` can apply it in any encoding.
fn diff(name: &str, old: &[u8], new: &[u8]) -> Vec<u8> {
    let widen = |bytes: &[u8]| bytes.iter().copied().map(char::from).collect::<String>();
    // `patch` takes a name to end at a space, unless a tab follows it.
    let name = if name.contains(' ') { format!("{name}\t") } else { name.to_owned() };
    let diff = text_diff(&widen(name.as_bytes()), &widen(old), &widen(new));
    diff.chars().map(|c| c as u8).collect()
}

fn text_diff(name: &str, old: &str, new: &str) -> String {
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
