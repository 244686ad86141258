//! What a rule is.

mod sink;

pub use sink::Sink;

use super::{Context, RULES};
use crate::model::Severity;
use crate::rules::{self, RuleSet};

#[derive(Debug)]
pub struct Rule {
    pub name: &'static str,
    pub severity: Severity,
    pub on_by_default: bool,
    /// One line, for tables.
    pub summary: &'static str,
    pub(super) check: fn(&Context, &mut Sink),
    /// The rule's page in Markdown, below its title. It feeds `explain`, `docs/rules` and SARIF.
    pub page: &'static str,
}

impl Rule {
    pub fn named(name: &str) -> Option<&'static Rule> {
        RULES.iter().copied().find(|rule| rule.name == name)
    }

    /// The rule called `name`, or a message that suggests one.
    pub fn find(name: &str) -> Result<&'static Rule, String> {
        Rule::named(rules::find(name)?).ok_or_else(|| format!("unknown rule `{name}`"))
    }
}

impl AsRef<str> for Rule {
    fn as_ref(&self) -> &str {
        self.name
    }
}

impl RuleSet {
    pub fn iter(self) -> impl Iterator<Item = &'static Rule> {
        RULES.iter().copied().filter(move |rule| self.contains(rule))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_names_that_options_know_are_those_of_the_rules() {
        assert_eq!(RULES.iter().map(|rule| rule.name).collect::<Vec<_>>(), rules::NAMES);
        assert!(RULES.iter().all(|rule| RuleSet::default().contains(rule) == rule.on_by_default));
    }
}
