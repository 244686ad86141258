//! What one run of `check` hands to a format.

use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use serde::Serialize;

use super::share::Share;
use super::{FileReport, Finding, Witness};
use crate::details::Details;
use crate::escape;
use crate::model::Severity;
use crate::options::{FailOn, Options};

/// All that one run found.
#[derive(Debug, Default)]
pub struct Run {
    /// In the order of their paths.
    pub files: Vec<Checked>,
    /// Why some files have no report.
    pub problems: Vec<String>,
    /// Which part of a larger run this is.
    pub share: Option<Share>,
    /// The current folder, to which code hosts want paths to be relative.
    pub root: PathBuf,
}

/// One file's report, with what a format may need to present it.
#[derive(Debug)]
pub struct Checked {
    pub report: FileReport,
    /// The source; empty if the format does not need it, or if it cannot be had.
    pub text: String,
    pub setup: Arc<Setup>,
    /// Worked out only for HTML.
    pub details: Option<Box<Details>>,
}

/// How the files of one folder were checked.
#[derive(Clone, Debug, Default)]
pub struct Setup {
    pub options: Options,
    pub fail_on: FailOn,
    /// The value of `--config`.
    pub config: Option<String>,
}

/// The totals of a run.
#[derive(Debug, Serialize)]
pub struct Summary {
    pub files: usize,
    pub errors: usize,
    pub warnings: usize,
    pub notes: usize,
}

impl Run {
    /// Makes the order independent of how the work was shared out.
    pub fn sort(&mut self) {
        self.files.sort_by(|a, b| a.report.path.cmp(&b.report.path));
        self.problems.sort();
    }

    pub fn findings(&self) -> impl Iterator<Item = (&Checked, &Finding)> {
        self.files.iter().flat_map(|file| file.report.findings.iter().map(move |f| (file, f)))
    }

    pub fn summary(&self) -> Summary {
        let count = |severity| self.findings().filter(|(_, f)| f.severity == severity).count();
        Summary {
            files: self.files.len(),
            errors: count(Severity::Error),
            warnings: count(Severity::Warning),
            notes: count(Severity::Note),
        }
    }

    /// The path of `file` with `/` between its parts, and from the current folder if it is inside.
    pub fn portable_path(&self, file: &Checked) -> String {
        let path = Path::new(&file.report.path);
        slashed(path.strip_prefix(&self.root).unwrap_or(path))
    }
}

impl Checked {
    pub fn new(report: FileReport, text: String, setup: Arc<Setup>) -> Checked {
        Checked { report, text, setup, details: None }
    }

    /// Whether `finding` makes the run fail.
    pub fn fails_on(&self, finding: &Finding) -> bool {
        self.setup.fail_on.includes(finding.severity)
    }

    /// The message of `finding`, and on a second line how to replay its witness.
    pub fn explanation(&self, finding: &Finding) -> String {
        let message = escape::terminal_safe(&finding.message);
        match &finding.witness {
            Some(witness) => format!("{message}\nReplay it with: {}", self.replay_command(witness)),
            None => message.into_owned(),
        }
    }

    /// The shell command that replays `witness`.
    pub fn replay_command(&self, witness: &Witness) -> String {
        self.setup.replay_command(&self.report.path, witness)
    }
}

impl Setup {
    /// The command that repeats a run of the file `path`.
    pub fn replay_command(&self, path: &str, witness: &Witness) -> String {
        let folder = if path.starts_with('-') && path != "-" { "./" } else { "" };
        let mut flags = witness.flags();
        flags.extend(self.options.run_settings());
        flags.extend(self.config.clone().map(|file| ("config", file)));
        let mut command = format!("implint run {folder}{}", escape::shell_file_name(path));
        for (flag, value) in flags.iter().filter(|(_, value)| !value.is_empty()) {
            let separator = if value.starts_with('-') { '=' } else { ' ' };
            command += &format!(" --{flag}{separator}{}", escape::shell(value));
        }
        command
    }
}

/// `path` with `/` between its parts, on every system, and without `./`.
pub fn slashed(path: &Path) -> String {
    let parts: PathBuf = path.components().filter(|part| *part != Component::CurDir).collect();
    parts.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
}

pub fn severity_name(severity: Severity) -> &'static str {
    match severity {
        Severity::Note => "note",
        Severity::Warning => "warning",
        Severity::Error => "error",
    }
}
