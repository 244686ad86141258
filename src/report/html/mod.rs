//! The `html` format: one page that needs nothing else, with a summary and a view of each file.

mod details;
mod listing;

use std::collections::BTreeSet;

use serde::Serialize;

pub use details::Details;

use super::{Checked, Run, Verdict, markup, text};
use crate::model::Severity;
use crate::picture::svg;

const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("page.js");

pub fn write(run: &Run) -> String {
    let files: String = run.files.iter().enumerate().map(|(n, file)| section(n, file)).collect();
    format!(
        include_str!("page.html"),
        style = [STYLE, svg::STYLE].concat(),
        script = SCRIPT,
        totals = text::totals(run),
        problems = run.problems.iter().map(|problem| problem_note(problem)).collect::<String>(),
        rules = rule_options(run),
        rows = run.files.iter().enumerate().map(|(n, file)| row(n, file)).collect::<String>(),
        files = files,
    )
}

fn problem_note(problem: &str) -> String {
    format!("<p class=\"finding error\">{}</p>\n", markup(problem))
}

fn rule_options(run: &Run) -> String {
    let rules: BTreeSet<_> = run.findings().map(|(_, finding)| &finding.rule).collect();
    rules.into_iter().map(|rule| format!("<option>{}</option>", markup(rule))).collect()
}

fn row(index: usize, file: &Checked) -> String {
    let report = &file.report;
    let rules: BTreeSet<_> = report.findings.iter().map(|finding| &*finding.rule).collect();
    let count = |severity| {
        let count = report.findings.iter().filter(|finding| finding.severity == severity).count();
        let class = if count == 0 { "zero" } else { super::run::severity_name(severity) };
        format!("<td class=\"number {class}\">{count}</td>")
    };
    let proved = report.checks.iter().filter(|check| check.verdict == Verdict::Proved).count();
    format!(
        "<tr data-safety=\"{}\" data-termination=\"{}\" data-rules=\"{}\">\
         <th scope=\"row\"><a href=\"#file-{index}\">{}</a></th><td>{}</td><td>{}</td>{}\
         <td class=\"number\">{proved} of {}</td></tr>\n",
        word(report.safety),
        word(report.termination),
        markup(&Vec::from_iter(rules).join(" ")),
        markup(&report.path),
        badge(report.safety),
        badge(report.termination),
        [Severity::Error, Severity::Warning, Severity::Note].map(count).concat(),
        report.checks.len(),
    )
}

fn section(index: usize, file: &Checked) -> String {
    let id = format!("file-{index}");
    format!(
        include_str!("file.html"),
        id = id,
        path = markup(&file.report.path),
        safety = badge(file.report.safety),
        termination = badge(file.report.termination),
        listing = listing::write(&id, file),
        graph = file.details.as_ref().map_or("", |details| &details.graph),
    )
}

fn badge(verdict: impl Serialize) -> String {
    format!("<span class=\"badge {0}\">{0}</span>", word(verdict))
}

/// A verdict as JSON spells it.
fn word(verdict: impl Serialize) -> String {
    serde_json::json!(verdict).as_str().unwrap_or_default().to_owned()
}
