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
    pub effort: Effort,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            scoping: Scoping::default(),
            domain: DomainName::Auto,
            init: Init::default(),
            witnesses: true,
            effort: Effort::Normal,
        }
    }
}

/// How hard to try before a check is left unknown.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum, serde::Deserialize,
)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Effort {
    /// Only the cheap strategies.
    Quick,
    /// The strategies that are likely to pay.
    #[default]
    Normal,
    /// Every strategy, with ten times the budget.
    Thorough,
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

    pub(crate) fn name(self) -> &'static str {
        match self {
            DomainName::Sign => "sign",
            DomainName::Constant => "constant",
            DomainName::Interval => "interval",
            DomainName::Congruence => "congruence",
            DomainName::Octagon => "octagon",
            DomainName::Polyhedra => "polyhedra",
            DomainName::Auto => "auto",
        }
    }

    #[doc(hidden)]
    pub fn is_relational(self) -> bool {
        matches!(self, DomainName::Octagon | DomainName::Polyhedra | DomainName::Auto)
    }
}
