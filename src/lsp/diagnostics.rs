//! Findings as the protocol's diagnostics.

use lsp_types::{DiagnosticSeverity, DiagnosticTag};
use serde_json::{Value, json};

use super::document::Document;
use super::positions::Positions;
use crate::model::Finding;
use crate::model::Severity;

/// The rules that mark code without effect, which editors show faded.
const NEEDLESS: [&str; 3] = ["unreachable-code", "unused-procedure", "unused-suppression"];

pub fn diagnostics(document: &Document, findings: &[Finding]) -> Vec<Value> {
    let positions = Positions::new(&document.text);
    findings.iter().map(|finding| diagnostic(document, &positions, finding)).collect()
}

pub fn diagnostic(document: &Document, positions: &Positions, finding: &Finding) -> Value {
    let severity = match finding.severity {
        Severity::Error => DiagnosticSeverity::ERROR,
        Severity::Warning => DiagnosticSeverity::WARNING,
        Severity::Note => DiagnosticSeverity::INFORMATION,
    };
    let mut diagnostic = json!({
        "range": positions.region(finding.region),
        "severity": severity,
        "code": finding.rule,
        "source": "implint",
        "message": finding.message,
    });
    if !finding.related.is_empty() {
        let related = finding.related.iter().map(|related| {
            let location = json!({"uri": document.uri, "range": positions.region(related.region)});
            json!({"location": location, "message": related.message})
        });
        diagnostic["relatedInformation"] = related.collect();
    }
    if NEEDLESS.contains(&finding.rule.as_str()) {
        diagnostic["tags"] = json!([DiagnosticTag::UNNECESSARY]);
    }
    diagnostic
}
