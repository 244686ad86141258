//! The oracle at work: invariants against concrete runs.
