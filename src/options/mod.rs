//! The settings that affect results.

mod setters;
mod settings;

pub use implint_ir::{Allowed, Init};
pub use implint_verify::{DomainName, Effort};
pub use setters::InvalidOption;
#[cfg(feature = "cli")]
pub use settings::Selector;
pub use settings::{FailOn, Settings, Specification};

use implint_syntax::{ParseOptions, Scope, Scoping};

use crate::rules::RuleSet;
pub use crate::wording::spelling;

/// Everything besides a program's text that its report depends on.
#[derive(Clone, Debug)]
pub struct Options {
    pub(crate) syntax: ParseOptions,
    pub(crate) scoping: Scoping,
    pub(crate) domain: DomainName,
    pub(crate) effort: Effort,
    pub(crate) init: Init,
    pub(crate) rules: RuleSet,
    /// Whether to search for runs that fail a check.
    pub(crate) witnesses: bool,
    /// Whether the output shows the termination verdict, so that it is needed whatever the rules.
    pub(crate) shows_termination: bool,
    /// Whether the command line says which dialect it saw.
    pub(crate) verbose: bool,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            syntax: ParseOptions::default(),
            scoping: Scoping::default(),
            domain: DomainName::Auto,
            effort: Effort::default(),
            init: Init::default(),
            rules: RuleSet::default(),
            witnesses: true,
            shows_termination: true,
            verbose: false,
        }
    }
}

impl Options {
    /// The part that the provers need.
    pub(crate) fn proving(&self) -> implint_verify::Options {
        implint_verify::Options {
            scoping: self.scoping,
            domain: self.domain,
            init: self.init.clone(),
            witnesses: self.witnesses,
            effort: self.effort,
        }
    }

    /// The settings that a run of the program depends on, as flags without their dashes, and values.
    pub(crate) fn run_settings(&self) -> Vec<(&'static str, String)> {
        let scope = |scope: Scope| (scope != Scope::default()).then(|| spelling(&scope));
        let settings = [
            ("arrays", self.syntax.arrays.as_ref().map(spelling)),
            ("bodies", self.syntax.bodies.as_ref().map(spelling)),
            ("division", self.syntax.division.as_ref().map(spelling)),
            ("for-bound", self.syntax.for_bound.as_ref().map(spelling)),
            ("var-scope", scope(self.scoping.variables)),
            ("proc-scope", scope(self.scoping.procedures)),
            ("pre", self.syntax.pre.clone()),
            ("post", self.syntax.post.clone()),
        ];
        settings.into_iter().filter_map(|(key, value)| Some((key, value?))).collect()
    }
}
