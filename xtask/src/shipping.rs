//! `cargo xtask shipping`: each way to get implint gives one that works outside the checkout.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::binary::{root, succeed};

const VERSION: &str = env!("CARGO_PKG_VERSION");
const PROVED: &str = "i := 0;\nwhile i < 10 do i := i + 1;\nassert i = 10\n";
const FAULTY: &str = "input x;\ny := 100 / (x - 7)\n";

pub fn run() -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let (scratch, course) = (scratch.path(), scratch.path().join("course"));
    std::fs::create_dir(&course)?;
    std::fs::write(course.join("proved.imp"), PROVED)?;
    std::fs::write(course.join("faulty.imp"), FAULTY)?;

    let url = format!("file://{}", root().display());
    let from_git = install(&scratch.join("git"), &["--locked", "--git", &url, "implint"])?;
    main_job(&from_git, &course)?;
    println!("ok: cargo install --git");
    main_job(&install_packages(scratch)?, &course)?;
    println!("ok: cargo package --workspace");
    pre_commit(scratch, &course)?;
    println!("ok: pre-commit try-repo");
    Ok(())
}

/// `program`, set up so that any build is unoptimized and shares the others' dependencies.
fn builder(program: &str) -> Command {
    let mut command = Command::new(program);
    command.env("CARGO_TARGET_DIR", target());
    for (key, value) in [("OPT_LEVEL", "0"), ("LTO", "off"), ("CODEGEN_UNITS", "16")] {
        command.env(format!("CARGO_PROFILE_RELEASE_{key}"), value);
    }
    command
}

fn target() -> PathBuf {
    root().join("target/shipping")
}

fn install(into: &Path, source: &[&str]) -> Result<PathBuf> {
    succeed(builder(env!("CARGO")).arg("install").args(source).arg("--root").arg(into))?;
    Ok(into.join("bin/implint"))
}

/// Builds the binary from nothing but the two crates that would be published.
fn install_packages(scratch: &Path) -> Result<PathBuf> {
    let package = ["package", "--workspace", "--locked", "--allow-dirty", "--no-verify"];
    succeed(builder(env!("CARGO")).args(package).current_dir(root()))?;
    let unpack = |name: &str| {
        let archive = target().join(format!("package/{name}-{VERSION}.crate"));
        // Fresh modification times, or Cargo would take an earlier build for current.
        succeed(Command::new("tar").arg("-xmzf").arg(archive).current_dir(scratch))?;
        let folder = scratch.join(format!("{name}-{VERSION}"));
        for file in ["LICENSE-MIT", "LICENSE-APACHE", "README.md"] {
            ensure!(folder.join(file).is_file(), "the package {name} lacks {file}");
        }
        folder.to_str().map(str::to_owned).context("the temporary folder's name is not UTF-8")
    };
    let patch = format!("patch.crates-io.implint-lattices.path={:?}", unpack("implint-lattices")?);
    install(&scratch.join("packaged"), &["--path", &unpack("implint")?, "--config", &patch])
}

fn main_job(implint: &Path, course: &Path) -> Result<()> {
    let proof = succeed(Command::new(implint).args(["check", "proved.imp"]).current_dir(course))?;
    ensure!(proof.contains("Proved 1 of 1 check"), "no proof in:\n{proof}");
    finds_the_fault(Command::new(implint).arg("check").current_dir(course))
}

fn pre_commit(scratch: &Path, course: &Path) -> Result<()> {
    succeed(Command::new("git").args(["init", "--quiet"]).current_dir(course))?;
    succeed(Command::new("git").args(["add", "."]).current_dir(course))?;
    let mut hook = builder("pre-commit");
    hook.arg("try-repo").arg(root()).args(["implint", "--all-files"]);
    finds_the_fault(hook.env("PRE_COMMIT_HOME", scratch.join("pre-commit")).current_dir(course))
}

fn finds_the_fault(command: &mut Command) -> Result<()> {
    let output = command.output().with_context(|| format!("cannot start {command:?}"))?;
    let [printed, errors] = [&output.stdout, &output.stderr].map(|s| String::from_utf8_lossy(s));
    let expected = ["error[division-by-zero]", "implint run faulty.imp", "Checked 2 files"];
    ensure!(
        output.status.code() == Some(1) && expected.iter().all(|part| printed.contains(part)),
        "{command:?}: {}\n{printed}{errors}",
        output.status
    );
    Ok(())
}
