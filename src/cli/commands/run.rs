//! `implint run`.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::PathBuf;

use implint_semantics::{Fuel, Hooks, Outcome, Resource, Run, Semantics};
use implint_syntax::LineIndex;
use serde::Serialize;

use super::Format;
use crate::cli::start::{Start, StartFlags};
use crate::cli::{CliError, Status, output};
use crate::report::{json, terminal_safe};

const EXAMPLES: &str = "\
Examples:
  implint run gcd.imp --init a=12,b=18
  implint run guess.imp --choices 1,0,-4
  implint run scopes.imp --semantics sos --var-scope dynamic --format json";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The program; `-` is standard input
    file: PathBuf,
    /// The definition to run it by; all three give the same result
    #[arg(long, default_value = "ds")]
    semantics: Semantics,
    /// The most steps to take; a step is a statement or a loop's test
    #[arg(long, value_name = "STEPS", default_value_t = Fuel::DEFAULT.steps)]
    fuel: u64,
    /// How to write the result
    #[arg(long, default_value = "text")]
    format: Format,
    #[command(flatten)]
    start: StartFlags,
}

#[derive(Serialize)]
struct Report<'a> {
    version: u32,
    state: BTreeMap<&'a str, String>,
    output: &'a [String],
    line: Option<u32>,
    column: Option<u32>,
    outcome: &'static str,
    /// The outcome in words, with the limit that was reached.
    message: String,
    steps: u64,
}

pub fn run(args: Args) -> Result<Status, CliError> {
    let start = args.start.load(&args.file)?;
    let (ast, scoping) = (&start.source.parsed.ast, start.source.options.scoping);
    let fuel = Fuel::steps(args.fuel);
    let mut chooser = args.start.chooser();
    let run = args.semantics.run(ast, scoping, &start.input, fuel, Hooks::choosing(&mut chooser));
    let report = Report::new(&start, &run, fuel);
    match args.format {
        Format::Json => output::print(&json::pretty(&report)),
        Format::Text => {
            output::print(&report.text());
            if let (Some(line), Some(column)) = (report.line, report.column) {
                let (path, cause) = (&start.source.path, &report.message);
                let steps = matches!(run.outcome, Outcome::OutOfFuel(Resource::Steps, _));
                let advice = if steps { "; --fuel gives more" } else { "" };
                let quiet = matches!(run.outcome, Outcome::AssumptionFailed(_));
                let say = if quiet { output::note } else { output::error };
                say(&format!("{path}:{line}:{column}: {cause}{advice}"));
            }
        }
    }
    Ok(if run.outcome == Outcome::Terminated { Status::Success } else { Status::Findings })
}

impl<'a> Report<'a> {
    fn new(start: &'a Start, run: &'a Run, fuel: Fuel) -> Report<'a> {
        let names = &start.source.parsed.ast.names;
        let position = |offset| LineIndex::new(&start.source.text).position(offset);
        let (line, column) = run.outcome.span().map(|span| position(span.start)).unzip();
        Report {
            version: 1,
            state: start.shown.iter().map(|x| (&names[*x], run.value(*x).to_string())).collect(),
            output: &run.output,
            line,
            column,
            outcome: run.outcome.name(),
            message: run.outcome.describe(fuel),
            steps: run.steps,
        }
    }

    /// What was printed, and then the last state.
    fn text(&self) -> String {
        let mut text = String::new();
        for line in self.output.iter().flat_map(|item| item.split('\n')) {
            text.extend([&terminal_safe(line), "\n"]);
        }
        for (name, value) in &self.state {
            let _ = writeln!(text, "{} = {value}", terminal_safe(name));
        }
        text
    }
}
