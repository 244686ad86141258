//! The whole line for one file: text in, report out.

use crate::options::Options;
use crate::report::{FileReport, Safety, Termination};

pub fn check_text(path: &str, _text: &str, _options: &Options) -> FileReport {
    FileReport {
        path: path.to_owned(),
        safety: Safety::Unknown,
        termination: Termination::Unknown,
        checks: Vec::new(),
        findings: Vec::new(),
    }
}
