//! `implint derive`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use implint_semantics::{Fuel, Semantics};

use crate::cli::start::StartFlags;
use crate::cli::{CliError, Status, output};
use crate::derive::{self, Request};

const EXAMPLES: &str = "\
Examples:
  implint derive factorial.imp --init x=3
  implint derive swap.imp --init x=2,y=3 --semantics sos --expressions
  implint derive factorial.imp --init x=2 --format latex --standalone > tree.tex";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The program; `-` is standard input
    file: PathBuf,
    /// ns gives the derivation tree, sos the derivation sequence, and ds the iterates of FIX
    #[arg(long, default_value = "ns")]
    semantics: Semantics,
    /// Give expressions big steps (ns) or small steps (sos) of their own
    #[arg(long)]
    expressions: bool,
    /// How to write the derivation
    #[arg(long, default_value = "text")]
    format: Format,
    /// Write a whole LaTeX document, not a part to paste
    #[arg(long)]
    standalone: bool,
    /// The most judgements, steps or iterates to show
    #[arg(long, value_name = "N", default_value = "200")]
    limit: NonZeroUsize,
    /// The most steps to take; a step is a statement or a loop's test
    #[arg(long, value_name = "STEPS", default_value_t = 1_000_000)]
    fuel: u64,
    #[command(flatten)]
    start: StartFlags,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    Text,
    Json,
    Latex,
}

pub fn run(args: Args) -> Result<Status, CliError> {
    if args.standalone && args.format != Format::Latex {
        return Err(CliError::new("--standalone needs --format latex"));
    }
    if args.expressions && args.semantics == Semantics::Denotational {
        output::note("--expressions adds nothing to ds, where expressions have no steps");
    }
    let start = args.start.load(&args.file)?;
    let request = Request {
        ast: &start.source.parsed.ast,
        text: &start.source.text,
        scoping: start.source.options.scoping,
        input: &start.input,
        shown: &start.shown,
        semantics: args.semantics,
        fuel: Fuel::steps(args.fuel),
        expressions: args.expressions,
        limit: args.limit.get(),
    };
    let derivation = derive::derive(&request, &mut args.start.chooser());
    output::print(&match args.format {
        Format::Text => derive::text::write(&derivation),
        Format::Json => derive::json::write(&derivation),
        Format::Latex => derive::latex::write(&derivation, args.standalone),
    });
    Ok(if derivation.terminates() { Status::Success } else { Status::Findings })
}
