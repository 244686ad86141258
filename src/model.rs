//! What `check` says of a file. This is also the JSON format: fields may be added, never changed.

pub use implint_ir::CheckKind;
use implint_syntax::{Diagnostic, LineIndex, Span};
pub use implint_verify::{Termination, Witness, WitnessCall};
use serde::{Deserialize, Serialize};

/// How much a finding matters.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    clap::ValueEnum,
    Serialize,
    Deserialize,
)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Severity {
    /// Worth knowing.
    Note,
    /// Probably a mistake, or something that could not be proved.
    Warning,
    /// Certainly a mistake.
    Error,
}

/// The verdicts and findings for one file.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FileReport {
    /// The file's name, as it was given.
    pub path: String,
    /// Whether a check can fail.
    pub safety: Safety,
    /// Whether every run stops.
    pub termination: Termination,
    /// Every check, in source order.
    pub checks: Vec<Check>,
    /// Every finding that is not suppressed, in source order.
    pub findings: Vec<Finding>,
}

/// Whether a check of a file can fail.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Safety {
    /// Every check is proved.
    Safe,
    /// A check is violated.
    Unsafe,
    /// Neither.
    Unknown,
}

/// A place where a run could end with an error.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Check {
    /// What could fail.
    pub kind: CheckKind,
    /// The line, from 1.
    pub line: u32,
    /// The column in characters, from 1.
    pub column: u32,
    /// Whether it does.
    pub verdict: Verdict,
    /// The run that fails, for a violated check.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub witness: Option<Witness>,
    /// The strategy that decided it, if one did.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub strategy: Option<String>,
    /// The steps of all strategies that worked on it. Shared work counts for each check.
    #[serde(default)]
    pub steps: u64,
}

/// Whether a check can fail.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Verdict {
    /// No run fails there.
    Proved,
    /// The concrete semantics replayed a run that fails there.
    Violated,
    /// Neither was shown.
    Unknown,
}

/// A stretch of source text. Lines and columns start at 1, and columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Region {
    /// The line of the first character.
    pub line: u32,
    /// The column of the first character.
    pub column: u32,
    /// The line of the end.
    pub end_line: u32,
    /// The column just past the last character.
    pub end_column: u32,
}

/// Something that the author would want to change.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Finding {
    /// The rule's name.
    pub rule: String,
    /// The rule's severity.
    pub severity: Severity,
    /// What is wrong, on one line.
    pub message: String,
    /// Where.
    #[serde(flatten)]
    pub region: Region,
    /// Other places that explain it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub related: Vec<Related>,
    /// The run that shows it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub witness: Option<Witness>,
    /// The statements that this run executes; of a long run, the first and the last.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub trace: Vec<Related>,
}

/// A remark on a place.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Related {
    /// The remark.
    pub message: String,
    /// The place.
    #[serde(flatten)]
    pub region: Region,
}

impl Finding {
    /// The finding for an error in decoding or parsing the text of `index`.
    pub(crate) fn syntax_error(error: &Diagnostic, index: &LineIndex) -> Finding {
        let region = |span: Span| {
            let (line, column) = index.position(span.start);
            let (end_line, end_column) = index.position(span.end);
            Region { line, column, end_line, end_column }
        };
        let related = error.related.iter().cloned();
        Finding {
            rule: "syntax-error".to_owned(),
            severity: Severity::Error,
            message: error.message.clone(),
            region: region(error.span),
            related: related
                .map(|(span, message)| Related { message, region: region(span) })
                .collect(),
            witness: None,
            trace: Vec::new(),
        }
    }
}

impl FileReport {
    /// The report for a file whose bytes are no text.
    pub(crate) fn undecodable(path: &str, error: &Diagnostic) -> FileReport {
        FileReport {
            path: path.to_owned(),
            safety: Safety::Unknown,
            termination: Termination::Unknown,
            checks: Vec::new(),
            findings: vec![Finding::syntax_error(error, &LineIndex::new(""))],
        }
    }
}
