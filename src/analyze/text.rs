//! The results of `analyze`, for people.

use std::fmt::Write;

use implint_lattices::value::Sign;
use implint_syntax::{LineIndex, Span};

use super::Source;
use crate::annotate::Annotation;
use crate::annotate::listing::{listing, table};
use crate::annotate::steps::{Iteration, Row};
use crate::annotate::textbook::{Analysis, Iterates, Table};
use crate::escape::Colour;
use crate::options::DomainName;
use crate::wording::counted;

pub fn invariants(
    source: &Source,
    annotation: &Annotation,
    steps: &[Iteration],
    colour: Colour,
) -> String {
    let mut text = annotation.listing(source.text, colour);
    let (names, lines) = (&source.parsed.ast.names, LineIndex::new(source.text));
    let is_relational = matches!(
        source.options.domain,
        DomainName::Octagon | DomainName::Polyhedra | DomainName::Auto
    );
    for Iteration { span, rows, omitted } in steps {
        let cells = |row: &Row| match is_relational {
            true => vec![row.invariant.clone()],
            false => row.values.iter().map(|(_, value)| value.clone()).collect(),
        };
        let columns = match rows.first().filter(|_| !is_relational) {
            Some(row) => row.values.iter().map(|(name, _)| names[*name].to_owned()).collect(),
            None => vec!["state".to_owned()],
        };
        let rows = rows.iter().map(|row| [vec![row.step.to_owned()], cells(row)].concat());
        let heading = [vec!["step".to_owned()], columns].concat();
        write_table(&mut text, &lines, *span, heading, rows, *omitted, colour);
    }
    text
}

pub fn textbook(source: &Source, analysis: &Analysis, with_steps: bool, colour: Colour) -> String {
    let Analysis { exit, tables, iterates } = analysis;
    let (names, lines) = (&source.parsed.ast.names, LineIndex::new(source.text));
    let values: Vec<_> =
        exit.values.iter().map(|(name, sign)| format!("{}: {sign}", &names[*name])).collect();
    let last = Some(values.join(", ")).filter(|last| !last.is_empty());
    let mut text = listing(source.text, std::iter::empty(), last.as_deref(), colour);
    let tuple = |parts: Vec<&str>| format!("({})", parts.join(", "));
    let signs = |signs: &[Sign]| tuple(signs.iter().map(|sign| sign.name()).collect());
    for Table { span, names: own, rows, omitted } in tables {
        let variables = tuple(own.iter().map(|name| &names[*name]).collect());
        let heading = ["n", &format!("σₙ {variables}"), "test", "Hⁿ⁺¹(⊥) σ₀"].map(String::from);
        let last = rows.len() - 1;
        let rows = rows.iter().enumerate().map(|(n, row)| {
            let n = if n == last { n + omitted } else { n };
            vec![n.to_string(), signs(&row.state), row.test.to_string(), signs(&row.iterate)]
        });
        write_table(&mut text, &lines, *span, heading.into(), rows, *omitted, colour);
    }
    for Iterates { span, names: own, rows } in iterates.iter().filter(|_| with_steps) {
        let variables = tuple(own.iter().map(|name| &names[*name]).collect());
        let count = rows.first().map_or(0, |(_, values)| values.len());
        let powers = (1..=count).map(|n| format!("H{}(⊥) σ", superscript(n)));
        let mut cells = vec![Vec::from_iter([format!("σ {variables}")].into_iter().chain(powers))];
        let row = |(start, values): &(Vec<Sign>, Vec<Vec<Sign>>)| {
            [start].into_iter().chain(values).map(|it| signs(it)).collect()
        };
        cells.extend(rows.iter().map(row));
        let (line, column) = lines.position(span.start);
        let title = format!(
            "The iterates of H for the loop at {line}:{column}; on these states the last is FIX H"
        );
        let _ = write!(text, "\n{title}\n{}", table(&cells, colour));
    }
    text
}

fn write_table(
    text: &mut String,
    lines: &LineIndex,
    span: Span,
    heading: Vec<String>,
    rows: impl Iterator<Item = Vec<String>>,
    omitted: usize,
    colour: Colour,
) {
    let (line, column) = lines.position(span.start);
    let rows: Vec<_> = [heading].into_iter().chain(rows).collect();
    let _ = write!(text, "\nThe loop at {line}:{column}\n{}", table(&rows, colour));
    if omitted > 0 {
        let _ = writeln!(text, "  ({} left out before the last)", counted(omitted, "row"));
    }
}

fn superscript(number: usize) -> String {
    let digit =
        |digit: u8| ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'][usize::from(digit - b'0')];
    number.to_string().bytes().map(digit).collect()
}
