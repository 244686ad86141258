//! `--init`: which initial states count.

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

    /// Whether every state is allowed.
    pub fn is_unconstrained(&self) -> bool {
        !self.zero && self.named.is_empty()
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
        let entries: Vec<_> =
            self.zero.then(|| "zero".to_owned()).into_iter().chain(named).collect();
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
        for entry in text.split(',').map(str::trim).filter(|entry| !entry.is_empty()) {
            match entry.split_once('=').map(|(name, value)| (name.trim(), value.trim())) {
                None if entry == "zero" => init.zero = true,
                None | Some(("", _)) => {
                    return Err(format!("expected `zero` or NAME=VALUE, found `{entry}`"));
                }
                Some((name, _)) if !seen.insert(name) => {
                    return Err(format!("`{name}` is given twice"));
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
    fn mistakes_are_named() {
        let error = |text: &str| text.parse::<Init>().unwrap_err();
        assert_eq!(error("x=1,x=2"), "`x` is given twice");
        assert_eq!(error("x=3..1"), "in `x=3..1`: the range is empty");
        assert_eq!(error("x"), "expected `zero` or NAME=VALUE, found `x`");
        assert!(error("x=five").starts_with("in `x=five`: expected an integer"));
    }
}
