//! The rules, one file each. They run once, on the finished analysis.

mod calls;
mod checks;
mod context;
mod coverage;
mod cycles;
mod idioms;
pub mod manual;
mod presets;
mod replay;
mod rule;
mod suppression;
#[cfg(test)]
mod tests;

pub use context::Context;
use implint_verify::termination::Wanted;
pub use rule::Rule;
use rule::Sink;

use crate::model::{Finding, Severity};
use crate::options::Options;

mod abort_unproved;
mod ambiguous_body;
mod assertion_fails;
mod assertion_unproved;
mod call_unproved;
mod constant_condition;
mod contract_fails;
mod contract_unproved;
mod dead_store;
mod division_by_zero;
mod division_unproved;
mod ill_founded_definition;
mod index_out_of_bounds;
mod index_unproved;
mod infinite_loop;
mod malformed_assertion;
mod missing_return;
mod misspelled_name;
mod proof_fails;
mod proof_unproved;
mod reachable_abort;
mod scope_dependent;
mod syntax_error;
mod syntax_slip;
mod termination_unproved;
mod undefined_procedure;
mod uninitialized_read;
mod unreachable_code;
mod unused_function;
mod unused_parameter;
mod unused_procedure;
mod unused_suppression;
mod unverified_proof;

/// Every rule, in the order of the manual. They run in this order too, so that one can leave out
/// what an earlier one has said.
pub static RULES: &[&Rule] = &[
    &syntax_error::RULE,
    &assertion_fails::RULE,
    &division_by_zero::RULE,
    &reachable_abort::RULE,
    &undefined_procedure::RULE,
    &index_out_of_bounds::RULE,
    &contract_fails::RULE,
    &ill_founded_definition::RULE,
    &assertion_unproved::RULE,
    &division_unproved::RULE,
    &abort_unproved::RULE,
    &call_unproved::RULE,
    &index_unproved::RULE,
    &contract_unproved::RULE,
    &malformed_assertion::RULE,
    &misspelled_name::RULE,
    &infinite_loop::RULE,
    &unreachable_code::RULE,
    &constant_condition::RULE,
    &uninitialized_read::RULE,
    &dead_store::RULE,
    &unused_procedure::RULE,
    &ambiguous_body::RULE,
    &unused_suppression::RULE,
    &missing_return::RULE,
    &unused_function::RULE,
    &unused_parameter::RULE,
    &syntax_slip::RULE,
    &scope_dependent::RULE,
    &unverified_proof::RULE,
    &termination_unproved::RULE,
    &proof_fails::RULE,
    &proof_unproved::RULE,
];

/// The rules for a violated check.
static VIOLATIONS: &[&Rule] = &[
    &assertion_fails::RULE,
    &division_by_zero::RULE,
    &reachable_abort::RULE,
    &undefined_procedure::RULE,
    &index_out_of_bounds::RULE,
    &contract_fails::RULE,
];

/// The rules for an unknown check.
static UNKNOWNS: &[&Rule] = &[
    &assertion_unproved::RULE,
    &division_unproved::RULE,
    &abort_unproved::RULE,
    &call_unproved::RULE,
    &index_unproved::RULE,
    &contract_unproved::RULE,
];

/// The rules that need the termination analysis.
static TERMINATION: &[&Rule] = &[&infinite_loop::RULE, &termination_unproved::RULE];

/// How much of the termination analysis the rules and the output need, if any.
pub fn termination_wanted(options: &Options) -> Option<Wanted> {
    if options.shows_termination || options.rules.contains(&termination_unproved::RULE) {
        Some(Wanted::Everything)
    } else {
        options.rules.contains(&infinite_loop::RULE).then_some(Wanted::EndlessLoops)
    }
}

/// The findings of the rules that are on, without those that comments allow, in source order.
pub fn run(context: &Context) -> Vec<Finding> {
    let mut sink = Sink::default();
    let last = &unused_suppression::RULE;
    for rule in context.options.rules.without(last).iter().chain([last]) {
        (rule.check)(context, &mut sink);
    }
    sink.finish(context.lines)
}
