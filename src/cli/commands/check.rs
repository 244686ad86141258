//! `implint check`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::check::check_text;
use crate::cli::batch::{Jobs, contain};
use crate::cli::flags::AnalysisFlags;
use crate::cli::{CliError, Status, files, output, source};
use crate::options::{FailOn, Folder, Selector, Settings};
use crate::report::{Checked, FileReport, Format, Setup};
use crate::syntax;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// Files, folders, or - for standard input [default: .]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// How to write the report
    #[arg(long, default_value = "text")]
    format: Format,
    /// Use only these rules; `all` names every rule
    #[arg(long, value_name = "RULES", value_delimiter = ',', help_heading = "Rules")]
    select: Option<Vec<Selector>>,
    /// Use these rules too
    #[arg(long, value_name = "RULES", value_delimiter = ',', help_heading = "Rules")]
    extend_select: Vec<Selector>,
    /// Do not use these rules
    #[arg(long, value_name = "RULES", value_delimiter = ',', help_heading = "Rules")]
    ignore: Vec<Selector>,
    /// The least severity that gives exit status 1 [default: warning]
    #[arg(long, value_name = "SEVERITY")]
    fail_on: Option<FailOn>,
    /// Do not search for inputs on which a check fails
    #[arg(long)]
    no_witness: bool,
    #[command(flatten)]
    jobs: Jobs,
    #[command(flatten)]
    analysis: AnalysisFlags,
}

pub fn run(args: Args) -> Result<Status, CliError> {
    let paths = files::discover(&args.paths, &args.analysis.language)?;
    let mut tasks: Vec<(&Path, Arc<Folder>, Arc<Setup>)> = Vec::new();
    for path in &paths {
        let folder = args.analysis.language.folder_for(path)?;
        let setup = match tasks.last() {
            Some((_, last, setup)) if Arc::ptr_eq(last, &folder) => setup.clone(),
            _ => Arc::new(setup(&args, &folder)),
        };
        tasks.push((path, folder, setup));
    }
    let results = args.jobs.map(&tasks, |(path, _, setup)| {
        contain(|| check_file(path, setup, args.format))
            .unwrap_or_else(|error| Err(CliError::new(format!("{}: {error}", path.display()))))
    });
    let (mut checked, mut status) = (Vec::new(), Status::Success);
    for result in results {
        match result {
            Ok((file, notes)) => {
                notes.iter().for_each(|note| output::note(note));
                if file.report.findings.iter().any(|finding| file.fails_on(finding)) {
                    status = status.max(Status::Findings);
                }
                checked.push(file);
            }
            Err(error) => status = error.report(),
        }
    }
    output::print(&args.format.write(&checked, output::colour()));
    Ok(status)
}

fn setup(args: &Args, folder: &Folder) -> Setup {
    let settings = folder.settings().overridden_by(&Settings {
        select: args.select.clone(),
        extend_select: args.extend_select.clone(),
        ignore: args.ignore.clone(),
        no_witness: args.no_witness.then_some(true),
        fail_on: args.fail_on,
        ..args.analysis.settings()
    });
    let language = &args.analysis.language;
    let mut options = language.options(&settings);
    options.shows_termination = args.format.shows_termination();
    let config = language.config.as_ref().map(|file| file.to_string_lossy().into_owned());
    Setup { options, fail_on: settings.fail_on.unwrap_or_default(), config }
}

fn check_file(
    path: &Path,
    setup: &Arc<Setup>,
    format: Format,
) -> Result<(Checked, Vec<String>), CliError> {
    let (name, options) = (path.to_string_lossy(), &setup.options);
    let (report, text) = match syntax::decode(files::read(path)?) {
        Ok(decoded) => (check_text(&name, &decoded.text, options), decoded.text),
        Err(error) => (FileReport::undecodable(&name, &error), String::new()),
    };
    let mut notes = Vec::new();
    if source::may_have_notes(options) {
        notes = source::notes(&name, &syntax::parse(&text, &options.syntax), options);
    }
    let text = if format.needs_text(&report) { text } else { String::new() };
    Ok((Checked { report, text, setup: setup.clone() }, notes))
}
