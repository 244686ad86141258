//! The last step of `check` and `merge`: writing the report.

use std::path::PathBuf;

use super::batch::{Jobs, contain};
use super::{CliError, Status, output, writing};
use crate::details::Details;
use crate::escape::Colour;
use crate::report::{Format, Run, github, text};

#[derive(Debug, clap::Args)]
pub struct ReportFlags {
    /// How to write the report
    #[arg(long, default_value = "text", help_heading = "Report")]
    pub format: Format,
    /// Write the report to this file, not to standard output
    #[arg(long, short, value_name = "FILE", help_heading = "Report")]
    output: Option<PathBuf>,
    /// Count findings by rule: in place of a text or concise report, else on standard error
    #[arg(long, help_heading = "Report")]
    statistics: bool,
    /// Say on standard error which strategy decided each check, and in how many steps
    #[arg(long, help_heading = "Report")]
    stats: bool,
}

impl ReportFlags {
    pub fn new(format: Format, output: Option<PathBuf>) -> ReportFlags {
        ReportFlags { format, output, statistics: false, stats: false }
    }

    pub fn colour(&self) -> Colour {
        if self.output.is_some() { Colour::Off } else { output::colour() }
    }

    /// Sends `report` to where the flags say.
    pub fn emit(&self, report: &str) -> Result<(), CliError> {
        match self.output.as_deref().filter(|path| !super::files::is_standard_input(path)) {
            Some(path) => writing::save(path, report.as_bytes())?,
            None => output::print(report),
        }
        Ok(())
    }

    /// Writes `run`, and gives the status that it calls for.
    pub fn write(&self, mut run: Run, jobs: Jobs) -> Result<Status, CliError> {
        run.root = std::env::current_dir().unwrap_or_default();
        if self.format == Format::Html {
            add_details(&mut run, jobs);
        }
        run.problems.iter().for_each(|problem| output::error(problem));
        let colour = self.colour();
        let report = if self.statistics && matches!(self.format, Format::Text | Format::Concise) {
            text::statistics(&run)
        } else {
            if self.statistics {
                output::print_error(&text::statistics(&run));
            }
            let (report, omission) = self.format.write(&run, colour);
            omission.iter().for_each(|omission| output::warning(omission));
            report
        };
        self.emit(&report)?;
        if self.stats {
            output::print_error(&text::costs(&run));
        }
        if self.format == Format::Github {
            add_job_summary(&run);
        }
        Ok(if !run.problems.is_empty() {
            Status::Incomplete
        } else if run.findings().any(|(file, finding)| file.fails_on(finding)) {
            Status::Findings
        } else {
            Status::Success
        })
    }

    /// Refuses `--output a.imp`, which is a slip that would cost the program.
    pub fn check_output(&self) -> Result<(), CliError> {
        match self.output.as_deref().filter(|path| super::files::has_program_name(path)) {
            Some(path) => Err(CliError::new(format!(
                "--output names the program {}: give the report another name",
                path.display()
            ))),
            None => Ok(()),
        }
    }
}

fn add_job_summary(run: &Run) {
    let path = std::env::var_os("GITHUB_STEP_SUMMARY").filter(|path| !path.is_empty());
    let Some(path) = path.map(PathBuf::from) else { return };
    let used = path.metadata().map_or(0, |file| file.len() as usize);
    if let Some(summary) = github::summary(run, github::SUMMARY_BYTES.saturating_sub(used))
        && let Err(cause) = writing::append(&path, summary.as_bytes())
    {
        output::warning(&CliError::io("write", &path, &cause).to_string());
    }
}

fn add_details(run: &mut Run, jobs: Jobs) {
    let all = jobs.map(&run.files, |file| contain(|| Details::of(&file.text, &file.setup.options)));
    for (file, details) in run.files.iter_mut().zip(all) {
        match details {
            Ok(details) => file.details = details.map(Box::new),
            Err(error) => run.problems.push(format!("{}: {error}", file.report.path)),
        }
    }
}
