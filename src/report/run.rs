//! What one run of `check` hands to a format.

use std::sync::Arc;

use serde::Serialize;

use super::{FileReport, Finding, Witness, escape};
use crate::lints::Severity;
use crate::options::{FailOn, Options};

/// One file's report, with what a format may need to present it.
#[derive(Debug)]
pub struct Checked {
    pub report: FileReport,
    /// The source; empty if the format does not need it, or if it cannot be had.
    pub text: String,
    pub setup: Arc<Setup>,
}

/// How the files of one folder were checked.
#[derive(Debug, Default)]
pub struct Setup {
    pub options: Options,
    pub fail_on: FailOn,
    /// The value of `--config`.
    pub config: Option<String>,
}

impl Checked {
    /// Whether `finding` makes the run fail.
    pub fn fails_on(&self, finding: &Finding) -> bool {
        self.setup.fail_on.includes(finding.severity)
    }

    /// The shell command that replays `witness`.
    pub fn replay_command(&self, witness: &Witness) -> String {
        let path = &self.report.path;
        let folder = if path.starts_with('-') && path != "-" { "./" } else { "" };
        let init: Vec<_> = witness.init.iter().map(|(name, n)| format!("{name}={n}")).collect();
        let mut flags = vec![("init", init.join(",")), ("choices", witness.choices.join(","))];
        flags.extend(self.setup.options.run_settings());
        flags.extend(self.setup.config.clone().map(|file| ("config", file)));
        let mut command = format!("implint run {folder}{}", escape::shell(path));
        for (flag, value) in flags.iter().filter(|(_, value)| !value.is_empty()) {
            let separator = if value.starts_with('-') { '=' } else { ' ' };
            command += &format!(" --{flag}{separator}{}", escape::shell(value));
        }
        command
    }
}

/// The totals of a run.
#[derive(Debug, Serialize)]
pub struct Summary {
    pub files: usize,
    pub errors: usize,
    pub warnings: usize,
    pub notes: usize,
}

impl Summary {
    pub fn of(files: &[Checked]) -> Summary {
        let findings = || files.iter().flat_map(|file| &file.report.findings);
        let count = |severity| findings().filter(|finding| finding.severity == severity).count();
        Summary {
            files: files.len(),
            errors: count(Severity::Error),
            warnings: count(Severity::Warning),
            notes: count(Severity::Note),
        }
    }
}

pub fn severity_name(severity: Severity) -> &'static str {
    match severity {
        Severity::Note => "note",
        Severity::Warning => "warning",
        Severity::Error => "error",
    }
}
