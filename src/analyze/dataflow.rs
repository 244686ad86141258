//! `analyze --show`: the classic dataflow analyses, for people and for scripts.

use std::collections::BTreeMap;
use std::fmt;

use implint_syntax::{LineIndex, Name, Span, StmtId};
use serde::Serialize;

use super::Source;
use super::Style;
use crate::annotate::listing::{Note, listing, table};
use crate::annotate::sites;
use crate::dataflow::{Definition, Liveness, Reaching, free_variables};
use crate::escape::Colour;
use crate::escape::pretty_json;
use crate::wording::spelling;

/// The most statements times variables. Each statement may list each variable.
const MAX_ENTRIES: usize = 10_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Show {
    /// The variables whose value may still be read
    Live,
    /// The definitions that may reach each statement, and the def-use chains
    Reaching,
    /// The free variables of each statement, and of the program
    Free,
}

#[derive(Serialize)]
struct Report<'a> {
    version: u32,
    show: String,
    points: Vec<Point<'a>>,
    exit: Set<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    chains: Option<Vec<Chain<'a>>>,
}

#[derive(Serialize)]
struct Point<'a> {
    #[serde(skip)]
    span: Span,
    #[serde(flatten)]
    place: Place,
    #[serde(flatten)]
    set: Set<'a>,
}

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
enum Set<'a> {
    Variables(Vec<&'a str>),
    /// `None` is the initial state.
    Definitions(BTreeMap<&'a str, Vec<Option<Place>>>),
}

#[derive(Serialize)]
struct Chain<'a> {
    variable: &'a str,
    definition: Option<Place>,
    uses: Vec<Place>,
}

#[derive(Clone, Copy, Serialize)]
struct Place {
    line: u32,
    column: u32,
}

pub fn write(source: &Source, show: Show, style: Style) -> Result<String, String> {
    let ast = &source.parsed.ast;
    let (statements, variables) = (ast.stmts().len(), ast.names.len());
    if statements.saturating_mul(variables) > MAX_ENTRIES {
        return Err(format!(
            "{} has {statements} statements and {variables} names; --show lists at most \
             {MAX_ENTRIES} pairs of them",
            source.path
        ));
    }
    let report = Report::new(source, show);
    Ok(match style {
        Style::Text(colour) => report.text(source, show, colour),
        Style::Json => pretty_json(&report),
    })
}

impl<'a> Report<'a> {
    fn new(source: &'a Source, show: Show) -> Report<'a> {
        let (ast, lines) = (&source.parsed.ast, LineIndex::new(source.text));
        let cfg = implint_ir::build(ast, source.options.scoping, &source.options.init);
        let place = |span: Span| {
            let (line, column) = lines.position(span.start);
            Place { line, column }
        };
        let name = |name: Name| (!ast.names.is_internal(name)).then(|| &ast.names[name]);
        let variables = |names: Vec<Name>| {
            let mut names: Vec<&str> = names.into_iter().filter_map(name).collect();
            names.sort_unstable();
            Set::Variables(names)
        };
        let definition = |definition: Definition| match definition {
            Definition::Initial => None,
            Definition::At(span) => Some(place(span)),
        };
        let definitions = |all: Vec<(Name, Vec<Definition>)>| {
            let entry = |(variable, own): (Name, Vec<Definition>)| {
                Some((name(variable)?, own.into_iter().map(definition).collect()))
            };
            Set::Definitions(all.into_iter().filter_map(entry).collect())
        };
        let report = |before: &dyn Fn(StmtId) -> Set<'a>, exit, chains| {
            let points = sites(source.text, ast).into_iter().map(|site| Point {
                span: site.span,
                place: place(site.span),
                set: before(site.stmt),
            });
            Report { version: 1, show: spelling(&show), points: points.collect(), exit, chains }
        };
        match show {
            Show::Live => {
                let live = Liveness::of(ast, &cfg);
                report(
                    &|stmt| variables(live.before(stmt)),
                    variables([&cfg.variables.globals[..], &cfg.variables.arrays].concat()),
                    None,
                )
            }
            Show::Free => {
                let free = |stmt| variables(free_variables(ast, stmt));
                report(&free, free(ast.root), None)
            }
            Show::Reaching => {
                let reaching = Reaching::of(ast, &cfg);
                let chains =
                    reaching.chains().into_iter().filter_map(|((from, variable), uses)| {
                        let uses = uses.into_iter().map(place).collect();
                        Some(Chain {
                            variable: name(variable)?,
                            definition: definition(from),
                            uses,
                        })
                    });
                let exit = definitions(reaching.at_exit());
                report(&|stmt| definitions(reaching.before(stmt)), exit, Some(chains.collect()))
            }
        }
    }

    fn text(&self, source: &Source, show: Show, colour: Colour) -> String {
        let note = |point: &Point| Note {
            span: point.span,
            text: format!("{}: {}", self.show, point.set),
            remark: None,
        };
        let whole = if show == Show::Free { " in the program" } else { "" };
        let last = format!("{}{whole}: {}", self.show, self.exit);
        let mut text = listing(source.text, self.points.iter().map(note), Some(&last), colour);
        if let Some(chains) = self.chains.as_ref().filter(|chains| !chains.is_empty()) {
            let mut rows = vec![["variable", "defined at", "read at"].map(String::from).to_vec()];
            rows.extend(chains.iter().map(|Chain { variable, definition, uses }| {
                vec![
                    (*variable).to_owned(),
                    places([*definition]),
                    places(uses.iter().copied().map(Some)),
                ]
            }));
            text.extend(["\nDef-use chains\n", &table(&rows, colour)]);
        }
        text
    }
}

impl fmt::Display for Set<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = match self {
            Set::Variables(names) => names.join(", "),
            Set::Definitions(all) => {
                let entry = |(name, own): (&&str, &Vec<_>)| {
                    format!("{name} from {}", places(own.iter().copied()))
                };
                all.iter().map(entry).collect::<Vec<_>>().join("; ")
            }
        };
        f.write_str(if text.is_empty() { "none" } else { &text })
    }
}

fn places(places: impl IntoIterator<Item = Option<Place>>) -> String {
    let spelled = |place| match place {
        Some(Place { line, column }) => format!("{line}:{column}"),
        None => "start".to_owned(),
    };
    places.into_iter().map(spelled).collect::<Vec<_>>().join(", ")
}
