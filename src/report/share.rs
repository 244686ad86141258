//! Which part of a run a report covers.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// `I/N`: one of `N` shares, from 1.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Shard {
    pub(super) index: u32,
    pub(super) count: u32,
}

impl Shard {
    pub(super) fn is_valid(self) -> bool {
        (1..=self.count).contains(&self.index)
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Shard, &'static str> {
        let (index, count) = text.split_once('/').unwrap_or_default();
        let numbers = index.parse().ok().zip(count.parse().ok());
        let shard = numbers.map(|(index, count)| Shard { index, count });
        shard.filter(|shard| shard.is_valid()).ok_or("expected I/N with I from 1 to N, such as 2/4")
    }
}

/// A shard of one particular run.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Share {
    #[serde(flatten)]
    pub(super) shard: Shard,
    /// A digest of the whole run's paths and settings, which its shards have in common.
    pub(super) run: String,
}
