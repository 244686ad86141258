//! The `github` format: workflow commands that annotate a pull request.

use super::{Region, Run, terminal_safe};
use crate::model::Severity;

pub fn write(run: &Run) -> String {
    let mut out = String::new();
    for (file, finding) in run.findings() {
        let Region { line, column, end_line, end_column } = finding.region;
        let command = match finding.severity {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Note => "notice",
        };
        let path = run.portable_path(file);
        // An annotation may have columns only if it stays on one line. Its end is included.
        let columns = if line == end_line {
            format!(",col={column},endColumn={}", end_column.saturating_sub(1).max(column))
        } else {
            String::new()
        };
        // The log shows only the message, so that repeats the place.
        let place = format!("{}:{line}:{column}", terminal_safe(&path));
        out += &format!(
            "::{command} title={},file={},line={line},endLine={end_line}{columns}::{}\n",
            property(&format!("implint ({})", finding.rule)),
            property(&path),
            data(&format!("{place}: {}", file.explanation(finding))),
        );
    }
    out
}

fn data(text: &str) -> String {
    let encoded = text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A");
    terminal_safe(&encoded).into_owned()
}

fn property(text: &str) -> String {
    data(text).replace(':', "%3A").replace(',', "%2C")
}
