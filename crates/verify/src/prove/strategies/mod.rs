//! The ways to decide a check. The [`schedule`](super::schedule) puts them in order.

pub mod domains;
pub mod goals;
pub mod guess_and_check;
pub mod horn_clauses;
pub mod partitions;
pub mod solver;
pub mod windows;
pub mod witnesses;
