//! The `implint` binary that the tasks drive, and the data beside the project.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

/// The project's root.
pub fn root() -> &'static Path {
    let xtask = Path::new(env!("CARGO_MANIFEST_DIR"));
    xtask.parent().unwrap_or(xtask)
}

/// The binary that `IMPLINT` names, or else a fresh release build.
pub fn implint() -> Result<PathBuf> {
    if let Some(path) = std::env::var_os("IMPLINT") {
        return std::fs::canonicalize(&path).with_context(|| format!("IMPLINT is {path:?}"));
    }
    let build = ["build", "--release", "--locked", "--quiet", "--package", "implint"];
    let status = Command::new(env!("CARGO")).args(build).current_dir(root()).status()?;
    ensure!(status.success(), "the release build failed");
    Ok(target().join("release/implint"))
}

/// Where Cargo builds.
pub fn target() -> PathBuf {
    root().join(std::env::var_os("CARGO_TARGET_DIR").unwrap_or_else(|| "target".into()))
}

/// A file or folder of the public data, which must exist.
pub fn shared(path: &str) -> Result<PathBuf> {
    let path = root().join("../shared").join(path);
    std::fs::canonicalize(&path).with_context(|| format!("{} is missing", path.display()))
}

/// The JSON that `command` prints. Exit status 1 only means findings.
pub fn json(command: &mut Command) -> Result<Value> {
    let output = command.output().with_context(|| format!("cannot start {command:?}"))?;
    let errors = String::from_utf8_lossy(&output.stderr);
    ensure!(
        matches!(output.status.code(), Some(0 | 1)),
        "{command:?}: {}\n{errors}",
        output.status
    );
    serde_json::from_slice(&output.stdout).with_context(|| format!("{command:?}\n{errors}"))
}

/// The report of `check FLAGS` on each file of `folder`.
pub fn reports(implint: &Path, flags: &[&str], folder: &Path) -> Result<Vec<Value>> {
    let mut command = Command::new(implint);
    let mut report = json(command.args(["check", "--format", "json"]).args(flags).arg(folder))?;
    Ok(serde_json::from_value(report["files"].take())?)
}

/// Runs `command`, which must exit with 0, and gives what it printed.
pub fn succeed(command: &mut Command) -> Result<String> {
    let output = command.output().with_context(|| format!("cannot start {command:?}"))?;
    let [printed, errors] = [&output.stdout, &output.stderr].map(|s| String::from_utf8_lossy(s));
    ensure!(output.status.success(), "{command:?}: {}\n{printed}{errors}", output.status);
    Ok(printed.into_owned())
}
