//! Timing whole processes.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use wait4::Wait4;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cost {
    pub time: Duration,
    /// The peak, in bytes. It is never less than this process's own.
    pub memory: u64,
}

/// The binary, or the one that `IMPLINT` names, with `args` split at spaces.
pub fn implint(args: &str) -> Command {
    let mut command = tool("IMPLINT", env!("CARGO_BIN_EXE_implint"));
    command.args(args.split(' '));
    command
}

/// The program that the environment's `variable` names, or else `default`.
pub fn tool(variable: &str, default: &str) -> Command {
    Command::new(std::env::var_os(variable).unwrap_or_else(|| default.into()))
}

/// The default `check` of `path`.
pub fn check(path: &Path) -> Command {
    let mut command = implint("check");
    command.arg(path);
    command
}

/// Runs `command` once, without its output. Exit status 1 only means findings.
pub fn once(command: &mut Command) -> Result<Cost> {
    let started = Instant::now();
    let child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn();
    let ended =
        child.with_context(|| format!("cannot start {:?}", command.get_program()))?.wait4()?;
    let time = started.elapsed();
    ensure!(matches!(ended.status.code(), Some(0 | 1)), "{command:?}: {}", ended.status);
    Ok(Cost { time, memory: ended.rusage.maxrss })
}

/// The median cost of each command. They take turns, so that a busy spell hits all alike.
pub fn medians<const N: usize>(
    rounds: usize,
    mut commands: [&mut Command; N],
) -> Result<[Cost; N]> {
    let mut costs = [const { Vec::new() }; N];
    for _ in 0..rounds {
        for (command, costs) in commands.iter_mut().zip(&mut costs) {
            costs.push(once(command)?);
        }
    }
    Ok(costs.map(median))
}

pub fn median<T: Ord + Copy>(mut values: Vec<T>) -> T {
    values.sort_unstable();
    values[values.len() / 2]
}

/// What `command` prints.
pub fn printed(command: &mut Command) -> Result<String> {
    let output = command.stdout(Stdio::piped()).output();
    let output = output.with_context(|| format!("cannot start {:?}", command.get_program()))?;
    Ok(String::from_utf8(output.stdout)?)
}

/// Writes `program` to a file, and makes sure that timing it means timing a proof.
pub fn proved(folder: &Path, name: &str, program: &str) -> Result<PathBuf> {
    let path = folder.join(name).with_extension("imp");
    std::fs::write(&path, program)?;
    let summary = printed(&mut check(&path))?;
    ensure!(summary.contains("no findings. Proved"), "{name} is not proved:\n{summary}");
    Ok(path)
}

/// The programs in a folder of the public suite, sorted.
pub fn suite(folder: &str) -> Result<Vec<PathBuf>> {
    let folder = suite_root().join(folder);
    let entries =
        std::fs::read_dir(&folder).with_context(|| format!("{} is missing", folder.display()))?;
    let mut paths = entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}

pub fn suite_root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/suite")
}
