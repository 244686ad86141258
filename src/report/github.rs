//! The `github` format: workflow commands that annotate a pull request.

use std::cmp::Reverse;

use super::{Checked, Colour, Finding, Region, Run, counted, terminal_safe, text};
use crate::model::Severity;

/// GitHub shows this many annotations of each level for one step.
const SHOWN: usize = 10;
/// It drops a step's summary that is larger.
pub const SUMMARY_BYTES: usize = 1 << 20;

pub fn write(run: &Run) -> String {
    let mut out = String::new();
    for (file, finding) in worst_first(run) {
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

/// Markdown of at most `room` bytes for the job's summary, with the findings that get no annotation.
pub fn summary(run: &Run, room: usize) -> Option<String> {
    const LAST_LINE_BYTES: usize = 100;
    let all = worst_first(run);
    let levels = all.chunk_by(|a, b| a.1.severity == b.1.severity);
    let rest: Vec<_> = levels.flat_map(|level| level.iter().skip(SHOWN)).collect();
    let mut out = format!(
        "\n### implint\n\n{} GitHub annotates only {SHOWN} findings of each level. The others:\n\n",
        text::totals(run)
    );
    for (count, (file, finding)) in rest.iter().enumerate() {
        // Nothing can end an indented block from within.
        let line = format!("    {}", text::line(&run.portable_path(file), finding, Colour::Off));
        if out.len() + line.len() + LAST_LINE_BYTES > room {
            out += &format!("\nThe log has {}.\n", counted(rest.len() - count, "more finding"));
            break;
        }
        out += &line;
    }
    (!rest.is_empty() && out.len() <= room).then_some(out)
}

fn worst_first(run: &Run) -> Vec<(&Checked, &Finding)> {
    let mut all: Vec<_> = run.findings().collect();
    all.sort_by_key(|(_, finding)| Reverse(finding.severity));
    all
}

fn data(text: &str) -> String {
    let encoded = text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A");
    terminal_safe(&encoded).into_owned()
}

fn property(text: &str) -> String {
    data(text).replace(':', "%3A").replace(',', "%2C")
}
