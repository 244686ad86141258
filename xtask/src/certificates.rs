//! `cargo xtask certificates`: z3 and cvc5 check the proof of every verdict.
//!
//! No solver may refute an obligation, and one of them must prove it: `unknown` is a failure.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Mutex;

use anyhow::{Context, Result, bail, ensure};

use crate::binary::{self, succeed};
use crate::solvers::{Answer, Solver, queries};

/// Its assertion needs an invariant, which is neither `true` nor `false`.
const COUNTING: &str = "assume n >= 0; i := 0; while i < n do i := i + 1; assert i = n";

#[derive(clap::Args)]
pub struct Args {
    /// Files or folders of programs [default: the corpus, the exercises, the cases and the suite]
    paths: Vec<PathBuf>,
    /// How long a solver may take over one query that the other has left open
    #[arg(long, value_name = "MILLISECONDS", default_value_t = 20_000)]
    limit: u32,
}

pub fn run(mut args: Args) -> Result<()> {
    let implint = binary::implint()?;
    if args.paths.is_empty() {
        args.paths = ["corpus", "tests/exercises"].map(|it| binary::root().join(it)).to_vec();
        args.paths.extend([binary::shared("cases")?, binary::shared("suite")?]);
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
        let script = succeed(Command::new(implint).args(command).arg(path))?;
        // Each solver takes the lead on about half of the scripts.
        prove(&script, [Solver::Z3, Solver::Cvc5][script.len() % 2], limit)
    };
    let work = || std::iter::from_fn(next).map(|path| (*path, check(path))).collect::<Vec<_>>();
    let threads = std::thread::available_parallelism().map_or(1, usize::from);
    let mut results: Vec<_> = std::thread::scope(|scope| {
        let workers: Vec<_> = (0..threads).map(|_| scope.spawn(work)).collect();
        workers.into_iter().flat_map(|worker| worker.join().expect("a worker panicked")).collect()
    });
    results.sort_by_key(|(path, _)| *path);
    let (mut total, mut faults) = (0, 0);
    for (path, result) in results {
        match result {
            Ok(count) => total += count,
            Err(fault) => {
                faults += 1;
                println!("  FAILED {path}: {fault:#}");
            }
        }
    }
    println!(
        "{}: {} files, {faults} failed; {total} obligations hold",
        command.join(" "),
        paths.len()
    );
    faults
}

/// The number of obligations, if all hold. One that the first solver leaves open is put to each by
/// itself, since without `push` they try harder on products.
fn prove(script: &str, first: Solver, limit: u32) -> Result<usize> {
    const FIRST_LIMIT: u32 = 300;
    let (queries, answers) = (queries(script), first.solve(script, FIRST_LIMIT)?);
    for (number, query) in queries.iter().enumerate() {
        let mut answer = answers.get(number).copied().unwrap_or(Answer::Unknown);
        for limit in [limit / 20, limit] {
            for solver in [Solver::Z3, Solver::Cvc5] {
                if answer == Answer::Unknown {
                    answer =
                        solver.solve(query, limit)?.first().copied().unwrap_or(Answer::Unknown);
                }
            }
        }
        if answer != Answer::Unsat {
            bail!("obligation {} is {answer:?}", number + 1);
        }
    }
    Ok(queries.len())
}

fn check_tampering(implint: &Path, limit: u32) -> Result<()> {
    let mut program = tempfile::NamedTempFile::new()?;
    program.write_all(COUNTING.as_bytes())?;
    let script = succeed(Command::new(implint).arg("certify").arg(program.path()))?;
    let ranking =
        succeed(Command::new(implint).args(["certify", "--termination"]).arg(program.path()))?;
    let with_invariant = |body: &str| -> String {
        let tamper = |line: &str| match line.split_once(") Bool ") {
            Some((head, _)) if head.starts_with("(define-fun inv") => {
                format!("{head}) Bool {body})\n")
            }
            _ => format!("{line}\n"),
        };
        script.lines().map(tamper).collect()
    };
    for solver in [Solver::Z3, Solver::Cvc5] {
        ensure!(prove(&script, solver, limit).context("the honest script")? > 0, "no obligation");
        for tampered in
            [with_invariant("true"), with_invariant("false"), ranking.replace("(- ", "(+ ")]
        {
            let is_rejected = solver.solve(&tampered, limit)?.contains(&Answer::Sat);
            ensure!(is_rejected, "{solver:?} accepts a tampered certificate:\n{tampered}");
        }
    }
    println!("certificates with a tampered invariant or ranking function are rejected");
    Ok(())
}
