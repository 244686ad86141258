//! The results of `analyze`, for scripts.

use std::collections::BTreeMap;

use implint_lattices::value::Sign;
use implint_syntax::{LineIndex, Name, Names, Span};
use serde::Serialize;

use super::Source;
use crate::annotate::running_time::Count;
use crate::annotate::steps::Iteration;
use crate::annotate::textbook::Table;
use crate::annotate::{Annotation, Exit, Values};
use crate::escape::pretty_json;
use crate::options::DomainName;
use crate::wording::spelling;

type Signs<'a> = BTreeMap<&'a str, &'static str>;

#[derive(Serialize)]
struct Report<'a, Row> {
    version: u32,
    domain: String,
    points: Vec<At<Point<'a>>>,
    exit: State<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    running_time: Option<&'a Count>,
    #[serde(skip_serializing_if = "Option::is_none")]
    steps: Option<Vec<At<Steps<Row>>>>,
}

#[derive(Serialize)]
struct At<T> {
    line: u32,
    column: u32,
    #[serde(flatten)]
    content: T,
}

#[derive(Serialize)]
struct Point<'a> {
    #[serde(flatten)]
    state: State<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    ranking: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    rounds: Option<&'a Count>,
    #[serde(skip_serializing_if = "Option::is_none")]
    needed: Option<&'a str>,
}

#[derive(Serialize)]
struct State<'a> {
    values: BTreeMap<&'a str, &'a str>,
    invariant: &'a str,
}

#[derive(Serialize)]
struct Steps<Row> {
    rows: Vec<Row>,
    omitted: usize,
}

#[derive(Serialize)]
struct SolverRow<'a> {
    step: &'static str,
    #[serde(flatten)]
    state: State<'a>,
}

#[derive(Serialize)]
struct TextbookRow<'a> {
    values: Signs<'a>,
    test: String,
    iterate: Signs<'a>,
}

pub fn invariants(source: &Source, annotation: &Annotation, steps: Option<&[Iteration]>) -> String {
    let (names, lines) = (&source.parsed.ast.names, LineIndex::new(source.text));
    let points = annotation.points.iter().map(|point| {
        let state = State::new(names, &point.values, &point.invariant);
        let (ranking, needed) = (point.ranking.as_deref(), point.needed.as_deref());
        At::new(&lines, point.span, Point { state, ranking, rounds: point.rounds.as_ref(), needed })
    });
    let steps = steps.map(|steps| {
        let steps = steps.iter().map(|Iteration { span, rows, omitted }| {
            let rows = rows.iter().map(|row| SolverRow {
                step: row.step,
                state: State::new(names, &row.values, &row.invariant),
            });
            At::new(&lines, *span, Steps { rows: rows.collect(), omitted: *omitted })
        });
        steps.collect()
    });
    let exit = State::new(names, &annotation.exit.values, &annotation.exit.invariant);
    let domain = spelling(&source.options.domain);
    let (points, running_time) = (points.collect(), annotation.running_time.as_ref());
    pretty_json(&Report { version: 1, domain, points, exit, running_time, steps })
}

pub fn textbook(source: &Source, exit: &Exit, tables: Option<&[Table]>) -> String {
    let (names, lines) = (&source.parsed.ast.names, LineIndex::new(source.text));
    let signs = |own: &[Name], signs: &[Sign]| -> Signs {
        own.iter().zip(signs).map(|(name, sign)| (&names[*name], sign.name())).collect()
    };
    let steps = tables.map(|tables| {
        let tables = tables.iter().map(|Table { span, names, rows, omitted }| {
            let rows = rows.iter().map(|row| TextbookRow {
                values: signs(names, &row.state),
                test: row.test.to_string(),
                iterate: signs(names, &row.iterate),
            });
            At::new(&lines, *span, Steps { rows: rows.collect(), omitted: *omitted })
        });
        tables.collect()
    });
    let exit = State::new(names, &exit.values, &exit.invariant);
    let domain = spelling(&DomainName::Sign);
    pretty_json(&Report { version: 1, domain, points: Vec::new(), exit, running_time: None, steps })
}

impl<T> At<T> {
    fn new(lines: &LineIndex, span: Span, content: T) -> At<T> {
        let (line, column) = lines.position(span.start);
        At { line, column, content }
    }
}

impl<'a> State<'a> {
    fn new(names: &'a Names, values: &'a Values, invariant: &'a str) -> State<'a> {
        let values = values.iter().map(|(name, value)| (&names[*name], &**value));
        State { values: values.collect(), invariant }
    }
}
