//! Classes of growth, such as O(n log n).

use std::fmt;
use std::ops::Mul;
use std::str::FromStr;

/// How a bound grows with `n`, the largest magnitude among the inputs. A slower class is less.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Growth {
    /// Twice the exponent of `n`.
    halves: u32,
    logs: u32,
}

impl Growth {
    pub const CONSTANT: Growth = Growth { halves: 0, logs: 0 };
    pub const LOGARITHMIC: Growth = Growth { halves: 0, logs: 1 };
    pub const LINEAR: Growth = Growth { halves: 2, logs: 0 };

    /// A class that holds the square roots of this one.
    pub(super) fn root(self) -> Growth {
        Growth { halves: self.halves.div_ceil(2), logs: self.logs.div_ceil(2) }
    }
}

impl Mul for Growth {
    type Output = Growth;

    fn mul(self, other: Growth) -> Growth {
        let halves = self.halves.saturating_add(other.halves);
        Growth { halves, logs: self.logs.saturating_add(other.logs) }
    }
}

const RAISED: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];

impl fmt::Display for Growth {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let factors =
            [("n", self.halves / 2, ""), ("√n", self.halves % 2, ""), ("log", self.logs, " n")];
        let factors = factors.into_iter().filter_map(|(base, exponent, operand)| match exponent {
            0 => None,
            1 => Some(format!("{base}{operand}")),
            2..=9 => Some(format!("{base}{}{operand}", RAISED[exponent as usize])),
            _ => Some(format!("{base}^{exponent}{operand}")),
        });
        let product = factors.collect::<Vec<_>>().join(" ");
        write!(f, "O({})", if product.is_empty() { "1" } else { &product })
    }
}

/// Reads what is displayed, and `O(n^2)`, `O(n * log(n))`, `O(sqrt n)` and their like.
impl FromStr for Growth {
    type Err = String;

    fn from_str(text: &str) -> Result<Growth, String> {
        parse(text).ok_or_else(|| {
            format!(
                "`{text}` is not a class such as O(1), O(log n), O(sqrt n), O(n log n) or O(n^2)"
            )
        })
    }
}

fn parse(text: &str) -> Option<Growth> {
    let mut plain = text.to_lowercase().replace("**", "^").replace('√', "sqrt");
    for (digit, raised) in RAISED.iter().enumerate() {
        plain = plain.replace(*raised, &format!("^{digit}"));
    }
    plain.retain(|it| !it.is_whitespace() && it != '*' && it != '·');
    let inside = plain.strip_prefix("o(")?.strip_suffix(')')?.replace("(n)", "n");
    let (mut rest, mut growth) = (inside.as_str(), Growth::CONSTANT);
    while inside != "1" && !rest.is_empty() {
        let mut take = |word| rest.strip_prefix(word).map(|after| rest = after).is_some();
        let factor = if take("sqrtn") {
            Growth::LINEAR.root()
        } else if take("n") {
            Growth { halves: 2 * exponent(&mut rest)?, logs: 0 }
        } else if take("log") {
            let logs = exponent(&mut rest)?;
            rest = rest.strip_prefix('n')?;
            Growth { halves: 0, logs }
        } else {
            return None;
        };
        growth = growth * factor;
    }
    (!inside.is_empty()).then_some(growth)
}

/// Takes a leading `^2`. Without one the exponent is 1.
fn exponent(text: &mut &str) -> Option<u32> {
    let Some(raised) = text.strip_prefix('^') else { return Some(1) };
    *text = raised.trim_start_matches(|it: char| it.is_ascii_digit());
    raised[..raised.len() - text.len()].parse::<u8>().ok().map(u32::from)
}
