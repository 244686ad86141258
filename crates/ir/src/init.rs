//! `--init`: which initial states count.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use implint_lattices::Int;

/// The initial states, as in `zero`, `x=5,y=-3`, `x=0..10`, `x=POS` or `zero,n=1..`.
#[derive(Clone, Debug, Default, PartialEq, Eq, serde::Deserialize)]
#[serde(try_from = "String")]
pub struct Init {
    /// Whether the variables that `named` leaves out start at 0, rather than anywhere.
    pub zero: bool,
    pub named: Vec<(String, Allowed)>,
    pub arrays: Vec<(String, Cells)>,
}

/// The first value of an array: `[3,1,2]`, or `{-1:5,2:7}` for a total one. Other cells are 0.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Cells {
    /// Of a bounded array: one more than the last index given.
    pub length: Int,
    pub values: BTreeMap<Int, Int>,
}

/// The first values that one variable may have. Both bounds are included.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Allowed {
    pub low: Option<Int>,
    pub high: Option<Int>,
    pub excludes_zero: bool,
}

impl Init {
    /// The first values of the global variable `name`.
    pub fn allowed(&self, name: &str) -> Allowed {
        match self.named.iter().find(|(other, _)| other == name) {
            Some((_, allowed)) => allowed.clone(),
            None if self.zero => Allowed::exactly(Int::ZERO),
            None => Allowed::default(),
        }
    }

    /// The first value of the global array `name`, if it has only one.
    pub fn cells(&self, name: &str) -> Option<Cells> {
        let given = self.arrays.iter().find(|(other, _)| other == name);
        given.map(|(_, cells)| cells.clone()).or_else(|| self.zero.then(Cells::default))
    }

    /// Whether every state is allowed.
    pub fn is_unconstrained(&self) -> bool {
        !self.zero && self.named.is_empty() && self.arrays.is_empty()
    }
}

impl Allowed {
    fn exactly(value: Int) -> Allowed {
        Allowed { low: Some(value.clone()), high: Some(value), excludes_zero: false }
    }

    /// The one value allowed, if there is only one.
    pub fn single(&self) -> Option<&Int> {
        self.low.as_ref().filter(|_| self.low == self.high)
    }

    /// The allowed value that is closest to `wanted`.
    pub fn nearest(&self, wanted: Int) -> Int {
        match (&self.low, &self.high) {
            (Some(low), _) if wanted < *low => low.clone(),
            (_, Some(high)) if wanted > *high => high.clone(),
            _ if self.excludes_zero && wanted.is_zero() => Int::ONE,
            _ => wanted,
        }
    }
}

impl fmt::Display for Init {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bound = |bound: &Option<Int>| bound.as_ref().map(Int::to_string).unwrap_or_default();
        let named = self.named.iter().map(|(name, allowed)| match allowed.single() {
            Some(value) => format!("{name}={value}"),
            None if allowed.excludes_zero => format!("{name}=NONNULL"),
            None => format!("{name}={}..{}", bound(&allowed.low), bound(&allowed.high)),
        });
        let arrays = self.arrays.iter().map(|(name, cells)| format!("{name}={cells}"));
        let zero = self.zero.then(|| "zero".to_owned());
        let entries: Vec<_> = zero.into_iter().chain(named).chain(arrays).collect();
        f.write_str(&entries.join(","))
    }
}

impl TryFrom<String> for Init {
    type Error = String;

    fn try_from(text: String) -> Result<Init, String> {
        text.parse()
    }
}

impl FromStr for Init {
    type Err = String;

    fn from_str(text: &str) -> Result<Init, String> {
        let mut init = Init::default();
        let mut seen = rustc_hash::FxHashSet::default();
        let mut depth = 0;
        let separates = |c| {
            depth += i32::from(matches!(c, '[' | '{')) - i32::from(matches!(c, ']' | '}'));
            c == ',' && depth == 0
        };
        for entry in text.split(separates).map(str::trim).filter(|entry| !entry.is_empty()) {
            match entry.split_once('=').map(|(name, value)| (name.trim(), value.trim())) {
                None if entry == "zero" => init.zero = true,
                None | Some(("", _)) => {
                    return Err(format!("expected `zero` or NAME=VALUE, found `{entry}`"));
                }
                Some((name, _)) if !seen.insert(name) => {
                    return Err(format!("`{name}` is given twice"));
                }
                Some((name, value)) if value.starts_with(['[', '{']) => {
                    let cells = value.parse().map_err(|cause| format!("in `{entry}`: {cause}"))?;
                    init.arrays.push((name.to_owned(), cells));
                }
                Some((name, value)) => {
                    let allowed =
                        value.parse().map_err(|cause| format!("in `{entry}`: {cause}"))?;
                    init.named.push((name.to_owned(), allowed));
                }
            }
        }
        Ok(init)
    }
}

impl fmt::Display for Cells {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_list = (0..).map(Int::from).zip(self.values.keys()).all(|(at, index)| at == *index);
        let cells = self.values.iter().map(|(index, value)| match is_list {
            true => value.to_string(),
            false => format!("{index}:{value}"),
        });
        let cells = cells.collect::<Vec<_>>().join(",");
        if is_list { write!(f, "[{cells}]") } else { write!(f, "{{{cells}}}") }
    }
}

impl FromStr for Cells {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Cells, &'static str> {
        const EXPECTED: &str = "expected a list such as [3,1,2], or cells such as {-1:5,2:7}";
        let number = |text: &str| text.trim().parse::<Int>().map_err(|_| EXPECTED);
        let within = |open, close| text.strip_prefix(open)?.strip_suffix(close);
        let inner: &str = within('[', ']').or(within('{', '}')).ok_or(EXPECTED)?;
        let mut values = BTreeMap::new();
        for (position, cell) in (0..).zip(inner.split(',')).filter(|_| !inner.trim().is_empty()) {
            let (index, value) = match cell.split_once(':') {
                Some((index, value)) if text.starts_with('{') => (number(index)?, number(value)?),
                _ => (Int::from(position), number(cell)?),
            };
            if values.insert(index, value).is_some() {
                return Err("a cell is given twice");
            }
        }
        let length = values.keys().last().map_or(Int::ZERO, |last| last + Int::ONE).max(Int::ZERO);
        Ok(Cells { length, values })
    }
}

impl FromStr for Allowed {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Allowed, &'static str> {
        const EXPECTED: &str = "expected an integer, a range such as 0..10, \
            or one of NEG, NULL, POS, NONPOS, NONNULL, NONNEG and BEL";
        let range = match text.to_ascii_uppercase().as_str() {
            "NONNULL" => return Ok(Allowed { excludes_zero: true, ..Allowed::default() }),
            "NONE" => return Err("NONE allows no value"),
            "NEG" => "..-1",
            "NULL" => "0",
            "POS" => "1..",
            "NONPOS" => "..0",
            "NONNEG" => "0..",
            "BEL" => "..",
            _ => text,
        };
        let Some((low, high)) = range.split_once("..") else {
            return range.parse().map(Allowed::exactly).map_err(|_| EXPECTED);
        };
        let bound = |text: &str| match text.trim() {
            "" => Ok(None),
            digits => digits.parse::<Int>().map(Some).map_err(|_| EXPECTED),
        };
        match (bound(low)?, bound(high)?) {
            (Some(low), Some(high)) if low > high => Err("the range is empty"),
            (low, high) => Ok(Allowed { low, high, excludes_zero: false }),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_ranges_and_signs_combine_with_zero() {
        let init: Init = "zero, x=-3, y=2..10, z=NONNULL, w=neg".parse().unwrap();
        let nearest = |name, wanted: i64| init.allowed(name).nearest(wanted.into()).to_i64();
        assert_eq!(init.to_string().parse(), Ok(init.clone()));
        assert_eq!(init.allowed("x").single(), Some(&Int::from(-3)));
        assert_eq!([nearest("y", 0), nearest("y", 5), nearest("y", 11)], [2, 5, 10].map(Some));
        assert_eq!([nearest("z", 0), nearest("w", 0), nearest("other", 7)], [1, -1, 0].map(Some));
    }

    #[test]
    fn arrays_are_lists_or_cells() {
        let init: Init = "v=[3, -1], x=2, w={-1:5, 2:7}, e=[]".parse().unwrap();
        assert_eq!(init.to_string(), "x=2,v=[3,-1],w={-1:5,2:7},e=[]");
        assert_eq!(init.cells("v").unwrap().length, Int::from(2));
        assert_eq!(init.cells("other"), None);
        assert!("v=[1,".parse::<Init>().is_err() && "v={1:1,1:2}".parse::<Init>().is_err());
    }

    #[test]
    fn mistakes_are_named() {
        let error = |text: &str| text.parse::<Init>().unwrap_err();
        assert_eq!(error("x=1,x=2"), "`x` is given twice");
        assert_eq!(error("x=3..1"), "in `x=3..1`: the range is empty");
        assert_eq!(error("x"), "expected `zero` or NAME=VALUE, found `x`");
        assert!(error("x=five").starts_with("in `x=five`: expected an integer"));
    }
}
