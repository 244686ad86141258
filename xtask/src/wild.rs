//! `cargo xtask wild`: how much of a survey of public IMP programs is read, and read correctly.

use std::fs::File;
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

use crate::binary;

#[derive(clap::Args)]
pub struct Args {
    /// Fail if fewer `core` files are read
    #[arg(long, default_value_t = 107)]
    at_least: usize,
    /// Fail if fewer `beyond` files are read
    #[arg(long, default_value_t = 40)]
    beyond: usize,
}

/// How many files passed one test.
#[derive(Default)]
struct Tally {
    passed: usize,
    total: usize,
}

impl Tally {
    fn add(&mut self, file: &str, fault: Option<String>) {
        self.total += 1;
        match fault {
            Some(fault) => println!("{file}: {fault}"),
            None => self.passed += 1,
        }
    }
}

pub fn run(args: Args) -> Result<()> {
    let (implint, folder) = (binary::implint()?, binary::shared("wild")?);
    let table =
        std::fs::read_to_string(folder.join("files.tsv")).context("cannot read files.tsv")?;
    let [mut read, mut exact, mut explained, mut converted] = [(); 4].map(|()| Tally::default());
    let mut beyond = Tally::default();
    for row in table.lines().skip(1) {
        let columns: Vec<&str> = row.split('\t').collect();
        let [file, class, values, ..] = columns[..] else { anyhow::bail!("a short row: {row}") };
        let path = folder.join("files").join(file);
        let errors = syntax_errors(&implint, &path)?;
        if class == "core" {
            read.add(file, errors.first().cloned());
        } else if class == "beyond" && errors.is_empty() {
            beyond.add(file, None);
            converted.add(file, changed_by_conversion(&implint, &path)?);
        } else if class == "beyond" {
            beyond.add(file, errors.first().cloned());
            let is_named = errors.iter().any(|error| error.contains("not supported"));
            explained.add(file, (!is_named).then(|| format!("names no construct: {}", errors[0])));
        }
        if !values.is_empty() {
            let fault = if errors.is_empty() {
                wrong_value(&implint, &path, values)?
            } else {
                Some("not run".into())
            };
            exact.add(file, fault);
        }
    }
    println!("core files read:                  {} of {}", read.passed, read.total);
    println!("beyond files read:                {} of {}", beyond.passed, beyond.total);
    println!("of those, same output converted:  {} of {}", converted.passed, converted.total);
    println!("files with the right final state: {} of {}", exact.passed, exact.total);
    println!("refusals that name the construct: {} of {}", explained.passed, explained.total);
    ensure!(read.passed >= args.at_least, "fewer than {} core files are read", args.at_least);
    ensure!(beyond.passed >= args.beyond, "fewer than {} beyond files are read", args.beyond);
    ensure!(converted.passed == converted.total, "a conversion changes a program");
    ensure!(exact.total > 0 && exact.passed == exact.total, "a file is misread");
    ensure!(explained.passed == explained.total, "a refusal does not name its construct");
    Ok(())
}

fn syntax_errors(implint: &Path, path: &Path) -> Result<Vec<String>> {
    let reports = binary::reports(
        implint,
        &["--select", "syntax-error", "--domain", "sign", "--no-witness"],
        path,
    )?;
    let findings =
        reports.first().and_then(|report| report["findings"].as_array()).context("no report")?;
    Ok(findings
        .iter()
        .filter_map(|finding| Some(finding["message"].as_str()?.to_owned()))
        .collect())
}

/// How a run of the file's canonical form differs from its own.
fn changed_by_conversion(implint: &Path, path: &Path) -> Result<Option<String>> {
    let mut convert = Command::new(implint)
        .args(["fmt", "--convert", "-"])
        .stdin(File::open(path)?)
        .stdout(Stdio::piped())
        .spawn()?;
    let canonical = convert.stdout.take().context("no output")?;
    let run = |program: Stdio| {
        binary::json(
            Command::new(implint)
                .args(["run", "--format", "json", "--fuel", "100000", "-"])
                .stdin(program),
        )
    };
    let (after, before) = (run(canonical.into())?, run(File::open(path)?.into())?);
    let both_end = before["outcome"] != "out-of-fuel";
    let agrees = convert.wait()?.success()
        && before["outcome"] == after["outcome"]
        && (!both_end || before["output"] == after["output"]);
    Ok((!agrees).then(|| format!("{before} becomes {after}")))
}

/// How a run differs from `values`, which are written as `x=1 y=2`.
fn wrong_value(implint: &Path, path: &Path, values: &str) -> Result<Option<String>> {
    let run = binary::json(Command::new(implint).args(["run", "--format", "json"]).arg(path))?;
    let is_right =
        |pair: &str| pair.split_once('=').is_some_and(|(name, value)| run["state"][name] == value);
    let agrees = run["outcome"] == "terminated" && values.split(' ').all(is_right);
    Ok((!agrees).then(|| format!("{} with {}, not {values}", run["outcome"], run["state"])))
}
