//! `cargo xtask cases`: the small programs that state their own results, and their mutants.

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::binary::{self, succeed};

/// Each changes one place of a program, and keeps it a program.
const MUTATIONS: [(&str, &str); 12] = [
    (" < ", " <= "),
    (" <= ", " < "),
    (" > ", " >= "),
    (" >= ", " > "),
    (" + 1", " + 2"),
    (" - 1", ""),
    (" + ", " - "),
    (":= 0", ":= 1"),
    (":= 1", ":= 0"),
    (" and ", " or "),
    (" != ", " = "),
    ("[i]", "[i - 1]"),
];

pub fn run() -> Result<()> {
    let (implint, mutants) = (binary::implint()?, tempfile::tempdir()?);
    let (mut faults, mut cases, mut made) = (Vec::new(), 0, 0);
    for topic in ["functions", "arrays", "proofs"] {
        for report in binary::reports(&implint, &[], &binary::shared(&format!("cases/{topic}"))?)? {
            let path = report["path"].as_str().context("a report has no path")?;
            let text = std::fs::read_to_string(path)?;
            let (first, program) = text.split_once('\n').context("a case has one line")?;
            for word in
                first.strip_prefix("// expect:").context("no expectation")?.split_whitespace()
            {
                if !holds(&implint, word, path, &report)? {
                    faults.push(format!("{path} is not `{word}`"));
                }
            }
            cases += 1;
            for (old, new) in MUTATIONS {
                for (at, _) in program.match_indices(old) {
                    made += 1;
                    let mutant = [&program[..at], new, &program[at + old.len()..]].concat();
                    std::fs::write(mutants.path().join(format!("{made}.imp")), mutant)?;
                }
            }
        }
    }
    ensure!(cases > 0 && faults.is_empty(), "of {cases} cases:\n{}", faults.join("\n"));
    print!("{}", succeed(Command::new(&implint).arg("audit").arg(mutants.path()))?);
    println!("{cases} cases have their results, and no run contradicts a claim on {made} mutants");
    Ok(())
}

fn holds(implint: &Path, word: &str, path: &str, report: &Value) -> Result<bool> {
    let verified = |path: &Path| -> Result<Value> {
        let mut command = Command::new(implint);
        Ok(binary::json(command.args(["verify", "--format", "json"]).arg(path))?["files"][0].take())
    };
    let any = |list: &Value, test: &dyn Fn(&Value) -> bool| {
        list.as_array().is_some_and(|it| it.iter().any(test))
    };
    Ok(match word.split_once(':').unwrap_or((word, "")) {
        ("safe" | "unsafe", _) => report["safety"] == word,
        ("always" | "not-always", _) => report["termination"] == word,
        ("refused", _) => {
            report["safety"] != "safe" && any(&report["findings"], &|it| it["severity"] == "error")
        }
        ("valid", _) => verified(path.as_ref())?["verdict"] == "valid",
        ("invalid", kind) => any(&verified(path.as_ref())?["conditions"], &|it| {
            it["kind"] == kind && it["verdict"] == "invalid"
        }),
        ("infers", _) => {
            let outline = tempfile::Builder::new().suffix(".imp").tempfile()?;
            std::fs::write(
                &outline,
                succeed(Command::new(implint).args(["verify", "--infer", path]))?,
            )?;
            verified(outline.path())?["verdict"] == "valid"
        }
        (other, _) => other == "paper",
    })
}
