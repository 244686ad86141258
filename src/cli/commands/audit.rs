//! `implint audit`.

use std::path::{Path, PathBuf};

use clap::ValueEnum;
use implint_syntax::{LineIndex, Scoping};

use crate::audit::random::{self, Case};
use crate::audit::{self, Scrutiny};
use crate::cli::batch::{self, Jobs};
use crate::cli::flags::AnalysisFlags;
use crate::cli::{CliError, Status, files, output, source};
use crate::escape::terminal_safe;
use crate::options::DomainName;
use crate::report::Setup;
use crate::wording::counted;

const EXAMPLES: &str = "\
Without --domain, every domain is audited, and auto too.

Examples:
  implint audit submissions/
  implint audit gcd.imp --domain octagon --runs 1000
  implint audit --random 10000 --seed 7";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Files and folders; `-` is standard input [default: .]
    paths: Vec<PathBuf>,
    /// Audit this many generated programs instead, under each scoping
    #[arg(long, value_name = "N", conflicts_with = "paths")]
    random: Option<u64>,
    /// The seed of the inputs; with --random, that of the first program
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// The most runs of each program [default: 200, or 24 with --random]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    runs: Option<u32>,
    /// The most steps of each run, besides three for each statement [default: 2000, or 200 with --random]
    #[arg(long, value_name = "STEPS", value_parser = clap::value_parser!(u64).range(..=100_000_000))]
    fuel: Option<u64>,
    #[command(flatten)]
    jobs: Jobs,
    #[command(flatten)]
    analysis: AnalysisFlags,
}

/// Generated programs are audited and reported in batches, so that any number needs little memory.
const BATCH: u64 = 10_000;

#[derive(Default)]
struct Totals {
    programs: usize,
    runs: u64,
    states: u64,
    violations: usize,
    status: Option<Status>,
}

pub fn run(args: Args) -> Result<Status, CliError> {
    let every = || [&DomainName::SINGLE[..], &[DomainName::Auto]].concat();
    let (runs, fuel) = if args.random.is_some() { (24, 200) } else { (200, 2_000) };
    let scrutiny = Scrutiny {
        domains: args.analysis.settings().domain.map_or_else(every, |domain| vec![domain]),
        runs: args.runs.unwrap_or(runs),
        fuel: args.fuel.unwrap_or(fuel),
        seed: args.seed,
    };
    let totals = match args.random {
        Some(count) => audit_generated(&args, count, &scrutiny)?,
        None => audit_files(&args, &scrutiny)?,
    };
    let count = |n: u64, noun| counted(usize::try_from(n).unwrap_or(usize::MAX), noun);
    output::print(&format!(
        "Audited {} in {}: {}, {}, {}.\n",
        counted(totals.programs, "program"),
        counted(scrutiny.domains.len(), "domain"),
        count(totals.runs, "run"),
        count(totals.states, "state"),
        counted(totals.violations, "violation"),
    ));
    let found = if totals.violations > 0 { Status::Findings } else { Status::Success };
    Ok(totals.status.map_or(found, |status| status.max(found)))
}

fn audit_files(args: &Args, scrutiny: &Scrutiny) -> Result<Totals, CliError> {
    let paths = files::discover(&args.paths, &args.analysis.language)?;
    let audited = args.jobs.map(&paths, |path| {
        let source = source::load(path, args.analysis.options_for(path)?)?;
        let audit = || audit::audit(&source.text, &source.parsed.ast, &source.options, scrutiny);
        let audit =
            batch::contain(audit).map_err(|e| CliError::new(format!("{}: {e}", source.path)))?;
        Ok::<_, CliError>(Case { text: source.text, options: source.options, audit })
    });
    let mut totals = Totals::default();
    for (path, case) in paths.iter().zip(audited) {
        totals.add(&path.to_string_lossy(), case.as_ref().map(std::slice::from_ref));
    }
    Ok(totals)
}

fn audit_generated(args: &Args, count: u64, scrutiny: &Scrutiny) -> Result<Totals, CliError> {
    let options = args.analysis.options_for(Path::new("-"))?;
    let flags = args.analysis.settings();
    let is_wanted = |scoping: &Scoping| {
        flags.var_scope.is_none_or(|scope| scope == scoping.variables)
            && flags.proc_scope.is_none_or(|scope| scope == scoping.procedures)
    };
    let scopings: Vec<_> = Scoping::ALL.into_iter().filter(is_wanted).collect();
    let mut totals = Totals::default();
    for first in (0..count).step_by(BATCH as usize).take_while(|_| !output::is_closed()) {
        let batch = first..count.min(first.saturating_add(BATCH));
        let seeds: Vec<u64> = batch.map(|index| args.seed.wrapping_add(index)).collect();
        let audited = args.jobs.map(&seeds, |&seed| {
            batch::contain(|| random::cases(seed, &options, &scopings, scrutiny))
                .map_err(|error| CliError::new(format!("seed {seed}: {error}")))
        });
        for (seed, cases) in seeds.iter().zip(audited) {
            totals.add(&format!("seed-{seed}.imp"), cases.as_deref());
            for case in cases.iter().flatten().filter(|case| !case.audit.violations.is_empty()) {
                output::print(&format!("\n{}\n", case.text));
            }
        }
    }
    Ok(totals)
}

impl Totals {
    /// Counts the audits of one program, and prints their violations.
    fn add(&mut self, name: &str, cases: Result<&[Case], &CliError>) {
        let cases = match cases {
            Ok(cases) => cases,
            Err(error) => return self.status = self.status.max(Some(error.report())),
        };
        self.programs += 1;
        for Case { text, options, audit } in cases {
            self.runs += audit.runs;
            self.states += audit.states;
            self.violations += audit.violations.len();
            for audit::Violation { domain, contradiction, witness } in &audit.violations {
                let (line, column) = LineIndex::new(text).position(contradiction.span.start);
                let setup = Setup { options: options.clone(), ..Setup::default() };
                let lines = [
                    format!(
                        "{name}:{line}:{column}: unsound[{}]: {}",
                        word(domain),
                        contradiction.message
                    ),
                    format!("  replay: {}", setup.replay_command(name, witness)),
                ];
                lines.iter().for_each(|line| output::print(&format!("{}\n", terminal_safe(line))));
            }
        }
    }
}

/// A value as its flag spells it.
fn word(value: &impl ValueEnum) -> String {
    value.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}
