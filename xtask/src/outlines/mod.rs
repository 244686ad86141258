//! `cargo xtask outlines`: how many safe programs get an outline, and whether z3 agrees with
//! `verify` on mutants of those outlines.

mod execution;

use std::fmt::Write;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use self::execution::{Execution, head};
use crate::binary;
use crate::mutate::program;
use crate::solvers::{Answer, Solver};

const LEAST_SHARE: f64 = 0.9;
const MUTANTS_OF_A_SCRIPT: usize = 40;
const MOST_MEDIAN_CONJUNCTS: usize = 3;

#[derive(clap::Args)]
pub struct Args {
    /// How many mutants to make of each outline
    #[arg(long, default_value_t = 15)]
    mutants: usize,
    #[arg(long, default_value_t = 0)]
    seed: u64,
}

pub fn run(args: Args) -> Result<()> {
    let implint = binary::implint()?;
    let verify = |flags: &[&str], paths: &[&std::path::Path]| -> Result<Vec<Value>> {
        let mut command = Command::new(&implint);
        command.args(["verify", "--no-advice", "--format", "json"]).args(flags).args(paths);
        Ok(serde_json::from_value(binary::json(&mut command)?["files"].take())?)
    };
    let checked = binary::reports(&implint, &["--no-witness"], &binary::shared("suite/safety")?)?;
    let safe = checked.iter().filter(|file| file["safety"] == "safe");
    let safe: Vec<_> =
        safe.filter_map(|file| file["path"].as_str()).map(std::path::Path::new).collect();
    let (accepted, others): (Vec<_>, Vec<_>) =
        verify(&["--infer"], &safe)?.into_iter().partition(|it| it["verdict"] == "valid");
    others.iter().for_each(|file| println!("  no outline for {}", file["path"]));
    let outlines: Vec<&str> = accepted.iter().filter_map(|file| file["outline"].as_str()).collect();
    let heads = || outlines.iter().flat_map(|text| text.lines().filter_map(head));
    let mut sizes: Vec<usize> =
        heads().map(|(_, invariant, _)| invariant.matches(" and ").count() + 1).collect();
    sizes.sort_unstable();
    let median = *sizes.get(sizes.len() / 2).context("no outline has a loop")?;
    let variants = heads().filter(|(.., variant)| variant.is_some()).count();
    println!("{} of {} safe programs get an outline", accepted.len(), safe.len());
    println!("{} loops: a median of {median} conjuncts, and {variants} variants", sizes.len());

    let (folder, mut random) = (tempfile::tempdir()?, fastrand::Rng::with_seed(args.seed));
    let mutants: Vec<String> = outlines
        .iter()
        .flat_map(|it| vec![*it; args.mutants])
        .map(|it| mutant(it, &mut random))
        .collect();
    for (index, text) in mutants.iter().enumerate() {
        std::fs::write(folder.path().join(format!("{index:07}.imp")), text)?;
    }
    let faults = compare(&mutants, &verify(&[], &[folder.path()])?)?;
    ensure!(faults == 0, "z3 contradicts {faults} verdicts");
    ensure!(accepted.len() as f64 >= LEAST_SHARE * safe.len() as f64, "too few outlines");
    ensure!(median <= MOST_MEDIAN_CONJUNCTS, "the invariants are too long");
    Ok(())
}

/// Has z3 decide the conditions of each of `mutants`, and counts its disagreements with `reports`.
fn compare(mutants: &[String], reports: &[Value]) -> Result<usize> {
    ensure!(mutants.len() == reports.len(), "some mutants have no report");
    let (mut script, mut asked, mut answers, mut compared) =
        (String::new(), Vec::new(), Vec::new(), 0);
    // After a query that is cut off, z3 may not answer the rest of its script.
    let mut solve = |script: &mut String, asked: usize| -> Result<()> {
        answers.extend(Solver::Z3.solve(&std::mem::take(script), 100)?);
        answers.resize(asked, Answer::Unknown);
        Ok(())
    };
    for (text, report) in mutants.iter().zip(reports) {
        let Ok(execution) = Execution::of(text) else { continue };
        compared += 1;
        write!(script, "(push)\n{}", execution.definitions)?;
        for (kind, line, failure) in execution.conditions {
            let mut conditions = report["conditions"].as_array().into_iter().flatten();
            let condition = conditions.find(|it| it["kind"] == kind && it["line"] == line);
            let condition =
                condition.with_context(|| format!("no `{kind}` on line {line} of\n{text}"))?;
            writeln!(script, "(push)(assert {failure})(check-sat)(pop)")?;
            asked.push((text, condition));
        }
        script += "(pop)\n";
        if compared % MUTANTS_OF_A_SCRIPT == 0 {
            solve(&mut script, asked.len())?;
        }
    }
    solve(&mut script, asked.len())?;
    let mut tally = std::collections::BTreeMap::<_, usize>::new();
    let mut faults = 0;
    for ((text, condition), answer) in asked.into_iter().zip(answers) {
        let pair = (condition["verdict"].as_str().unwrap_or_default(), format!("{answer:?}"));
        *tally.entry(pair.clone()).or_default() += 1;
        if matches!((pair.0, answer), ("valid", Answer::Sat) | ("invalid", Answer::Unsat)) {
            faults += 1;
            println!("FAILED: z3 says {answer:?} of {condition} in\n{text}");
        }
    }
    println!("{compared} mutants:");
    tally.iter().for_each(|((ours, theirs), count)| {
        println!("{count:>8} conditions {ours}, and z3 says {theirs}")
    });
    let has = |ours, theirs: &str| tally.contains_key(&(ours, theirs.to_owned()));
    ensure!(has("invalid", "Sat") && has("valid", "Unsat"), "z3 has confirmed nothing");
    Ok(faults)
}

/// `text` with one token changed, mostly in the head of a loop.
fn mutant(text: &str, random: &mut fastrand::Rng) -> String {
    const KINDS: [&[&str]; 4] =
        [&["<", "<=", "=", "!=", ">=", ">"], &["+", "-"], &["and", "or"], &["0", "1", "2", "3"]];
    let tokens = program::tokens(text);
    let names: Vec<&str> =
        tokens.windows(2).filter(|pair| pair[1].1 == ":=").map(|pair| pair[0].1).collect();
    let is_in_head = |at: usize| {
        text[at..].lines().next().is_some_and(|rest| rest.ends_with('(') && !rest.contains(" do "))
    };
    let anywhere = random.u8(..4) == 0;
    let changes =
        tokens.iter().filter(|(at, _)| anywhere || is_in_head(*at)).flat_map(|&(at, token)| {
            let kind = KINDS.into_iter().chain([&names[..]]).find(|kind| kind.contains(&token));
            kind.into_iter()
                .flatten()
                .filter(move |other| **other != token)
                .map(move |other| (at, token, *other))
        });
    match random.choice(changes.collect::<Vec<_>>()) {
        Some((at, token, other)) => [&text[..at], other, &text[at + token.len()..]].concat(),
        None => text.to_owned(),
    }
}
