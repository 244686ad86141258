//! The `json` format.

use serde::Serialize;

use super::run::Summary;
use super::shard::Record;
pub use super::stored::VERSION;
use super::{FileReport, Run};
pub use crate::escape::pretty_json as pretty;

#[derive(Serialize)]
struct Report<'a> {
    version: u64,
    files: Vec<&'a FileReport>,
    summary: Summary,
    #[serde(skip_serializing_if = "Option::is_none")]
    shard: Option<Record>,
}

pub fn write(run: &Run) -> String {
    let files = run.files.iter().map(|file| &file.report).collect();
    pretty(&Report { version: VERSION, files, summary: run.summary(), shard: Record::of(run) })
}
