//! `implint analyze`.

mod dataflow;
mod json;
mod text;

use std::path::PathBuf;

use implint_syntax::LineIndex;

use super::Format;
use crate::annotate::textbook::{self, Refusal};
use crate::annotate::{self, Detail, steps};
use crate::cli::flags::AnalysisFlags;
use crate::cli::source::{self, Source};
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
    show: Option<dataflow::Show>,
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
    let result = match args.show {
        Some(show) => dataflow::write(&source, show, args.format)?,
        None if args.textbook => on_paper(&args, &source)?,
        None => invariants(&args, &source),
    };
    output::print(&result);
    Ok(Status::Success)
}

fn invariants(args: &Args, source: &Source) -> String {
    let (ast, options) = (&source.parsed.ast, &source.options);
    let cfg = implint_ir::build(ast, options.scoping, &options.init);
    let annotation = annotate::annotate_graph(&source.text, ast, &cfg, options, Detail::Full);
    let steps = args.steps.then(|| steps::steps(ast, &cfg, options.domain));
    match args.format {
        Format::Text => text::invariants(source, &annotation, &steps.unwrap_or_default()),
        Format::Json => json::invariants(source, &annotation, steps.as_deref()),
    }
}

fn on_paper(args: &Args, source: &Source) -> Result<String, CliError> {
    let analysis =
        textbook::analyze(&source.parsed.ast, &source.options.init).map_err(|refusal| {
            let (span, cause) = match refusal {
                Refusal::Outside(span, what) => {
                    (span, format!("the textbook's language lacks {what}"))
                }
                Refusal::TooLong(span) => {
                    (span, "the exact analysis takes too many steps".to_owned())
                }
            };
            let (line, column) = LineIndex::new(&source.text).position(span.start);
            let advice = "use --domain sign in place of --textbook";
            CliError::new(format!("{}:{line}:{column}: {cause}; {advice}", source.path))
        })?;
    let tables = args.steps.then_some(&analysis.tables[..]);
    Ok(match args.format {
        Format::Text => text::textbook(source, &analysis.exit, tables.unwrap_or_default()),
        Format::Json => json::textbook(source, &analysis.exit, tables),
    })
}
