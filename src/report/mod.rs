//! Reports, and the formats that they are written in.

pub mod baseline;
mod digest;
mod excerpt;
pub mod github;
mod gitlab;
pub mod html;
mod identity;
pub mod json;
mod junit;
mod lines;
mod run;
mod sarif;
pub mod shard;
mod share;
mod stored;
pub mod text;

pub use run::{Checked, Run, Setup};

pub use crate::escape::{Colour, markup, terminal_safe};
pub use crate::model::*;
pub use crate::wording::counted;

/// How to write a report.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// Findings with excerpts of the source
    Text,
    /// One line for each finding
    Concise,
    /// Verdicts, checks and findings, for scripts
    Json,
    /// SARIF 2.1.0, for code scanning
    Sarif,
    /// Annotations for GitHub Actions
    Github,
    /// A GitLab Code Quality report
    Gitlab,
    /// JUnit XML, with a test suite for each file
    Junit,
    /// One page with sources, invariants and graphs
    Html,
}

impl Format {
    /// Whether the format shows the termination verdict, which costs time.
    pub fn shows_termination(self) -> bool {
        matches!(self, Format::Json | Format::Html)
    }

    /// Whether writing `report` takes the file's text.
    pub fn needs_text(self, report: &FileReport) -> bool {
        match self {
            Format::Concise | Format::Json | Format::Github | Format::Junit => false,
            Format::Text | Format::Sarif | Format::Gitlab => !report.findings.is_empty(),
            Format::Html => true,
        }
    }

    /// The report, and what the format had to leave out of it, if anything.
    pub fn write(self, run: &Run, colour: Colour) -> (String, Option<String>) {
        let whole = match self {
            Format::Text => text::full(run, colour),
            Format::Concise => text::concise(run, colour),
            Format::Json => json::write(run),
            Format::Sarif => return sarif::write(run),
            Format::Github => github::write(run),
            Format::Gitlab => gitlab::write(run),
            Format::Junit => junit::write(run),
            Format::Html => html::write(run),
        };
        (whole, None)
    }
}
