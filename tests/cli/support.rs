//! Running the binary.

use std::io::Write;
use std::process::{Command, Stdio};

use serde_json::Value;

/// What one call wrote, and how it ended.
#[derive(Debug)]
pub struct Output {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Output {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }
}

/// The binary, in the project's root and without colour.
pub fn command(args: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_implint"));
    command.args(args).current_dir(env!("CARGO_MANIFEST_DIR")).env("NO_COLOR", "1");
    command.env_remove("GITHUB_STEP_SUMMARY");
    command
}

/// Runs `command` with `input` on its standard input.
pub fn feed(mut command: Command, input: &[u8]) -> Output {
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        // A command that needs no input may end before it is written.
        scope.spawn(move || stdin.write_all(input).ok());
        child.wait_with_output().unwrap()
    });
    Output {
        code: output.status.code().expect("the process was killed by a signal"),
        stdout: String::from_utf8(output.stdout).unwrap(),
        stderr: String::from_utf8(output.stderr).unwrap(),
    }
}

/// Runs `implint ARGS -` on `program`.
pub fn implint(args: &[&str], program: &str) -> Output {
    feed(command(&[args, &["-"]].concat()), program.as_bytes())
}

/// The JSON report of `check FLAGS` for `program`.
pub fn report(flags: &[&str], program: &str) -> Value {
    implint(&[&["check", "--format", "json"], flags].concat(), program).json()["files"][0].take()
}

/// A temporary folder of files, to run the binary in.
pub struct Project(tempfile::TempDir);

impl Project {
    pub fn new(files: &[(&str, &str)]) -> Project {
        let project = Project(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| project.write(name, text));
        project
    }

    pub fn path(&self, name: &str) -> std::path::PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn command(&self, args: &[&str]) -> Command {
        let mut command = command(args);
        command.current_dir(&self.0);
        command
    }

    pub fn run(&self, args: &[&str]) -> Output {
        feed(self.command(args), b"")
    }

    /// The findings of `check ARGS`, each as `path:line rule`.
    pub fn findings(&self, args: &[&str]) -> Vec<String> {
        let report = self.run(&[&["check", "--format", "json"], args].concat()).json();
        let mut found = Vec::new();
        for file in report["files"].as_array().unwrap() {
            for finding in file["findings"].as_array().unwrap() {
                let [path, rule] = [&file["path"], &finding["rule"]].map(|v| v.as_str().unwrap());
                found.push(format!("{path}:{} {rule}", finding["line"]));
            }
        }
        found
    }
}

/// Compares `text` with the snapshot `snapshots/TOPIC/NAME.snap`.
pub fn assert_snapshot(topic: &str, name: &str, text: &str) {
    let mut settings = insta::Settings::clone_current();
    settings.set_snapshot_path(format!("../../snapshots/{topic}"));
    settings.set_prepend_module_to_snapshot(false);
    settings.set_omit_expression(true);
    settings.bind(|| insta::assert_snapshot!(name, text));
}
