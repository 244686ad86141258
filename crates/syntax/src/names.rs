//! Interned names.

use std::borrow::Cow;
use std::hash::BuildHasher;
use std::ops::Index;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

/// A variable's or procedure's name. Names are numbered densely, in order of first appearance.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Name(u32);

impl Name {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The names of one program, stored end to end in one string.
#[derive(Clone, Debug, Default)]
pub struct Names {
    text: String,
    ranges: Vec<(u32, u32)>,
    table: HashTable<Name>,
}

impl Names {
    pub fn intern(&mut self, spelling: &str) -> Name {
        if let Some(name) = self.find(spelling) {
            return name;
        }
        let name = Name(self.ranges.len() as u32);
        let start = self.text.len() as u32;
        self.text.push_str(spelling);
        self.ranges.push((start, self.text.len() as u32));
        let Names { text, ranges, table } = self;
        table.insert_unique(hash(spelling), name, |other| hash(slice(text, ranges[other.index()])));
        name
    }

    pub fn find(&self, spelling: &str) -> Option<Name> {
        self.table.find(hash(spelling), |name| &self[*name] == spelling).copied()
    }

    /// Whether the parser made the name up. No output shows such a variable, global or not.
    pub fn is_internal(&self, name: Name) -> bool {
        self[name].contains(['#', '('])
    }

    /// The name as people are shown it: `k` for the bound variable `k#7`, `i_bound` for `i#bound`.
    pub fn shown(&self, name: Name) -> Cow<'_, str> {
        match self[name].split_once('#') {
            None => self[name].into(),
            Some((stem, mark)) if mark.bytes().all(|byte| byte.is_ascii_digit()) => stem.into(),
            Some(("", role)) => role.into(),
            Some((stem, role)) => format!("{stem}_{role}").into(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.ranges.is_empty()
    }

    pub fn len(&self) -> usize {
        self.ranges.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = Name> + use<> {
        (0..self.ranges.len() as u32).map(Name)
    }
}

impl Index<Name> for Names {
    type Output = str;

    fn index(&self, name: Name) -> &str {
        slice(&self.text, self.ranges[name.index()])
    }
}

fn slice(text: &str, (start, end): (u32, u32)) -> &str {
    &text[start as usize..end as usize]
}

fn hash(spelling: &str) -> u64 {
    FxBuildHasher.hash_one(spelling)
}
