//! What a check costs that stays unknown.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use crate::measure::{check, median, medians, once, printed, proved, suite};
use crate::programs;
use crate::table::{Row, Target};

pub fn giving_up(folder: &Path) -> Result<Vec<Row>> {
    let times = suite("safety")?.into_iter().map(|path| Ok(once(&mut check(&path))?.time));
    let typical = median(times.collect::<Result<_>>()?);
    let small = unproved(folder, "small", &programs::open_problem("n"))?;
    let [small] = medians(9, [&mut check(&small)])?;

    let large = unproved(folder, "large", &programs::loops_with_open_problems(100_000, 1))?;
    let without = proved(folder, "without", &programs::loops(100_000))?;
    let [large, without] = medians(3, [&mut check(&large), &mut check(&without)])?;

    let several = unproved(folder, "several", &programs::loops_with_open_problems(10_000, 16))?;
    let [two, one] =
        medians(5, [check(&several).arg("--jobs=2"), check(&several).arg("--jobs=1")])?;
    let (within, faster) = (Target::Within(50.0), Target::Faster(1.5));
    Ok(vec![
        Row::new("An unknown check", small.time, "a typical file", typical, within),
        Row::new("One in 100,000 lines", large.time, "without it", without.time, within),
        Row::new("16 in 10,000 lines, two cores", two.time, "`--jobs 1`", one.time, faster),
    ])
}

fn unproved(folder: &Path, name: &str, program: &str) -> Result<PathBuf> {
    let path = folder.join(name).with_extension("imp");
    std::fs::write(&path, program)?;
    let report = printed(&mut check(&path))?;
    ensure!(report.contains("assertion-unproved"), "{name} is decided:\n{report}");
    Ok(path)
}
