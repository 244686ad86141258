//! The names of the rules, and sets of them. What each rule does is in `lints`.

use crate::wording::suggestion;

/// The rule that nothing hides: a file that could not be read must never look clean.
pub const SYNTAX_ERROR: &str = "syntax-error";

/// Every rule's name, in the order of the manual.
pub const NAMES: &[&str] = &[
    "syntax-error",
    "assertion-fails",
    "division-by-zero",
    "reachable-abort",
    "undefined-procedure",
    "index-out-of-bounds",
    "contract-fails",
    "ill-founded-definition",
    "assertion-unproved",
    "division-unproved",
    "abort-unproved",
    "call-unproved",
    "index-unproved",
    "contract-unproved",
    "malformed-assertion",
    "misspelled-name",
    "infinite-loop",
    "unreachable-code",
    "constant-condition",
    "uninitialized-read",
    "dead-store",
    "unused-procedure",
    "ambiguous-body",
    "unused-suppression",
    "missing-return",
    "unused-function",
    "unused-parameter",
    "syntax-slip",
    "scope-dependent",
    "unverified-proof",
    "termination-unproved",
    "proof-fails",
    "proof-unproved",
];

const OFF_BY_DEFAULT: &[&str] = &["termination-unproved", "proof-fails", "proof-unproved"];

/// `name` if a rule has it, or else a message that suggests one.
pub fn find(name: &str) -> Result<&'static str, String> {
    let found = NAMES.iter().copied().find(|known| *known == name);
    found.ok_or_else(|| format!("unknown rule `{name}`; {}", suggestion(name, NAMES)))
}

/// The rules that are switched on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RuleSet(u64);

impl RuleSet {
    pub const EMPTY: RuleSet = RuleSet(0);

    pub fn contains(self, rule: impl AsRef<str>) -> bool {
        self.0 & bit(rule.as_ref()) != 0
    }

    pub fn names(self) -> impl Iterator<Item = &'static str> {
        NAMES.iter().zip(0..).filter(move |(_, at)| self.0 >> at & 1 == 1).map(|(name, _)| *name)
    }

    pub fn with(self, rule: impl AsRef<str>) -> RuleSet {
        RuleSet(self.0 | bit(rule.as_ref()))
    }

    pub fn without(self, rule: impl AsRef<str>) -> RuleSet {
        RuleSet(self.0 & !bit(rule.as_ref()))
    }
}

impl Default for RuleSet {
    fn default() -> RuleSet {
        let all = NAMES.iter().fold(RuleSet::EMPTY, RuleSet::with);
        OFF_BY_DEFAULT.iter().fold(all, RuleSet::without)
    }
}

fn bit(name: &str) -> u64 {
    NAMES.iter().position(|known| *known == name).map_or(0, |index| 1 << index)
}
