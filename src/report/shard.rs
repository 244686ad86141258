//! Splitting a run into shards, and joining their reports again.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::digest::Digest;
use super::run::slashed;
pub use super::share::{Shard, Share};
use super::{Checked, FileReport, Run, Setup, stored};
use crate::lints::RULES;
use crate::options::Settings;
use crate::wording::spelling;

impl Shard {
    /// Whether `path` is in this share. That depends on no other file.
    pub fn holds(self, path: &Path) -> bool {
        Digest::new().with(&slashed(path)).below(self.count) + 1 == self.index
    }
}

impl Share {
    pub fn new<'a>(shard: Shard, all: impl Iterator<Item = (&'a Path, &'a Setup)>) -> Share {
        let mut digest = Digest::new().with(env!("CARGO_PKG_VERSION"));
        for (path, setup) in all {
            let rules = RULES.iter().filter(|rule| setup.options.rules.contains(rule));
            digest = rules.fold(digest.with(&slashed(path)), |digest, rule| digest.with(rule.name));
            digest = digest.with(if setup.options.witnesses { "" } else { "no-witness" });
            digest = settings(setup).iter().fold(digest, |d, (key, value)| d.with(key).with(value));
        }
        Share { shard, run: digest.hex() }
    }
}

/// The `shard` field of a JSON report: all that `merge` needs to write any format elsewhere.
#[derive(Debug, Serialize, Deserialize)]
pub struct Record {
    #[serde(flatten)]
    share: Share,
    problems: Vec<String>,
    /// One for each file.
    sources: Vec<Source>,
}

#[derive(Debug, Serialize, Deserialize)]
struct Source {
    text: String,
    /// With the keys of `implint.toml`.
    settings: BTreeMap<String, String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    config: Option<String>,
}

impl Record {
    pub fn of(run: &Run) -> Option<Record> {
        let source = |file: &Checked| Source {
            text: file.text.clone(),
            settings: settings(&file.setup),
            config: file.setup.config.clone(),
        };
        let (share, problems) = (run.share.clone()?, run.problems.clone());
        Some(Record { share, problems, sources: run.files.iter().map(source).collect() })
    }
}

/// The settings that a format can depend on.
fn settings(setup: &Setup) -> BTreeMap<String, String> {
    let options = &setup.options;
    let others = [
        ("domain", spelling(&options.domain)),
        ("init", options.init.to_string()),
        ("fail-on", spelling(&setup.fail_on)),
    ];
    let effort = Some(options.effort).filter(|effort| *effort != Default::default());
    let effort = effort.map(|effort| ("effort", spelling(&effort)));
    let all = options.run_settings().into_iter().chain(others).chain(effort);
    all.map(|(key, value)| (key.to_owned(), value)).collect()
}

/// Reads a JSON report. Only that of a shard holds its files' text and settings.
pub fn read(bytes: &[u8]) -> Result<Run, String> {
    #[derive(Deserialize)]
    struct Stored {
        files: Vec<FileReport>,
        shard: Option<Record>,
    }
    let Stored { files, shard } = stored::read(bytes, "a report of `check --format json`")?;
    let Some(Record { share, problems, sources }) = shard else {
        let setup = Arc::<Setup>::default();
        let bare = |report| Checked::new(report, String::new(), setup.clone());
        return Ok(Run { files: files.into_iter().map(bare).collect(), ..Run::default() });
    };
    if !share.shard.is_valid() || sources.len() != files.len() {
        return Err("its `shard` field is damaged".to_owned());
    }
    let restore = |(report, Source { text, settings, config })| {
        let settings: Settings = serde_json::from_value(serde_json::json!(settings))
            .map_err(|cause| format!("its settings are damaged: {cause}"))?;
        let fail_on = settings.fail_on.unwrap_or_default();
        let setup = Arc::new(Setup { options: settings.options(), fail_on, config });
        Ok(Checked::new(report, text, setup))
    };
    let files = files.into_iter().zip(sources).map(restore).collect::<Result<_, String>>()?;
    Ok(Run { files, problems, share: Some(share), ..Run::default() })
}

/// Joins reports, each with its file's name: all shards of one run, or else whole runs.
pub fn merge(parts: Vec<(String, Run)>) -> Result<Run, String> {
    if parts.iter().any(|(_, part)| part.share.is_some()) {
        check_shards(&parts)?;
    }
    let mut whole = Run::default();
    for (_, part) in parts {
        whole.files.extend(part.files);
        whole.problems.extend(part.problems);
    }
    whole.sort();
    match whole.files.windows(2).find(|pair| pair[0].report.path == pair[1].report.path) {
        Some(pair) => Err(format!("{} is reported twice", pair[0].report.path)),
        None => Ok(whole),
    }
}

fn check_shards(parts: &[(String, Run)]) -> Result<(), String> {
    const MOST_NAMED: usize = 10;
    let mut seen = BTreeMap::new();
    let mut first = None;
    for (name, part) in parts {
        let Some(Share { shard: Shard { index, count }, run }) = &part.share else {
            return Err(format!("{name} is not a shard, but another report is"));
        };
        let (first_name, first_count, first_run) = *first.get_or_insert((name, *count, run));
        if (*count, run) != (first_count, first_run) {
            return Err(format!(
                "{first_name} and {name} are shards of different runs: \
                 give each the same paths, settings and number of shards"
            ));
        }
        if let Some(other) = seen.insert(*index, name) {
            return Err(format!("shard {index}/{count} is repeated: in {other} and in {name}"));
        }
    }
    let count = first.map_or(0, |(_, count, _)| count);
    let missing = (1..=count).filter(|index| !seen.contains_key(index));
    let named: Vec<_> = missing.take(MOST_NAMED).map(|index| format!("{index}/{count}")).collect();
    match count as usize - seen.len() {
        0 => Ok(()),
        1 => Err(format!("shard {} is missing", named[0])),
        all if all > MOST_NAMED => {
            Err(format!("{all} shards are missing: {}, ...", named.join(", ")))
        }
        _ => Err(format!("shards {} are missing", named.join(", "))),
    }
}
