//! The `implint` binary that the tasks drive, and the data beside the project.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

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
    let target = std::env::var_os("CARGO_TARGET_DIR").unwrap_or_else(|| "target".into());
    Ok(root().join(target).join("release/implint"))
}

/// A file or folder of the public data, which must exist.
pub fn shared(path: &str) -> Result<PathBuf> {
    let path = root().join("../shared").join(path);
    std::fs::canonicalize(&path).with_context(|| format!("{} is missing", path.display()))
}
