//! `cargo xtask certificates`: z3 checks the proof of every verdict.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Mutex;

use anyhow::{Context, Result, ensure};

use crate::binary::{self, succeed};

/// Its assertion needs an invariant, which is neither `true` nor `false`.
const COUNTING: &str = "assume n >= 0; i := 0; while i < n do i := i + 1; assert i = n";
/// A limit for a whole script, for when z3 overruns that for one query.
const SCRIPT_SECONDS: u32 = 60;

#[derive(clap::Args)]
pub struct Args {
    /// Files or folders of programs [default: the corpus and the suite]
    paths: Vec<PathBuf>,
    /// How long z3 may take over one query
    #[arg(long, value_name = "MILLISECONDS", default_value_t = 3000)]
    limit: u32,
}

/// What z3 said to the queries of a script.
#[derive(Default)]
struct Answers {
    unsat: usize,
    /// With those that ran out of time.
    unknown: usize,
    sat: usize,
}

pub fn run(mut args: Args) -> Result<()> {
    let implint = binary::implint()?;
    if args.paths.is_empty() {
        args.paths = vec![binary::root().join("corpus"), binary::shared("suite")?];
    }
    let mut reports = Vec::new();
    for path in &args.paths {
        reports.extend(binary::reports(&implint, &[], path)?);
    }
    let paths = |field: &str, is_proved: fn(&str) -> bool| -> Vec<&str> {
        let proved = reports.iter().filter(|report| report[field].as_str().is_some_and(is_proved));
        proved.filter_map(|report| report["path"].as_str()).collect()
    };
    let safe = paths("safety", |verdict| verdict == "safe");
    let decided = paths("termination", |verdict| verdict != "unknown");
    ensure!(!safe.is_empty() || !decided.is_empty(), "nothing was proved");
    let faults = check_all(&implint, &["certify"], &safe, args.limit)
        + check_all(&implint, &["certify", "--termination"], &decided, args.limit);
    ensure!(faults == 0, "{faults} certificates failed");
    check_tampering(&implint, args.limit)
}

/// Checks the certificate of each of `paths`, and gives the number that fail.
fn check_all(implint: &Path, command: &[&str], paths: &[&str], limit: u32) -> usize {
    let waiting = Mutex::new(paths.iter());
    let next = || waiting.lock().ok()?.next();
    let check = |path: &str| {
        let answers = solve(&succeed(Command::new(implint).args(command).arg(path))?, limit)?;
        ensure!(answers.sat == 0, "z3 refutes {} obligations", answers.sat);
        Ok(answers)
    };
    let work = || std::iter::from_fn(next).map(|path| (*path, check(path))).collect::<Vec<_>>();
    let threads = std::thread::available_parallelism().map_or(1, usize::from);
    let mut results: Vec<_> = std::thread::scope(|scope| {
        let workers: Vec<_> = (0..threads).map(|_| scope.spawn(work)).collect();
        workers.into_iter().flat_map(|worker| worker.join().expect("a worker panicked")).collect()
    });
    results.sort_by_key(|(path, _)| *path);
    let (mut total, mut faults) = (Answers::default(), 0);
    for (path, result) in results {
        match result {
            Ok(Answers { unsat, unknown, .. }) => {
                (total.unsat, total.unknown) = (total.unsat + unsat, total.unknown + unknown);
                if unknown > 0 {
                    println!("  {path}: {unknown} unknown or out of time");
                }
            }
            Err(fault) => {
                faults += 1;
                println!("  FAILED {path}: {fault:#}");
            }
        }
    }
    let (name, files, Answers { unsat, unknown, .. }) = (command.join(" "), paths.len(), total);
    println!("{name}: {files} files, {faults} failed; {unsat} queries unsat, {unknown} unknown");
    faults
}

fn solve(script: &str, limit: u32) -> Result<Answers> {
    let mut file = tempfile::Builder::new().suffix(".smt2").tempfile()?;
    file.write_all(script.as_bytes())?;
    let limits = [format!("-t:{limit}"), format!("-T:{SCRIPT_SECONDS}")];
    let output = Command::new("z3").args(limits).arg(file.path()).output().context("z3")?;
    let printed = String::from_utf8_lossy(&output.stdout);
    // A query that is cut off may leave z3 unable to go on.
    let is_cut = |line: &str| line == "timeout" || line.contains("canceled");
    let lines: Vec<_> = printed.lines().take_while(|line| !is_cut(line)).collect();
    let complaint = lines.iter().find(|line| line.starts_with("(error") || **line == "unsupported");
    ensure!(complaint.is_none(), "z3 says {}", complaint.unwrap_or(&""));
    let count = |answer: &str| lines.iter().filter(|line| **line == answer).count();
    let code = script.lines().filter(|line| !line.trim_start().starts_with(';'));
    let queries: usize = code.map(|line| line.matches("(check-sat").count()).sum();
    let (unsat, sat) = (count("unsat"), count("sat"));
    let is_complete = unsat + sat + count("unknown") == queries;
    ensure!(is_complete || printed.lines().any(is_cut), "z3 stopped early: {}", output.status);
    Ok(Answers { unsat, sat, unknown: queries.saturating_sub(unsat + sat) })
}

fn check_tampering(implint: &Path, limit: u32) -> Result<()> {
    let mut program = tempfile::NamedTempFile::new()?;
    program.write_all(COUNTING.as_bytes())?;
    let script = succeed(Command::new(implint).arg("certify").arg(program.path()))?;
    let honest = solve(&script, limit)?;
    ensure!(honest.unsat > 0 && honest.sat + honest.unknown == 0, "z3 doubts:\n{script}");
    for body in ["true", "false"] {
        let tamper = |line: &str| match line.split_once(") Bool ") {
            Some((head, _)) if head.starts_with("(define-fun inv") => {
                format!("{head}) Bool {body})\n")
            }
            _ => format!("{line}\n"),
        };
        let tampered: String = script.lines().map(tamper).collect();
        ensure!(solve(&tampered, limit)?.sat > 0, "z3 accepts the invariant `{body}`:\n{tampered}");
    }
    let command = ["certify", "--termination"];
    let script = succeed(Command::new(implint).args(command).arg(program.path()))?;
    let rising = script.replace("(- ", "(+ ");
    ensure!(solve(&rising, limit)?.sat > 0, "z3 accepts a ranking function that rises:\n{rising}");
    println!("certificates with a tampered invariant or ranking function are rejected");
    Ok(())
}
