//! `implint man`.

use std::path::{Path, PathBuf};

use clap::CommandFactory;

use crate::cli::{Cli, CliError, Status, output};

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  implint man | man -l -
  implint man --into ~/.local/share/man/man1")]
pub struct Args {
    /// Write a page for each command into this folder instead
    #[arg(long, value_name = "FOLDER")]
    into: Option<PathBuf>,
}

pub fn run(args: Args) -> Result<Status, CliError> {
    if let Some(folder) = args.into {
        std::fs::create_dir_all(&folder)
            .and_then(|()| clap_mangen::generate_to(Cli::command(), &folder))
            .map_err(|cause| CliError::io("write to", &folder, &cause))?;
    } else {
        let mut page = Vec::new();
        clap_mangen::Man::new(Cli::command())
            .render(&mut page)
            .map_err(|cause| CliError::io("write", Path::new("implint.1"), &cause))?;
        output::print(&String::from_utf8_lossy(&page));
    }
    Ok(Status::Success)
}
