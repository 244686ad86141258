//! Other tools on the same work. `SPACER`, `FRAMA_C` and `PYTHON` may name their binaries.

use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};

use crate::measure::{check, implint, medians, printed, proved, suite, tool};
use crate::programs;
use crate::table::{Row, Target};

pub fn spacer(folder: &Path) -> Result<Vec<Row>> {
    against_spacer(folder, "safety", &["fp.spacer.global=true"], 150.0)
}

/// Spacer with its quantified lemmas.
pub fn spacer_on_arrays(folder: &Path) -> Result<Vec<Row>> {
    let flags =
        ["fp.spacer.q3.use_qgen=true", "fp.spacer.ground_pobs=false", "fp.spacer.mbqi=false"];
    against_spacer(folder, "arrays", &flags, 10.0)
}

/// Only the programs that Spacer decides in 5 s count, for both.
fn against_spacer(folder: &Path, name: &str, flags: &[&str], target: f64) -> Result<Vec<Row>> {
    let (clauses, mut decided, mut total) = (folder.join("horn.smt2"), Vec::new(), Duration::ZERO);
    for path in suite(name)? {
        std::fs::write(&clauses, printed(implint("certify --horn").arg(&path))?)?;
        let mut z3 = tool("SPACER", "z3");
        z3.args(["-T:5", "fp.engine=spacer"]).args(flags).arg(&clauses);
        let started = Instant::now();
        if matches!(printed(&mut z3)?.lines().next(), Some("sat" | "unsat")) {
            total += started.elapsed();
            decided.push(path);
        }
    }
    ensure!(!decided.is_empty(), "Spacer decides nothing: it needs Z3 4.11 or later");
    let [ours] = medians(9, [implint("check --jobs 1 --format concise").args(&decided)])?;
    let work = format!("The {} programs of `{name}` that Spacer decides", decided.len());
    Ok(vec![Row::new(&work, ours.time, "Spacer", total, Target::Faster(target))])
}

pub fn eva(folder: &Path) -> Result<Vec<Row>> {
    let (imp, c) = (proved(folder, "loops", &programs::loops(1_200))?, folder.join("loops.c"));
    std::fs::write(&c, programs::loops_in_c(1_200))?;
    let mut eva = tool("FRAMA_C", "frama-c");
    let report = printed(eva.arg("-eva").arg(&c))?;
    ensure!(report.contains("200 valid"), "Eva does not prove the assertions:\n{report}");
    let [ours, eva] = medians(5, [&mut check(&imp), &mut eva])?;
    Ok(vec![Row::new("1,200 lines", ours.time, "Eva", eva.time, Target::Faster(1000.0))])
}

pub fn cpython(folder: &Path) -> Result<Vec<Row>> {
    // In a function, since CPython's local variables are much faster than its global ones.
    const PYTHON: &str = "\
def main():
    i = s = 0
    while i < 10000000:
        s = s + i % 7
        i = i + 1
    print(s)
main()";
    const IMP: &str = "i := 0; s := 0; while i < 10000000 do (s := s + i % 7; i := i + 1); print s";
    let path = folder.join("sum.imp");
    std::fs::write(&path, IMP)?;
    let (mut ours, mut python) = (implint("run"), tool("PYTHON", "python3"));
    let (found, expected) = (printed(ours.arg(&path))?, printed(python.args(["-c", PYTHON]))?);
    ensure!(!expected.is_empty() && found.starts_with(&expected), "{found} is not {expected}");
    let [ours, python] = medians(5, [&mut ours, &mut python])?;
    Ok(vec![Row::new("`run`, 10^7 rounds", ours.time, "CPython", python.time, Target::Faster(2.0))])
}
