//! The formats for people: `text` and `concise`.

use anstyle::{AnsiColor, Style};

use super::lines::Lines;
use super::run::{Summary, severity_name};
use super::{Checked, Colour, Finding, Region, Verdict, counted, excerpt, terminal_safe};
use crate::lints::Severity;
use crate::syntax::{Diagnostic, LineIndex};

/// Each finding with its excerpt, then the totals.
pub fn full(files: &[Checked], colour: Colour) -> String {
    let mut out = String::new();
    for file in files.iter().filter(|file| !file.report.findings.is_empty()) {
        let lines = Lines::new(&file.text);
        for finding in &file.report.findings {
            let replay = finding.witness.as_ref().map(|witness| file.replay_command(witness));
            let help = replay.map(|command| format!("replay it with: {command}"));
            out += &excerpt::render(&file.report.path, &lines, finding, help, colour);
        }
    }
    out + &totals(files) + "\n"
}

/// As in "Checked 2 files: 1 error, 2 warnings. Proved 3 of 4 checks."
pub fn totals(files: &[Checked]) -> String {
    let Summary { errors, warnings, notes, .. } = Summary::of(files);
    let found = [(errors, "error"), (warnings, "warning"), (notes, "note")];
    let found: Vec<_> = found.iter().filter(|f| f.0 > 0).map(|f| counted(f.0, f.1)).collect();
    let found = if found.is_empty() { "no findings".to_owned() } else { found.join(", ") };
    let checks = || files.iter().flat_map(|file| &file.report.checks);
    let proved = checks().filter(|check| check.verdict == Verdict::Proved).count();
    let proofs = match checks().count() {
        0 => String::new(),
        all => format!(" Proved {proved} of {}.", counted(all, "check")),
    };
    format!("Checked {}: {found}.{proofs}", counted(files.len(), "file"))
}

/// `path:line:column: severity[rule]: message`, and nothing else.
pub fn concise(files: &[Checked], colour: Colour) -> String {
    let mut out = String::new();
    for file in files {
        for finding in &file.report.findings {
            out += &concise_line(&file.report.path, finding, colour);
            out.push('\n');
        }
    }
    out
}

pub fn concise_line(path: &str, finding: &Finding, colour: Colour) -> String {
    let Region { line, column, .. } = finding.region;
    let style = colour.style(severity_style(finding.severity));
    format!(
        "{}:{line}:{column}: {style}{}[{}]{style:#}: {}",
        terminal_safe(path),
        severity_name(finding.severity),
        terminal_safe(&finding.rule),
        terminal_safe(&finding.message),
    )
}

fn severity_style(severity: Severity) -> Style {
    let colour = match severity {
        Severity::Error => AnsiColor::Red,
        Severity::Warning => AnsiColor::Yellow,
        Severity::Note => AnsiColor::Cyan,
    };
    Style::new().bold().fg_color(Some(colour.into()))
}

/// The excerpts for `errors`, styled: standard error drops the styles where they do not belong.
pub fn syntax_errors(path: &str, text: &str, errors: &[Diagnostic]) -> String {
    let (lines, index) = (Lines::new(text), LineIndex::new(text));
    let findings = errors.iter().map(|error| Finding::syntax_error(error, &index));
    let excerpts =
        findings.map(|finding| excerpt::render(path, &lines, &finding, None, Colour::On));
    excerpts.collect::<String>().trim_end().to_owned() + "\n"
}
