//! Tests of termination.
