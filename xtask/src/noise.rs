//! `cargo xtask noise`: the share of default findings on public programs that an author would act on.

use std::collections::BTreeMap;
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};

use crate::binary;

/// Model-labelled: path, line, rule, and `act`, `noise` or `false`.
const LABELS: &str = include_str!("../noise.tsv");

/// The least share of `act`, in percent.
const LEAST: usize = 90;

pub fn run() -> Result<()> {
    let (implint, folder) = (binary::implint()?, binary::shared("wild")?);
    let table =
        std::fs::read_to_string(folder.join("files.tsv")).context("cannot read files.tsv")?;
    let files = table.lines().skip(1).filter_map(|row| row.split('\t').next());
    let mut command = Command::new(implint);
    command.args(["check", "--format", "json"]).args(files).current_dir(folder.join("files"));
    let report = binary::json(&mut command)?;
    let mut found = Vec::new();
    for file in report["files"].as_array().context("no report")? {
        for finding in file["findings"].as_array().context("no findings")? {
            let [path, rule] =
                [&file["path"], &finding["rule"]].map(|it| it.as_str().unwrap_or_default());
            // `cargo xtask wild` judges refusals.
            found.extend(
                (rule != "syntax-error").then(|| format!("{path}\t{}\t{rule}", finding["line"])),
            );
        }
    }
    let rows =
        LABELS.lines().skip(1).map(|row| row.rsplit_once('\t').context("a row has no label"));
    let labels: BTreeMap<&str, &str> = rows.collect::<Result<_>>()?;
    let (mut useful, mut faults) = (0, Vec::new());
    for finding in &found {
        match labels.get(finding.as_str()) {
            Some(&"act") => useful += 1,
            Some(&("noise" | "false")) => {}
            Some(other) => bail!("unknown label `{other}`"),
            None => faults.push(format!("unlabelled: {finding}")),
        }
    }
    let lost =
        labels.iter().filter(|(row, label)| **label == "act" && !found.iter().any(|it| it == *row));
    faults.extend(lost.map(|(row, _)| format!("lost: {row}")));
    println!("findings that an author would act on: {useful} of {}", found.len());
    ensure!(faults.is_empty(), "xtask/noise.tsv does not match:\n{}", faults.join("\n"));
    ensure!(useful > 0 && useful * 100 >= LEAST * found.len(), "that is less than {LEAST}%");
    Ok(())
}
