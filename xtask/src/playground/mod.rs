//! `cargo xtask playground`: the static site, in `target/site`.

mod server;
mod trial;

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::binary::{root, target};

const TARGET: &str = "wasm32-unknown-unknown";
const PROFILE: &str = "playground";
/// What a visitor may have to download, compressed.
const MOST_BYTES: usize = 2_000_000;

#[derive(clap::Args)]
pub struct Args {
    /// Then drive it in Chromium, and compare its verdicts with the native ones
    #[arg(long)]
    check: bool,
    /// A folder whose bin/cargo has the target wasm32-unknown-unknown [default: this Cargo]
    #[arg(long, value_name = "FOLDER")]
    toolchain: Option<PathBuf>,
    /// Take this module, as Cargo built it, and build only the page
    #[arg(long, value_name = "FILE", conflicts_with = "toolchain")]
    module: Option<PathBuf>,
}

pub fn run(args: Args) -> Result<()> {
    let module = match args.module {
        Some(file) => std::path::absolute(file)?,
        None => compile(args.toolchain.as_deref())?,
    };
    let site = target().join("site");
    bundle(&module, &site)?;
    let mut bytes = 0;
    for file in std::fs::read_dir(&site)? {
        bytes += miniz_oxide::deflate::compress_to_vec(&std::fs::read(file?.path())?, 6).len();
    }
    println!("built {}: {bytes} bytes compressed", site.display());
    ensure!(bytes <= MOST_BYTES, "that is more than {MOST_BYTES}");
    if args.check { trial::run(&server::serve(site)?) } else { Ok(()) }
}

fn compile(toolchain: Option<&Path>) -> Result<PathBuf> {
    let mut cargo = Command::new(env!("CARGO"));
    if let Some(folder) = toolchain {
        let bin = std::path::absolute(folder)?.join("bin");
        cargo = Command::new(bin.join("cargo"));
        cargo.env("RUSTC", bin.join("rustc")).env_remove("LD_LIBRARY_PATH");
    }
    cargo.args(["rustc", "--locked", "--package", "implint-playground", "--crate-type", "cdylib"]);
    // With more room than the browser has for its own part of the stack.
    cargo.args([
        "--target",
        TARGET,
        "--profile",
        PROFILE,
        "--",
        "-Clink-arg=-zstack-size=16777216",
    ]);
    watch(cargo.current_dir(root())).context(format!("did `rustup target add {TARGET}` run?"))?;
    Ok(target().join(TARGET).join(PROFILE).join("implint_playground.wasm"))
}

fn bundle(module: &Path, site: &Path) -> Result<()> {
    let (sources, bindings) = (root().join("playground"), target().join("bindings"));
    let bindgen = ["run", "--locked", "--package=xtask", "--bin=bindgen", "--features=bindgen"];
    watch(
        Command::new(env!("CARGO")).args(bindgen).arg(module).arg(&bindings).current_dir(root()),
    )?;
    if !sources.join("node_modules").is_dir() {
        watch(Command::new("npm").args(["ci", "--silent"]).current_dir(&sources))?;
    }
    let mut esbuild = Command::new(sources.join("node_modules/.bin/esbuild"));
    esbuild.args(["src/page.ts", "src/page.css", "src/worker.ts", "--bundle", "--minify"]);
    esbuild.args(["--log-level=warning", "--log-override:empty-import-meta=silent"]);
    esbuild.arg(format!("--alias:implint-wasm={}", bindings.join("implint.js").display()));
    watch(esbuild.arg(format!("--outdir={}", site.display())).current_dir(&sources))?;
    std::fs::copy(bindings.join("implint_bg.wasm"), site.join("implint.wasm"))?;
    std::fs::copy(sources.join("static/index.html"), site.join("index.html"))?;
    Ok(())
}

/// Runs `command` with its output in sight, since it may take minutes.
fn watch(command: &mut Command) -> Result<()> {
    let status = command.status().with_context(|| format!("cannot start {command:?}"))?;
    ensure!(status.success(), "{command:?}: {status}");
    Ok(())
}
