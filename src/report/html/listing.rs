//! A file's source as a table, with its findings in place and an invariant beside each line.

use std::collections::{BTreeMap, BTreeSet};

use crate::report::lines::Lines;
use crate::report::run::severity_name;
use crate::report::{Checked, Finding, Related, counted, markup};

/// Of a longer file, the page shows only the lines around findings.
const MOST_LINES: u32 = 5_000;
const CONTEXT: u32 = 2;
const MOST_COLUMNS: u32 = 2_000;
const MOST_FINDINGS: usize = 1_000;

pub fn write(id: &str, file: &Checked) -> String {
    let lines = Lines::new(&file.text);
    let mut findings = BTreeMap::<u32, Vec<&Finding>>::new();
    for finding in file.report.findings.iter().take(MOST_FINDINGS) {
        findings.entry(finding.region.line).or_default().push(finding);
    }
    let count = lines.count();
    let near =
        |&line: &u32| line.saturating_sub(CONTEXT).max(1)..=line.saturating_add(CONTEXT).min(count);
    let mut shown: BTreeSet<u32> = findings.keys().copied().collect();
    if count <= MOST_LINES {
        shown.extend(1..=count);
    } else {
        shown.extend(findings.keys().flat_map(near));
    }

    let mut out = String::new();
    for &line in &shown {
        let here = findings.get(&line).map_or(&[][..], Vec::as_slice);
        let known = file.details.as_ref().and_then(|details| details.invariants.get(&line));
        let known: Vec<_> = known.into_iter().flatten().map(|text| markup(text)).collect();
        out += &format!(
            "<tr id=\"{id}-{line}\"><th scope=\"row\">{line}</th><td class=\"code\">{}</td>\
             <td class=\"known\">{}</td></tr>\n",
            code(&lines, line, here),
            known.join("<br>"),
        );
        out.extend(here.iter().map(|finding| wide_row(&explanation(id, file, &lines, finding))));
    }
    if let Some(exit) = file.details.as_ref().and_then(|details| details.exit.as_ref()) {
        let label = "<th></th><td class=\"remark\">at the end</td>";
        out += &format!("<tr>{label}<td class=\"known\">{}</td></tr>\n", markup(exit));
    }
    let left_out = [
        ((count as usize).saturating_sub(shown.len()), "line"),
        (file.report.findings.len().saturating_sub(MOST_FINDINGS), "finding"),
    ];
    for (number, noun) in left_out.into_iter().filter(|(number, _)| *number > 0) {
        out += &wide_row(&format!("<p class=\"remark\">Left out: {}.</p>", counted(number, noun)));
    }
    out
}

fn wide_row(content: &str) -> String {
    format!("<tr><td></td><td colspan=\"2\">{content}</td></tr>\n")
}

/// The text of `line`, with the part that each of `findings` starts with marked.
fn code(lines: &Lines, line: u32, findings: &[&Finding]) -> String {
    let severity_at = |column: u32| {
        let covers = |finding: &&&Finding| {
            let region = finding.region;
            region.column <= column && (region.end_line > line || column < region.end_column)
        };
        findings.iter().filter(covers).map(|finding| finding.severity).max()
    };
    let edges = findings.iter().flat_map(|f| [f.region.column, f.region.end_column]);
    let edges: BTreeSet<u32> =
        edges.chain([1, MOST_COLUMNS]).map(|c| c.min(MOST_COLUMNS)).collect();
    let mut out = String::new();
    for (&start, &end) in edges.iter().zip(edges.iter().skip(1)) {
        let text = markup(lines.part(line, start..end));
        match severity_at(start).filter(|_| !text.is_empty()).map(severity_name) {
            Some(severity) => out += &format!("<mark class=\"{severity}\">{text}</mark>"),
            None => out += &text,
        }
    }
    out + if lines.part(line, MOST_COLUMNS..u32::MAX).is_empty() { "" } else { " …" }
}

fn explanation(id: &str, file: &Checked, lines: &Lines, finding: &Finding) -> String {
    const STEP_COLUMNS: u32 = 80;
    let link = |line: u32| format!("<a href=\"#{id}-{line}\">line {line}</a>");
    let (severity, rule) = (severity_name(finding.severity), markup(&finding.rule));
    let mut out = format!(
        "<div class=\"finding {severity}\"><p><b>{severity}[{rule}]</b> {}</p>",
        markup(&finding.message)
    );
    for Related { message, region } in &finding.related {
        out += &format!("<p>{}: {}</p>", link(region.line), markup(message));
    }
    if let Some(witness) = &finding.witness {
        out += &format!(
            "<p>Replay it with <code>{}</code></p>",
            markup(&file.replay_command(witness))
        );
    }
    if !finding.trace.is_empty() {
        out += "<details class=\"path\"><summary>The path of this run</summary><ol>";
        for Related { message, region } in &finding.trace {
            let end = if region.end_line == region.line { region.end_column } else { u32::MAX };
            let end = end.min(region.column.saturating_add(STEP_COLUMNS));
            let text = lines.part(region.line, region.column..end);
            let remark =
                if message == text { String::new() } else { format!(" {}", markup(message)) };
            out += &format!("<li>{} <code>{}</code>{remark}</li>", link(region.line), markup(text));
        }
        out += "</ol></details>";
    }
    out + "</div>"
}
