//! `implint run`.

use crate::cli::{CliError, Status};

#[derive(Debug, clap::Args)]
pub struct Args {}

pub fn run(_args: Args) -> Result<Status, CliError> {
    Err(CliError::new("`run` is not built yet"))
}
