//! The settings that affect results.

mod init;

pub use init::{Allowed, Init};

use crate::lints::RuleSet;
use crate::syntax::{ParseOptions, Scoping};

/// Everything besides a program's text that its report depends on.
#[derive(Clone, Debug)]
pub struct Options {
    pub(crate) syntax: ParseOptions,
    pub(crate) scoping: Scoping,
    pub(crate) domain: DomainName,
    pub(crate) init: Init,
    pub(crate) rules: RuleSet,
    /// Whether to search for runs that fail a check.
    pub(crate) witnesses: bool,
    /// Whether the output shows the termination verdict, so that it is needed whatever the rules.
    pub(crate) shows_termination: bool,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            syntax: ParseOptions::default(),
            scoping: Scoping::default(),
            domain: DomainName::Auto,
            init: Init::default(),
            rules: RuleSet::default(),
            witnesses: true,
            shows_termination: true,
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
    pub(crate) const SINGLE: [DomainName; 6] = [
        DomainName::Sign,
        DomainName::Constant,
        DomainName::Interval,
        DomainName::Congruence,
        DomainName::Octagon,
        DomainName::Polyhedra,
    ];
}
