//! `implint cfg`.

use std::path::PathBuf;

use crate::annotate::{Detail, annotate_graph};
use crate::cli::flags::AnalysisFlags;
use crate::cli::source::{self, Source};
use crate::cli::{CliError, Status, output};
use crate::picture::{Chart, Format};

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  implint cfg gcd.imp --format svg --invariants > gcd.svg
  implint cfg gcd.imp | dot -Tpdf > gcd.pdf")]
pub struct Args {
    /// The program, or - for standard input
    file: PathBuf,
    /// How to write the graph
    #[arg(long, default_value = "dot")]
    format: Format,
    /// Show at each statement what holds before it
    #[arg(long)]
    invariants: bool,
    #[command(flatten)]
    analysis: AnalysisFlags,
}

pub fn run(args: Args) -> Result<Status, CliError> {
    let options = args.analysis.options_for(&args.file)?;
    let Source { text, parsed, options, .. } = source::load(&args.file, options)?;
    let cfg = implint_verify::lower(&parsed.ast, &options.proving());
    let annotate = || annotate_graph(&text, &parsed.ast, &cfg, &options, Detail::Full);
    let annotation = args.invariants.then(annotate);
    output::print(&args.format.write(&Chart::scoped(
        &parsed.ast,
        &cfg,
        options.scoping,
        annotation.as_ref(),
    )));
    Ok(Status::Success)
}
