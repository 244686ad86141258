//! What a name holds, as a run or a derivation shows it.

use implint_lattices::Int;
use implint_semantics::Array;
use implint_syntax::Arrays;
use serde::{Serialize, Serializer};

/// The most cells that a reader gets of an array that is abridged.
const FEW_CELLS: usize = 20;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Content {
    Number(Int),
    Bounded(Array),
    Total(Array),
}

impl Content {
    pub fn array(array: Array, kind: Arrays) -> Content {
        match kind {
            Arrays::Bounded => Content::Bounded(array),
            _ => Content::Total(array.into_total()),
        }
    }

    /// How many cells it takes to write it out.
    pub fn cells(&self) -> Int {
        match self {
            Content::Number(_) => Int::ZERO,
            Content::Bounded(array) => array.length(),
            Content::Total(array) => {
                array.stretches().iter().fold(Int::ZERO, |sum, it| sum + &it.end - &it.start)
            }
        }
    }

    /// `5`, `[3, 1, 2]` or `{-1: 5}`, abridged if it has more than `most` cells.
    pub fn text(&self, most: usize, numeral: fn(&Int) -> String) -> String {
        let is_whole = self.fits(most);
        let count = if is_whole { most } else { FEW_CELLS.min(most) };
        let (open, mut cells, close): (_, Vec<_>, _) = match self {
            Content::Number(n) => return numeral(n),
            Content::Bounded(array) => {
                ('[', listed(array).take(count).map(|n| numeral(&n)).collect(), ']')
            }
            Content::Total(array) => {
                let cell = |(index, n)| format!("{}: {}", numeral(&index), numeral(&n));
                ('{', array.cells().take(count).map(cell).collect(), '}')
            }
        };
        cells.extend((!is_whole).then(|| format!("… ({} cells)", numeral(&self.cells()))));
        format!("{open}{}{close}", cells.join(", "))
    }

    pub fn abridged(&self) -> String {
        self.text(FEW_CELLS, numeral)
    }

    /// For JSON: a string, a list, an object, or `null` if it has more than `most` cells.
    pub fn json(&self, most: usize) -> Option<&Content> {
        self.fits(most).then_some(self)
    }

    fn fits(&self, most: usize) -> bool {
        self.cells() <= Int::from(most as i64)
    }
}

impl Serialize for Content {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Content::Number(n) => serializer.collect_str(n),
            Content::Bounded(array) => serializer.collect_seq(listed(array).map(|n| n.to_string())),
            Content::Total(array) => {
                serializer.collect_map(array.cells().map(|(at, n)| (at.to_string(), n.to_string())))
            }
        }
    }
}

fn listed(array: &Array) -> impl Iterator<Item = Int> {
    (0i64..).map(Int::from).take_while(|at| array.has(at)).map(|at| array.get(&at))
}

/// A number for a reader, who needs only the beginning of a long one.
pub fn numeral(n: &Int) -> String {
    const MOST_DIGITS: usize = 60;
    let digits = n.to_string();
    if digits.len() <= MOST_DIGITS {
        return digits;
    }
    format!("{}… ({} digits)", &digits[..MOST_DIGITS / 3], digits.trim_start_matches('-').len())
}
