//! `cargo xtask metamorphic`: whether the suites stay decided when they are spelled differently.

mod rewrites;
mod tree;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::binary;
use tree::Program;

const SUITES: [&str; 4] = ["safety", "hard", "recursion", "arrays"];
/// The share of decided programs that must stay so under each rewrite, in percent.
const TARGET: f64 = 99.0;

#[derive(clap::Args)]
pub struct Args {
    /// Folders of programs in the canonical spelling [default: the suites about safety]
    folders: Vec<PathBuf>,
    /// Name the programs that are no longer decided
    #[arg(long)]
    list: bool,
    /// Keep the rewritten programs in this folder
    #[arg(long, value_name = "FOLDER")]
    keep: Option<PathBuf>,
}

/// Ordered so that a file's verdict is the greatest of its checks'.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Verdict {
    Safe,
    Unknown,
    Unsafe,
}

pub fn run(mut args: Args) -> Result<()> {
    let implint = binary::implint()?;
    if args.folders.is_empty() {
        let suites = SUITES.iter().map(|suite| binary::shared(&format!("suite/{suite}")));
        args.folders = suites.collect::<Result<_>>()?;
    }
    let mut decided = BTreeMap::new();
    for folder in &args.folders {
        let folder = folder.canonicalize().with_context(|| format!("{folder:?}"))?;
        decided.extend(verdicts(&implint, &folder)?);
    }
    decided.retain(|_, verdict| *verdict != Verdict::Unknown);
    ensure!(!decided.is_empty(), "no program is decided");
    let scratch = tempfile::tempdir()?;
    let (mut wrong, mut missed) = (0, Vec::new());
    println!("{:<10} {:>7} {:>4}  of {} stay decided", "rewrite", "changes", "lost", decided.len());
    for (name, rewrite) in rewrites::ALL {
        let folder =
            std::path::absolute(args.keep.as_deref().unwrap_or(scratch.path()))?.join(name);
        let originals = write_rewritten(decided.keys(), rewrite, &folder)?;
        let mut lost = Vec::new();
        for (path, verdict) in verdicts(&implint, &folder)? {
            let original = *originals.get(&path).with_context(|| format!("{path:?} is stale"))?;
            if verdict == Verdict::Unknown {
                lost.push(original);
            } else if verdict != decided[original] {
                wrong += 1;
                println!("WRONG: {} is {verdict:?} after `{name}`", original.display());
            }
        }
        let share = 100.0 - 100.0 * lost.len() as f64 / decided.len() as f64;
        println!("{name:<10} {:>7} {:>4}  {share:.1}%", originals.len(), lost.len());
        lost.iter().filter(|_| args.list).for_each(|path| println!("  lost: {}", path.display()));
        missed.extend((share < TARGET).then_some(name));
    }
    ensure!(wrong == 0, "{wrong} verdicts were reversed");
    ensure!(missed.is_empty(), "fewer than {TARGET}% stay decided under {}", missed.join(", "));
    Ok(())
}

/// Writes each program that `rewrite` changes to `folder`, and tells where each came from.
fn write_rewritten<'a>(
    paths: impl Iterator<Item = &'a PathBuf>,
    rewrite: rewrites::Rewrite,
    folder: &Path,
) -> Result<BTreeMap<PathBuf, &'a PathBuf>> {
    std::fs::create_dir_all(folder)?;
    let mut originals = BTreeMap::new();
    for (number, path) in paths.enumerate() {
        let text =
            std::fs::read_to_string(path).with_context(|| format!("cannot read {path:?}"))?;
        let mut program = Program::parse(&text).with_context(|| format!("cannot read {path:?}"))?;
        let before = program.to_string();
        rewrite(&mut program);
        if program.to_string() != before {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            let copy = folder.join(format!("{number}-{name}"));
            std::fs::write(&copy, program.to_string())?;
            originals.insert(copy, path);
        }
    }
    Ok(originals)
}

/// Read from the concise format, since JSON would also decide termination.
fn verdicts(implint: &Path, folder: &Path) -> Result<BTreeMap<PathBuf, Verdict>> {
    let entries = std::fs::read_dir(folder).with_context(|| format!("cannot read {folder:?}"))?;
    let files = entries.map(|entry| Ok((entry?.path(), Verdict::Safe)));
    let mut verdicts = files.collect::<Result<BTreeMap<_, _>>>()?;
    verdicts.retain(|path, _| path.extension().is_some_and(|extension| extension == "imp"));
    if verdicts.is_empty() {
        return Ok(verdicts);
    }
    let mut command = Command::new(implint);
    command.args(["check", "--format", "concise", "--ignore", "infinite-loop"]).arg(folder);
    let output = command.output().with_context(|| format!("cannot start {command:?}"))?;
    let errors = String::from_utf8_lossy(&output.stderr);
    ensure!(
        matches!(output.status.code(), Some(0 | 1)),
        "{command:?}: {}\n{errors}",
        output.status
    );
    for line in String::from_utf8_lossy(&output.stdout).lines() {
        ensure!(!line.contains("[syntax-error]"), "{line}");
        let verdict = match line {
            _ if line.contains(": error[") => Verdict::Unsafe,
            _ if line.contains("-unproved]") => Verdict::Unknown,
            _ => continue,
        };
        let path = line.split_once(".imp:").map(|(stem, _)| PathBuf::from(format!("{stem}.imp")));
        let known = path.and_then(|path| verdicts.get_mut(&path)).context(line.to_owned())?;
        *known = verdict.max(*known);
    }
    Ok(verdicts)
}
