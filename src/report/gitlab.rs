//! The `gitlab` format: a Code Quality report.

use serde_json::json;

use super::{Run, identity, json, terminal_safe};
use crate::model::Severity;

pub fn write(run: &Run) -> String {
    let mut issues = Vec::new();
    for file in &run.files {
        let path = run.portable_path(file);
        let fingerprints = identity::fingerprints(&path, file);
        for (finding, fingerprint) in file.report.findings.iter().zip(fingerprints) {
            let severity = match finding.severity {
                Severity::Error => "major",
                Severity::Warning => "minor",
                Severity::Note => "info",
            };
            let lines = json!({"begin": finding.region.line, "end": finding.region.end_line});
            issues.push(json!({
                "check_name": finding.rule,
                "description": terminal_safe(&finding.message),
                "fingerprint": fingerprint,
                "severity": severity,
                "location": {"path": path, "lines": lines},
            }));
        }
    }
    json::pretty(&issues)
}
