//! The command line.

mod commands;

use std::process::ExitCode;

/// How a command that could do its work ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// Exit 0.
    Success,
    /// Exit 1.
    Findings,
}

/// Why a command could not do its work: exit 2.
#[derive(Debug)]
pub struct CliError(String);

impl CliError {
    pub fn new(message: impl Into<String>) -> CliError {
        CliError(message.into())
    }
}

/// Runs the `implint` command on the arguments of this process.
pub fn main() -> ExitCode {
    ExitCode::SUCCESS
}
