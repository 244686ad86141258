//! The SMT solvers that check implint's work.

use std::io::Write;
use std::process::Command;

use anyhow::{Context, Result, bail};

/// A limit for a whole script, for when a solver overruns that for one query.
const SCRIPT_SECONDS: u32 = 60;

#[derive(Clone, Copy, Debug)]
pub enum Solver {
    Z3,
    Cvc5,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    Unsat,
    Sat,
    /// Or out of time.
    Unknown,
}

impl Solver {
    /// The answers to the queries of `script`, with `limit` milliseconds for each. The last ones are
    /// missing if the solver ran out of time altogether.
    pub fn solve(self, script: &str, limit: u32) -> Result<Vec<Answer>> {
        let mut file = tempfile::Builder::new().suffix(".smt2").tempfile()?;
        file.write_all(script.as_bytes())?;
        let mut command = Command::new(if let Solver::Z3 = self { "z3" } else { "cvc5" });
        match self {
            Solver::Z3 => command.args([format!("-t:{limit}"), format!("-T:{SCRIPT_SECONDS}")]),
            Solver::Cvc5 => command
                .args([format!("--tlimit-per={limit}"), format!("--tlimit={SCRIPT_SECONDS}000")])
                .args(script.contains("(push ").then_some("--incremental")),
        };
        let output = command.arg(file.path()).output().with_context(|| format!("{self:?}"))?;
        let mut answers = Vec::new();
        for line in String::from_utf8_lossy(&output.stdout).lines() {
            answers.push(match line {
                "unsat" => Answer::Unsat,
                "sat" => Answer::Sat,
                "unknown" => Answer::Unknown,
                // A query that is cut off may leave a solver unable to go on.
                _ if line.contains("timeout") || line.contains("canceled") => break,
                _ => bail!("{self:?} says {line}"),
            });
        }
        Ok(answers)
    }
}

/// Each query between `push` and `pop`, as a script of its own.
pub fn queries(script: &str) -> Vec<String> {
    let (mut all, mut shared, mut own) = (Vec::new(), String::new(), None);
    for line in script.split_inclusive('\n') {
        match line.trim_end() {
            "(reset)" => shared.clear(),
            "(push 1)" => own = Some(shared.clone()),
            "(pop 1)" => all.extend(own.take()),
            _ if line.starts_with(';') => {}
            _ => own.as_mut().unwrap_or(&mut shared).push_str(line),
        }
    }
    all
}
