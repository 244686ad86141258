//! `implint verify`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::ValueEnum;
use serde::Serialize;

use crate::cli::batch::{Jobs, contain};
use crate::cli::discovery::FileFlags;
use crate::cli::flags::AnalysisFlags;
use crate::cli::reporting::ReportFlags;
use crate::cli::{CliError, Status, files, output};
use crate::escape::{Colour, file_name, pretty_json, terminal_safe};
use crate::hoare::{self, Checking, Proof, Validity};
use crate::model::FileReport;
use crate::report::{self, Checked, Run, Setup};
use crate::wording::{counted, spelling};

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  implint verify sum.imp                   Check the proof outline in the file
  implint verify --infer sum.imp           Print it with invariants and variants
  implint verify --format latex sum.imp    Draw its Hoare derivation
  implint verify --frame --format json .   Keep facts about variables that stay the same")]
pub struct Args {
    /// Files, folders, or - for standard input [default: .]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Keep facts about variables that the code between two annotations does not assign
    #[arg(long)]
    frame: bool,
    /// Print the program with the invariants and variants that its outline lacks
    #[arg(long)]
    infer: bool,
    /// Do not find out whether a failing annotation is false or only too weak
    #[arg(long)]
    no_advice: bool,
    /// With --format latex, write a whole document
    #[arg(long)]
    standalone: bool,
    /// How to write the report
    #[arg(long, default_value = "text")]
    format: Format,
    /// Write the report to this file, not to standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    jobs: Jobs,
    #[command(flatten)]
    files: FileFlags,
    #[command(flatten)]
    analysis: AnalysisFlags,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Format {
    /// Each failure with an excerpt of the source, and the verdicts
    Text,
    /// One line for each failure
    Concise,
    /// Every condition, for scripts
    Json,
    /// SARIF 2.1.0, for code scanning
    Sarif,
    /// Annotations for GitHub Actions
    Github,
    /// A GitLab Code Quality report
    Gitlab,
    /// JUnit XML, with a test suite for each file
    Junit,
    /// One page with sources, invariants and graphs
    Html,
    /// The Hoare derivation, for the package bussproofs
    Latex,
}

#[derive(Serialize)]
struct Report<'a> {
    version: u64,
    files: &'a [Proof],
}

pub fn run(args: Args) -> Result<Status, CliError> {
    let format = report::Format::from_str(&spelling(&args.format), false);
    let flags = ReportFlags::new(format.unwrap_or(report::Format::Text), args.output.clone());
    let prints_program = args.infer && args.format == Format::Text;
    if !prints_program {
        flags.check_output()?;
    }
    let paths = args.files.discover(&args.paths, &args.analysis.language)?;
    if paths.len() > 1 && (args.format == Format::Latex || prints_program && args.output.is_some())
    {
        return Err(CliError::new("this writes one result: name one file".to_owned()));
    }
    let config = args.analysis.language.config.as_ref().map(|it| it.to_string_lossy().into_owned());
    let mut tasks = Vec::new();
    for path in &paths {
        let options = args.analysis.options_for(args.files.named(path))?;
        tasks.push((path, Arc::new(Setup { options, config: config.clone(), ..Setup::default() })));
    }
    let results = args.jobs.map(&tasks, |(path, setup)| {
        let in_file = |error| Err(CliError::new(format!("{}: {error}", path.display())));
        contain(|| verify_file(&args, path, setup)).unwrap_or_else(in_file)
    });
    let (mut run, mut proofs) = (Run::default(), Vec::new());
    for result in results {
        match result {
            Ok((proof, file)) => {
                proofs.push(proof);
                run.files.push(file);
            }
            Err(error) => run.problems.push(error.to_string()),
        }
    }
    run.sort();
    proofs.sort_by(|a, b| a.path.cmp(&b.path));
    let report = match args.format {
        Format::Text if prints_program => {
            if proofs.len() > 1 || proofs.iter().any(|it| it.verdict != Validity::Valid) {
                output::print_error(
                    &(report::text::findings(&run, Colour::On) + &verdicts(&proofs)),
                );
            }
            if args.output.is_some()
                && (!run.problems.is_empty() || proofs.iter().any(|it| !it.errors.is_empty()))
            {
                return Err(CliError::new(
                    run.problems.pop().unwrap_or("nothing was written".to_owned()),
                ));
            }
            programs(&proofs)
        }
        Format::Latex => derivation(&run, &proofs, args.standalone),
        Format::Text => report::text::findings(&run, flags.colour()) + &verdicts(&proofs),
        Format::Json => pretty_json(&Report { version: report::json::VERSION, files: &proofs }),
        _ => return flags.write(run, args.jobs),
    };
    run.problems.iter().for_each(|problem| output::error(problem));
    flags.emit(&report)?;
    Ok(match proofs.iter().all(|it| it.verdict == Validity::Valid) {
        _ if !run.problems.is_empty() => Status::Incomplete,
        true => Status::Success,
        false => Status::Findings,
    })
}

fn verify_file(
    args: &Args,
    input: &Path,
    setup: &Arc<Setup>,
) -> Result<(Proof, Checked), CliError> {
    let name = file_name(args.files.named(input));
    let checking = Checking { frame: args.frame, advises: !args.no_advice };
    let (proof, text) = match implint_syntax::decode(files::read(input)?) {
        Ok(decoded) if args.infer => {
            let proof = hoare::infer(&name, &decoded.text, &setup.options, checking);
            let text = proof.outline.clone().unwrap_or(decoded.text);
            (proof, text)
        }
        Ok(decoded) => {
            (hoare::verify(&name, &decoded.text, &setup.options, checking), decoded.text)
        }
        Err(error) => {
            (Proof::unread(&name, FileReport::undecodable(&name, &error).findings), String::new())
        }
    };
    let file = Checked::new(proof.report(), text, setup.clone());
    Ok((proof, file))
}

/// Each program with its outline. Of several, each comes after its name.
fn programs(proofs: &[Proof]) -> String {
    let written = proofs.iter().filter_map(|proof| {
        let outline = proof.outline.clone()?;
        let named = || format!("// {}\n{}\n\n", terminal_safe(&proof.path), outline.trim_end());
        Some(if proofs.len() > 1 { named() } else { outline })
    });
    written.collect()
}

fn derivation(run: &Run, proofs: &[Proof], is_standalone: bool) -> String {
    let Some((file, proof)) = run.files.first().zip(proofs.first()) else { return String::new() };
    if !proof.errors.is_empty() {
        output::print_error(&report::text::findings(run, Colour::On));
        return String::new();
    }
    let ast = implint_syntax::parse(&file.text, &file.setup.options.syntax).ast;
    implint_syntax::stack::with_room(|| hoare::latex::write(&ast, &proof.conditions, is_standalone))
}

/// The verdict on each file, and if there is only one, on each of its conditions.
fn verdicts(proofs: &[Proof]) -> String {
    let mut out = String::new();
    for condition in proofs.iter().filter(|_| proofs.len() == 1).flat_map(|it| &it.conditions) {
        let place = format!("{}:{}", condition.region.line, condition.region.column);
        out +=
            &format!("{place:>8}  {:<17}  {}\n", condition.kind.name(), condition.verdict.name());
    }
    for Proof { path, verdict, conditions, errors, .. } in proofs {
        let valid = conditions.iter().filter(|it| it.verdict == Validity::Valid).count();
        let tally = match conditions.len() {
            _ if !errors.is_empty() => "It could not be read".to_owned(),
            0 => "It has nothing to prove".to_owned(),
            all => format!("Proved {valid} of {}", counted(all, "condition")),
        };
        out += &format!("{}: {}. {tally}.\n", terminal_safe(path), verdict.name());
    }
    out
}
