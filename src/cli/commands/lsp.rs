//! `implint lsp`.

use crate::cli::{CliError, Status};
use crate::lsp::{self, Ending};

#[derive(Debug, clap::Args)]
#[command(
    after_help = "Examples:\n  implint lsp    The command to give an editor; settings come from implint.toml"
)]
pub struct Args {
    /// Talk over standard input and output. That is the only way, but some editors pass this flag
    #[arg(long)]
    stdio: bool,
    /// Check one document for a running server
    #[arg(long, hide = true)]
    worker: bool,
}

pub fn run(Args { stdio: _, worker }: Args) -> Result<Status, CliError> {
    if worker {
        return lsp::work()
            .map(|()| Status::Success)
            .map_err(|cause| CliError::new(cause.to_string()));
    }
    match lsp::serve(std::io::stdin(), std::io::stdout()) {
        Ok(Ending::Orderly) => Ok(Status::Success),
        // The protocol asks for exit status 1 here.
        Ok(Ending::WithoutShutdown) => Ok(Status::Findings),
        Err(cause) => Err(CliError::new(format!("the connection to the editor failed: {cause}"))),
    }
}
