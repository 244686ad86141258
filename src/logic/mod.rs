//! Satisfiability of conditions over the integers, under a budget.
