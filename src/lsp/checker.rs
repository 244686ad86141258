//! Checking a document in a process of its own, which can be ended at any step of the analysis.
//!
//! The server writes one line of JSON to `implint lsp --worker`, and reads a line for each result.

use std::io::{self, BufRead, BufReader, Write};
use std::path::PathBuf;
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

use implint_verify::incremental::Memory;
use serde_json::json;

use super::document::Document;
use super::protocol::{BUG, Done, Event, Results};
use crate::check::{check, check_again};
use crate::hoare;
use crate::options::{DomainName, Effort, Options};

/// A full analysis that takes less needs no quick one before it, which would only flicker.
const PATIENCE: Duration = Duration::from_millis(200);

/// A check under way. Dropping it cancels it.
pub struct Checker {
    pub number: u64,
    process: Child,
}

impl Checker {
    pub fn start(
        document: &Document,
        memory: &Memory,
        number: u64,
        events: Sender<Event>,
    ) -> io::Result<Checker> {
        let mut command = Command::new(this_program()?);
        command.args(["lsp", "--worker"]).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut checker = Checker { number, process: command.spawn()? };
        let pipes = checker.process.stdin.take().zip(checker.process.stdout.take());
        let (input, output) = pipes.ok_or(io::ErrorKind::BrokenPipe)?;
        let order = format!("{}\n", json!([document.uri, document.text, memory]));
        thread::Builder::new().spawn(move || {
            let tell = |results| drop(events.send(Event::Done(Done::Checked(number, results))));
            if relay(&order, input, output, |results| tell(Ok(results))).is_none() {
                tell(Err(BUG.to_owned()));
            }
        })?;
        Ok(checker)
    }
}

impl Drop for Checker {
    fn drop(&mut self) {
        self.process.kill().and_then(|()| self.process.wait()).ok();
    }
}

/// On Linux the link still leads to this program after an upgrade has replaced its file.
fn this_program() -> io::Result<PathBuf> {
    let path = std::env::current_exe()?;
    Ok(if cfg!(target_os = "linux") && !path.exists() { "/proc/self/exe".into() } else { path })
}

/// None if the worker ends before its last results.
fn relay(
    order: &str,
    mut input: ChildStdin,
    output: ChildStdout,
    tell: impl Fn(Results),
) -> Option<()> {
    input.write_all(order.as_bytes()).ok()?;
    for line in BufReader::new(output).lines() {
        let results: Results = serde_json::from_str(&line.ok()?).ok()?;
        let is_last = !results.is_provisional();
        tell(results);
        if is_last {
            return Some(());
        }
    }
    None
}

/// The worker's side.
pub fn work() -> io::Result<()> {
    let mut order = String::new();
    io::stdin().read_line(&mut order)?;
    let (uri, text, mut memory) = serde_json::from_str(&order)?;
    let Document { text, mut options, .. } = Document::new(uri, 0, text);
    // An editor has room for the conditions that this note only points to.
    if options.rules.contains("unverified-proof") {
        options.rules = options.rules.with(hoare::FAILS).with(hoare::UNPROVED);
    }
    // The input closes when the server dies, and then nobody wants the results.
    thread::Builder::new().spawn(|| {
        io::copy(&mut io::stdin(), &mut io::sink()).ok();
        std::process::exit(0)
    })?;
    let (sender, full) = mpsc::channel();
    let (whole_text, full_options) = (text.clone(), options.clone());
    thread::Builder::new().spawn(move || {
        let findings = check_again("", &whole_text, &full_options, Some(&mut memory)).findings;
        sender.send(Results { findings, memory: Some(memory) }).ok()
    })?;
    let say = |results: Results| writeln!(io::stdout(), "{}", json!(results));
    let results = match full.recv_timeout(PATIENCE) {
        Err(RecvTimeoutError::Timeout)
            if options.domain == DomainName::Auto && options.effort > Effort::Quick =>
        {
            say(quick(&text, options))?;
            full.recv().ok()
        }
        early => early.ok().or_else(|| full.recv().ok()),
    };
    say(results.ok_or_else(|| io::Error::other(BUG))?)
}

/// What the cheap strategies find, without the doubts that the full analysis may lift.
fn quick(text: &str, options: Options) -> Results {
    let mut findings = check("", text, &options.with_effort(Effort::Quick)).findings;
    findings
        .retain(|found| !found.rule.ends_with("-unproved") && found.rule != "unused-suppression");
    Results { findings, memory: None }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quick_results_hold_no_doubts() {
        let results = quick(
            "t := 1; t := 2; assert x * x * x + y * y * y + z * z * z != 114",
            Options::default(),
        );
        assert_eq!(
            Vec::from_iter(results.findings.iter().map(|found| &found.rule)),
            ["dead-store"]
        );
    }
}
