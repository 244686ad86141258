//! `implint check`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::check::check;
use crate::cli::baselines::{self, Known};
use crate::cli::batch::{Jobs, contain};
use crate::cli::discovery::FileFlags;
use crate::cli::flags::AnalysisFlags;
use crate::cli::reporting::ReportFlags;
use crate::cli::{CliError, Status, files, output, source};
use crate::config::Folder;
use crate::escape::file_name;
use crate::model::FileReport;
use crate::options::{FailOn, Selector, Settings};
use crate::report::shard::{Shard, Share};
use crate::report::{Checked, Run, Setup};

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  implint check                          Every .imp and .while file below this folder
  implint check --init 'n=0..' fact.imp  Only the runs that start with n >= 0
  implint check --pre 'n >= 0' --post 'y = old(n) * old(n)' submissions
  implint check --extend-select termination-unproved --format html -o report.html")]
pub struct Args {
    /// Files, folders, or - for standard input [default: .]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Do not search for inputs on which a check fails
    #[arg(long)]
    no_witness: bool,
    /// Check only the I-th of N stable shares of the files, for `merge`
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    #[command(flatten)]
    jobs: Jobs,
    #[command(flatten)]
    report: ReportFlags,
    /// The least severity that gives exit status 1 [default: warning]
    #[arg(long, value_name = "SEVERITY", help_heading = "Report")]
    fail_on: Option<FailOn>,
    /// Use only these rules; `all` names every rule
    #[arg(long, value_name = "RULES", value_delimiter = ',', help_heading = "Rules")]
    select: Option<Vec<Selector>>,
    /// Use these rules too
    #[arg(long, value_name = "RULES", value_delimiter = ',', help_heading = "Rules")]
    extend_select: Vec<Selector>,
    /// Do not use these rules
    #[arg(long, value_name = "RULES", value_delimiter = ',', help_heading = "Rules")]
    ignore: Vec<Selector>,
    /// Hide the findings that this file records
    #[arg(long, value_name = "FILE", help_heading = "Rules")]
    baseline: Option<PathBuf>,
    /// Record today's findings in this file, instead of showing them
    #[arg(long, value_name = "FILE", help_heading = "Rules", conflicts_with = "shard")]
    write_baseline: Option<PathBuf>,
    #[command(flatten)]
    files: FileFlags,
    #[command(flatten)]
    analysis: AnalysisFlags,
}

/// One file to check.
struct Task<'a> {
    /// Where its text comes from.
    input: &'a Path,
    path: &'a Path,
    place: Arc<Place>,
}

/// What the files of one folder have in common.
struct Place {
    folder: Arc<Folder>,
    setup: Arc<Setup>,
    known: Option<Arc<Known>>,
}

pub fn run(args: Args) -> Result<Status, CliError> {
    args.report.check_output()?;
    args.write_baseline.as_deref().map_or(Ok(()), baselines::check_target)?;
    let paths = args.files.discover(&args.paths, &args.analysis.language)?;
    let mut tasks = plan(&args, &paths)?;
    let mut run = Run::default();
    if let Some(shard) = args.shard {
        run.share = Some(Share::new(shard, tasks.iter().map(|t| (t.path, &*t.place.setup))));
        tasks.retain(|task| shard.holds(task.path));
    }
    let results = args.jobs.map(&tasks, |task| {
        let in_file = |error| Err(CliError::new(format!("{}: {error}", task.path.display())));
        contain(|| check_file(&args, task)).unwrap_or_else(in_file)
    });
    run.files.reserve(results.len());
    for result in results {
        match result {
            Ok((file, notes)) => {
                notes.iter().for_each(|note| output::note(note));
                run.files.push(file);
            }
            Err(error) => run.problems.push(error.to_string()),
        }
    }
    if let Some(path) = &args.write_baseline {
        if run.problems.is_empty() {
            baselines::record(
                path,
                tasks.iter().map(|t| (&*t.place.folder, t.path)).zip(&mut run.files),
            )?;
        } else {
            output::warning("no baseline is written, since some files could not be checked");
        }
    }
    run.sort();
    args.report.write(run, args.jobs)
}

/// Reads every configuration and baseline, so that a mistake in one shows before any work is done.
fn plan<'a>(args: &'a Args, paths: &'a [PathBuf]) -> Result<Vec<Task<'a>>, CliError> {
    let mut tasks: Vec<Task> = Vec::with_capacity(paths.len());
    let mut baselines = BTreeMap::new();
    for input in paths {
        let path = args.files.named(input);
        let folder = args.analysis.language.folder_for(path)?;
        let place = match tasks.last() {
            Some(last) if Arc::ptr_eq(&last.place.folder, &folder) => last.place.clone(),
            _ => Arc::new(place(args, folder, &mut baselines)?),
        };
        tasks.push(Task { input, path, place });
    }
    Ok(tasks)
}

fn place(
    args: &Args,
    folder: Arc<Folder>,
    baselines: &mut BTreeMap<PathBuf, Arc<Known>>,
) -> Result<Place, CliError> {
    let settings = folder.settings().overridden_by(&Settings {
        select: args.select.clone(),
        extend_select: args.extend_select.clone(),
        ignore: args.ignore.clone(),
        no_witness: args.no_witness.then_some(true),
        fail_on: args.fail_on,
        baseline: args.baseline.clone(),
        ..args.analysis.settings()
    });
    let language = &args.analysis.language;
    let mut options = language.options(&settings);
    options.shows_termination = args.report.format.shows_termination();
    let config = language.config.as_ref().map(|file| file.to_string_lossy().into_owned());
    let setup = Arc::new(Setup { options, fail_on: settings.fail_on.unwrap_or_default(), config });
    let baseline = settings.baseline.filter(|_| args.write_baseline.is_none());
    if let Some(path) = baseline.as_ref().filter(|path| !baselines.contains_key(*path)) {
        baselines.insert(path.clone(), Arc::new(Known::read(path)?));
    }
    Ok(Place { folder, setup, known: baseline.and_then(|path| baselines.get(&path).cloned()) })
}

/// The report for one file, and the notes for standard error.
fn check_file(args: &Args, task: &Task) -> Result<(Checked, Vec<String>), CliError> {
    let Place { folder, setup, known } = &*task.place;
    let (name, options) = (file_name(task.path), &setup.options);
    let mut notes = Vec::new();
    let (report, text) = match implint_syntax::decode(files::read(task.input)?) {
        Ok(implint_syntax::Decoded { text, .. }) => {
            if source::may_have_notes(options) {
                notes =
                    source::notes(&name, &implint_syntax::parse(&text, &options.syntax), options);
            }
            (check(&name, &text, options), text)
        }
        Err(error) => (FileReport::undecodable(&name, &error), String::new()),
    };
    let mut file = Checked::new(report, text, setup.clone());
    if let Some(known) = known {
        known.hide(folder, task.path, &mut file);
    }
    let is_stored = args.shard.is_some() || args.write_baseline.is_some();
    if !is_stored && !args.report.format.needs_text(&file.report) {
        file.text.clear();
    }
    file.text.shrink_to_fit();
    Ok((file, notes))
}
