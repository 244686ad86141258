//! `implint equiv`.

mod law;

use std::path::{Path, PathBuf};

use implint_semantics::{Fuel, Outcome, Semantics};
use implint_syntax::{Arrays, LineIndex};
use implint_verify::equiv::{self, Behaviour, Difference, Doubt, Verdict};
use implint_verify::prove::{self, Decision};
use serde::Serialize;

use super::Format;
use crate::cli::flags::LanguageFlags;
use crate::cli::source::{self, Source};
use crate::cli::{CliError, Status, output};
use crate::escape::{pretty_json, terminal_safe};
use crate::model::Witness;
use crate::options::{Init, Options, Specification};

const EXAMPLES: &str = "\
Examples:
  implint equiv loop.imp unfolded.imp
  implint equiv recursive.imp loop.imp --pre 'n >= 0' --outputs r
  implint equiv --law while.imp unfolded.imp";

/// The most printed items that the text shows.
const MOST_PRINTED: usize = 20;

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// One program; `-` is standard input
    a: PathBuf,
    /// The other program
    b: PathBuf,
    /// The initial states to cover: zero, x=5,y=-3, x=0..10 or x=POS [default: all]
    #[arg(long, value_name = "STATES")]
    init: Option<Init>,
    /// Cover only the initial states in which this holds, as in 'n >= 0'
    #[arg(long, value_name = "CONDITION", allow_hyphen_values = true)]
    pre: Option<Specification>,
    /// Compare only these variables and arrays, and not what is printed [default: all]
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    outputs: Option<Vec<String>>,
    /// With `sos`, an error or a failed `assume` differs from a run that never ends
    #[arg(long, default_value = "ns")]
    semantics: Semantics,
    /// Read a name that is a whole statement or test as a placeholder, as in `while b do S`
    #[arg(long, conflicts_with_all = ["init", "pre", "outputs", "semantics"])]
    law: bool,
    /// How to write the result
    #[arg(long, default_value = "text")]
    format: Format,
    #[command(flatten)]
    language: LanguageFlags,
}

#[derive(Serialize)]
struct Report<'a> {
    version: u32,
    verdict: &'static str,
    witness: Option<&'a Witness>,
    /// What each program does on the witness.
    runs: Vec<Run<'a>>,
    message: String,
}

#[derive(Serialize)]
struct Run<'a> {
    path: &'a str,
    outcome: &'static str,
    state: Option<serde_json::Value>,
    line: Option<u32>,
}

pub fn run(args: Args) -> Result<Status, CliError> {
    if [&args.a, &args.b].iter().all(|path| *path == Path::new("-")) {
        return Err(CliError::new("only one of the programs can come from standard input"));
    }
    let load = |path| {
        let mut options = args.language.options_for(path)?;
        options.syntax.pre = args.pre.clone().map(String::from);
        // The condition must mean the same for both, so it calls the functions of neither.
        options.syntax.trusted_definitions = args.pre.as_ref().map(|_| String::new());
        options.syntax.placeholders = args.law;
        source::load(path, options)
    };
    let mut sources = [load(&args.a)?, load(&args.b)?];
    if args.law {
        let (verdict, message) = law::decide(&sources)?;
        let report = Report { version: 1, verdict, witness: None, runs: Vec::new(), message };
        output::print(&match args.format {
            Format::Json => pretty_json(&report),
            Format::Text => format!("{verdict}: {}\n", terminal_safe(&report.message)),
        });
        return Ok(if verdict == "equivalent" { Status::Success } else { Status::Findings });
    }
    share_arrays(&mut sources)?;
    if sources[0].options.scoping != sources[1].options.scoping {
        return Err(CliError::new(
            "the programs are configured with different scoping; give --var-scope and --proc-scope",
        ));
    }
    let programs = sources.each_ref().map(|source| &source.parsed.ast);
    let options = Options { init: args.init.unwrap_or_default(), ..sources[0].options.clone() };
    for (name, _) in &options.init.named {
        if programs.iter().all(|ast| ast.names.find(name).is_none()) {
            output::note(&format!("neither program has a variable `{name}`, which --init names"));
        }
    }
    if let Some(name) = equiv::clash(programs) {
        return Err(CliError::new(format!("`{name}` is an array in only one of the programs")));
    }
    let globals = programs.map(equiv::globals);
    let outputs = args.outputs.map(|all| Vec::from_iter(all.iter().map(|it| it.trim().to_owned())));
    let is_missing = |name: &&String| globals.iter().all(|it| !it.contains_key(name.as_str()));
    if let Some(name) = outputs.iter().flatten().find(is_missing) {
        let message = format!("neither program has a global `{name}`, which --outputs names");
        return Err(CliError::new(message));
    }
    let decide = match args.semantics {
        Semantics::Structural => equiv::decide_structurally,
        Semantics::Natural | Semantics::Denotational => equiv::decide,
    };
    let verdict = decide(programs, &options.proving(), outputs.as_deref());
    if matches!(verdict, Verdict::Equivalent) && admits_no_state(&options) {
        output::note("no initial state satisfies --pre, so any two programs are equivalent");
    }
    let report = Report::new(&verdict, &sources, &options, outputs.is_some());
    output::print(&match args.format {
        Format::Json => pretty_json(&report),
        Format::Text => text(&report, &verdict, &sources),
    });
    Ok(if matches!(verdict, Verdict::Equivalent) { Status::Success } else { Status::Findings })
}

fn admits_no_state(options: &Options) -> bool {
    let (parsed, proving) =
        (implint_syntax::parse("assert false", &options.syntax), options.proving());
    options.syntax.pre.is_some() && parsed.errors.is_empty() && {
        let cfg = implint_verify::lower(&parsed.ast, &proving);
        let checks = prove::decide(&parsed.ast, &cfg, &proving).checks;
        checks.iter().all(|check| matches!(check, Decision::Proved))
    }
}

/// Reads both programs with bounded arrays if one has those.
fn share_arrays(sources: &mut [Source; 2]) -> Result<(), CliError> {
    if sources.iter().all(|source| source.parsed.ast.arrays != Arrays::Bounded) {
        return Ok(());
    }
    for source in sources.iter_mut().filter(|it| it.parsed.ast.arrays != Arrays::Bounded) {
        if source.options.syntax.arrays.replace(Arrays::Bounded).is_some() {
            return Err(CliError::new(
                "the programs have different kinds of arrays; give --arrays",
            ));
        }
        source.parsed = implint_syntax::parse(&source.text, &source.options.syntax);
        if !source.parsed.errors.is_empty() {
            return Err(source::syntax_errors(&source.path, &source.text, &source.parsed.errors));
        }
    }
    Ok(())
}

impl<'a> Report<'a> {
    fn new(
        verdict: &'a Verdict,
        sources: &'a [Source; 2],
        options: &Options,
        has_outputs: bool,
    ) -> Self {
        let (name, message) = match verdict {
            Verdict::Equivalent => {
                let states = match (options.init.is_unconstrained(), &options.syntax.pre) {
                    (true, None) => "initial state",
                    (true, Some(_)) => "state of --pre",
                    (false, None) => "state of --init",
                    (false, Some(_)) => "state of --init and --pre",
                };
                let alike = if has_outputs { "with the same outputs" } else { "in the same state" };
                let message =
                    format!("from every {states} both end {alike}, or neither ends normally");
                ("equivalent", message)
            }
            Verdict::Different(_) => ("different", "this input tells them apart".to_owned()),
            Verdict::Unknown(difference) => {
                ("unknown", doubt(difference.as_ref().and_then(|it| it.doubt)).to_owned())
            }
        };
        let refutation = if let Verdict::Different(found) = verdict { Some(found) } else { None };
        let runs = refutation.iter().flat_map(|found| sources.iter().zip(&found.behaviours));
        let runs = runs.map(|(source, behaviour)| Run::new(source, behaviour)).collect();
        let witness = refutation.map(|found| &found.witness);
        Report { version: 1, verdict: name, witness, runs, message }
    }
}

fn doubt(doubt: Option<Doubt>) -> &'static str {
    match doubt {
        None => "found neither a proof nor an input that tells them apart",
        Some(Doubt::OtherChoices) => {
            "they differ when each `?` gives both the same value, but other values might make up for it"
        }
        Some(Doubt::OnlyOutput) => {
            "they print different things, but no input was found on which their final states differ"
        }
        Some(Doubt::Unfinished) => {
            "on this input one ends, and the other is not proved to end or not"
        }
    }
}

impl<'a> Run<'a> {
    fn new(source: &'a Source, behaviour: &'a Behaviour) -> Run<'a> {
        let (outcome, state, line) = match behaviour {
            Behaviour::Ends { state, .. } => {
                // A state is written like that of a witness.
                let mut last = Witness::default();
                let values = state.spelled(source.parsed.ast.arrays).into_iter();
                last.init.extend(values.map(|(name, value)| (name.to_owned(), value)));
                (Outcome::Terminated.name(), Some(serde_json::json!(last)["init"].take()), None)
            }
            Behaviour::Stops(outcome) | Behaviour::Unfinished(outcome) => {
                (outcome.name(), None, line(source, *outcome))
            }
            Behaviour::Diverges => ("never-ends", None, None),
        };
        Run { path: &source.path, outcome, state, line }
    }
}

fn line(source: &Source, outcome: Outcome) -> Option<u32> {
    outcome.span().map(|span| LineIndex::new(&source.text).position(span.start).0)
}

fn text(report: &Report, verdict: &Verdict, sources: &[Source; 2]) -> String {
    let mut lines = vec![format!("{}: {}", report.verdict, report.message)];
    if let Verdict::Different(difference) | Verdict::Unknown(Some(difference)) = verdict {
        lines.push(format!("  {}", flags(&difference.witness)));
        for (side, source) in sources.iter().enumerate() {
            lines.push(format!("  {} {}", source.path, conduct(source, difference, side)));
        }
    }
    lines.iter().map(|line| format!("{}\n", terminal_safe(line))).collect()
}

/// The input, as `run` takes it.
fn flags(witness: &Witness) -> String {
    let zero = witness.init.is_empty().then(|| ("init", "zero".to_owned()));
    let flags = zero.into_iter().chain(witness.flags());
    let flags = flags.map(|(flag, value)| format!("--{flag} {}", crate::escape::shell(&value)));
    Vec::from_iter(flags).join(" ")
}

/// What one of the programs does, as far as the other does not.
fn conduct(source: &Source, difference: &Difference, side: usize) -> String {
    match (&difference.behaviours[side], &difference.behaviours[1 - side]) {
        (Behaviour::Ends { state, output }, Behaviour::Ends { state: other, .. }) => {
            let [own, other] = [state, other].map(|it| it.spelled(source.parsed.ast.arrays));
            let own = own.iter().filter(|(name, value)| other.get(*name) != Some(value));
            let own = own.map(|(name, value)| format!("{name} = {}", Witness::readable(value)));
            let own: Vec<_> = own.collect();
            match output.len() {
                _ if !own.is_empty() => format!("ends with {}", own.join(", ")),
                0 => "prints nothing".to_owned(),
                1..=MOST_PRINTED => format!("prints {}", output.join(", ")),
                _ => format!("prints {}, ...", output[..MOST_PRINTED].join(", ")),
            }
        }
        (Behaviour::Ends { .. }, _) => "ends normally".to_owned(),
        (Behaviour::Stops(outcome), _) => {
            let line = line(source, *outcome).unwrap_or(1);
            format!("stops at line {line}: {}", outcome.describe(Fuel::DEFAULT))
        }
        (Behaviour::Diverges, _) => "never ends".to_owned(),
        (Behaviour::Unfinished(_), _) => "runs out of fuel".to_owned(),
    }
}
