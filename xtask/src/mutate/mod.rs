//! `cargo xtask mutate`: the verdicts on mutants of the suite, against random runs.
//!
//! The runs come from an interpreter of this task's own, which shares no code with implint.

mod interpreter;
mod mutants;
pub mod program;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::binary;
use program::Program;

/// The share of failing mutants that must get a witness, in percent.
const TARGET: f64 = 97.0;

#[derive(clap::Args)]
pub struct Args {
    /// A folder of programs in the canonical spelling, without blocks [default: the safety suite]
    folder: Option<PathBuf>,
    /// The most mutants of each program
    #[arg(long, value_name = "N", default_value_t = 12)]
    mutants: usize,
    /// The random runs of each mutant
    #[arg(long, value_name = "N", default_value_t = 300)]
    runs: u32,
    /// The seed that picks the mutants and their inputs
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Name the failing mutants that get no witness
    #[arg(long)]
    list: bool,
}

pub fn run(args: Args) -> Result<()> {
    let implint = binary::implint()?;
    let folder = args.folder.clone().map_or_else(|| binary::shared("suite/safety"), Ok)?;
    let scratch = tempfile::tempdir()?;
    let (count, failing) = write_failing_mutants(&args, &folder, scratch.path())?;
    ensure!(!failing.is_empty(), "no random run fails any of the {count} mutants");
    let flags = ["--select", "assertion-fails"];
    let reports = binary::reports(&implint, &flags, scratch.path())?;
    ensure!(reports.len() == failing.len(), "{} reports on {} files", reports.len(), failing.len());
    let (mut witnessed, mut wrong) = (0, 0);
    for report in &reports {
        let path = Path::new(report["path"].as_str().context("a report has no path")?);
        let mutant = failing.get(path).with_context(|| format!("{path:?} is no mutant"))?;
        match report["safety"].as_str() {
            Some("unsafe") => witnessed += 1,
            Some("safe") => {
                wrong += 1;
                println!("WRONG, called safe: {mutant}");
            }
            _ if args.list => println!("no witness: {mutant}"),
            _ => {}
        }
    }
    let share = 100.0 * f64::from(witnessed) / failing.len() as f64;
    println!(
        "{count} mutants, {} failed by a random run: {witnessed} with a witness ({share:.1}%), {wrong} called safe",
        failing.len()
    );
    ensure!(wrong == 0, "{wrong} failing mutants were called safe");
    ensure!(share >= TARGET, "fewer than {TARGET}% got a witness");
    Ok(())
}

/// Gives the number of mutants, and a description of each that was written.
fn write_failing_mutants(
    args: &Args,
    folder: &Path,
    scratch: &Path,
) -> Result<(usize, BTreeMap<PathBuf, String>)> {
    let entries = std::fs::read_dir(folder).with_context(|| format!("cannot read {folder:?}"))?;
    let mut paths = entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "imp"));
    paths.sort();
    let mut rng = fastrand::Rng::with_seed(args.seed);
    let (mut count, mut failing) = (0, BTreeMap::new());
    for path in &paths {
        let text =
            std::fs::read_to_string(path).with_context(|| format!("cannot read {path:?}"))?;
        let mut mutants = mutants::all(&text);
        rng.shuffle(&mut mutants);
        for mutant in mutants.into_iter().take(args.mutants) {
            count += 1;
            let name = format!("{}, {}", path.display(), mutant.change);
            let program = Program::parse(&mutant.text).with_context(|| name.clone())?;
            if let Some(start) = interpreter::failing_run(&program, args.runs, rng.fork()) {
                let file = scratch.join(format!("{count}.imp"));
                std::fs::write(&file, &mutant.text)?;
                failing.insert(file, format!("{name}; {start}"));
            }
        }
    }
    Ok((count, failing))
}
