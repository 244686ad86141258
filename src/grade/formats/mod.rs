//! The class's scores, for people and for other tools.

mod html;

use std::fmt::Write;

use serde_json::json;

use super::model::{Points, Submission, Verdict};
use crate::escape::{markup, pretty_json, terminal_safe};
use crate::wording::counted;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    Text,
    Json,
    /// A row for each submission, for a gradebook
    Csv,
    /// One page for the class
    Html,
    Junit,
    /// An autograder's results.json
    Gradescope,
}

impl Format {
    pub fn write(self, class: &[Submission]) -> String {
        match self {
            Format::Text => text(class),
            Format::Json => {
                #[derive(serde::Serialize)]
                struct Report<'a> {
                    version: u32,
                    submissions: &'a [Submission],
                }
                pretty_json(&Report { version: 1, submissions: class })
            }
            Format::Csv => csv(class),
            Format::Html => html::page(class),
            Format::Junit => junit(class),
            Format::Gradescope => gradescope(class),
        }
    }
}

fn summary(class: &[Submission]) -> String {
    let count = |test: fn(&Submission) -> bool| class.iter().filter(|it| test(it)).count();
    let total: Points = class.iter().map(|it| it.score).sum();
    format!(
        "{}: mean {:.1}, {} with every point, {} to review",
        counted(class.len(), "submission"),
        total.as_number() / class.len().max(1) as f64,
        count(|it| it.score == it.max_score),
        count(Submission::needs_review),
    )
}

fn text(class: &[Submission]) -> String {
    let mut lines = Vec::new();
    for submission in class {
        lines.push(format!("{}: {}/{}", submission.path, submission.score, submission.max_score));
        lines.extend(submission.problem.iter().map(|problem| format!("  {problem}")));
        for goal in submission.goals.iter().filter(|_| submission.problem.is_none()) {
            let (verdict, name) = (goal.ruling.verdict, &goal.name);
            let head = format!("  {} {name} {}/{}", verdict.name(), goal.score, goal.max_score);
            let is_plain = verdict == Verdict::Proved;
            lines.push(if is_plain { head } else { format!("{head}: {}", goal.ruling.message) });
        }
    }
    lines.extend([String::new(), summary(class)]);
    let doubtful = class.iter().filter(|it| it.needs_review());
    lines.extend(doubtful.map(|it| format!("  review {}", it.path)));
    lines.iter().map(|line| format!("{}\n", terminal_safe(line))).collect()
}

/// A cell that a spreadsheet will not take for a formula.
fn cell(text: &str) -> String {
    let text = terminal_safe(text);
    let guard = if text.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    match text.contains([',', '"', ';']) {
        true => format!("\"{guard}{}\"", text.replace('"', "\"\"")),
        false => format!("{guard}{text}"),
    }
}

fn csv(class: &[Submission]) -> String {
    let goals = class.iter().take(1).flat_map(|it| &it.goals).map(|goal| cell(&goal.name));
    let head =
        ["student", "path", "score", "max_score"].map(str::to_owned).into_iter().chain(goals);
    let mut rows = vec![Vec::from_iter(head.chain(["review", "feedback"].map(str::to_owned)))];
    for it in class {
        let mut row =
            vec![cell(&it.student), cell(&it.path), it.score.to_string(), it.max_score.to_string()];
        row.extend(it.goals.iter().map(|goal| goal.score.to_string()));
        let tested = it.goals.iter().filter(|goal| goal.ruling.verdict == Verdict::Tested);
        row.push(cell(&Vec::from_iter(tested.map(|goal| goal.name.as_str())).join(", ")));
        let lost = it.goals.iter().filter(|goal| !goal.is_earned());
        let reasons =
            Vec::from_iter(lost.map(|goal| format!("{}: {}", goal.name, goal.ruling.message)));
        row.push(cell(it.problem.as_ref().unwrap_or(&reasons.join(" "))));
        rows.push(row);
    }
    rows.iter().map(|row| row.join(",") + "\r\n").collect()
}

fn junit(class: &[Submission]) -> String {
    let counts = |submissions: &[Submission]| {
        let goals = || submissions.iter().flat_map(|it| &it.goals);
        let lost = goals().filter(|goal| !goal.is_earned());
        format!(r#"tests="{}" failures="{}" errors="0""#, goals().count(), lost.count())
    };
    let mut xml = String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
    _ = writeln!(xml, r#"<testsuites name="implint grade" {}>"#, counts(class));
    for submission in class {
        let path = markup(&submission.path);
        _ = writeln!(
            xml,
            r#"  <testsuite name="{path}" {}>"#,
            counts(std::slice::from_ref(submission))
        );
        for goal in &submission.goals {
            let (name, message) = (markup(&goal.name), markup(&goal.ruling.message));
            let verdict = goal.ruling.verdict.name();
            let result = match goal.is_earned() {
                true => format!("<system-out>{verdict}: {message}</system-out>"),
                false => {
                    format!(r#"<failure type="{verdict}" message="{message}">{message}</failure>"#)
                }
            };
            _ = writeln!(
                xml,
                r#"    <testcase classname="{path}" name="{name}">{result}</testcase>"#
            );
        }
        xml += "  </testsuite>\n";
    }
    xml + "</testsuites>\n"
}

/// Gradescope takes the files of one student. Of several, each test names its file.
fn gradescope(files: &[Submission]) -> String {
    let tests = files.iter().flat_map(|file| {
        let lead = if files.len() > 1 { format!("{}: ", file.path) } else { String::new() };
        file.goals.iter().map(move |goal| {
            json!({
                "name": format!("{lead}{}", goal.name),
                "score": goal.score,
                "max_score": goal.max_score,
                "status": if goal.is_earned() { "passed" } else { "failed" },
                "output": goal.ruling.message,
                "tags": [goal.ruling.verdict.name()],
                "visibility": "visible",
            })
        })
    });
    let problems = Vec::from_iter(files.iter().filter_map(|file| file.problem.as_deref()));
    pretty_json(&json!({
        "score": files.iter().map(|file| file.score).sum::<Points>(),
        "output": problems.join("\n"),
        "output_format": "text",
        "test_output_format": "text",
        "test_name_format": "text",
        "stdout_visibility": "hidden",
        "tests": Vec::from_iter(tests),
    }))
}
