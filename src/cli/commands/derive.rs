//! `implint derive`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use implint_semantics::{Fuel, Semantics};

use crate::cli::start::StartFlags;
use crate::cli::{CliError, Status, output};
use crate::derive::{self, Request, Style};

const EXAMPLES: &str = "\
Examples:
  implint derive factorial.imp --init x=3
  implint derive swap.imp --init x=2,y=3 --semantics sos --expressions
  implint derive factorial.imp --semantics ds --cases 3 --init x=2
  implint derive --eval 'x > 0 and y / x = 2' --init x=2,y=4 --strict
  implint derive factorial.imp --init x=2 --format latex --standalone > tree.tex";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The program; `-` is standard input
    #[arg(required_unless_present = "eval")]
    file: Option<PathBuf>,
    /// Derive this expression or condition in place of a program
    #[arg(long, value_name = "EXPRESSION", allow_hyphen_values = true, conflicts_with_all = ["file", "to_skip", "cases"])]
    eval: Option<String>,
    /// First substitute in that expression, as in 'y := y + 1'
    #[arg(long, value_name = "ASSIGNMENT", requires = "eval", conflicts_with = "file")]
    substitute: Option<String>,
    /// Also show the free variables
    #[arg(long)]
    free: bool,
    /// ns gives the derivation tree, sos the derivation sequence, and ds the iterates of FIX
    #[arg(long, default_value = "ns")]
    semantics: Semantics,
    /// Give expressions big steps (ns) or small steps (sos) of their own
    #[arg(long)]
    expressions: bool,
    /// Evaluate both sides of `and` and `or` (ns, sos)
    #[arg(long)]
    strict: bool,
    /// Give names to long statements and to states
    #[arg(long)]
    abbreviate: bool,
    /// Show the environment of each judgement (ns)
    #[arg(long)]
    environments: bool,
    /// Show the tree that justifies each step (sos)
    #[arg(long)]
    justify: bool,
    /// Use the rules that end in ⟨skip, s⟩ and not in a state (sos)
    #[arg(long, conflicts_with = "justify")]
    to_skip: bool,
    /// Write out the first N iterates of each loop as functions, by cases (ds)
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=20))]
    cases: Option<u8>,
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
    let is = |semantics| args.semantics == semantics;
    for (flag, is_misplaced, needed) in [
        ("--eval", args.eval.is_some() && is(Semantics::Denotational), "ns or sos"),
        ("--strict", args.strict && is(Semantics::Denotational), "ns or sos"),
        ("--environments", args.environments && !is(Semantics::Natural), "ns"),
        ("--justify", args.justify && !is(Semantics::Structural), "sos"),
        ("--to-skip", args.to_skip && !is(Semantics::Structural), "sos"),
        ("--cases", args.cases.is_some() && !is(Semantics::Denotational), "ds"),
    ] {
        if is_misplaced {
            return Err(CliError::new(format!("{flag} needs --semantics {needed}")));
        }
    }
    let start = match &args.eval {
        Some(text) => args.start.expression(text, args.substitute.as_deref())?,
        None => args.start.load(&args.file.unwrap_or_default())?,
    };
    let request = Request {
        ast: &start.source.parsed.ast,
        text: &start.source.text,
        scoping: start.source.options.scoping,
        input: &start.input,
        shown: &start.shown,
        semantics: args.semantics,
        fuel: Fuel::steps(args.fuel),
        subject: start.subject,
        style: Style {
            expressions: args.expressions || start.subject.is_some(),
            strict: args.strict,
            abbreviate: args.abbreviate,
            environments: args.environments,
            justify: args.justify,
            to_skip: args.to_skip,
            cases: args.cases.map(usize::from),
        },
        limit: args.limit.get(),
    };
    let mut derivation = derive::derive(&request, &mut args.start.chooser());
    let free = args.free.then(|| derive::expression::free_variables(request.ast, start.subject));
    start.substituted.into_iter().chain(free).for_each(|equation| derivation.add(equation));
    output::print(&match args.format {
        Format::Text => derive::text::write(&derivation),
        Format::Json => derive::json::write(&derivation),
        Format::Latex => derive::latex::write(&derivation, args.standalone),
    });
    Ok(if derivation.terminates() { Status::Success } else { Status::Findings })
}
