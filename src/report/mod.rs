//! Reports, and the formats that they are written in.

mod escape;
mod excerpt;
pub mod json;
mod lines;
mod model;
mod run;
pub mod text;

pub use escape::{counted, terminal_safe};
pub use model::*;
pub use run::{Checked, Setup};

/// Whether output may hold the escape sequences that style a terminal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Colour {
    Off,
    On,
}

impl Colour {
    /// `style`, or no style.
    pub fn style(self, style: anstyle::Style) -> anstyle::Style {
        if self == Colour::On { style } else { anstyle::Style::new() }
    }
}

/// How to write a report.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// Findings with excerpts of the source
    #[default]
    Text,
    /// One line for each finding
    Concise,
    /// Verdicts, checks and findings, for scripts
    Json,
}

impl Format {
    /// Whether the format shows the termination verdict, which costs time.
    pub fn shows_termination(self) -> bool {
        matches!(self, Format::Json)
    }

    /// Whether writing `report` takes the file's text.
    pub fn needs_text(self, report: &FileReport) -> bool {
        match self {
            Format::Concise | Format::Json => false,
            Format::Text => !report.findings.is_empty(),
        }
    }

    pub fn write(self, files: &[Checked], colour: Colour) -> String {
        match self {
            Format::Text => text::full(files, colour),
            Format::Concise => text::concise(files, colour),
            Format::Json => json::write(files),
        }
    }
}
