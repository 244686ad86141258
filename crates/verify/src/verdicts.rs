//! The answers that reports pass on as they are.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// Whether the runs of a file stop. A failed `assume` or an error counts as stopping.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Termination {
    /// Every run stops.
    Always,
    /// No run stops.
    Never,
    /// Some run does not stop.
    NotAlways,
    /// None of these was proved.
    Unknown,
}

/// A run, as `implint run --init ... --choices ...` replays it. Integers are in decimal.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Witness {
    /// The initial state. A variable that is left out starts at 0.
    pub init: BTreeMap<String, String>,
    /// The values that the `?`s take, in order. Past the end each is 0.
    pub choices: Vec<String>,
}
