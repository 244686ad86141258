//! The `sarif` format: SARIF 2.1.0, within what GitHub's code scanning accepts.

use std::cmp::Reverse;
use std::path::Path;

use serde_json::{Value, json};

use super::run::severity_name;
use super::{Checked, Finding, Region, Related, Run, identity, json, terminal_safe};
use crate::lints::{RULES, Rule};

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
/// GitHub rejects a run with more results.
const MOST_RESULTS: usize = 25_000;
/// It shows no more steps of a code flow,
const MOST_STEPS: usize = 1_000;
/// and no more locations of a result.
const MOST_LOCATIONS: usize = 100;
/// It rejects a file of more than 10 MB after gzip. The rest is room for what its upload step adds.
const MOST_BYTES: usize = 9_000_000;

/// The log, and what it leaves out.
pub fn write(run: &Run) -> (String, Option<String>) {
    write_within(run, MOST_BYTES)
}

/// Gives up the code flows first, and then the least severe results.
fn write_within(run: &Run, most_bytes: usize) -> (String, Option<String>) {
    let mut findings = Vec::new();
    for file in &run.files {
        let fingerprints = identity::fingerprints(&run.portable_path(file), file);
        findings.extend(file.report.findings.iter().zip(fingerprints).map(|(f, id)| (file, f, id)));
    }
    let (all, mut kept, mut has_flows) = (findings.len(), findings.len().min(MOST_RESULTS), true);
    loop {
        let mut losses = Vec::new();
        if kept < all {
            findings.sort_by_key(|(_, finding, _)| Reverse(finding.severity));
            losses.push(format!("of {all} findings, the report has the {kept} most severe"));
        }
        if !has_flows {
            losses.push("the paths of failing runs are left out".to_owned());
        }
        let omission =
            (!losses.is_empty()).then(|| losses.join(", and ") + ": GitHub takes no more");
        let results =
            findings[..kept].iter().map(|(file, f, id)| result(run, file, f, id, has_flows));
        let log = log(run, results.collect(), omission.as_deref());
        // The quickest level packs least, so the upload is no larger than this.
        let packed = || miniz_oxide::deflate::compress_to_vec(log.as_bytes(), 1).len();
        if kept == 0 || log.len() <= most_bytes || packed() <= most_bytes {
            return (log, omission);
        }
        if has_flows && findings.iter().any(|(_, finding, _)| !finding.trace.is_empty()) {
            has_flows = false;
        } else {
            kept = kept * 3 / 4;
        }
    }
}

fn log(run: &Run, results: Vec<Value>, omission: Option<&str>) -> String {
    let notice = |level, text: &str| json!({"level": level, "message": message(text)});
    let mut notices: Vec<_> = run.problems.iter().map(|problem| notice("error", problem)).collect();
    notices.extend(omission.map(|omission| notice("warning", omission)));
    let rules: Vec<_> = RULES.iter().map(|rule| descriptor(rule)).collect();
    let mut log = json!({
        "$schema": SCHEMA,
        "version": "2.1.0",
        "runs": [{
            "tool": {"driver": {
                "name": "implint",
                "version": env!("CARGO_PKG_VERSION"),
                "semanticVersion": env!("CARGO_PKG_VERSION"),
                "rules": rules,
            }},
            "columnKind": "unicodeCodePoints",
            "newlineSequences": ["\r\n", "\n", "\r"],
            "invocations": [{
                "executionSuccessful": run.problems.is_empty(),
                "toolExecutionNotifications": notices,
            }],
        }],
    });
    log["runs"][0]["results"] = results.into();
    json::pretty(&log)
}

fn descriptor(rule: &Rule) -> Value {
    let level = severity_name(rule.severity);
    let summary = message(rule.summary);
    json!({
        "id": rule.name,
        "shortDescription": summary,
        "fullDescription": summary,
        "help": {"text": rule.page, "markdown": rule.page},
        "defaultConfiguration": {"level": level, "enabled": rule.on_by_default},
    })
}

fn result(
    run: &Run,
    file: &Checked,
    finding: &Finding,
    fingerprint: &str,
    has_flow: bool,
) -> Value {
    let uri = uri(&run.portable_path(file));
    let remark = |related: &Related| {
        let mut location = location(&uri, related.region);
        if !related.message.is_empty() {
            location["message"] = message(&terminal_safe(&related.message));
        }
        location
    };
    let mut result = json!({
        "ruleId": finding.rule,
        "level": severity_name(finding.severity),
        "message": message(&file.explanation(finding)),
        "locations": [location(&uri, finding.region)],
        // GitHub's upload step adds its own `primaryLocationLineHash`, and warns of any other.
        "partialFingerprints": {"implint/v1": fingerprint},
    });
    if let Some(index) = RULES.iter().position(|rule| rule.name == finding.rule) {
        result["ruleIndex"] = index.into();
    }
    if !finding.related.is_empty() {
        let numbered = finding.related.iter().zip(1..MOST_LOCATIONS).map(|(related, id)| {
            let mut location = remark(related);
            location["id"] = id.into();
            location
        });
        result["relatedLocations"] = numbered.collect();
    }
    if has_flow && !finding.trace.is_empty() {
        let last = &finding.trace[finding.trace.len().saturating_sub(MOST_STEPS)..];
        let steps: Vec<_> = last.iter().map(|step| json!({"location": remark(step)})).collect();
        result["codeFlows"] = json!([{"threadFlows": [{"locations": steps}]}]);
    }
    result
}

fn location(uri: &str, Region { line, column, end_line, end_column }: Region) -> Value {
    json!({"physicalLocation": {
        "artifactLocation": {"uri": uri},
        "region": {"startLine": line, "startColumn": column, "endLine": end_line, "endColumn": end_column},
    }})
}

/// A plain message, in which braces would make a placeholder and square brackets a link.
fn message(text: &str) -> Value {
    let text = text.replace('{', "{{").replace('}', "}}");
    json!({"text": text.replace('[', r"\[").replace(']', r"\]")})
}

/// A relative reference, unless `path` lies outside the current folder.
fn uri(path: &str) -> String {
    let mut uri = String::new();
    if Path::new(path).is_absolute() {
        uri += if path.starts_with('/') { "file://" } else { "file:///" };
    }
    for byte in crate::escape::file_name_bytes(path) {
        if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) {
            uri.push(byte.into());
        } else {
            uri += &format!("%{byte:02X}");
        }
    }
    uri
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_log_that_is_too_large_loses_its_flows_and_then_its_mildest_results() {
        let text = "x := 1;\n".repeat(60) + "x := 0;\ny := 1 / x";
        let report = crate::check("a.imp", &text, &Default::default());
        let run =
            Run { files: vec![Checked::new(report, text, Default::default())], ..Run::default() };
        let (mut log, mut omission) = write(&run);
        assert!(omission.is_none() && log.contains("codeFlows"));
        for expected in ["the paths of failing runs are left out", "most severe, and the paths"] {
            let limit = miniz_oxide::deflate::compress_to_vec(log.as_bytes(), 1).len() - 1;
            (log, omission) = write_within(&run, limit);
            assert!(omission.as_ref().unwrap().contains(expected), "{omission:?}");
            assert!(log.contains(expected) && log.contains(r#""ruleId": "division-by-zero""#));
            assert!(!log.contains("codeFlows"));
        }
    }
}
