//! What a rule is, and sets of rules.

use super::{Context, RULES, Sink};
use crate::options::suggestion;

/// How much a finding matters.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    clap::ValueEnum,
    serde::Serialize,
    serde::Deserialize,
)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Severity {
    /// Worth knowing.
    Note,
    /// Probably a mistake, or something that could not be proved.
    Warning,
    /// Certainly a mistake.
    Error,
}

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
        Rule::named(name).ok_or_else(|| {
            let names: Vec<_> = RULES.iter().map(|rule| rule.name).collect();
            format!("unknown rule `{name}`; {}", suggestion(name, &names))
        })
    }

    fn bit(&self) -> u32 {
        RULES.iter().position(|rule| std::ptr::eq(*rule, self)).map_or(0, |index| 1 << index)
    }
}

/// The rules that are switched on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RuleSet(u32);

impl RuleSet {
    pub const EMPTY: RuleSet = RuleSet(0);

    pub fn contains(self, rule: &Rule) -> bool {
        self.0 & rule.bit() != 0
    }

    pub fn iter(self) -> impl Iterator<Item = &'static Rule> {
        RULES.iter().zip(0..).filter(move |(_, at)| self.0 >> at & 1 == 1).map(|(rule, _)| *rule)
    }

    pub fn with(self, rule: &Rule) -> RuleSet {
        RuleSet(self.0 | rule.bit())
    }

    pub fn without(self, rule: &Rule) -> RuleSet {
        RuleSet(self.0 & !rule.bit())
    }
}

impl Default for RuleSet {
    fn default() -> RuleSet {
        RULES.iter().copied().filter(|rule| rule.on_by_default).fold(RuleSet::EMPTY, RuleSet::with)
    }
}
