//! The settings that a verdict depends on.

use implint_ir::Init;
use implint_syntax::Scoping;

#[derive(Clone, Debug)]
pub struct Options {
    pub scoping: Scoping,
    pub domain: DomainName,
    pub init: Init,
    /// Whether to search for runs that fail a check.
    pub witnesses: bool,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            scoping: Scoping::default(),
            domain: DomainName::Auto,
            init: Init::default(),
            witnesses: true,
        }
    }
}

/// Which analysis to run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum DomainName {
    /// The sign of each variable.
    Sign,
    /// Variables with one known value.
    Constant,
    /// Bounds on each variable.
    Interval,
    /// The remainder of each variable, as in `x mod 4 = 1`.
    Congruence,
    /// Bounds on sums and differences of two variables.
    Octagon,
    /// Any linear inequalities.
    Polyhedra,
    /// Every technique, cheapest first, while something is undecided.
    #[default]
    Auto,
}

impl DomainName {
    /// The domains that can run alone.
    #[doc(hidden)]
    pub const SINGLE: [DomainName; 6] = [
        DomainName::Sign,
        DomainName::Constant,
        DomainName::Interval,
        DomainName::Congruence,
        DomainName::Octagon,
        DomainName::Polyhedra,
    ];

    #[doc(hidden)]
    pub fn is_relational(self) -> bool {
        matches!(self, DomainName::Octagon | DomainName::Polyhedra | DomainName::Auto)
    }
}
