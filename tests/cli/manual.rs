//! The commands of the README and the manual run as written, and print what is shown.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

/// A line for the shell, with its output if the page shows that.
struct Example {
    command: String,
    output: Option<String>,
}

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The calls of `implint` in blocks marked `sh` or `console`.
fn examples(page: &str) -> Vec<Example> {
    let mut all: Vec<Example> = Vec::new();
    for block in page.replace("\\\n", "").split("```").skip(1).step_by(2) {
        let (language, text) = block.split_once('\n').unwrap();
        for line in text.lines() {
            let (command, output) = match (language, line.strip_prefix("$ ")) {
                ("sh", _) if line.starts_with("implint ") => (line, None),
                ("console", Some(command)) => (command, Some(String::new())),
                ("console", None) => {
                    *all.last_mut().unwrap().output.as_mut().unwrap() += &format!("{line}\n");
                    continue;
                }
                _ => continue,
            };
            // What follows a pipe is another program.
            all.push(Example { command: command.split(" | ").next().unwrap().to_owned(), output });
        }
    }
    all
}

fn copy(from: &Path, to: &Path) {
    fs::create_dir(to).unwrap();
    for path in fs::read_dir(from).unwrap().map(|entry| entry.unwrap().path()) {
        let target = to.join(path.file_name().unwrap());
        if path.is_dir() { copy(&path, &target) } else { _ = fs::copy(&path, target).unwrap() }
    }
}

#[cfg(unix)]
#[test]
fn every_example_runs() {
    let checkout = tempfile::tempdir().unwrap();
    ["corpus", "examples", "tests"]
        .iter()
        .for_each(|it| copy(&root().join(it), &checkout.path().join(it)));
    let binaries = Path::new(env!("CARGO_BIN_EXE_implint")).parent().unwrap();
    let docs = fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages: Vec<PathBuf> = docs.chain([root().join("README.md")]).collect();
    let (mut faults, mut count) = (Vec::new(), 0);
    for page in pages.iter().filter(|page| page.extension().is_some_and(|it| it == "md")) {
        for Example { command, output } in examples(&fs::read_to_string(page).unwrap()) {
            let mut shell = Command::new("/bin/sh");
            shell.args(["-c", &format!("exec 2>&1; {command}")]).current_dir(&checkout);
            let ran = shell.env("PATH", binaries).env("NO_COLOR", "1").output().unwrap();
            let printed = String::from_utf8_lossy(&ran.stdout);
            let is_as_shown = output.is_none_or(|shown| shown.trim_end() == printed.trim_end());
            if !matches!(ran.status.code(), Some(0 | 1)) || !is_as_shown {
                faults.push(format!("{}: {command}\n{printed}", page.display()));
            }
            count += 1;
        }
    }
    assert!(count > 20 && faults.is_empty(), "of {count} examples:\n{}", faults.join("\n"));
}
