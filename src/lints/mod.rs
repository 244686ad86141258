//! The rules, one file each.

mod rule;

pub use rule::{Rule, RuleSet, Severity};

/// Every rule, in the order of the manual.
pub static RULES: &[&Rule] = &[];
