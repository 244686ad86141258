//! The answers that reports pass on as they are.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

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

/// A run, as `implint run --init ... --choices ... --call ...` replays it.
///
/// Integers are in decimal. A bounded array is spelled `[3,1,2]`, and a total one by its cells that
/// are not 0, as `{-1:5,2:7}`. In JSON they are a list and an object.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Witness {
    /// The initial state. A variable that is left out starts at 0, and an array empty.
    #[serde(serialize_with = "write_state", deserialize_with = "read_state")]
    pub init: BTreeMap<String, String>,
    /// The values that the `?`s take, in order. Past the end each is 0.
    pub choices: Vec<String>,
    /// The call that is run in place of the program, if a function fails by itself.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub call: Option<WitnessCall>,
}

/// A function with its arguments. It displays as `--call` takes it: `f(3, [1, 2])`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct WitnessCall {
    /// The function's name.
    pub function: String,
    /// Spelled like the values of [`Witness::init`].
    #[serde(serialize_with = "write_values", deserialize_with = "read_values")]
    pub arguments: Vec<String>,
}

impl Witness {
    /// The flags of `implint run` that replay it, without dashes, each with its value.
    pub fn flags(&self) -> Vec<(&'static str, String)> {
        let init: Vec<_> = self.init.iter().map(|(name, it)| format!("{name}={it}")).collect();
        let call = self.call.as_ref().map(WitnessCall::to_string).unwrap_or_default();
        let all = [("init", init.join(",")), ("choices", self.choices.join(",")), ("call", call)];
        all.into_iter().filter(|(_, value)| !value.is_empty()).collect()
    }

    /// One of its values for a reader: `3`, `[0, 0]` or `{-1: 5}`.
    pub fn readable(value: &str) -> String {
        value.replace(',', ", ").replace(':', ": ")
    }
}

impl fmt::Display for WitnessCall {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}({})", self.function, Witness::readable(&self.arguments.join(",")))
    }
}

/// A value that is written in the shape of its spelling.
struct Spelled<'a>(&'a str);

/// A value as it is read.
#[derive(Deserialize)]
#[serde(untagged, expecting = "expected an integer in a string, or a list or an object of those")]
enum Shaped {
    Integer(String),
    Bounded(Vec<String>),
    Total(BTreeMap<String, String>),
}

impl Serialize for Spelled<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let within = |open, close| self.0.strip_prefix(open)?.strip_suffix(close);
        match (within('[', ']'), within('{', '}')) {
            (Some(cells), _) => serializer.collect_seq(str::split_terminator(cells, ',')),
            (_, Some(cells)) => {
                serializer.collect_map(cells.split(',').filter_map(|cell| cell.split_once(':')))
            }
            (None, None) => serializer.serialize_str(self.0),
        }
    }
}

impl Shaped {
    fn spelling(self) -> String {
        match self {
            Shaped::Integer(number) => number,
            Shaped::Bounded(cells) => format!("[{}]", cells.join(",")),
            Shaped::Total(cells) => {
                let mut cells: Vec<_> = cells.into_iter().collect();
                cells.sort_by_cached_key(|(index, _)| index.parse::<implint_lattices::Int>().ok());
                let cells: Vec<_> = cells.iter().map(|(index, n)| format!("{index}:{n}")).collect();
                format!("{{{}}}", cells.join(","))
            }
        }
    }
}

type State = BTreeMap<String, String>;

fn write_state<S: Serializer>(state: &State, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(state.iter().map(|(name, value)| (name, Spelled(value))))
}

fn read_state<'de, D: Deserializer<'de>>(deserializer: D) -> Result<State, D::Error> {
    let state = BTreeMap::<String, Shaped>::deserialize(deserializer)?;
    Ok(state.into_iter().map(|(name, value)| (name, value.spelling())).collect())
}

fn write_values<S: Serializer>(values: &[String], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(values.iter().map(|value| Spelled(value)))
}

fn read_values<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<String>, D::Error> {
    Ok(Vec::<Shaped>::deserialize(deserializer)?.into_iter().map(Shaped::spelling).collect())
}
