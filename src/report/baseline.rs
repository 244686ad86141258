//! Baselines: findings that are known, and so not shown.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::lines::Lines;
use super::run::slashed;
use super::{Finding, identity, json};
use crate::escape::file_name;
use crate::rules::SYNTAX_ERROR;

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
    pub fn new(files: impl IntoIterator<Item = (PathBuf, Vec<Entry>)>) -> Baseline {
        let files = files.into_iter().filter(|(_, entries)| !entries.is_empty());
        let findings = files.map(|(key, entries)| (spelt(&key), entries)).collect();
        Baseline { version: json::VERSION, findings }
    }

    pub fn read(bytes: &[u8]) -> Result<Baseline, String> {
        super::stored::read(bytes, "a baseline")
    }

    pub fn write(&self) -> String {
        json::pretty(self)
    }

    /// Removes from `findings` those that are known for the file `key`, each entry at most one.
    pub fn hide(&self, key: &Path, text: &str, findings: &mut Vec<Finding>) {
        // Older baselines have U+FFFD for each byte of a name that is not UTF-8.
        let known = self.findings.get(&spelt(key)).or_else(|| self.findings.get(&slashed(key)));
        let Some(mut known) = known.cloned() else { return };
        known.retain(|entry| entry.rule != SYNTAX_ERROR);
        let mut found: Vec<_> = entries(text, findings).into_iter().zip(0..).collect();
        // Of equal lines, those with the same neighbours match first, so that the new one is shown.
        match_up(&mut known, &mut found);
        let all = known.iter_mut().chain(found.iter_mut().map(|(entry, _)| entry));
        all.for_each(|entry| entry.neighbours.clear());
        match_up(&mut known, &mut found);
        match_restyled(&known, &mut found);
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

/// Drops from `found` what `known` has in another layout, each entry at most once.
fn match_restyled(known: &[Entry], found: &mut Vec<(Entry, usize)>) {
    let keys = |entry: &Entry| {
        let (rule, forms) = (entry.rule.clone(), identity::bare_forms(&entry.code, &entry.subject));
        forms.into_iter().map(move |form| (rule.clone(), form))
    };
    let mut by_form = BTreeMap::<_, Vec<usize>>::new();
    for (index, entry) in known.iter().enumerate() {
        keys(entry).for_each(|key| by_form.entry(key).or_default().push(index));
    }
    let mut is_used = vec![false; known.len()];
    found.retain(|(entry, _)| {
        !keys(entry).any(|key| {
            let Some(indices) = by_form.get_mut(&key) else { return false };
            std::iter::from_fn(|| indices.pop())
                .any(|at| !std::mem::replace(&mut is_used[at], true))
        })
    });
}

/// A syntax error is never hidden, since nothing else in its file was checked.
pub fn can_hide(finding: &Finding) -> bool {
    finding.rule != SYNTAX_ERROR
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
pub fn key(home: &Path, file: &Path) -> PathBuf {
    let shared = home.components().zip(file.components()).take_while(|(a, b)| a == b).count();
    let up: PathBuf = home.components().skip(shared).map(|_| "..").collect();
    up.join(file.components().skip(shared).collect::<PathBuf>())
}

fn spelt(key: &Path) -> String {
    slashed(Path::new(&file_name(key)))
}
