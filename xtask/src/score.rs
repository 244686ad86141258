//! `cargo xtask score`: the verdicts on a suite folder, against the table beside it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use serde_json::Value;

use crate::binary;

const SUITES: [&str; 5] = ["safety", "hard", "recursion", "arrays", "termination"];
const DOMAINS: [&str; 6] = ["sign", "constant", "interval", "congruence", "octagon", "polyhedra"];

#[derive(clap::Args)]
pub struct Args {
    /// A folder of programs, with FOLDER.tsv beside it [default: every folder of the suite]
    folder: Option<PathBuf>,
    /// Score each domain alone too
    #[arg(long)]
    domains: bool,
    /// Name the files that `auto` leaves undecided
    #[arg(long)]
    list: bool,
    /// Fail if `auto` decides fewer programs
    #[arg(long, value_name = "N", requires = "folder")]
    at_least: Option<usize>,
}

/// What a table's verdicts answer.
#[derive(Clone, Copy, PartialEq)]
enum Question {
    Safety,
    Termination,
}

struct Expectations {
    question: Question,
    verdicts: BTreeMap<String, String>,
}

#[derive(Default)]
struct Score {
    /// How many programs got each right answer.
    decided: BTreeMap<String, usize>,
    undecided: Vec<String>,
    wrong: Vec<String>,
    time: Duration,
}

pub fn run(args: Args) -> Result<()> {
    let implint = binary::implint()?;
    let folders = match &args.folder {
        Some(folder) => vec![folder.canonicalize().with_context(|| format!("{folder:?}"))?],
        None => SUITES
            .iter()
            .map(|name| binary::shared(&format!("suite/{name}")))
            .collect::<Result<_>>()?,
    };
    let mut wrong = 0;
    for folder in &folders {
        let table = Expectations::read(Path::new(&format!("{}.tsv", folder.display())))?;
        println!("{} ({} programs)", folder.display(), table.verdicts.len());
        println!("  {:<11} {:>7} {:>5} {:>8}  verdicts", "domain", "decided", "wrong", "1 thread");
        // A named domain leaves termination unknown.
        let alone = DOMAINS.iter().filter(|_| args.domains && table.question == Question::Safety);
        for domain in alone {
            wrong += score(&implint, folder, &table, domain)?.print(domain);
        }
        let auto = score(&implint, folder, &table, "auto")?;
        wrong += auto.print("auto");
        if args.list {
            auto.undecided.iter().for_each(|file| println!("  undecided: {file}"));
        }
        let least = args.at_least.unwrap_or(0);
        ensure!(auto.total() >= least, "{} decided, of the {least} required", auto.total());
    }
    ensure!(wrong == 0, "{wrong} wrong verdicts");
    Ok(())
}

impl Expectations {
    fn read(path: &Path) -> Result<Expectations> {
        let text =
            std::fs::read_to_string(path).with_context(|| format!("cannot read {path:?}"))?;
        let mut verdicts = BTreeMap::new();
        for row in text.lines().skip(1).filter(|row| !row.is_empty()) {
            let mut cells = row.split('\t').map(str::to_owned);
            let (file, verdict) = cells.next().zip(cells.next()).context("a row has no verdict")?;
            verdicts.insert(file, verdict);
        }
        let has = |words: &[&str]| verdicts.values().any(|verdict| words.contains(&&**verdict));
        let question = match (has(&["safe", "unsafe"]), has(&["always", "not-always"])) {
            (_, false) => Question::Safety,
            (false, true) => Question::Termination,
            (true, true) => bail!("{path:?} has verdicts on both safety and termination"),
        };
        Ok(Expectations { question, verdicts })
    }
}

fn score(implint: &Path, folder: &Path, table: &Expectations, domain: &str) -> Result<Score> {
    let started = Instant::now();
    let reports = binary::reports(implint, &["--jobs", "1", "--domain", domain], folder)?;
    let mut score = Score { time: started.elapsed(), ..Score::default() };
    let (found, listed) = (reports.len(), table.verdicts.len());
    ensure!(found == listed, "the folder has {found} programs, and its table {listed}");
    for report in &reports {
        let path = Path::new(report["path"].as_str().context("a report has no path")?);
        let name = path.strip_prefix(folder)?.to_string_lossy();
        let expected = table.verdicts.get(&*name).with_context(|| format!("no row for {name}"))?;
        let field = if table.question == Question::Safety { "safety" } else { "termination" };
        let answer = report[field].as_str().context("a report has no verdict")?;
        if let Some(fault) = fault(implint, path, report)? {
            score.wrong.push(format!("{name}: {fault}"));
        } else if contradicts(answer, expected) {
            score.wrong.push(format!("{name}: {answer}, but the table says {expected}"));
        } else if answer == "unknown" {
            score.undecided.push(format!("{name} ({expected})"));
        } else {
            *score.decided.entry(answer.to_owned()).or_default() += 1;
        }
    }
    Ok(score)
}

fn contradicts(answer: &str, expected: &str) -> bool {
    matches!(
        (answer, expected),
        ("safe", "unsafe")
            | ("unsafe", "safe")
            | ("always", "not-always" | "never")
            | ("not-always" | "never", "always")
    )
}

/// What is wrong with a report whatever the table says: a refusal, or a witness that does not fail.
pub fn fault(implint: &Path, path: &Path, report: &Value) -> Result<Option<String>> {
    if list(&report["findings"]).any(|finding| finding["rule"] == "syntax-error") {
        return Ok(Some("it was not read".to_owned()));
    }
    let violated: Vec<_> = list(&report["checks"]).filter(|c| c["verdict"] == "violated").collect();
    if violated.is_empty() == (report["safety"] == "unsafe") {
        return Ok(Some(format!("{} with {} violated checks", report["safety"], violated.len())));
    }
    for check in violated {
        let run = replay(implint, path, &check["witness"])?;
        let outcome = match check["kind"].as_str() {
            Some("assert") => "assertion-failed",
            Some("abort" | "throw") => "aborted",
            Some("division") => "division-by-zero",
            Some("index") => "index-out-of-bounds",
            Some("requires" | "ensures") => "contract-failed",
            _ => "undefined-procedure",
        };
        if run["outcome"] != outcome || run["line"] != check["line"] {
            return Ok(Some(format!("the witness for line {} gives {run}", check["line"])));
        }
    }
    Ok(None)
}

pub fn replay(implint: &Path, path: &Path, witness: &Value) -> Result<Value> {
    let init = witness["init"].as_object().context("a violated check has no witness")?;
    // `run` takes numbers, lists and maps as JSON spells them, without the quotes.
    let text = |value: &Value| value.to_string().replace('"', "");
    let init: Vec<_> = init.iter().map(|(name, value)| format!("{name}={}", text(value))).collect();
    let choices: Vec<_> = list(&witness["choices"]).map(text).collect();
    let mut command = Command::new(implint);
    command.args(["run", "--format", "json"]).arg(path);
    for (flag, values) in [("init", init), ("choices", choices)] {
        command.args((!values.is_empty()).then(|| format!("--{flag}={}", values.join(","))));
    }
    if let Some(function) = witness["call"]["function"].as_str() {
        let arguments: Vec<_> = list(&witness["call"]["arguments"]).map(text).collect();
        command.arg(format!("--call={function}({})", arguments.join(", ")));
    }
    binary::json(&mut command)
}

fn list(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}

impl Score {
    fn total(&self) -> usize {
        self.decided.values().sum()
    }

    /// Prints the row for `domain`, and gives the number of wrong verdicts.
    fn print(&self, domain: &str) -> usize {
        let kinds: Vec<_> = self.decided.iter().map(|(kind, n)| format!("{n} {kind}")).collect();
        let (total, wrong, seconds) = (self.total(), self.wrong.len(), self.time.as_secs_f64());
        println!("  {domain:<11} {total:>7} {wrong:>5} {seconds:>6.2} s  {}", kinds.join(", "));
        self.wrong.iter().for_each(|fault| println!("  WRONG: {fault}"));
        wrong
    }
}
