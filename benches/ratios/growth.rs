//! One file at two sizes.

use std::path::Path;
use std::time::Duration;

use anyhow::Result;

use crate::measure::{check, medians, proved};
use crate::programs;
use crate::table::{Row, Target};

/// `program` at `size`, against a tenth of that.
fn tenfold(folder: &Path, work: &str, program: fn(usize) -> String, size: usize) -> Result<Row> {
    let (large, small) =
        (proved(folder, "large", &program(size))?, proved(folder, "small", &program(size / 10))?);
    let [large, small] = medians(5, [&mut check(&large), &mut check(&small)])?;
    let row = Row::new(work, large.time, "a tenth of it", small.time, Target::Within(13.0));
    Ok(Row { memory: Some(large.memory), ..row })
}

pub fn large_file(folder: &Path) -> Result<Vec<Row>> {
    Ok(vec![tenfold(folder, "1,000,000 lines", programs::loops, 1_000_000)?])
}

pub fn shapes(folder: &Path) -> Result<Vec<Row>> {
    let rows = [
        tenfold(folder, "A loop of 200,000 lines", programs::long_body, 200_000)?,
        tenfold(folder, "900 nested loops", programs::nest, 900)?,
        tenfold(folder, "20,000 procedures", programs::procedures, 20_000)?,
    ];
    Ok(rows.map(|row| Row { memory: None, ..row }).into())
}

pub fn chain_of_calls(folder: &Path) -> Result<Vec<Row>> {
    let work = "A chain of 10,000 functions";
    let row = Row { memory: None, ..tenfold(folder, work, programs::chain, 10_000)? };
    let ours = row.baseline.map_or(Duration::MAX, |(_, time)| time);
    let (work, target) =
        ("A chain of 1,000 functions".into(), Target::Under(Duration::from_secs(1)));
    Ok(vec![Row { work, ours, baseline: None, target, memory: None }, row])
}

pub fn one_relational_assertion(folder: &Path) -> Result<Vec<Row>> {
    let with = proved(folder, "with", &programs::loops_around_a_relation(100_000))?;
    let without = proved(folder, "without", &programs::loops(100_000))?;
    let [with, without] = medians(9, [&mut check(&with), &mut check(&without)])?;
    let work = "100,000 lines and an assertion for polyhedra";
    Ok(vec![Row::new(work, with.time, "without it", without.time, Target::Within(1.25))])
}
