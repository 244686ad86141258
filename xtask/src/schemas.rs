//! `cargo xtask schemas`: what other tools read, against their schemas.

use std::process::Command;

use anyhow::{Result, ensure};

use crate::binary::{self, succeed};

pub fn run() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let awkward = folder.path().join("a <b> #1 100% é.imp");
    std::fs::write(&awkward, "x := (1 + {")?;
    let mut check = Command::new(binary::implint()?);
    check.args(["check", "--format", "sarif", "--select", "all", "corpus"]).arg(awkward);
    let log = binary::json(check.current_dir(binary::root()))?;
    let results = log["runs"][0]["results"].as_array().map_or(&[][..], Vec::as_slice);
    for part in ["codeFlows", "relatedLocations"] {
        ensure!(results.iter().any(|result| result.get(part).is_some()), "no result has {part}");
    }
    let path = folder.path().join("report.sarif");
    std::fs::write(&path, log.to_string())?;
    let schema = binary::shared("schemas/sarif-schema-2.1.0.json")?;
    succeed(validator().arg("--schemafile").arg(schema).arg(path))?;
    for (schema, file) in [
        ("github-actions", "action.yml"),
        ("github-workflows", ".github/workflows/ci.yml"),
        ("github-workflows", ".github/workflows/release.yml"),
    ] {
        succeed(validator().args(["--builtin-schema", schema, file]))?;
    }
    println!("valid: SARIF with {} results, action.yml, the workflows", results.len());
    Ok(())
}

fn validator() -> Command {
    let mut command = Command::new("check-jsonschema");
    command.current_dir(binary::root());
    command
}
