//! `implint explain`.

use crate::annotate::signs;
use crate::cli::{CliError, Status, output};
use crate::lints::{Rule, manual};

#[derive(Debug, clap::Args)]
#[command(
    after_help = "Examples:\n  implint explain\n  implint explain dead-store\n  implint explain sign"
)]
pub struct Args {
    /// A rule's name, or `sign` for that lattice and its operators; without it, every rule is listed
    rule: Option<String>,
}

pub fn run(args: Args) -> Result<Status, CliError> {
    output::print(&match args.rule {
        Some(name) if name == "sign" => signs::page(output::colour()),
        Some(name) => manual::page(Rule::find(&name).map_err(CliError::new)?),
        None => manual::list(),
    });
    Ok(Status::Success)
}
