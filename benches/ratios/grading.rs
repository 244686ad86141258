//! A large class, in which no two submissions are the same.

use std::path::Path;
use std::time::Duration;

use anyhow::Result;

use crate::measure::{implint, medians};
use crate::table::{Row, Target};

pub fn class(folder: &Path) -> Result<Vec<Row>> {
    let example = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/square");
    let mut paths: Vec<_> =
        std::fs::read_dir(example.join("class"))?.flatten().map(|it| it.path()).collect();
    paths.sort();
    let texts = paths.iter().map(std::fs::read_to_string).collect::<Result<Vec<_>, _>>()?;
    for (number, text) in (0..1_000).zip(texts.iter().cycle()) {
        std::fs::write(folder.join(format!("{number}.imp")), format!("copy := {number};\n{text}"))?;
    }
    let mut grade = implint("grade --jobs 2 --format csv");
    let [cost] = medians(3, [grade.arg(example.join("assignment.toml")).arg(folder)])?;
    let (work, target) =
        ("Grading 1,000 submissions".to_owned(), Target::Under(Duration::from_secs(10)));
    Ok(vec![Row { work, ours: cost.time, baseline: None, target, memory: None }])
}
