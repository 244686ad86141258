//! The `html` format: one page that needs nothing else, with a summary and a view of each file.

mod listing;

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use super::{Checked, Run, Verdict, counted, markup, text};
use crate::model::Severity;
use crate::options::FailOn;
use crate::picture::svg;
use crate::rules::SYNTAX_ERROR;
use crate::wording::spelling;

const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("page.js");

pub fn write(run: &Run) -> String {
    let files: String = run.files.iter().enumerate().map(|(n, file)| section(n, file)).collect();
    format!(
        include_str!("page.html"),
        style = [STYLE, svg::STYLE].concat(),
        script = SCRIPT,
        totals = text::totals(run),
        overview = overview(run),
        problems = run.problems.iter().map(|problem| problem_note(problem)).collect::<String>(),
        rules = rule_options(run),
        rows = run.files.iter().enumerate().map(|(n, file)| row(n, file)).collect::<String>(),
        files = files,
    )
}

/// How many files passed, and what was asked of them.
fn overview(run: &Run) -> String {
    let count = |outcome| run.files.iter().filter(|file| self::outcome(file) == outcome).count();
    let all = counted(run.files.len(), "file");
    let broken = match count(SYNTAX_ERROR) {
        0 => String::new(),
        1 => " 1 has a syntax error.".to_owned(),
        many => format!(" {many} have syntax errors."),
    };
    let mut out =
        format!("<p id=\"passed\"><b>{} of {all} passed.</b>{broken}</p>\n", count("passed"));
    let mut demands = BTreeMap::<_, usize>::new();
    run.files.iter().for_each(|file| *demands.entry(specification(file)).or_default() += 1);
    for (demand, &files) in &demands {
        let scope = if demands.len() > 1 {
            format!("For {}: ", counted(files, "file"))
        } else {
            String::new()
        };
        out += &format!("<p class=\"specified\">{scope}{demand}</p>\n");
    }
    out
}

/// What `file` was checked against.
fn specification(file: &Checked) -> String {
    let options = &file.setup.options;
    let init = options.init.to_string();
    let given = [
        ("Initial states", Some(&init).filter(|init| !init.is_empty())),
        ("Precondition", options.syntax.pre.as_ref()),
        ("Postcondition", options.syntax.post.as_ref()),
    ];
    let mut out = String::new();
    for (label, text) in given.into_iter().filter_map(|(label, text)| Some((label, text?))) {
        out += &format!("{label} <code>{}</code>. ", markup(text));
    }
    if out.is_empty() {
        out += "Checked against the program's own assertions. ";
    }
    out + &match file.setup.fail_on {
        FailOn::Never => "No finding fails a file.".to_owned(),
        FailOn::Error => "An error fails a file.".to_owned(),
        least => format!("A {} or worse fails a file.", spelling(&least)),
    }
}

fn outcome(file: &Checked) -> &'static str {
    let findings = || file.report.findings.iter();
    if findings().any(|finding| finding.rule == SYNTAX_ERROR) {
        SYNTAX_ERROR
    } else if findings().any(|finding| file.fails_on(finding)) {
        "failed"
    } else {
        "passed"
    }
}

fn outcome_badge(file: &Checked) -> String {
    let outcome = outcome(file);
    format!("<span class=\"badge {outcome}\">{}</span>", outcome.replace('-', " "))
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
        let label = super::run::severity_name(severity);
        format!("<td class=\"number {class}\" data-label=\"{label}s\">{count}</td>")
    };
    let verdict = |badge| if outcome(file) == SYNTAX_ERROR { String::new() } else { badge };
    let proved = report.checks.iter().filter(|check| check.verdict == Verdict::Proved).count();
    format!(
        "<tr data-safety=\"{}\" data-termination=\"{}\" data-rules=\"{}\">\
         <th scope=\"row\"><a href=\"#file-{index}\">{}</a></th><td>{}</td>\
         <td data-label=\"safety\">{}</td><td data-label=\"termination\">{}</td>{}\
         <td class=\"number\" data-label=\"proved\">{proved} of {}</td></tr>\n",
        word(report.safety),
        word(report.termination),
        markup(&Vec::from_iter(rules).join(" ")),
        markup(&report.path),
        outcome_badge(file),
        verdict(badge(report.safety)),
        verdict(badge(report.termination)),
        [Severity::Error, Severity::Warning, Severity::Note].map(count).concat(),
        report.checks.len(),
    )
}

fn section(index: usize, file: &Checked) -> String {
    let id = format!("file-{index}");
    let verdicts = if outcome(file) == SYNTAX_ERROR {
        "The file could not be read as a program, so nothing in it was checked.".to_owned()
    } else {
        format!(
            "Safety {} Termination {}",
            badge(file.report.safety),
            badge(file.report.termination)
        )
    };
    format!(
        include_str!("file.html"),
        id = id,
        path = markup(&file.report.path),
        outcome = outcome_badge(file),
        verdicts = verdicts,
        specification = specification(file),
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
