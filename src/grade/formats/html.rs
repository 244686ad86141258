//! One page for the class: its scores, its failures by input, and what is left to review.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt::Write;

use super::summary;
use crate::escape::markup;
use crate::grade::feedback::input;
use crate::grade::model::{Score, Submission, Verdict};
use crate::wording::counted;

pub fn page(class: &[Submission]) -> String {
    let sections = [scores(class), review(class), failures(class)].concat();
    let (head, tail) = include_str!("page.html").split_once("{body}").unwrap_or_default();
    format!("{head}<p>{}</p>\n{sections}{tail}", summary(class))
}

fn scores(class: &[Submission]) -> String {
    let mut html =
        String::from("<h2>Scores</h2>\n<table>\n<thead><tr><th>Student</th><th>Score</th>");
    for (index, goal) in class.iter().take(1).flat_map(|it| &it.goals).enumerate() {
        let earned = class.iter().filter(|it| it.goals[index].is_earned()).count();
        _ = write!(
            html,
            "<th>{}<br><small>{earned} of {}</small></th>",
            markup(&goal.name),
            class.len()
        );
    }
    html += "</tr></thead>\n";
    for it in class {
        let (student, path) = (markup(&it.student), markup(&it.path));
        _ = write!(
            html,
            "<tr><th>{student}<br><small>{path}</small></th><td>{}/{}</td>",
            it.score, it.max_score
        );
        for Score { score, ruling, .. } in &it.goals {
            let (verdict, message) = (ruling.verdict.name(), markup(&ruling.message));
            _ = write!(html, r#"<td class="{verdict}" title="{message}">{score} {verdict}</td>"#);
        }
        html += "</tr>\n";
    }
    html + "</table>\n"
}

fn review(class: &[Submission]) -> String {
    let mut html = String::new();
    for (it, source) in class.iter().filter_map(|it| Some((it, it.source.as_ref()?))) {
        let tested = it.goals.iter().filter(|goal| goal.ruling.verdict == Verdict::Tested);
        let reasons: String = tested.map(|goal| item(it, goal)).collect();
        let lines: Vec<_> =
            source.lines().map(|line| markup(&line.replace('\t', "    "))).collect();
        html += &details(&it.path, &format!("<ul>{reasons}</ul><pre>{}</pre>", lines.join("\n")));
    }
    section("To review", html)
}

/// The inputs that most submissions fail on come first.
fn failures(class: &[Submission]) -> String {
    let mut groups = BTreeMap::<String, Vec<String>>::new();
    for it in class {
        let mut own = BTreeMap::<String, String>::new();
        let failed = it.goals.iter().filter(|goal| goal.ruling.verdict == Verdict::Failed);
        for goal in failed.take(if it.problem.is_some() { 1 } else { usize::MAX }) {
            let title = match &goal.ruling.witness {
                Some(witness) => format!("On {}", input(witness)),
                None if it.problem.is_some() => "Not run".to_owned(),
                None => "With no input".to_owned(),
            };
            *own.entry(title).or_default() += &item(it, goal);
        }
        own.into_iter().for_each(|(title, items)| groups.entry(title).or_default().push(items));
    }
    let mut groups = Vec::from_iter(groups);
    groups.sort_by_key(|(_, members)| Reverse(members.len()));
    let group = |(title, members): (String, Vec<String>)| {
        let title = format!("{title}: {}", counted(members.len(), "submission"));
        details(&title, &format!("<ul>{}</ul>", members.concat()))
    };
    section("Failures", groups.into_iter().map(group).collect())
}

fn item(submission: &Submission, goal: &Score) -> String {
    let name = if submission.problem.is_some() { "every goal" } else { &goal.name };
    let [student, name, message] = [&*submission.student, name, &goal.ruling.message].map(markup);
    format!("<li><b>{student}</b>, {name}: {message}</li>")
}

fn details(title: &str, body: &str) -> String {
    format!("<details><summary>{}</summary>{body}</details>\n", markup(title))
}

fn section(title: &str, body: String) -> String {
    format!("<h2>{title}</h2>\n{}", if body.is_empty() { "<p>None.</p>\n" } else { &body })
}
