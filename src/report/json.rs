//! The `json` format.

use serde::Serialize;

use super::run::Summary;
use super::{Checked, FileReport};

pub const VERSION: u32 = 1;

#[derive(Serialize)]
struct Report<'a> {
    version: u32,
    files: Vec<&'a FileReport>,
    summary: Summary,
}

pub fn write(files: &[Checked]) -> String {
    let reports = files.iter().map(|file| &file.report).collect();
    pretty(&Report { version: VERSION, files: reports, summary: Summary::of(files) })
}

/// `value` as indented JSON, with a final newline.
pub fn pretty(value: &impl Serialize) -> String {
    serde_json::to_string_pretty(value).expect("reports have only strings for keys") + "\n"
}
