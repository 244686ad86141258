//! The command line.

mod baselines;
pub mod batch;
mod commands;
pub mod discovery;
pub mod files;
pub mod flags;
pub mod output;
mod reporting;
pub mod source;
mod start;
mod writing;

use std::fmt;
use std::path::Path;
use std::process::ExitCode;

use clap::Parser;
use implint_syntax::stack;

/// How a command ended. A later one outranks an earlier one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    /// Exit 0.
    Success,
    /// Exit 1.
    Findings,
    /// Exit 2: part of the work could not be done, and the command has said why.
    Incomplete,
}

/// Why a command could not do its work.
#[derive(Clone, Debug)]
pub enum CliError {
    /// A wrong call, an unreadable path or an internal error: exit 2.
    Failure(String),
    /// The program's syntax errors, with their excerpts: exit 1.
    Syntax(String),
}

impl CliError {
    pub fn new(message: impl Into<String>) -> CliError {
        CliError::Failure(message.into())
    }

    /// As in "cannot read a.imp: No such file or directory".
    pub fn io(action: &str, path: &Path, cause: &std::io::Error) -> CliError {
        let name = crate::escape::file_name(path);
        CliError::new(format!("cannot {action} {name}: {}", output::reason(cause)))
    }

    /// Writes this to standard error, and gives the status that it calls for.
    pub fn report(&self) -> Status {
        match self {
            CliError::Failure(message) => {
                output::error(message);
                Status::Incomplete
            }
            CliError::Syntax(excerpts) => {
                output::print_error(excerpts);
                Status::Findings
            }
        }
    }
}

impl fmt::Display for CliError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (CliError::Failure(text) | CliError::Syntax(text)) = self;
        f.write_str(text)
    }
}

const AFTER_HELP: &str = "\
Examples:
  implint check                      Lint every IMP file below this folder
  implint analyze gcd.imp            Show the invariant at each point
  implint run gcd.imp --init a=12,b=18
  implint explain dead-store

Exit status:
  0  success
  1  findings, or a run that does not end normally
  2  a wrong call, an unreadable path or an internal error";

/// A sound static analyzer and linter for IMP (While)
#[derive(Debug, Parser)]
#[command(name = "implint", version, max_term_width = 100, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
    /// When to use colour; `auto` obeys NO_COLOR and pipes
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto", display_order = 900)]
    color: clap::ColorChoice,
}

/// Runs the `implint` command on the arguments of this process.
pub fn main() -> ExitCode {
    let Cli { command, color } = Cli::parse();
    output::set_colour(color);
    let outcome = stack::with_room(|| batch::contain(|| command.run()).and_then(|ended| ended));
    let status = outcome.unwrap_or_else(|error| error.report());
    match output::finish().map_or_else(|error| error.report(), |()| status) {
        Status::Success => ExitCode::SUCCESS,
        Status::Findings => ExitCode::from(1),
        Status::Incomplete => ExitCode::from(2),
    }
}
