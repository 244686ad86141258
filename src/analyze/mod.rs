//! All that `implint analyze` prints, as text or JSON. Nothing here does I/O.

mod dataflow;
mod json;
mod text;

pub use dataflow::Show;
use implint_syntax::{LineIndex, Parsed};

use crate::annotate::textbook::{self, Refusal};
use crate::annotate::{self, Detail, steps};
use crate::escape::Colour;
use crate::options::Options;

/// A program that parsed without errors.
pub struct Source<'a> {
    pub path: &'a str,
    pub text: &'a str,
    pub parsed: &'a Parsed,
    pub options: &'a Options,
}

/// What to show. With `steps`, the iteration of each loop is shown too.
#[derive(Clone, Copy)]
pub enum Request {
    Invariants { steps: bool },
    Textbook { steps: bool },
    Dataflow(Show),
}

#[derive(Clone, Copy)]
pub enum Style {
    Text(Colour),
    Json,
}

/// The output, or a message that says why there is none.
pub fn render(source: &Source, request: Request, style: Style) -> Result<String, String> {
    match request {
        Request::Invariants { steps } => Ok(invariants(source, steps, style)),
        Request::Textbook { steps } => on_paper(source, steps, style),
        Request::Dataflow(show) => dataflow::write(source, show, style),
    }
}

fn invariants(source: &Source, with_steps: bool, style: Style) -> String {
    let (ast, options) = (&source.parsed.ast, source.options);
    let cfg = implint_verify::lower(ast, &options.proving());
    let annotation = annotate::annotate_graph(source.text, ast, &cfg, options, Detail::Full);
    let steps = with_steps.then(|| steps::steps(ast, &cfg, options.domain));
    match style {
        Style::Text(colour) => {
            text::invariants(source, &annotation, &steps.unwrap_or_default(), colour)
        }
        Style::Json => json::invariants(source, &annotation, steps.as_deref()),
    }
}

fn on_paper(source: &Source, with_steps: bool, style: Style) -> Result<String, String> {
    let analysis =
        textbook::analyze(&source.parsed.ast, &source.options.init).map_err(|refusal| {
            let (span, cause) = match refusal {
                Refusal::Outside(span, what) => {
                    (span, format!("the textbook's language lacks {what}"))
                }
                Refusal::TooLong(span) => {
                    (span, "the exact analysis takes too many steps".to_owned())
                }
            };
            let (line, column) = LineIndex::new(source.text).position(span.start);
            let advice = "use --domain sign in place of --textbook";
            format!("{}:{line}:{column}: {cause}; {advice}", source.path)
        })?;
    Ok(match style {
        Style::Text(colour) => text::textbook(source, &analysis, with_steps, colour),
        Style::Json => {
            json::textbook(source, &analysis.exit, with_steps.then_some(&analysis.tables))
        }
    })
}
