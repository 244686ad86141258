//! Findings as the protocol's diagnostics.

use lsp_types::{
    Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, DiagnosticTag, Location,
    NumberOrString,
};

use super::document::Document;
use super::positions::Positions;
use crate::model::Severity;
use crate::report::Finding;

/// The rules that mark code without effect, which editors show faded.
const NEEDLESS: [&str; 3] = ["unreachable-code", "unused-procedure", "unused-suppression"];

pub fn diagnostics(document: &Document) -> Vec<Diagnostic> {
    let positions = Positions::new(&document.text);
    document.findings().iter().map(|finding| diagnostic(document, &positions, finding)).collect()
}

pub fn diagnostic(document: &Document, positions: &Positions, finding: &Finding) -> Diagnostic {
    let related = finding.related.iter().map(|related| DiagnosticRelatedInformation {
        location: Location::new(document.uri.clone(), positions.region(related.region)),
        message: related.message.clone(),
    });
    Diagnostic {
        range: positions.region(finding.region),
        severity: Some(match finding.severity {
            Severity::Error => DiagnosticSeverity::ERROR,
            Severity::Warning => DiagnosticSeverity::WARNING,
            Severity::Note => DiagnosticSeverity::INFORMATION,
        }),
        code: Some(NumberOrString::String(finding.rule.clone())),
        source: Some("implint".to_owned()),
        message: finding.message.clone(),
        related_information: (!finding.related.is_empty()).then(|| related.collect()),
        tags: NEEDLESS.contains(&finding.rule.as_str()).then(|| vec![DiagnosticTag::UNNECESSARY]),
        ..Diagnostic::default()
    }
}
