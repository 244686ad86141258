//! The formats for people: `text` and `concise`.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use anstyle::{AnsiColor, Style};
use implint_syntax::{Diagnostic, LineIndex};

use super::lines::Lines;
use super::run::{Summary, severity_name};
use super::{Colour, Finding, Region, Run, Safety, Verdict, counted, excerpt, terminal_safe};
use crate::model::{Check, FileReport, Severity};

/// Each finding with its excerpt, then the totals.
pub fn full(run: &Run, colour: Colour) -> String {
    findings(run, colour) + &totals(run) + "\n"
}

pub fn findings(run: &Run, colour: Colour) -> String {
    let mut out = String::new();
    for file in run.files.iter().filter(|file| !file.report.findings.is_empty()) {
        let lines = Lines::new(&file.text);
        for finding in &file.report.findings {
            let replay = finding.witness.as_ref().map(|witness| file.replay_command(witness));
            let help = replay.map(|command| format!("replay it with: {command}"));
            out += &excerpt::render(&file.report.path, &lines, finding, help, colour);
        }
    }
    out
}

/// As in "Checked 2 files: 1 error, 2 warnings. Proved 3 of 4 checks."
pub fn totals(run: &Run) -> String {
    let Summary { files, errors, warnings, notes } = run.summary();
    let found = [(errors, "error"), (warnings, "warning"), (notes, "note")];
    let found: Vec<_> = found.iter().filter(|f| f.0 > 0).map(|f| counted(f.0, f.1)).collect();
    let found = if found.is_empty() { "no findings".to_owned() } else { found.join(", ") };
    let checks = || run.files.iter().flat_map(|file| &file.report.checks);
    let proved = checks().filter(|check| check.verdict == Verdict::Proved).count();
    let proofs = match checks().count() {
        0 => String::new(),
        all => format!(" Proved {proved} of {}.", counted(all, "check")),
    };
    let missed = match run.problems.len() {
        0 => String::new(),
        count => format!(" Could not check {}.", counted(count, "path")),
    };
    format!("Checked {}: {found}.{proofs}{missed}", counted(files, "file"))
}

/// `path:line:column: severity[rule]: message`, and nothing else.
pub fn concise(run: &Run, colour: Colour) -> String {
    run.findings().map(|(file, finding)| line(&file.report.path, finding, colour)).collect()
}

pub(super) fn line(path: &str, finding: &Finding, colour: Colour) -> String {
    let Region { line, column, .. } = finding.region;
    let style = colour.style(severity_style(finding.severity));
    format!(
        "{}:{line}:{column}: {style}{}[{}]{style:#}: {}\n",
        terminal_safe(path),
        severity_name(finding.severity),
        terminal_safe(&finding.rule),
        terminal_safe(&finding.message),
    )
}

/// The number of findings of each rule, commonest first, and of files with each verdict.
pub fn statistics(run: &Run) -> String {
    let mut counts = BTreeMap::<_, usize>::new();
    for (_, finding) in run.findings() {
        *counts.entry((&finding.rule, finding.severity)).or_default() += 1;
    }
    let mut rows: Vec<_> = counts.into_iter().collect();
    rows.sort_by_key(|&(_, count)| Reverse(count));
    let mut out = String::new();
    for ((rule, severity), count) in rows {
        out += &format!("{count:>6}  {:<7}  {}\n", severity_name(severity), terminal_safe(rule));
    }
    let [safe, not_safe, unknown] = [Safety::Safe, Safety::Unsafe, Safety::Unknown]
        .map(|safety| run.files.iter().filter(|file| file.report.safety == safety).count());
    format!("{out}{}\nFiles: {safe} safe, {not_safe} unsafe, {unknown} unknown.\n", totals(run))
}

/// For each check, the strategy that decided it and the steps that it took.
pub fn costs(run: &Run) -> String {
    let mut out = format!("{:>12}  {:<8}  {:<20}  check\n", "steps", "verdict", "strategy");
    for FileReport { path, checks, .. } in run.files.iter().map(|file| &file.report) {
        for Check { line, column, verdict, strategy, steps, .. } in checks {
            let verdict = format!("{verdict:?}").to_lowercase();
            let (path, strategy) =
                (terminal_safe(path), terminal_safe(strategy.as_deref().unwrap_or("-")));
            out += &format!("{steps:>12}  {verdict:<8}  {strategy:<20}  {path}:{line}:{column}\n");
        }
    }
    out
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
