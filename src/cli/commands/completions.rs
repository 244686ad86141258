//! `implint completions`.

use clap::CommandFactory;

use crate::cli::{Cli, CliError, Status, output};

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  implint completions bash > ~/.local/share/bash-completion/completions/implint
  implint completions fish > ~/.config/fish/completions/implint.fish")]
pub struct Args {
    /// The shell
    shell: clap_complete::Shell,
}

pub fn run(args: Args) -> Result<Status, CliError> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "implint", &mut script);
    output::print(&String::from_utf8_lossy(&script));
    Ok(Status::Success)
}
