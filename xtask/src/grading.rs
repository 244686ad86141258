//! `cargo xtask grading`: the class of the cases, the schema, and the examples as far as they run
//! without their platforms.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::binary::{self, root, succeed};

pub fn run() -> Result<()> {
    let implint = binary::implint()?;
    let graded = class(&implint)?;
    let example = root().join("examples/square");
    for (file, expected) in [("ada.imp", 10), ("cy.imp", 1)] {
        let submission = example.join("class").join(file);
        for (platform, score) in [
            ("Gradescope", gradescope(&implint, &submission)?),
            ("Classroom", classroom(&implint, &submission)?),
        ] {
            ensure!(score == expected, "{platform} gives {file} {score} points, not {expected}");
        }
    }
    let validator = || Command::new("check-jsonschema");
    let assignments = [example.join("assignment.toml"), root().join("src/grade/template.toml")];
    let schema = root().join("schemas/assignment.schema.json");
    succeed(validator().arg("--schemafile").arg(schema).args(assignments))?;
    let workflow = root().join("examples/classroom/classroom.yml");
    succeed(validator().args(["--builtin-schema", "github-workflows"]).arg(workflow))?;
    println!("right: {graded} submissions, the autograder, the workflow, the schema");
    Ok(())
}

/// Checks each submission against its `// expect:` line, and counts them.
fn class(implint: &Path) -> Result<usize> {
    let folder = binary::shared("cases/grading")?;
    let mut grade = Command::new(implint);
    grade.args(["grade", "assignment.toml", "class", "--format", "json"]).current_dir(&folder);
    let report = binary::json(&mut grade)?;
    let submissions = list(&report["submissions"]);
    ensure!(!submissions.is_empty(), "nothing was graded");
    for submission in submissions {
        let path = submission["path"].as_str().context("a submission has no path")?;
        let text = fs::read_to_string(folder.join(path))?;
        let expected = text.lines().next().and_then(|line| line.strip_prefix("// expect:"));
        let words: Vec<_> = expected.context("no `expect`")?.split_whitespace().collect();
        for goal in list(&submission["goals"]) {
            let name = goal["name"].as_str().unwrap_or_default();
            let is_right = match words[..] {
                ["not", failed] => ![failed, "proof"].contains(&name) || goal["score"] == 0,
                _ => goal["verdict"] == if words.contains(&name) { "proved" } else { "failed" },
            };
            ensure!(is_right, "{path} expects {words:?}, but has {goal}");
        }
    }
    Ok(submissions.len())
}

fn gradescope(implint: &Path, submission: &Path) -> Result<i64> {
    let home = tempfile::tempdir()?;
    lay_out(&home.path().join("source"), &home.path().join("submission"), submission)?;
    let mut script = tool("bash", implint)?;
    succeed(
        script
            .arg(root().join("examples/gradescope/run_autograder"))
            .env("AUTOGRADER", home.path()),
    )?;
    let results: Value =
        serde_json::from_slice(&fs::read(home.path().join("results/results.json"))?)?;
    ensure!(results["score"] == total(&results), "the tests do not add up: {results}");
    Ok(total(&results))
}

fn classroom(implint: &Path, submission: &Path) -> Result<i64> {
    let home = tempfile::tempdir()?;
    lay_out(&home.path().join(".github/grading"), home.path(), submission)?;
    let (mut script, outputs) = (tool("python3", implint)?, home.path().join(".outputs"));
    script.arg(root().join("examples/classroom/grade.py")).env("GITHUB_OUTPUT", &outputs);
    succeed(script.current_dir(home.path()))?;
    let line = fs::read_to_string(&outputs)?;
    fs::write(&outputs, line.strip_prefix("result=").context("the step has no `result`")?)?;
    Ok(total(&binary::json(Command::new("base64").arg("--decode").arg(outputs))?))
}

fn lay_out(staff: &Path, student: &Path, submission: &Path) -> Result<()> {
    [staff, student].into_iter().try_for_each(fs::create_dir_all)?;
    fs::copy(root().join("examples/square/assignment.toml"), staff.join("assignment.toml"))?;
    fs::copy(submission, student.join("square.imp"))?;
    Ok(())
}

/// A command that finds this `implint` first.
fn tool(name: &str, implint: &Path) -> Result<Command> {
    let others = std::env::var_os("PATH").unwrap_or_default();
    let folders =
        implint.parent().map(Path::to_owned).into_iter().chain(std::env::split_paths(&others));
    let mut command = Command::new(name);
    command.env("PATH", std::env::join_paths(folders)?);
    Ok(command)
}

fn total(results: &Value) -> i64 {
    list(&results["tests"]).iter().filter_map(|test| test["score"].as_i64()).sum()
}

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}
