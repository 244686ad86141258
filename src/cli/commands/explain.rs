//! `implint explain`.

use crate::cli::{CliError, Status, output};
use crate::lints::{Rule, manual};

#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:\n  implint explain\n  implint explain dead-store")]
pub struct Args {
    /// The rule's name; without it, every rule is listed
    rule: Option<String>,
}

pub fn run(args: Args) -> Result<Status, CliError> {
    output::print(&match args.rule {
        Some(name) => manual::page(Rule::find(&name).map_err(CliError::new)?),
        None => manual::list(),
    });
    Ok(Status::Success)
}
