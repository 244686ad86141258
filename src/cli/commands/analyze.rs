//! `implint analyze`.

use std::path::PathBuf;

use super::Format;
use crate::analyze::{self, Request, Show, Source, Style};
use crate::cli::flags::AnalysisFlags;
use crate::cli::source;
use crate::cli::{CliError, Status, output};
use crate::options::DomainName;

const EXAMPLES: &str = "\
Examples:
  implint analyze gcd.imp
  implint analyze gcd.imp --domain interval --init a=1..100,b=1..100 --steps
  implint analyze factorial.imp --textbook --init x=POS --steps
  implint analyze gcd.imp --show live";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The program; `-` is standard input
    file: PathBuf,
    /// Run the denotational sign analysis, exactly as it is done on paper
    #[arg(long)]
    textbook: bool,
    /// Also show the iteration of each loop
    #[arg(long)]
    steps: bool,
    /// Show a dataflow analysis in place of the invariants
    #[arg(long, value_name = "ANALYSIS", conflicts_with_all = ["textbook", "steps"])]
    show: Option<Show>,
    /// How to write the result
    #[arg(long, default_value = "text")]
    format: Format,
    #[command(flatten)]
    flags: AnalysisFlags,
}

pub fn run(args: Args) -> Result<Status, CliError> {
    if args.textbook && args.flags.settings().domain.is_some_and(|named| named != DomainName::Sign)
    {
        return Err(CliError::new("--textbook is a sign analysis, and takes no other --domain"));
    }
    let source = source::load(&args.file, args.flags.options_for(&args.file)?)?;
    let request = match args.show {
        Some(show) => Request::Dataflow(show),
        None if args.textbook => Request::Textbook { steps: args.steps },
        None => Request::Invariants { steps: args.steps },
    };
    let style = match args.format {
        Format::Text => Style::Text(output::colour()),
        Format::Json => Style::Json,
    };
    let source::Source { path, text, parsed, options, .. } = &source;
    let source = Source { path, text, parsed, options };
    output::print(&analyze::render(&source, request, style).map_err(CliError::new)?);
    Ok(Status::Success)
}
