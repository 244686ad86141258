//! `implint run`.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::PathBuf;

use implint_lattices::Int;
use implint_semantics::{Fuel, Hooks, Outcome, Resource, Run, Semantics};
use implint_syntax::LineIndex;
use serde::Serialize;

use super::Format;
use crate::cli::start::{Start, StartFlags};
use crate::cli::{CliError, Status, output};
use crate::derive::Content;
use crate::escape::{pretty_json, terminal_safe};

const EXAMPLES: &str = "\
Examples:
  implint run gcd.imp --init a=12,b=18
  implint run sort.imp --call 'sort([3, 1, 2])'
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
    /// An array that is too long to write out is `null`.
    state: BTreeMap<&'a str, Option<&'a Content>>,
    /// What `--call` returned, and what became of its arrays.
    #[serde(skip_serializing_if = "Option::is_none")]
    result: Option<String>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    arguments: BTreeMap<&'a str, Option<&'a Content>>,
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
    let mut run =
        args.semantics.run(ast, scoping, &start.input, fuel, Hooks::choosing(&mut chooser));
    let last = Last::of(&start, &mut run, fuel);
    let report = Report::new(&start, &run, &last, fuel);
    match args.format {
        Format::Json => output::print(&pretty_json(&report)),
        Format::Text => {
            output::print(&last.text(&run));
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
    fn new(start: &'a Start, run: &'a Run, last: &'a Last, fuel: Fuel) -> Report<'a> {
        let json = |all: &'a [(&str, Content)]| {
            all.iter().map(|(name, it)| (*name, it.json(last.most_cells))).collect()
        };
        let position = |offset| LineIndex::new(&start.source.text).position(offset);
        let (line, column) = run.outcome.span().map(|span| position(span.start)).unzip();
        Report {
            version: 1,
            state: json(&last.state),
            result: run.result.as_ref().map(Int::to_string),
            arguments: json(&last.arguments),
            output: &run.output,
            line,
            column,
            outcome: run.outcome.name(),
            message: run.outcome.describe(fuel),
            steps: run.steps,
        }
    }
}

/// What the names hold when a run has ended.
struct Last<'a> {
    state: Vec<(&'a str, Content)>,
    arguments: Vec<(&'a str, Content)>,
    /// The longest array to write out.
    most_cells: usize,
}

impl<'a> Last<'a> {
    /// Cells that were never written cost nothing during a run, but here they run out of fuel.
    fn of(start: &'a Start, run: &mut Run, fuel: Fuel) -> Last<'a> {
        let ast = &start.source.parsed.ast;
        let mut arrays: BTreeMap<_, _> = std::mem::take(&mut run.arrays).into_iter().collect();
        let content = |name: &implint_syntax::Name| match arrays.remove(name) {
            Some(array) => (&ast.names[*name], Content::array(array, ast.arrays)),
            None => (&ast.names[*name], Content::Number(run.value(*name).clone())),
        };
        let state: Vec<_> = start.shown.iter().map(content).collect();
        let parameters = start.input.call.iter().flat_map(|(id, _)| &ast[*id].parameters);
        let arguments: Vec<_> = (parameters.filter(|it| it.is_array).zip(run.passed.drain(..)))
            .map(|(it, array)| (&ast.names[it.name.name], Content::array(array, ast.arrays)))
            .collect();
        let cells = state.iter().chain(&arguments).fold(Int::ZERO, |sum, (_, it)| sum + it.cells());
        let fits = cells <= Int::from(fuel.cells as i64);
        if !fits && run.outcome == Outcome::Terminated {
            run.outcome = Outcome::OutOfFuel(Resource::Cells, ast[ast.root].span);
        }
        Last { state, arguments, most_cells: if fits { fuel.cells } else { 1_000 } }
    }

    /// What was printed, and then the last state.
    fn text(&self, run: &Run) -> String {
        let mut text = String::new();
        for line in run.output.iter().flat_map(|item| item.split('\n')) {
            text.extend([&terminal_safe(line), "\n"]);
        }
        for (kind, all) in [("", &self.state), ("argument ", &self.arguments)] {
            for (name, value) in all {
                let value = value.text(self.most_cells, Int::to_string);
                let _ = writeln!(text, "{kind}{} = {value}", terminal_safe(name));
            }
        }
        text.extend(run.result.iter().map(|result| format!("returned {result}\n")));
        text
    }
}
