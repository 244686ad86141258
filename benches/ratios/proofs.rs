//! Hoare proofs of lecture exercises, as whole processes.

use std::path::Path;
use std::time::Duration;

use anyhow::Result;

use crate::measure::{implint, median, once, suite};
use crate::table::{Row, Target};

pub fn exercises(_: &Path) -> Result<Vec<Row>> {
    let paths = suite("../cases/proofs")?;
    let row = |command: &str| {
        let times = paths.iter().map(|path| Ok(once(implint(command).arg(path))?.time));
        let ours = median(times.collect::<Result<_>>()?);
        let (work, target) =
            (format!("`{command}` on an exercise"), Target::Under(Duration::from_millis(50)));
        Ok(Row { work, ours, baseline: None, target, memory: None })
    };
    ["check", "verify", "verify --infer"].into_iter().map(row).collect()
}
