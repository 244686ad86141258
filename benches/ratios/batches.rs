//! Many files at once.

use std::path::Path;
use std::process::Command;

use anyhow::Result;

use crate::measure::{check, implint, medians, suite, suite_root};
use crate::table::{Row, Target};

pub fn small_files(folder: &Path) -> Result<Vec<Row>> {
    let paths = [suite("safety")?, suite("termination")?].concat();
    let texts = paths.iter().map(std::fs::read_to_string).collect::<Result<Vec<_>, _>>()?;
    for (number, text) in (0..10_000).zip(texts.iter().cycle()) {
        std::fs::write(folder.join(format!("{number}.imp")), format!("copy := {number};\n{text}"))?;
    }
    let mut ours = implint("check --domain interval --no-witness --format concise");
    let mut cat = Command::new("find");
    cat.arg(folder).args(["-name", "*.imp", "-exec", "cat", "{}", "+"]);
    let [ours, cat] = medians(15, [ours.arg(folder), &mut cat])?;
    Ok(vec![Row::new(
        "10,000 small files, intervals",
        ours.time,
        "`cat`",
        cat.time,
        Target::Within(3.0),
    )])
}

pub fn two_cores(_: &Path) -> Result<Vec<Row>> {
    let with_jobs = |jobs| {
        let mut command = check(&suite_root());
        command.args(["--jobs", jobs]);
        command
    };
    suite("safety")?;
    let [two, one] = medians(15, [&mut with_jobs("2"), &mut with_jobs("1")])?;
    Ok(vec![Row::new(
        "The whole suite, two cores",
        two.time,
        "`--jobs 1`",
        one.time,
        Target::Faster(1.7),
    )])
}
