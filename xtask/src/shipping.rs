//! `cargo xtask shipping`: each way to get implint gives one that works outside the checkout.
//!
//! Every build shares the checkout's target folder, so no dependency is compiled twice.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;

use crate::binary::{root, succeed, target};

const VERSION: &str = env!("CARGO_PKG_VERSION");
const LIBRARIES: [&str; 6] = ["lattices", "syntax", "semantics", "ir", "smt", "verify"];
const PROVED: &str = "i := 0;\nwhile i < 10 do i := i + 1;\nassert i = 10\n";
const FAULTY: &str = "input x;\ny := 100 / (x - 7)\n";

#[derive(clap::Args)]
pub struct Args {
    /// The ways to try
    #[arg(default_values = ["crates", "git", "wheel"])]
    ways: Vec<Way>,
    /// The wheel's Cargo profile; a build that is already there is used
    #[arg(long, default_value = "dev")]
    profile: String,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Way {
    /// The crates that would be published compile by themselves
    Crates,
    /// `cargo install --git` of the last commit
    Git,
    /// The wheel, in a new virtual environment and as the pre-commit hook
    Wheel,
}

pub fn run(args: Args) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let (scratch, course) = (scratch.path(), scratch.path().join("course"));
    std::fs::create_dir(&course)?;
    std::fs::write(course.join("proved.imp"), PROVED)?;
    std::fs::write(course.join("faulty.imp"), FAULTY)?;
    for way in args.ways {
        match way {
            Way::Crates => check_crates(scratch)?,
            Way::Git => main_job(&install_from_git(scratch)?, &course)?,
            Way::Wheel => {
                let wheel = build_wheel(scratch, &args.profile)?;
                let pip = scratch.join("venv/bin/pip");
                succeed(Command::new(pip).args(["install", "--no-index"]).arg(&wheel))?;
                main_job(&scratch.join("venv/bin/implint"), &course)?;
                pre_commit(scratch, &wheel, &course)?;
            }
        }
        println!("ok: {way:?}");
    }
    Ok(())
}

fn cargo(args: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO"));
    command.args(args).env("CARGO_TARGET_DIR", target()).env("CARGO_INCREMENTAL", "0");
    command.current_dir(root());
    command
}

fn install_from_git(scratch: &Path) -> Result<PathBuf> {
    let url = format!("file://{}", root().display());
    let mut install = cargo(&["install", "--debug", "--locked", "--git", &url, "implint"]);
    for name in LIBRARIES {
        install.arg(format!("--config=profile.dev.package.implint-{name}.opt-level=0"));
    }
    // Cargo moves its result out of the place where the checkout's own binary lies.
    let (own, aside) = (target().join("debug/implint"), target().join("debug/implint.aside"));
    let was_built = std::fs::rename(&own, &aside).is_ok();
    let installed = succeed(install.arg("--root").arg(scratch));
    if was_built {
        std::fs::rename(aside, own)?;
    }
    installed?;
    Ok(scratch.join("bin/implint"))
}

fn check_crates(scratch: &Path) -> Result<()> {
    succeed(&mut cargo(&["package", "--workspace", "--locked", "--allow-dirty", "--no-verify"]))?;
    let unpack = |name: &str| {
        let archive = target().join(format!("package/{name}-{VERSION}.crate"));
        // Fresh modification times, or Cargo would take an earlier build for current.
        succeed(Command::new("tar").arg("-xmzf").arg(archive).current_dir(scratch))?;
        let folder = scratch.join(format!("{name}-{VERSION}"));
        let readme = matches!(name, "implint" | "implint-lattices").then_some("README.md");
        for file in ["LICENSE-MIT", "LICENSE-APACHE"].into_iter().chain(readme) {
            ensure!(folder.join(file).is_file(), "the package {name} lacks {file}");
        }
        Ok(folder)
    };
    let mut check = cargo(&["check"]);
    for name in LIBRARIES.map(|name| format!("implint-{name}")) {
        check.arg(format!("--config=patch.crates-io.{name}.path={:?}", unpack(&name)?));
    }
    succeed(check.current_dir(unpack("implint")?)).map(drop)
}

/// Builds by way of pyproject.toml, as pip and pre-commit do with a checkout.
fn build_wheel(scratch: &Path, profile: &str) -> Result<PathBuf> {
    succeed(Command::new("python3").args(["-m", "venv", "venv"]).current_dir(scratch))?;
    let (mut pip, wheels) = (Command::new(scratch.join("venv/bin/pip")), scratch.join("wheels"));
    pip.env("MATURIN_PEP517_ARGS", format!("--profile {profile}"));
    succeed(pip.args(["wheel", ".", "--wheel-dir"]).arg(&wheels).current_dir(root()))?;
    Ok(std::fs::read_dir(wheels)?.next().context("pip made no wheel")??.path())
}

fn main_job(implint: &Path, course: &Path) -> Result<()> {
    let proof = succeed(Command::new(implint).args(["check", "proved.imp"]).current_dir(course))?;
    ensure!(proof.contains("Proved 1 of 1 check"), "no proof in:\n{proof}");
    finds_the_fault(Command::new(implint).arg("check").current_dir(course))
}

/// The published hooks, given the wheel that they would otherwise build again.
fn pre_commit(scratch: &Path, wheel: &Path, course: &Path) -> Result<()> {
    let hooks = std::fs::read_to_string(root().join(".pre-commit-hooks.yaml"))?;
    let python = "language: python";
    let hooks = hooks.replace(python, &format!("{python}\n  additional_dependencies: [{wheel:?}]"));
    let hooks = hooks.replace('\n', "\n  ");
    let config = format!("repos:\n- repo: local\n  hooks:\n  {hooks}");
    std::fs::write(course.join(".pre-commit-config.yaml"), config)?;
    succeed(Command::new("git").args(["init", "--quiet"]).current_dir(course))?;
    succeed(Command::new("git").args(["add", "."]).current_dir(course))?;
    let mut hook = Command::new("pre-commit");
    hook.args(["run", "implint", "--all-files"]);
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
