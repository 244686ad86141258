//! `implint merge`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::cli::batch::Jobs;
use crate::cli::flags::AnalysisFlags;
use crate::cli::reporting::ReportFlags;
use crate::cli::{CliError, Status, files};
use crate::options::FailOn;
use crate::report::{Checked, Format, Setup, shard};

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  implint check --shard 1/2 --format json > 1.json
  implint check --shard 2/2 --format json > 2.json
  implint merge 1.json 2.json --format sarif")]
pub struct Args {
    /// Reports of `check --format json`: every shard of one run, or runs over different files
    #[arg(value_name = "REPORT", required = true)]
    reports: Vec<PathBuf>,
    #[command(flatten)]
    jobs: Jobs,
    #[command(flatten)]
    report: ReportFlags,
    /// The least severity that gives exit status 1 [default: as in the shards]
    #[arg(long, value_name = "SEVERITY", help_heading = "Report")]
    fail_on: Option<FailOn>,
}

pub fn run(args: Args) -> Result<Status, CliError> {
    args.report.check_output()?;
    let mut parts = Vec::new();
    for path in &args.reports {
        let name = path.display().to_string();
        let mut part = shard::read(&files::read_stored(path)?)
            .map_err(|cause| CliError::new(format!("{name}: {cause}")))?;
        if part.share.is_none() {
            let flags = AnalysisFlags::default();
            part.files.iter_mut().try_for_each(|f| complete(f, &flags, args.report.format))?;
        }
        parts.push((name, part));
    }
    let mut run = shard::merge(parts).map_err(CliError::new)?;
    if let Some(fail_on) = args.fail_on {
        for file in &mut run.files {
            file.setup = Arc::new(Setup { fail_on, ..Setup::clone(&file.setup) });
        }
    }
    args.report.write(run, args.jobs)
}

/// A whole run's report lacks the text and the settings, so these come from the file's place.
fn complete(file: &mut Checked, flags: &AnalysisFlags, format: Format) -> Result<(), CliError> {
    let path = Path::new(&file.report.path);
    let settings = flags.language.folder_for(path)?.settings().clone();
    let fail_on = settings.fail_on.unwrap_or_default();
    file.setup = Arc::new(Setup { options: settings.options(), fail_on, config: None });
    // A report from elsewhere must not make us quote files that are not programs.
    if format.needs_text(&file.report) && files::has_program_name(path) && path.is_file() {
        file.text =
            implint_syntax::decode(files::read(path)?).map(|file| file.text).unwrap_or_default();
    }
    Ok(())
}
