//! Domains that describe one integer.

/// What domains tell each other of one integer.
pub struct Facts;
