//! Baselines: findings that are known, and so not shown.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::lines::Lines;
use super::run::slashed;
use super::{Finding, identity, json};

/// The known findings of each file, by its path from the baseline's folder.
#[derive(Debug, Serialize, Deserialize)]
pub struct Baseline {
    version: u64,
    findings: BTreeMap<String, Vec<Entry>>,
}

/// One finding, without its position. A finding that occurs twice has two entries.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Entry {
    rule: String,
    code: String,
    subject: String,
    neighbours: String,
}

impl Baseline {
    pub fn new(files: impl IntoIterator<Item = (String, Vec<Entry>)>) -> Baseline {
        let findings = files.into_iter().filter(|(_, entries)| !entries.is_empty()).collect();
        Baseline { version: json::VERSION, findings }
    }

    pub fn read(bytes: &[u8]) -> Result<Baseline, String> {
        json::read(bytes, "a baseline")
    }

    pub fn write(&self) -> String {
        json::pretty(self)
    }

    /// Removes from `findings` those that are known for the file `key`, each entry at most one.
    pub fn hide(&self, key: &str, text: &str, findings: &mut Vec<Finding>) {
        let Some(known) = self.findings.get(key) else { return };
        let mut known = known.clone();
        let mut found: Vec<_> = entries(text, findings).into_iter().zip(0..).collect();
        // Of equal lines, those with the same neighbours match first, so that the new one is shown.
        match_up(&mut known, &mut found);
        let all = known.iter_mut().chain(found.iter_mut().map(|(entry, _)| entry));
        all.for_each(|entry| entry.neighbours.clear());
        match_up(&mut known, &mut found);
        let mut new = found.into_iter().map(|(_, position)| position).peekable();
        let mut positions = 0..;
        findings.retain(|_| positions.next().is_some_and(|at| new.next_if_eq(&at).is_some()));
    }
}

/// Cancels equal entries in pairs, leaving the rest of `found` in order.
fn match_up(known: &mut Vec<Entry>, found: &mut Vec<(Entry, usize)>) {
    let mut counts = BTreeMap::<Entry, usize>::new();
    known.drain(..).for_each(|entry| *counts.entry(entry).or_default() += 1);
    found.retain(|(entry, _)| counts.get_mut(entry).filter(|n| **n > 0).map(|n| *n -= 1).is_none());
    known.extend(counts.into_iter().flat_map(|(entry, n)| std::iter::repeat_n(entry, n)));
}

/// How a baseline records `findings`, which are in `text`.
pub fn entries(text: &str, findings: &[Finding]) -> Vec<Entry> {
    let lines = Lines::new(text);
    let entry = |finding: &Finding| Entry {
        rule: finding.rule.clone(),
        code: identity::line_of(&lines, finding),
        subject: identity::subject_of(&lines, finding),
        neighbours: identity::neighbours_of(&lines, finding),
    };
    findings.iter().map(entry).collect()
}

/// The name of `file` in a baseline that is kept in `home`. Both are canonical.
pub fn key(home: &Path, file: &Path) -> String {
    let shared = home.components().zip(file.components()).take_while(|(a, b)| a == b).count();
    let up: PathBuf = home.components().skip(shared).map(|_| "..").collect();
    slashed(&up.join(file.components().skip(shared).collect::<PathBuf>()))
}
