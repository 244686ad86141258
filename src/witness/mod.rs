//! The search for runs that fail a check.
