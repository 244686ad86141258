//! The rules, one file each.

pub mod manual;
mod rule;

pub use rule::{Rule, RuleSet, Severity};

mod abort_unproved;
mod ambiguous_body;
mod assertion_fails;
mod assertion_unproved;
mod call_unproved;
mod constant_condition;
mod dead_store;
mod division_by_zero;
mod division_unproved;
mod infinite_loop;
mod reachable_abort;
mod scope_dependent;
mod syntax_error;
mod termination_unproved;
mod undefined_procedure;
mod uninitialized_read;
mod unreachable_code;
mod unused_procedure;
mod unused_suppression;

/// Every rule, in the order of the manual.
pub static RULES: &[&Rule] = &[
    &syntax_error::RULE,
    &assertion_fails::RULE,
    &division_by_zero::RULE,
    &reachable_abort::RULE,
    &undefined_procedure::RULE,
    &assertion_unproved::RULE,
    &division_unproved::RULE,
    &abort_unproved::RULE,
    &call_unproved::RULE,
    &infinite_loop::RULE,
    &unreachable_code::RULE,
    &constant_condition::RULE,
    &uninitialized_read::RULE,
    &dead_store::RULE,
    &unused_procedure::RULE,
    &ambiguous_body::RULE,
    &unused_suppression::RULE,
    &scope_dependent::RULE,
    &termination_unproved::RULE,
];
