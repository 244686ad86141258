//! Drawings of the control-flow graph: a box for each statement and test, as textbooks draw it.

mod chart;
mod languages;
mod layout;
pub mod svg;

pub use chart::Chart;

/// How to write a drawing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// For Graphviz
    Dot,
    /// A finished picture, which needs no Graphviz
    Svg,
    /// For Markdown on GitHub and GitLab
    Mermaid,
}

impl Format {
    pub fn write(self, chart: &Chart) -> String {
        match self {
            Format::Dot => languages::dot(chart),
            Format::Svg => svg::document(chart),
            Format::Mermaid => languages::mermaid(chart),
        }
    }
}
